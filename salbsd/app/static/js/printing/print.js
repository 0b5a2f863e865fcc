// @ts-check
/** @file The dialog Print: the sheets' settings, which the project keeps, beside the sheets as they will print. */

import { addressOf, call, download } from "../api.js";
import { button, counted, field, h, refill, select } from "../dom.js";
import { columnRows, pageFields, wordFields } from "./fields.js";
import { pictureControls, storePicture } from "./pictures.js";

/** @typedef {import("../session.js").Session} Session */
/**
 * What `SheetCalls.sheet_form` gives.
 * @typedef {object} SheetForm
 * @property {import("./fields.js").Settings} settings
 * @property {import("./fields.js").Column[]} columns
 * @property {string[]} words
 * @property {string | null} logo The name of its content.
 */

/**
 * @param {string} legend
 * @param {...unknown} content
 */
function group(legend, ...content) {
  return h("fieldset", {}, h("legend", {}, legend), content);
}

/** The dialog of one scenario. It does one thing at a time, so Print waits for the setting that was just typed. */
class PrintDialog {
  /**
   * @param {Session} session
   * @param {SheetForm} form
   */
  constructor(session, form) {
    this.session = session;
    /** @type {{line: string, scenario: number, before: number | null, changed_only: boolean}} */
    this.asked = { ...session.address, before: null, changed_only: false };
    this.queue = Promise.resolve();
    this.isRefused = false; // whether the last change was
    this.preview = h(".print-preview");
    this.columns = h("ul.print-columns");
    this.logo = h("div");
    this.count = h("span.muted", { role: "status" });
    this.fault = h("p.fault", { role: "alert" });
    this.printButton = /** @type {HTMLButtonElement} */ (
      button("Print", () => this.inTurn(() => this.print()), { kind: "primary", symbol: "print", disabled: true })
    );
    this.box = /** @type {HTMLDialogElement} */ (
      h("dialog.print", { "aria-label": "Print the work instructions" }, this.sidePanel(form), this.preview)
    );
    this.box.onclose = () => this.box.remove();
    this.inTurn(() => this.show(form));
  }

  /** @param {SheetForm} form */
  sidePanel({ settings, columns, words }) {
    const ownWords = h(
      "details.print-words",
      {},
      h("summary", {}, "Your own words"),
      h("p.muted", {}, "They replace the English on the sheets. Keep the names in braces."),
      wordFields(words, settings.words ?? {}, this.save),
    );
    const options = h(
      ".print-options",
      {},
      pageFields(settings, this.save),
      this.logo,
      this.changeFields(),
      columns.length > 0 && group("Your columns", this.columns),
      ownWords,
    );
    const saveFile = button("Save as HTML", () => this.inTurn(() => download(this.asked, "save_sheets")));
    const close = button("Close", () => this.box.close());
    const footer = h("footer", {}, this.count, h(".spacer"), close, saveFile, this.printButton);
    return h(".print-side", {}, h("h2", {}, "Print the work instructions"), options, this.fault, footer);
  }

  /** The choice of an earlier scenario, if there is another. It is not kept. */
  changeFields() {
    /** @type {{id: number, name: string}[]} */
    const scenarios = this.session.state.scenarios;
    const others = scenarios.filter(({ id }) => id !== this.asked.scenario);
    if (!others.length) return null;
    const onlyChanged = /** @type {HTMLInputElement} */ (h("input", { type: "checkbox", disabled: true }));
    const update = () => {
      onlyChanged.disabled = this.asked.before === null;
      this.asked.changed_only = onlyChanged.checked && !onlyChanged.disabled;
      this.inTurn(() => this.loadPreview());
    };
    onlyChanged.onchange = update;
    /** @param {string} id */
    const choose = (id) => {
      this.asked.before = id ? Number(id) : null;
      update();
    };
    const earlier = select([["", "No scenario"], ...others.map(({ id, name }) => [id, name])], "", choose);
    const check = h("label.check", {}, onlyChanged, "Only the stations that changed");
    return h(".print-changes", {}, field("Mark the changes since", earlier), check);
  }

  /**
   * Runs `work` after all earlier work, and shows why if it fails.
   * @param {() => unknown} work
   */
  inTurn(work) {
    this.queue = this.queue.then(async () => {
      try {
        await work();
      } catch (error) {
        this.fault.textContent = /** @type {Error} */ (error).message;
      }
    });
  }

  /**
   * Makes a change to the project, and shows its outcome.
   * @param {() => Promise<unknown>} work
   */
  change(work) {
    this.inTurn(async () => {
      this.isRefused = true;
      await work();
      this.isRefused = false;
      this.fault.textContent = "";
      await this.show(await call("sheet_form", { line: this.asked.line, scenario: this.asked.scenario }));
    });
  }

  /** @type {import("./fields.js").Save} */
  save = (changes) => this.change(() => call("set_sheets", { line: this.asked.line, changes }));

  /** @param {SheetForm} form */
  async show({ settings, columns, logo }) {
    /** @param {File | null} file */
    const storeLogo = (file) => this.change(() => storePicture(this.session, null, file));
    const address = logo && addressOf("picture", { line: this.asked.line, logo });
    refill(this.logo, logo, () => pictureControls("logo", address, storeLogo));
    refill(this.columns, columns, () => columnRows(columns, this.save));
    this.preview.classList.toggle("landscape", Boolean(settings.landscape));
    await this.loadPreview();
  }

  /** Loads the sheets into a new frame, which takes the place of the old one once it is ready. */
  async loadPreview() {
    if (!this.box.isConnected) return;
    const frame = /** @type {HTMLIFrameElement} */ (
      h("iframe", { title: "The sheets", src: addressOf("sheets", this.asked) })
    );
    await new Promise((resume) => {
      frame.onload = resume;
      this.box.addEventListener("close", resume, { once: true }); // or the changes that wait would never be saved
      this.preview.append(frame);
    });
    frame.contentWindow?.scrollTo(0, this.frame?.contentWindow?.scrollY ?? 0);
    this.frame?.remove();
    this.frame = frame;
    const pages = frame.contentDocument?.querySelectorAll(".page").length ?? 0;
    this.count.textContent = counted(pages, "page");
    this.printButton.disabled = pages === 0;
  }

  /** A press just after a refused change only leaves its message in view. A second press prints without it. */
  print() {
    if (!this.isRefused) this.frame?.contentWindow?.print();
    this.isRefused = false;
  }
}

/**
 * Opens the dialog for the session's scenario.
 * @param {Session} session
 */
export async function showPrint(session) {
  await session.settled();
  const form = await call("sheet_form", session.address);
  if (document.querySelector("dialog.print")) return;
  const { box } = new PrintDialog(session, form);
  document.body.append(box);
  box.showModal();
}

/**
 * Makes the top bar's button, which Ctrl P presses too.
 * @param {Session} session
 */
export function printButton(session) {
  const options = { symbol: "print", title: "Print the work instructions (Ctrl P)" };
  const element = /** @type {HTMLButtonElement} */ (button("Print", () => showPrint(session), options));
  element.classList.add("opens-print");
  session.addEventListener("change", () => {
    element.disabled = session.isWatching || !session.hasBalance;
  });
  return element;
}

// The browser's own Print would give the screen. So its key opens the dialog, and then prints from it.
addEventListener("keydown", (event) => {
  if (event.key !== "p" || !(event.ctrlKey || event.metaKey)) return;
  const target = document.querySelector("dialog.print .primary") ?? document.querySelector(".opens-print:enabled");
  if (!(target instanceof HTMLElement)) return;
  event.preventDefault();
  target.focus(); // which ends the typing in a field
  target.click();
});
