// The page. All that comes from the report reaches it as text nodes.

const $ = id => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const report = data.report;
const sources = new Map(data.sources.map(({ file, lines }) => [file, lines]));

// `at` counts the rows that have run; the failure is the last row.
const view = { set: 0, fence: 0, file: null, run: null, rows: [], at: 0 };

function make(tag, classes, ...children) {
  const node = document.createElement(tag);
  node.className = classes;
  node.append(...children.filter(child => child !== false));
  return node;
}

function choice(classes, isChosen, choose, ...children) {
  const node = make("button", classes, ...children);
  node.setAttribute("aria-pressed", isChosen);
  node.onclick = choose;
  return node;
}

// Replaces a container's children, and keeps the keyboard's focus among them.
function refill(container, children) {
  const focused = [...container.children].indexOf(document.activeElement);
  container.replaceChildren(...children);
  children[focused]?.focus({ preventScroll: true });
}

// Scrolls `container` alone, and only if it must.
function reveal(container, node) {
  if (!node) return;
  const outer = container.getBoundingClientRect(), inner = node.getBoundingClientRect();
  if (inner.top < outer.top + 30 || inner.bottom > outer.bottom - 4)
    container.scrollTop += inner.top - outer.top - outer.height / 2;
}

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const baseName = path => path.split("/").at(-1);
const placeOf = at => at.line ? `${baseName(at.file)}:${at.line}` : at.function ?? "";
// Those of the set, and then those that the static strategy adds outside the proof.
const fences = () => [...data.sets[view.set]?.fences ?? [], ...data.rest];
const current = () => view.rows[view.at - 1];
const threadName = (number, classes = "", prefix = "") =>
  make("b", `thread${number % 6} ${classes}`, prefix + view.run.threads[number]);
const isMissing = index => index === view.fence && Boolean(view.run && fences()[index].without);

// Fences and source.

function showFences() {
  $("fences-panel").hidden = fences().length === 0;
  const set = data.sets[view.set] ?? { fences: [], cost: 0 };
  const isOneCost = data.sets.every(set => set.cost === data.sets[0].cost);
  $("fences-title").textContent = `${counted(set.fences.length, "fence")} at cost ${set.cost}` +
    (data.rest.length ? `, and ${data.rest.length} outside the proof` : "");
  refill($("sets"), data.sets.length < 2 ? [] : data.sets.map((set, index) =>
    choice("", index === view.set, () => select(index, 0),
      `${index === 0 ? "Set " : ""}${index + 1}${isOneCost ? "" : `: cost ${set.cost}`}`)));
  const varies = fence => data.sets.some(other => other !== set && !other.fences.some(twin =>
    ["text", "file", "line"].every(key => twin[key] === fence[key])));
  refill($("fences"), fences().map((fence, index) =>
    choice("", index === view.fence, () => select(view.set, index),
      make("span", "kind", fence.kind),
      make("span", "", fence.text.slice(fence.kind.length + 1)),
      index >= set.fences.length ? make("span", "tag", "conservative")
        : varies(fence) && make("span", "tag", "varies"),
      make("span", "place", placeOf(fence)))));
  reveal($("fences"), $("fences").children[view.fence]);

  const notes = [];
  if (report.status === "unknown") notes.push("This set is sound, but may not be optimal.");
  else if (!fences()[0]?.without) notes.push("No search for these ran here, so there are no runs to show.");
  else if (!data.complete) notes.push("--all lists any further sets.");
  else if (report.costs) notes.push("No other set is without a spare fence.");
  else notes.push("No other set costs as little.");
  if (fences()[0]?.without) notes.unshift("Choose one to see why it is needed.");
  $("sets-note").textContent = notes.join(" ");
}

const TOKENS = new RegExp(String.raw`(\/\/.*|\/\*.*?(?:\*\/|$))|"(?:\\.|[^"\\])*"|(^\s*#\s*\w+|\b(?:` +
  "if|else|while|for|do|switch|case|default|return|break|continue|goto|try|catch|struct|class|" +
  "static|const|volatile|void|int|long|unsigned|char|bool|auto|process|begin|end|registers|bad" +
  String.raw`)\b)`, "g");

