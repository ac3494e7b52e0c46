// What runs beside the page. It is a function because a page opened from disk can start a worker
// only from text. The page does all the downloading, and hands over each file when asked.
"use strict";

var live = {};

live.worker = function () {
  const waiting = new Map();
  let python, kernel, settings;
  let mounted = 0;

  function fileFromPage(name) {
    return new Promise((resolve, reject) => {
      waiting.set(name, [...(waiting.get(name) ?? []), { resolve, reject }]);
      postMessage({ event: "want", name });
    });
  }

  async function install(load) {
    const faults = [];
    await load({ messageCallback() {}, errorCallback: (text) => faults.push(text) });
    return faults;
  }

  const actions = {
    async start(given) {
      settings = given;
      const fetchElsewhere = self.fetch;
      self.fetch = async (url, options) => {
        if (!String(url).startsWith(settings.address)) return fetchElsewhere(url, options);
        const name = String(url).slice(settings.address.length);
        const type = name.endsWith(".wasm") ? "application/wasm" : "application/octet-stream";
        return new Response(await fileFromPage(name), { headers: { "Content-Type": type } });
      };
      for (const name of ["pyodide.js", "pyodide.asm.js"]) {
        const script = new Blob([await fileFromPage(name)], { type: "text/javascript" });
        importScripts(URL.createObjectURL(script));
      }
      python = await loadPyodide({
        indexURL: settings.address,
        packages: settings.packages,
        env: { MPLBACKEND: "agg" },
        stdout() {},
      });
      const extractDir = python.runPython("import site; site.getsitepackages()[0]");
      python.unpackArchive(await settings.library.arrayBuffer(), "zip", { extractDir });
      const Kernel = python.runPython(`
        import importlib, sys, types
        importlib.invalidate_caches()
        placeholders = {name: types.ModuleType(name) for name in ("scipy", "pandas")}
        sys.modules.update(placeholders)
        from lifelib.live import kernel, late_imports
        for placeholder in placeholders.values():
            late_imports.import_when_used(placeholder)
        kernel.Kernel`);
      kernel = Kernel((event) => postMessage(JSON.parse(event)));
    },

    async addSciPy() {
      const faults = await install((options) => python.loadPackage(settings.latePackages, options));
      if (faults.length) throw new Error(faults.join(" "));
    },

    // The reader's files are read where they lie, so a large zip is never copied.
    mount(files) {
      const folder = `/your-files/${(mounted += 1)}`;
      const blobs = files.map((data) => ({ name: data.name.replace(/[:/]/g, "_"), data }));
      python.FS.mkdirTree(folder);
      python.FS.mount(python.FS.filesystems.WORKERFS, { blobs }, folder);
      return blobs.map(({ name }) => `${folder}/${name}`);
    },

    useHmd: (paths) => JSON.parse(kernel.use_hmd(python.toPy(paths))),

    async run({ cells, target }) {
      // A package that cannot be had is reported by the import itself, at the reader's line.
      for (const { code, original } of cells.slice(0, cells.findIndex((c) => c.id === target) + 1)) {
        if (code !== original) await install((options) => python.loadPackagesFromImports(code, options));
      }
      return kernel.run(JSON.stringify(cells), target);
    },
  };

  onmessage = async ({ data }) => {
    if (data.action === "take") {
      for (const { resolve, reject } of waiting.get(data.name) ?? []) {
        data.file ? resolve(data.file) : reject(new Error(`${data.name} could not be downloaded`));
      }
      waiting.delete(data.name);
      return;
    }
    try {
      postMessage({ event: "answer", value: await actions[data.action](data.argument) });
    } catch (error) {
      postMessage({ event: "answer", error: String(error.message ?? error) });
    }
  };
};
