// Keeps the reader's code in their browser. docs/architecture.md gives the format.
"use strict";

live.storage = (function () {
  const PREFIX = "lifelib-code:1:";

  // A browser that blocks storage, or has run out, throws.
  function attempt(action, otherwise) {
    try {
      return action();
    } catch {
      return otherwise;
    }
  }

  return {
    get: (id) => attempt(() => localStorage.getItem(PREFIX + id), null),

    // Gives false if the code could not be kept.
    set: (id, code) => attempt(() => {
      code === null ? localStorage.removeItem(PREFIX + id) : localStorage.setItem(PREFIX + id, code);
      return true;
    }, false),

    idsFrom: (start) => attempt(() => Object.keys(localStorage), [])
      .filter((key) => key.startsWith(PREFIX + start))
      .map((key) => key.slice(PREFIX.length))
      .sort(),

    // Or else typing in one tab would replace what was typed in another.
    onChangeElsewhere(listener) {
      addEventListener("storage", ({ key, newValue }) => {
        if (key?.startsWith(PREFIX)) listener(key.slice(PREFIX.length), newValue);
      });
    },
  };
})();