// Colours the lines. Characters that would reorder or hide text are spelled out.
function highlight(lines) {
  let inComment = false;
  return lines.map(raw => {
    const line = raw.replace(/[\0-\x08\x0b-\x1f\x7f\u2028-\u202e\u2066-\u2069]/g,
      c => `<U+${c.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}>`);
    if (line.length > 2000) return [line];
    let done = 0;
    const parts = [];
    if (inComment) {
      inComment = !line.includes("*/");
      done = inComment ? line.length : line.indexOf("*/") + 2;
      parts.push(make("span", "comment", line.slice(0, done)));
    }
    TOKENS.lastIndex = done;
    for (const { 0: text, 1: comment, 2: keyword, index } of line.matchAll(TOKENS)) {
      parts.push(line.slice(done, index),
        make("span", comment ? "comment" : keyword ? "keyword" : "", text));
      done = index + text.length;
      inComment = text.startsWith("/*") && !text.endsWith("*/");
    }
    return [...parts, line.slice(done)];
  });
}

const listings = new Map();
let undecorate = [];

function listingOf(file) {
  if (!listings.has(file)) {
    const listing = make("div", "");
    highlight(sources.get(file)).forEach((parts, index) => listing.append(
      make("div", "line", make("span", "number", index + 1), make("code", "", ...parts))));
    listings.set(file, listing);
  }
  return listings.get(file);
}

// Shows the file of `focus`, with the fences and where each thread is.
function showSource(focus, places = []) {
  if (sources.has(focus?.file)) view.file = focus.file;
  view.file ??= data.sources[0]?.file;
  const names = [...sources.keys()].map(baseName);
  refill($("files"), [...sources.keys()].map((file, index) =>
    choice("", file === view.file, () => showSource({ file }, places),
      names.indexOf(names[index]) === names.lastIndexOf(names[index]) ? names[index] : file)));
  if (!view.file) {
    $("source").replaceChildren(make("p", "note", "There is no source to show."));
    return;
  }
  const listing = listingOf(view.file);
  if (listing.parentNode !== $("source")) $("source").replaceChildren(listing);

  undecorate.forEach(undo => undo());
  undecorate = [];
  const lineAt = at => at?.file === view.file ? listing.children[at.line - 1] : undefined;
  const annotate = (at, node) => {
    lineAt(at)?.append(node);
    undecorate.push(() => node.remove());
  };
  fences().forEach((fence, index) => {
    const side = fence.text.match(/^\w+ (after|before)/)?.[0] ?? fence.kind;
    const chip = make("button", isMissing(index) ? "kind missing" : "kind", side);
    chip.title = fence.text;
    chip.tabIndex = -1;
    chip.onclick = () => select(view.set, index);
    annotate(fence, chip);
  });
  for (const at of report.plan?.unreached ?? [])
    annotate(at, make("span", "tag racy", "no harness reaches this"));
  for (const spin of report.spins ?? [])
    annotate(spin, make("span", "tag racy", "depends on eviction"));
  if (!view.run)
    for (const race of report.races ?? [])
      annotate(race, make("span", "tag racy", `racy ${race.access}${race.variable && ` of ${race.variable}`}`));
  places.forEach((at, thread) => annotate(at, threadName(thread, "marker", "\u25c0 ")));

  const line = lineAt(focus), mark = focus?.isFailure || focus === report.location ? "fails" : "now";
  line?.classList.add(mark);
  undecorate.push(() => line?.classList.remove(mark));
  reveal($("source"), line);
}

// The run.

