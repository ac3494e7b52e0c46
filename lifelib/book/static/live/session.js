// Runs what the reader asks for, one thing at a time, and says what is going on.
"use strict";

live.session = (function () {
  const { element } = live;
  const words = element("span", { role: "status" });
  const amount = element("span", { ariaHidden: "true" });
  const progress = element("progress", { ariaLabel: "Download", hidden: true });
  const stopButton = element("button", { type: "button", onclick: stop }, "Stop");
  const bar = element("div", { className: "live-bar" }, words, amount, progress, stopButton);

  const queue = [];
  let python = null;
  let isReady = false;
  let hmdFiles = [];
  let hmdInUse = [];
  let sent = new Map();
  let running = null;

  function showProgress() {
    const { bytes, underWay } = live.downloads;
    const total = live.page.megabytes;
    const isFetching = underWay > 0 && !running;
    progress.hidden = !isFetching;
    Object.assign(progress, { max: total, value: bytes / 1e6 });
    amount.textContent = isFetching ? `${Math.min(Math.floor(bytes / 1e6), total)} MB so far` : "";
    const state = isFetching ? `Downloading Python, up to ${total} MB.` : isReady ? "Running…" : "Starting Python…";
    if (words.textContent !== state) words.textContent = state;
  }

  function hear({ event, cell: id, ...details }) {
    const cell = live.cells.find((each) => each.id === id);
    const { code, original } = sent.get(id);
    if (event === "start") {
      running = cell;
      const above = live.cells.slice(0, live.cells.indexOf(cell));
      cell.started(above.some((each) => each.isEdited && ["chapter", cell.kind].includes(each.kind)));
    } else if (event === "output") {
      cell.result.add(details.kind, details.text, code === original && !cell.ranOnEdits);
    } else if (event === "end") {
      running = null;
      cell.ended(details.succeeded ? "Done." : "It stopped at an error.");
      if (cell.code === code) cell.pointAt(details.line);
    } else if (event === "waiting") {
      running = null;
      cell.say("Waiting for SciPy…");
    } else if (event === "blocked") {
      const culprit = live.cells.find((each) => each.id === details.by);
      const show = element("button", { type: "button", onclick: () => culprit.reveal() }, "Show it");
      cell.say("Not run: it needs a cell above that failed or was stopped. Mend that one, or reset it. ", show);
    }
    showProgress();
  }

  async function started() {
    python ??= new live.Python(hear);
    await python.ready;
    isReady = true;
    showProgress();
    if (hmdInUse !== hmdFiles && hmdFiles.length) await python.useHmd(hmdFiles);
    hmdInUse = hmdFiles;
    return python;
  }

  function discardPython() {
    python?.end();
    [python, isReady, hmdInUse] = [null, false, []];
  }

  function explain(error) {
    if (error instanceof live.Stopped) return ["Stopped. Your code is kept."];
    const cause = error instanceof live.Unreachable
      ? `Python could not be downloaded from ${new URL(error.message).host || "this folder"}. Check your connection and try again, or `
      : `Python failed (${error.message.trim().split("\n").pop()}). Try again, or `;
    return [cause, live.notebook.link("download the notebook"), " to use elsewhere."];
  }

  // A job has a `box` in the page, a way to `say` things, and some `work`.
  async function takeTurns() {
    live.downloads.onProgress = showProgress;
    for (let job; (job = queue[0]); queue.shift()) {
      job.box.append(bar);
      showProgress();
      try {
        await job.work(await started());
      } catch (error) {
        const culprit = running;
        running = null;
        if (culprit) {
          culprit.result.add("note", "This cell did not finish.");
          culprit.ended("Stopped.", sent.get(culprit.id).code);
        }
        for (const each of queue.splice(0)) each.say(...explain(error));
        if (!(error instanceof live.Unreachable && isReady)) discardPython();
        break;
      }
    }
    const hadFocus = bar.contains(document.activeElement);
    const home = bar.parentElement;
    bar.remove();
    if (hadFocus) home.querySelector(".live-run, input").focus({ preventScroll: true });
    python?.addSciPy().catch(() => {});
  }

  function enqueue(job) {
    if (queue.push(job) === 1) takeTurns();
  }

  function stop() {
    python.end();
    if (!isReady) live.downloads.cancel();
  }

  function run(cell) {
    cell.takeTyping();
    if (queue.slice(1).some((job) => job.box === cell.box)) return;
    cell.say("Waiting…");
    enqueue({
      box: cell.box,
      say: (...words) => cell.say(...words),
      async work(python) {
        const cells = [];
        for (const each of live.cells) {
          cells.push({ ...each.forPython(), file: each.file && (await python.pathOf(each.file)) });
        }
        sent = new Map(cells.map((each) => [each.id, each]));
        await python.run(cells, cell.id);
      },
    });
  }

  // Files that cannot be read are forgotten, and the earlier ones stay in use.
  function addHmd(files, box, say) {
    enqueue({
      box,
      say,
      async work(python) {
        const names = files.map((file) => file.name);
        const all = [...hmdFiles.filter((file) => !names.includes(file.name)), ...files];
        const { error, populations } = await python.useHmd(all);
        if (error) return say(`Not used. ${error.replace(/\/your-files\/\d+\//g, "")}`);
        hmdInUse = hmdFiles = all;
        say(`Using your tables for ${populations.join(", ")}. Each panel's title says whether its points are shown.`);
        document.body.classList.add("has-own-hmd");
        live.cells.filter((cell) => cell.kind === "folded" && /\bfigures\./.test(cell.code)).forEach(run);
      },
    });
  }

  function afterReset(reset) {
    for (const cell of live.cells.slice(live.cells.indexOf(reset))) {
      if (cell.ranOnEdits && !cell.isEdited && reset.kind !== "scratch") cell.showBooksResult();
    }
  }

  return { run, addHmd, afterReset };
})();
