// Reads each framed page as a user would, with the keyboard, and logs what it
// shows. Every run is stepped through, and each read must find in the table the
// value that the checker gave it, marked stale exactly if the checker says so.

const log = text => document.getElementById("log").append(`${text}\n`);

function read(frame) {
  const page = frame.contentDocument;
  const all = selector => [...page.querySelectorAll(selector)];
  const text = selector => page.querySelector(selector).textContent;
  const press = key => page.dispatchEvent(new KeyboardEvent("keydown", { key }));
  const cells = row => [...row.cells].map(cell => [...cell.childNodes].map(
    node => node.textContent).join(" ").replace(/ +/g, " ")).join(" | ");

  log(`== ${frame.name}: ${text("#status")}: ${text("#subject")}: ${text("#summary")}`);
  all("#warnings li").forEach(node => log(node.textContent));
  if (all("#fences button").length)
    log(`${text("#fences-title")}. ${all("#sets button").map(node => node.textContent).join("; ")}. ${text("#sets-note")}`);
  if (page.scripts.length !== 2 || all("img, svg, a, link, iframe").length)
    log("WRONG: text became markup");
  for (const line of all(".line").filter(line => line.children.length > 2 || line.matches(".fails")))
    log([...line.children].map(node =>
      node.textContent.trim() + (node.matches(".missing") ? " (missing)" : "")).join(" "));
  if (page.getElementById("run").hidden) return;
  log(`${text("#run-title")}: ${text("#story")}`);
  all("#machine tr").forEach(row => log(cells(row)));

  let runs = 0, reads = 0;
  for (let set = Math.max(1, all("#sets button").length); set > 0; set--, press("s"))
    for (let fence = Math.max(1, all("#fences button").length); fence > 0; fence--, press("f")) {
      if (page.getElementById("run").hidden) continue;
      runs++;
      for (press("Home"); !page.getElementById("forward").disabled;) {
        press("ArrowRight");
        const step = page.querySelector("#steps .now .what");
        const value = step.firstChild.textContent.match(/^read .* = (.*)$/)?.[1];
        if (value === undefined) continue;
        reads++;
        const cell = page.querySelector("#machine .touched");
        const shown = cell.title.split(", then ").at(-1);
        if (shown !== value || cell.matches(".stale") !== (step.children.length > 0))
          log(`WRONG in run ${runs}: ${step.textContent} beside ${cell.textContent}`);
      }
    }
  press("End");
  log(`${runs} runs, ${reads > 0 ? "with" : "without"} reads; ${text("#story")}`);
  const background = () => frame.contentWindow.getComputedStyle(page.body).backgroundColor;
  const before = background();
  press("t");
  if (background() === before) log("WRONG: one theme only");
}

onload = () => {
  for (const frame of document.querySelectorAll("iframe")) {
    frame.contentWindow.onerror = message => log(`WRONG: ${message}`);
    try {
      read(frame);
    } catch (error) {
      log(`WRONG: ${error.stack}`);
    }
  }
};
