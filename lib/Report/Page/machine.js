// The machine: replays a report's witness, and puts each step into words.

// The three ways in which a machine keeps a thread's writes to itself.
const CACHES = { own: "L1", shared: "LLC", the: "the LLC", pending: "dirty" };
const BUFFERS = { own: "buffer", shared: "Memory", the: "memory", pending: "buffered" };
const DIRECT = { own: null, shared: "Memory", the: "memory" };

const ACCESSES = ["read", "write", "syncwr", "update"];
const CACHE_STEPS = ["fetch", "wrllc", "evict"];

class Run {
  // With `oneFile`, "heap@stack.c:12" is shown as "heap@12".
  constructor({ report, steps }, oneFile) {
    const short = text => oneFile ? text?.replace(/\b(heap|local)@[^@]*?:(?=\d)/g, "$1@") : text;
    this.failure = report.failure;
    this.repeatsFrom = report.repeats_from;
    this.steps = report.witness.map((step, index) => {
      const own = { word: step.variable, ...step, index, text: steps[index] };
      for (const key of ["word", "variable", "value", "stored", "text"])
        if (key in own) own[key] = short(own[key]);
      return own;
    });
    const lambda = /^.*(?:\$_\d+|'lambda\d*'\(.*\))::operator\(\).*$/;
    this.threads = report.threads.map(name => name.replace(lambda, "lambda")).map((name, number, all) =>
      all.indexOf(name) === all.lastIndexOf(name) ? name : `${name}#${number}`);
    if (report.model === "sc" || report.reason === "fails-under-sc") this.kind = DIRECT;
    else this.kind = ["tso", "pso"].includes(report.model) ? BUFFERS : CACHES;
    this.survey();
  }

  // Finds the words, most telling first, and what those that are seen before
  // they are overwritten hold at the start.
  survey() {
    const words = new Map();
    this.initial = new Map();
    for (const step of this.steps) {
      if (![...ACCESSES, ...CACHE_STEPS, "initial"].includes(step.action)) continue;
      if (!words.has(step.word)) words.set(step.word, { users: new Set(), writers: new Set() });
      const word = words.get(step.word);
      word.users.add(step.thread);
      word.stale ||= Boolean(step.stale);
      const shows = ["initial", "fetch", "update"].includes(step.action) ||
        (step.action === "read" && !word.writers.has(step.thread));
      if (shows && !word.changed && step.word === step.variable && !this.initial.has(step.word))
        this.initial.set(step.word, step.value);
      if (step.action === "write") word.writers.add(step.thread);
      word.changed ||= ["syncwr", "wrllc"].includes(step.action) || "stored" in step;
    }
    const weight = name => words.get(name).stale ? 2 : Number(words.get(name).users.size > 1);
    this.words = [...words.keys()].sort((a, b) => weight(b) - weight(a));
  }

  // An eviction, or a fetch for the very next step, tells the reader nothing.
  isRoutine(step) {
    const next = this.steps[step.index + 1];
    return step.action === "evict" || (step.action === "fetch" &&
      next?.thread === step.thread && next.word === step.word &&
      ACCESSES.includes(next.action));
  }

  // Robustness is about which write a read sees, so values do not tell all.
  missesSameValue(step) {
    const missed = this.steps[step?.stale?.missed];
    return Boolean(missed) && (missed.stored ?? missed.value) === step.value;
  }

  // The state once `count` steps have run. An entry is a list of pending
  // writes, or one clean copy. `partial` marks a value that is known in part.
  after(count) {
    const shared = new Map([...this.initial].map(([word, value]) => [word, { value }]));
    const own = this.threads.map(() => new Map());
    const places = [];
    for (const step of this.steps.slice(0, count)) {
      const { word, value } = step, mine = own[step.thread];
      const written = value => step.variable === word
        ? { value } : { value: `${step.variable} = ${value}`, partial: true };
      if (step.line) places[step.thread] = step;
      switch (step.action) {
        case "fetch":
          mine.set(word, [written(value)]);
          break;
        case "evict":
          mine.delete(word);
          break;
        case "write":
          if (this.kind !== BUFFERS || !mine.has(word)) mine.set(word, []);
          mine.get(word).push({ ...written(value), pending: true });
          break;
        case "wrllc":
          shared.set(word, written(value));
          if (this.kind !== BUFFERS) mine.get(word)?.forEach(copy => copy.pending = false);
          else if (mine.get(word)?.length > 1) mine.get(word).shift();
          else mine.delete(word);
          break;
        case "syncwr":
          shared.set(word, written(value));
          break;
        case "update":
          shared.set(word, written(step.stored ?? value));
          break;
        case "free":
          for (const store of [shared, ...own])
            for (const name of store.keys())
              if (isPartOf(name, step.variable)) store.delete(name);
          break;
      }
    }
    return { shared, own, places };
  }

  // One or two sentences. `numberOf` gives the number that the page shows.
  tell(step, numberOf) {
    const { own, the } = this.kind, { variable, value } = step;
    const what = `${variable} = ${value}`;
    let stale = "";
    if (step.stale) {
      const missed = this.steps[step.stale.missed], writer = this.threads[missed.thread];
      const write = `${writer} wrote ${missed.stored ?? missed.value} in step ${numberOf(missed)}`;
      stale = step.stale.dirty
        ? ` That is stale: ${write}, but the write is still in its ${own}.`
        : ` That is stale: ${write}, but an old copy in this ${own} hides it.`;
      if (this.missesSameValue(step)) stale += " The value is the same, but the write is not.";
    }
    switch (step.action) {
      case "read": return `reads ${what}.${stale}`;
      case "write": return `writes ${what} to its ${own}, where no other thread can see it.`;
      case "syncwr": return `writes ${what} straight to ${the}.`;
      case "update": return ("stored" in step
        ? `changes ${variable} from ${value} to ${step.stored} in ${the}, atomically.`
        : `tries to change ${variable} in ${the}, finds ${value}, and leaves it.`) + stale;
      case "fetch": return `has ${what} copied from ${the} to its ${own}.` +
        (this.isRoutine(step) ? "" : " A cache may do that at any time, unasked.");
      case "wrllc": return `has ${what} moved from its ${own} to ${the}, where others can see it.`;
      case "evict": return `loses its clean copy of ${variable}.`;
      case "llfence": return "passes an llfence" +
        (this.kind === CACHES ? ": its L1 has no clean copy left." : ", which does nothing here.");
      case "ssfence": return `passes an ssfence: its writes have all reached ${the}.`;
      case "initial": return `${variable} starts as ${value}.`;
      case "choose": return `chooses ${value}.`;
      case "spawn": return `starts a thread that runs ${variable}.`;
      case "join": return `joins the thread that ran ${variable}.`;
      case "free": return `frees ${variable}.`;
      case "wait": return `waits in ${step.call}.`;
      default: return `${step.text}.`;
    }
  }
}

// Whether "node.next (thread 1)" is a word of "node (thread 1)".
function isPartOf(word, object) {
  const split = name => name.match(/^(.*?)( \((?:thread \d+|#\d+|, )+\))?$/s);
  const [, path, whose] = split(word), [, root, owner] = split(object);
  return whose === owner && path.startsWith(root) && /^($|[.[+])/.test(path.slice(root.length));
}

// A copy is stale if a newer write of another value exists: in the shared
// cache, or still with its writer.
function isStale(copy, word, state) {
  const newer = state.own.map(store => store.get(word)?.at(-1)).filter(other => other?.pending);
  return !copy.pending && !copy.partial && [...newer, state.shared.get(word)].some(
    other => other && !other.partial && other.value !== copy.value);
}