function showMachine(state, step) {
  const MAX_WORDS = 200;
  const { kind, threads } = view.run, owners = kind.own ? [...threads.keys()] : [];
  const words = view.run.words.slice(0, MAX_WORDS);
  if (view.run.words.indexOf(step?.word) >= MAX_WORDS) words.push(step.word);
  const inOwn = ["write", "fetch", "wrllc", "evict"].includes(step?.action) ||
    (step?.action === "read" && state.own[step.thread].has(step.word));
  const inShared = !inOwn || ["fetch", "wrllc"].includes(step.action);

  const cell = (copies, word, isTouched, isShared) => {
    const last = copies?.at(-1), isFramed = isTouched && word === step.word;
    const status = !last ? "absent" : last.pending ? "dirty"
      : isStale(last, word, state) || (isFramed && view.run.missesSameValue(step)) ? "stale" : "clean";
    const tag = { dirty: kind.pending, stale: "stale", clean: !isShared && "clean" }[status];
    const text = last ? copies.map(copy => copy.value).join(", then ") : isShared ? "?" : "\u2013";
    const node = make("td", `${status}${isFramed ? " touched" : ""}`,
      text.length > 32 ? `${text.slice(0, 11)}\u2026` : text.replace("uninitialised", "uninit."),
      Boolean(tag) && make("span", "tag", tag));
    node.title = last ? text : "";
    return node;
  };
  const rows = words.map(word => make("tr", "", make("th", "", word),
    ...owners.map(thread =>
      cell(state.own[thread].get(word), word, inOwn && thread === step.thread, false)),
    cell(state.shared.has(word) ? [state.shared.get(word)] : null, word, step && inShared, true)));
  const hidden = view.run.words.length - words.length;
  $("machine").hidden = words.length === 0;
  $("machine").replaceChildren(make("table", "",
    make("thead", "", make("tr", "", make("th", "", hidden ? `(${hidden} more words)` : ""),
      ...owners.map(thread => make("th", "", threadName(thread), ` ${kind.own}`)),
      make("th", "", kind.shared))),
    make("tbody", "", ...rows)));
  $("machine").firstChild.style.minWidth = `${7 * (owners.length + 2)}em`;
  reveal($("machine"), rows[words.indexOf(step?.word)]);
}

const hasThread = row => row.thread !== undefined && row.action !== "initial";

function showSteps() {
  const REACH = 150;
  const from = Math.max(0, view.at - REACH);
  const rows = view.rows.slice(from, view.at + REACH).map((row, offset) => {
    const at = from + offset + 1;
    const node = make("tr", [at === view.at && "now", at > view.at && "later",
      CACHE_STEPS.includes(row.action) && "cache", row.isFailure && "failure",
      !row.isFailure && row.index >= view.run.repeatsFrom && "repeats"].filter(Boolean).join(" "),
      make("td", "", row.isFailure ? "\u2717" : at),
      make("td", "", hasThread(row) && threadName(row.thread)),
      make("td", "what", row.text, Boolean(row.stale) && make("span", "tag wrong", "stale")),
      make("td", "place", placeOf(row)));
    node.onclick = () => go(at);
    return node;
  });
  $("steps").replaceChildren(make("table", "", make("tbody", "", ...rows)));
  reveal($("steps"), rows[Math.max(0, view.at - 1 - from)]);
}

function storyOf(row) {
  if (!row) return ["Nothing has run yet. Step forward to watch the program fail."];
  const numberOf = step => view.rows.findIndex(other => other.index >= step.index) + 1;
  const repeats = view.run.repeatsFrom === undefined || row.index < view.run.repeatsFrom ? ""
    : ` The steps from ${numberOf({ index: view.run.repeatsFrom })} on repeat for ever.`;
  if (row.isFailure)
    return [hasThread(row) ? threadName(row.thread) : "The run", ` fails: ${row.text}.${repeats}`];
  return [...hasThread(row) ? [threadName(row.thread), " "] : [],
    view.run.tell(row, numberOf) + repeats];
}

function go(at) {
  if (!view.run) return;
  view.at = Math.max(0, Math.min(at, view.rows.length));
  const row = current(), state = view.run.after(row ? row.index + 1 : 0);
  if (row?.isFailure && hasThread(row)) state.places[row.thread] = row;
  $("slider").max = view.rows.length;
  $("slider").value = view.at;
  $("counter").textContent = `${view.at} / ${view.rows.length}`;
  $("first").disabled = $("back").disabled = view.at === 0;
  $("last").disabled = $("forward").disabled = view.at === view.rows.length;
  $("story").className = row?.stale || row?.isFailure ? "wrong" : "";
  $("story").replaceChildren(...storyOf(row));
  showMachine(state, row);
  showSteps();
  showSource(row ?? fences()[view.fence], state.places);
}

