/** @file The screen that shows how a file is understood, before it becomes a line. */

import { call, uploadFile } from "./api.js";
import { button, counted, facts, fill, h, icon, logo, pageTitle, refill } from "./dom.js";
import { chooseFile, openFile } from "./files.js";
import { OptionsForm } from "./preview-options.js";
import { SheetView } from "./preview-sheet.js";

/** Whether choosing the option `chosen` ends the choice of `other`. Another sheet or header row has other columns. */
function outdates(chosen, other) {
  if (chosen === "sheet" && other === "header_row") return true;
  return (chosen === "sheet" || chosen === "header_row") && other.endsWith("_column");
}

/**
 * An upload, the options that the planner has chosen for it, and the server's `reading` of it with those.
 * `makeButtons` is told whether the file is understood, and makes the buttons of the top bar.
 */
export class Preview {
  constructor(upload, makeButtons) {
    this.upload = upload;
    this.makeButtons = makeButtons;
    this.objection = ""; // to a file that can be read
    this.values = {}; // of the options, by name
    this.secondFile = null; // {upload, name}
    this.reading = null;
    this.requestCount = 0;
    this.isOpening = false;

    this.title = h(".row.tight.cut");
    this.buttons = h(".row");
    this.verdicts = h(".verdicts");
    this.form = new OptionsForm((name, value) => this.choose(name, value), (file) => this.useSecondFile(file));
    this.sheetView = new SheetView((sheetName, row) => this.chooseHeaderRow(sheetName, row));
  }

  get request() {
    return { upload: this.upload, options: this.values, arcs: this.secondFile?.upload };
  }

  /** Has the file read with the present options. Of requests that overlap, only the last is shown. */
  async read() {
    this.requestCount += 1;
    const number = this.requestCount;
    const isLatest = () => number === this.requestCount;
    this.verdicts.ariaBusy = true;
    try {
      const reading = await call("preview", this.request);
      if (isLatest()) this.show(reading);
    } finally {
      if (isLatest()) this.verdicts.ariaBusy = false;
    }
  }

  choose(name, value) {
    const kept = Object.entries(this.values).filter(([other]) => !outdates(name, other));
    this.values = { ...Object.fromEntries(kept), [name]: value };
    return this.read();
  }

  /** `sheetName` is null where there is no sheet to choose. Rows are numbered from 1. */
  chooseHeaderRow(sheetName, row) {
    if (sheetName) this.values.sheet = sheetName;
    return this.choose("header_row", row);
  }

  /** Takes the precedences from a second file, or with null from none. */
  async useSecondFile(file) {
    this.secondFile = file && { upload: await uploadFile(file), name: file.name };
    await this.read();
  }

  /** A double click opens the line only once. */
  async openLine() {
    if (this.isOpening) return;
    this.isOpening = true;
    try {
      const { line: lineId } = await call("accept_file", this.request);
      location.hash = `#/line/${lineId}`;
    } finally {
      this.isOpening = false;
    }
  }

  show(reading) {
    this.reading = reading;
    const isUnderstood = Boolean(reading.facts);
    document.title = `${reading.name} – salbsd`;
    fill(this.title, pageTitle(reading.name));
    refill(this.buttons, isUnderstood, () => this.makeButtons(isUnderstood));
    const notes = reading.notes.map((note) => this.messageRow(note));
    const verdict = isUnderstood ? this.understood() : this.refused();
    const objection = isUnderstood && this.objection && h("p.fault", { role: "alert" }, this.objection);
    fill(this.verdicts, objection, verdict, notes.length && h("ul.messages.notes", {}, notes));
    this.sheetView.show(reading);
    this.form.show(reading, this.values, this.sheetView.sheetIndex, this.secondFile?.name);
  }

  /** The top bar, and what stands under it. */
  parts() {
    const bar = h("header.bar", {}, logo(), this.title, h(".spacer"), this.buttons);
    const sheet = h(".sheet", {}, this.verdicts, this.sheetView.tabs, this.sheetView.grid);
    return [bar, h("main.preview", {}, this.form.root, sheet)];
  }

  understood() {
    const title = h("h2", {}, icon("check"), "This is what was understood");
    return h("section.understood", {}, title, h(".row", {}, this.reading.facts.map((pair) => facts([pair]))));
  }

  refused() {
    const { faults, sheets } = this.reading;
    let headline = "The file cannot be read as it is";
    if (faults.length > 1) headline = `The file has ${counted(faults.length, "fault")}`;
    const advice = sheets.length ? "Change how the file is read, or correct it and drop it here again." : "";
    const title = h("h2", {}, icon("alert"), headline, h("small", {}, advice));
    const rows = faults.map((fault) => this.messageRow(fault));
    return h("section.refused", { role: "alert" }, title, h("ul.messages", {}, rows));
  }

  /** A message that names cells is a button, which goes to the first of them. */
  messageRow({ text, cells }) {
    if (!cells.length) return h("li", {}, text);
    return h("li", {}, h("button", { onclick: () => this.sheetView.goTo(cells[0]) }, text));
  }
}

/** The screen at #/file/UPLOAD/LINE. It has a line if the file was opened from one, which it may then update. */
export async function previewScreen(_signal, upload, lineId) {
  const update = () => location.replace(`#/update/${lineId}/${upload}`);
  const preview = new Preview(upload, (isUnderstood) => [
    button("Choose another file", () => chooseFile(openFile)),
    lineId && button("Update the line that was open", update),
    button("Open the line", () => preview.openLine(), { kind: "primary", disabled: !isUnderstood }),
  ]);
  await preview.read();
  return h(".screen", {}, preview.parts());
}
