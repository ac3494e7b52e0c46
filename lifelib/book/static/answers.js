// Checks answers in the page. The verdicts are those of lifelib/coursework.py, word for word.
"use strict";

(function () {
  // A browser that blocks storage throws on every use of it. The boxes then work, but forget.
  function stored(action, form, ...rest) {
    try {
      return localStorage[action](`lifelib-answer:${form.dataset.exercise}`, ...rest);
    } catch {
      return null;
    }
  }

  function readNumber(typed) {
    let text = typed.replace(/\s/g, "").replace(/[−–]/g, "-");
    const thousands = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text);
    text = thousands ? text.replaceAll(",", "") : text.replace(",", ".");
    if (/^inf(inity)?$|^∞$/i.test(text)) return Infinity;
    const parts = text.match(/^([+-]?(?:\d+\.?\d*|\.\d+))(e[+-]?\d+|%|\/\d*\.?\d+)?$/i);
    if (!parts) return NaN;
    const [, number, rest = ""] = parts;
    return rest[0] === "/" ? number / rest.slice(1) : Number(number + rest.replace("%", "e-2"));
  }

  function isRounded(value, answer) {
    if (!Number.isFinite(value) || answer % 1 === 0) return false;
    const [mantissa, exponent] = value.toExponential().split("e");
    const digits = mantissa.replace(/\D/g, "").length;
    return digits > 1 && Math.abs(value - answer) <= 0.5 * 10 ** (exponent - digits + 1);
  }

  function verdict(key, value) {
    if (Number.isNaN(value)) return "the answer must be one number.";
    const isRight = (trial) =>
      [key.answer, ...key.also].some((right) => Math.abs(trial - right) <= key.tolerance);
    if (isRight(value)) return "right.";
    for (const [mistake, hint] of key.wrong) {
      const reach = key.tolerance * Math.max(1, key.answer ? Math.abs(mistake / key.answer) : 1);
      if (value === mistake || (Number.isFinite(mistake) && Math.abs(value - mistake) <= reach)) {
        return `not yet right. ${hint}`;
      }
    }
    if (isRounded(value, key.answer)) {
      return "not yet right. That may be rounded too far: keep more digits.";
    }
    let slip = "";
    if (isRight(-value)) slip = "Check the sign. ";
    else if (value !== 0 && [0.001, 0.01, 100, 1000].some((factor) => isRight(value * factor))) {
      slip = "Check the units: a fraction, a percentage or per 1,000? ";
    }
    return `not yet right. ${slip}${key.hint}`;
  }

  function judge(form) {
    const typed = form.querySelector("input").value.trim();
    const value = readNumber(typed);
    const said = typed ? verdict(JSON.parse(atob(form.dataset.key)), value) : "";
    // A comma can mean either of two things, so say which was taken.
    const reading = typed.includes(",") && !Number.isNaN(value) ? ` (Read as ${value}.)` : "";
    form.dataset.value = value; // for the notebook that the reader downloads
    form.dataset.state = !typed ? "" : said === "right." ? "right" : "wrong";
    form.querySelector("p").textContent = said.charAt(0).toUpperCase() + said.slice(1) + reading;
  }

  document.addEventListener("DOMContentLoaded", () => {
    const forms = [...document.querySelectorAll("form.answer")];
    if (!forms.length) return;
    const progress = document.createElement("p");
    progress.className = "answer-progress";
    progress.innerHTML = '<span></span> <button type="button">Clear my answers</button>';
    document.getElementById(forms[0].dataset.exercise).before(progress);

    function count() {
      const right = forms.filter((form) => form.dataset.state === "right").length;
      progress.firstChild.textContent = `${right} of ${forms.length} right so far.`;
    }

    for (const form of forms) {
      const input = form.querySelector("input");
      input.value = stored("getItem", form) ?? "";
      judge(form);
      form.addEventListener("submit", (event) => {
        event.preventDefault();
        judge(form);
        if (!input.value.trim()) form.querySelector("p").textContent = "No answer yet.";
        stored("setItem", form, input.value);
        count();
      });
      input.disabled = form.querySelector("button").disabled = false;
    }
    progress.lastChild.addEventListener("click", () => {
      for (const form of forms) {
        form.querySelector("input").value = "";
        stored("removeItem", form);
        judge(form);
      }
      count();
    });
    count();
  });
})();