// Lists the rows anew, and stays at the same moment of the run.
function listRows() {
  if (!view.run) return;
  const { steps, failure } = view.run, moment = current()?.index ?? -1;
  view.rows = steps.filter(step => $("every").checked || !view.run.isRoutine(step));
  view.rows.push({ ...failure, text: failure.message, index: steps.length, isFailure: true });
  view.at = view.rows.findLastIndex(row => row.index <= moment) + 1;
}

// Goes to the next stale read, round and round; if there is none, to the end.
function goToStale() {
  const next = from => view.rows.findIndex((row, index) => index >= from && row.stale) + 1;
  go(next(view.at) || next(0) || view.rows.length);
}

function select(set, fenceIndex) {
  Object.assign(view, { set, fence: fenceIndex, rows: [], at: 0 });
  const fence = fences()[fenceIndex], told = fence?.without ?? data;
  view.run = told.report.witness ? new Run(told, sources.size === 1) : null;
  $("run-panel").hidden = !view.run && !fences()[0]?.without;
  $("keys").hidden = $("run").hidden = !view.run;
  $("every-label").hidden = view.run?.kind !== CACHES;
  $("run-title").textContent = fence ? `Without the ${fence.text}`
    : report.reason === "fails-under-sc" ? "A run that fails under SC" : "A run that fails";
  $("no-run").textContent = view.run ? "" : "There is no failing run to show.\n" +
    (fence?.without?.summary ?? "The proof does not cover this function, so the static strategy fenced it.");
  showFences();
  listRows();
  if (view.run) goToStale();
  else showSource(fence ?? report.location);
}

// The controls.

const switchTheme = () => document.documentElement.classList.toggle("dark");
const cycle = (index, by, count) => (index + by + count) % count;
const nextFence = by => fences().length && select(view.set, cycle(view.fence, by, fences().length));
const nextSet = by => data.sets.length && select(cycle(view.set, by, data.sets.length), 0);
const KEYS = new Map(Object.entries({
  ArrowRight: () => go(view.at + 1),
  ArrowLeft: () => go(view.at - 1),
  Home: () => go(0),
  End: () => go(Infinity),
  x: goToStale,
  c: () => $("every").click(),
  f: () => nextFence(1),
  F: () => nextFence(-1),
  s: () => nextSet(1),
  S: () => nextSet(-1),
  t: switchTheme,
}));

document.onkeydown = event => {
  const scrolls = !view.run && event.key.length > 1;
  if (event.ctrlKey || event.metaKey || event.altKey || scrolls || !KEYS.has(event.key)) return;
  event.preventDefault();
  KEYS.get(event.key)();
};
for (const [id, key] of Object.entries(
  { first: "Home", back: "ArrowLeft", forward: "ArrowRight", last: "End", theme: "t" }))
  $(id).onclick = KEYS.get(key);
$("slider").oninput = () => go(Number($("slider").value));
$("every").onchange = () => {
  listRows();
  go(view.at);
};

if (matchMedia("(prefers-color-scheme: dark)").matches) switchTheme();
document.title = `${baseName(data.subject) || "SisdFence"}: ${report.status}`;
$("status").textContent = $("status").className = report.status;
$("subject").textContent = data.subject;
$("summary").textContent = (report.location?.line ? `${placeOf(report.location)}: ` : "") +
  data.summary.replace(`${report.status}: `, "");
const warnings = [...report.warnings ?? []];
const located = [...fences(), ...report.witness ?? []];
if (located.length && !located.some(at => at.line))
  warnings.push("The program has no line numbers: compile it with -g.");
$("warnings").replaceChildren(...warnings.map(text => make("li", "", text)));
$("about").textContent =
  `${counted(report.stats.states, "state")} under ${report.model} \u00b7 SisdFence ${data.version}`;
select(0, 0);
