// Moves an explorer's lines between the states that lifelib/display/_static_page.py stored.
"use strict";

(function () {
  const STEPS_PER_POINT = 10;

  function accumulate(steps) {
    let total = 0;
    return steps.map((step) => (step === null ? null : (total += step) / STEPS_PER_POINT));
  }

  function pathData(xs, ys, dots) {
    let data = "";
    let penDown = false;
    xs.forEach((x, i) => {
      const known = x !== null && ys[i] !== null;
      if (known) data += dots ? `M${x} ${ys[i]}h0` : `${penDown ? "L" : "M"}${x} ${ys[i]}`;
      penDown = known;
    });
    return data;
  }

  function connect(explorer) {
    const stored = JSON.parse(explorer.querySelector("script").textContent);
    const controls = [...explorer.querySelectorAll("[data-control]")];

    function redraw() {
      let state = 0;
      controls.forEach((control, k) => {
        const position = Number((control.querySelector(":checked") ?? control).value);
        if (control.type === "range") {
          control.setAttribute("aria-valuetext", stored.texts[k][position]);
          control.nextElementSibling.textContent = stored.texts[k][position];
        }
        state = state * stored.texts[k].length + position;
      });
      for (const path of explorer.querySelectorAll("path[data-line]")) {
        const [xs, ys] = [0, 1].map((axis) =>
          accumulate(stored.series[stored.frames[state][2 * path.dataset.line + axis]]),
        );
        path.setAttribute("d", pathData(xs, ys, path.dataset.kind === "dots"));
      }
      explorer.querySelector(".explorer-readout").textContent = stored.readouts[state];
    }

    for (const control of controls) {
      control.addEventListener("input", redraw);
      // The theme turns the page on the left and right arrows.
      control.addEventListener("keydown", (event) => {
        if (event.key.startsWith("Arrow")) event.stopPropagation();
      });
    }
    explorer.querySelectorAll(":disabled").forEach((input) => (input.disabled = false));
  }

  // The second comes from a cell that has been run in the page.
  for (const type of ["DOMContentLoaded", "live-result"]) {
    document.addEventListener(type, ({ target }) => target.querySelectorAll(".explorer").forEach(connect));
  }
})();
