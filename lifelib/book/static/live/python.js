// One running Python. To stop it, end it and make another: a web host gives no way to interrupt.
"use strict";

live.Stopped = class extends Error {};

live.Python = class {
  #worker;
  #pending = null;
  #turn = Promise.resolve();
  #paths = new Map();
  #hasSciPy = null;
  #end;
  #ended = new Promise((_, reject) => (this.#end = reject));

  // `onEvent` hears of each cell's start, results and end.
  constructor(onEvent) {
    this.#ended.catch(() => {});
    const source = new Blob([`(${live.worker})()`], { type: "text/javascript" });
    this.#worker = new Worker(URL.createObjectURL(source));
    this.#worker.onerror = (error) => this.#end(new Error(error.message));
    this.#worker.onmessage = async ({ data }) => {
      if (data.event === "answer") {
        "error" in data ? this.#pending.reject(new Error(data.error)) : this.#pending.resolve(data.value);
      } else if (data.event === "want") {
        const file = await live.downloads.file(data.name).catch(() => null);
        this.#worker.postMessage({ action: "take", name: data.name, file });
      } else {
        onEvent(data);
      }
    };
    this.ready = this.#start();
    this.ready.catch(() => {});
  }

  async #start() {
    const { downloads, page } = live;
    const essentials = Promise.all([...page.core.map((name) => downloads.file(name)), downloads.packages(page.packages)]);
    // SciPy's files wait for the others, which a first result needs.
    essentials.then(() => downloads.packages(page.latePackages)).catch(() => {});
    const started = downloads.script("python/library.js").then((library) => {
      const { packages, latePackages } = page;
      return this.#call("start", { address: downloads.address(), packages, latePackages, library });
    });
    await this.#unlessEnded(Promise.all([essentials, started]));
  }

  #unlessEnded(promise) {
    return Promise.race([promise, this.#ended]);
  }

  // The worker takes one request at a time.
  #call(action, argument) {
    const answer = this.#turn.then(() => new Promise((resolve, reject) => {
      this.#pending = { resolve, reject };
      this.#worker.postMessage({ action, argument });
    }));
    this.#turn = answer.catch(() => {});
    return this.#unlessEnded(answer);
  }

  addSciPy() {
    if (!this.#hasSciPy) {
      this.#hasSciPy = live.downloads.packages(live.page.latePackages).then(() => this.#call("addSciPy"));
      this.#hasSciPy.catch(() => (this.#hasSciPy = null));
    }
    return this.#unlessEnded(this.#hasSciPy);
  }

  async pathOf(file) {
    if (!this.#paths.has(file)) this.#paths.set(file, (await this.#call("mount", [file]))[0]);
    return this.#paths.get(file);
  }

  async useHmd(files) {
    await this.addSciPy();
    const paths = [];
    for (const file of files) paths.push(await this.pathOf(file));
    return this.#call("useHmd", paths);
  }

  async run(cells, target) {
    if (await this.#call("run", { cells, target })) return;
    await this.addSciPy();
    await this.#call("run", { cells, target });
  }

  end() {
    this.#worker.onmessage = null;
    this.#worker.terminate();
    this.#end(new live.Stopped());
  }
};
