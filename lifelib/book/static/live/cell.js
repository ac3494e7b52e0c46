// One cell: its editor, its buttons, and whether it still holds the book's code.
"use strict";

live.Cell = class {
  file = null;
  resets = 0;
  #brokenCode = null;
  #editor;
  #markedLine = null;
  #plain;
  #said;
  #mark;
  #reset;
  #undo;
  #beforeReset = null;

  // `box` is laid out as the book's own cells are. `kind` is one of those in lifelib/live/needs.py.
  constructor(box, { id, kind, name }) {
    const { element } = live;
    Object.assign(this, { box, id, kind, name });
    this.#plain = box.querySelector(".cell_input pre");
    this.original = this.#plain.textContent.replace(/\n$/, "");
    this.code = live.storage.get(id) ?? this.original;

    const input = box.querySelector(".cell_input");
    const output = box.querySelector(".cell_output") ?? element("div", { className: "cell_output" });
    if (!output.isConnected) box.append(output);
    this.result = new live.Result(output);

    const button = (text, onclick) => element("button", { type: "button", onclick }, text);
    const run = button("Run", () => live.session.run(this));
    Object.assign(run, { className: "live-run", title: live.page.runHint });
    this.#reset = button("Reset", () => {
      this.reset();
      (this.#undo.hidden ? run : this.#undo).focus();
    });
    this.#undo = button("Undo", () => {
      this.setCode(this.#beforeReset);
      run.focus();
    });
    this.#reset.hidden = this.#undo.hidden = true;
    this.#said = element("span", { className: "live-said", role: "status" });
    input.append(element("div", { className: "live-tools" }, run, this.#reset, this.#undo, this.#said));
    // Outside any fold, so that a changed figure is never taken for the book's.
    this.#mark = element("p", { className: "live-mark", hidden: true });
    output.before(this.#mark);
    box.classList.add("live-cell");
    this.#addEditor();
    this.#showState();
  }

  get isEdited() {
    return this.code !== this.original;
  }

  #addEditor() {
    const run = () => live.session.run(this);
    this.#editor = CodeMirror((made) => this.#plain.after(made), {
      value: this.code,
      mode: "python",
      theme: "book",
      indentUnit: 4,
      lineWrapping: true,
      viewportMargin: Infinity,
      inputStyle: "contenteditable", // real text, for phones and screen readers
      dragDrop: false,
      screenReaderLabel: `${this.name}. Shift+Enter runs it.`,
      // Tab moves on, so that the keyboard is never trapped. Ctrl+] and Ctrl+[ indent.
      extraKeys: { "Shift-Enter": run, "Ctrl-Enter": run, Tab: false, "Shift-Tab": false },
    });
    const field = this.#editor.getInputField();
    Object.assign(field, { role: "textbox", ariaMultiLine: "true" });
    const frame = this.#editor.getWrapperElement();
    // The theme turns the page on the arrows, and searches on "/".
    frame.addEventListener("keydown", (event) => event.stopPropagation());
    // Text that comes with no key press, as from dictation, may hold several lines. The editor
    // cannot read those back from the page, so it is handed them.
    field.addEventListener("beforeinput", (event) => {
      if (event.inputType !== "insertText" || !event.cancelable || event.isComposing) return;
      event.preventDefault();
      this.#editor.display.input.pollSelection();
      this.#editor.replaceSelection(event.data ?? "\n", "end", "+input");
    });
    // An editor cannot measure itself while it is folded away.
    let width = null;
    new ResizeObserver(([{ contentRect }]) => {
      if (contentRect.width && contentRect.width !== width) requestAnimationFrame(() => this.#editor.refresh());
      width = contentRect.width;
    }).observe(frame);
    this.#editor.on("changes", () => this.#changed());
  }

  // The editor reads what a phone's keyboard wrote a moment late.
  takeTyping() {
    const { input } = this.#editor.display;
    if (input.composing || input.readDOMTimeout) input.pollContent();
  }

  #changed() {
    this.code = this.#editor.getValue();
    this.#plain.textContent = this.code; // for printing and the copy button
    this.#undo.hidden = true;
    this.pointAt(null);
    const isKept = live.storage.set(this.id, this.isEdited ? this.code : null);
    this.say(isKept ? "" : "This browser will not keep your code. Download the notebook to keep it.");
    this.#showState();
    live.notebook.showState();
  }

  #showState(ranOnEdits = this.ranOnEdits) {
    this.ranOnEdits = ranOnEdits;
    const isMarked = this.isEdited && this.kind !== "scratch";
    this.box.classList.toggle("edited", isMarked);
    this.#mark.hidden = this.kind === "scratch" || !(isMarked || ranOnEdits);
    this.#mark.textContent = this.#mark.hidden ? "" : isMarked
      ? "Edited. The text around this cell still describes the book's code."
      : "This result came from changed code. The text still describes the book's result.";
    if (this.isEdited) {
      this.#reset.hidden = false;
      this.#plain.textContent = this.code;
    }
  }

  setCode(code) {
    if (code !== this.code) this.#editor.setValue(code);
  }

  reset() {
    const mine = this.isEdited ? this.code : null;
    this.setCode(this.original);
    this.#beforeReset = mine;
    this.#undo.hidden = mine === null;
    this.resets += 1;
    this.file = null;
    this.showBooksResult();
    live.session.afterReset(this);
  }

  showBooksResult() {
    this.result.restore();
    this.#reset.hidden = !this.isEdited;
    this.#brokenCode = null;
    this.pointAt(null);
    this.say("");
    this.#showState(false);
  }

  started(ranOnEdits) {
    this.#reset.hidden = false;
    this.result.begin();
    this.pointAt(null);
    this.say("Running…");
    this.#showState(ranOnEdits);
  }

  // Code that had to be stopped is not run again unasked. The book's own was merely slow.
  ended(words, stoppedCode = null) {
    this.#brokenCode = stoppedCode === this.original ? null : stoppedCode;
    this.result.finish();
    this.say(words);
  }

  say(...words) {
    this.#said.replaceChildren(...words);
  }

  pointAt(line) {
    if (this.#markedLine) this.#editor.removeLineClass(this.#markedLine, "background");
    this.#markedLine = line ? this.#editor.addLineClass(line - 1, "background", "live-at-fault") : null;
  }

  reveal() {
    this.box.querySelector("details")?.setAttribute("open", "");
    this.box.closest(".toggle-hidden")?.querySelector(".toggle-button")?.click();
    this.box.scrollIntoView({ block: "center" });
    this.#editor.focus();
  }

  forPython() {
    const { id, kind, code, original, resets } = this;
    return { id, kind, code, original, resets, broken: code === this.#brokenCode };
  }
};
