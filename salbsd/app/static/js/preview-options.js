// @ts-check
/** @file The preview's form, with a control for each option that changes how a file is read. */

import { button, field, h, iconButton, refill, select } from "./dom.js";
import { chooseFile } from "./files.js";

/** @typedef {import("./preview-sheet.js").Reading} Reading */
/** @typedef {string | number | boolean} Value */
/** @typedef {[value: string | number, text: string]} Choice */
/**
 * A field of `ReadOptions`, as `OPTIONS` in uploads.py gives it.
 *
 * @typedef {object} ReadOption
 * @property {string} name
 * @property {string} label
 * @property {string} help
 * @property {string[]} choices
 * @property {boolean} flag Whether it is only on or off.
 * @property {boolean} tables Whether it applies only to tables.
 * @property {boolean} kind_of_line Whether it says what kind of line this is, rather than where things stand.
 */

const MAIN_COLUMNS = ["task_column", "time_column", "predecessor_column", "successor_column", "station_column"];
const ALWAYS_SHOWN = ["sheet", "header_row", ...MAIN_COLUMNS, "time_unit", "in_order", "arcs"];
const NAMING_SEVERAL_COLUMNS = ["position_column"];
/** @type {Record<string, string>} */
const UNITS = { s: "Seconds", min: "Minutes", h: "Hours", ms: "Milliseconds" };
/** @type {Choice} */
const NONE = ["none", "None"];

/**
 * The names of the options that a reading's messages offer.
 *
 * @param {Reading} reading
 */
function offeredIn({ faults, notes, options }) {
  const offered = new Set([...faults, ...notes].flatMap((message) => message.options));
  return options.map(({ name }) => name).filter((name) => offered.has(name));
}

/**
 * The choices for an option that is picked from a list, and what the reader `found` by itself; or null for any other.
 *
 * @param {ReadOption} option
 * @param {Reading} reading
 * @param {number} shownSheet
 * @returns {{choices: Choice[], found?: string | null} | null}
 */
function listFor({ name, choices }, reading, shownSheet) {
  if (name === "sheet") {
    return { choices: sheetChoices(reading), found: reading.table && reading.sheets[reading.table.sheet].name };
  }
  if (name.endsWith("sheet")) return { choices: [...sheetChoices(reading), NONE] };
  if (name === "header_row") return headerRowList(reading, shownSheet);
  if (name.endsWith("_column") && !NAMING_SEVERAL_COLUMNS.includes(name)) return columnList(name, reading);
  if (!choices.length) return null;
  const unit = name === "time_unit" ? reading.unit : null;
  return { choices: choices.map((choice) => [choice, UNITS[choice] ?? choice]), found: unit && (UNITS[unit] ?? unit) };
}

/**
 * @param {Reading} reading
 * @returns {Choice[]}
 */
function sheetChoices({ sheets }) {
  return sheets.flatMap(({ name }) => (name ? [[name, name]] : []));
}

/**
 * @param {Reading} reading
 * @param {number} shownSheet
 */
function headerRowList({ sheets, table }, shownSheet) {
  /** @type {Choice[]} */
  const choices = [[0, "No headings"]];
  const rows = sheets[table?.sheet ?? shownSheet]?.rows ?? [];
  for (const [row] of rows) choices.push([row + 1, `Row ${row + 1}`]);
  return { choices, found: table && !table.across ? `Row ${table.header + 1}` : null };
}

/**
 * @param {string} name The option's, such as "time_column".
 * @param {Reading} reading
 */
function columnList(name, { table }) {
  const columns = table?.columns ?? [];
  /** @type {Choice[]} */
  const choices = columns.map(({ value, label }) => [value, label]);
  if (name !== "time_column") choices.push(NONE);
  const used = columns.filter(({ use }) => `${use}_column` === name);
  return { choices, found: used.map(({ label }) => label).join(", ") };
}

/** The form. The common options stand first, and the others in two folds. */
export class OptionsForm {
  /**
   * @param {(name: string, value: Value) => unknown} choose
   * @param {(file: File | null) => unknown} useSecondFile
   */
  constructor(choose, useSecondFile) {
    this.choose = choose;
    this.useSecondFile = useSecondFile;
    /** @type {Set<string>} An option that a message has offered comes out of its fold, and stays there. */
    this.offered = new Set();
    /** @type {Record<string, boolean>} By title. */
    this.openFolds = {};
    this.readingCount = 0;
    /** @type {HTMLElement} */
    this.root = h("aside.options");
  }

  /**
   * Draws the form for a new reading, unless a value is half typed in it.
   *
   * @param {Reading} reading
   * @param {Record<string, Value>} values What the planner has chosen.
   * @param {number} shownSheet
   * @param {string | undefined} secondFileName
   */
  show(reading, values, shownSheet, secondFileName) {
    for (const name of offeredIn(reading)) {
      if (!ALWAYS_SHOWN.includes(name)) this.offered.add(name);
    }
    const isTable = reading.sheets.length > 0;
    const controls = new Map();
    for (const option of reading.options) {
      if (option.tables && !isTable) continue;
      const control = option.name === "arcs"
        ? this.secondFileControl(secondFileName)
        : this.control(option, values[option.name] ?? "", listFor(option, reading, shownSheet));
      controls.set(option.name, control);
    }
    const kindOfLine = reading.options.filter((option) => option.kind_of_line).map(({ name }) => name);
    const others = [...controls.keys()].filter((name) => !ALWAYS_SHOWN.includes(name) && !kindOfLine.includes(name));
    this.readingCount += 1;
    refill(this.root, this.readingCount, () => [
      h("h2", {}, "How to read it"),
      this.offered.size > 0 && h(".offered", {}, [...this.offered].map((name) => controls.get(name))),
      ALWAYS_SHOWN.map((name) => controls.get(name)),
      this.fold("Kind of line", kindOfLine, controls),
      this.fold("More options", others, controls),
    ]);
  }

  /**
   * @param {string} title
   * @param {string[]} names
   * @param {Map<string, HTMLElement | null>} controls
   */
  fold(title, names, controls) {
    const content = names.filter((name) => !this.offered.has(name)).map((name) => controls.get(name));
    /** @type {HTMLDetailsElement} */
    const details = h("details", { open: this.openFolds[title] }, h("summary", {}, title), content);
    details.ontoggle = () => {
      this.openFolds[title] = details.open;
    };
    return details;
  }

  /**
   * A checkbox, a list or a text field; or null if there is nothing to choose.
   *
   * @param {ReadOption} option
   * @param {Value} value It is "" if none was chosen.
   * @param {ReturnType<typeof listFor>} list
   * @returns {HTMLElement | null}
   */
  control({ name, label, help, flag }, value, list) {
    if (flag) {
      const box = h("input", { type: "checkbox", checked: Boolean(value), "data-key": name });
      box.onchange = () => this.choose(name, box.checked);
      return h("label.check", { title: help }, box, label);
    }
    if (!list) {
      const input = h("input", { value });
      input.onchange = () => this.choose(name, input.value);
      return field(label, input, help);
    }
    if (name === "sheet" && list.choices.length < 2) return null;
    const automatic = value === "" && list.found ? `${list.found} (found)` : "Automatic";
    const choose = (/** @type {string} */ chosen) => this.choose(name, chosen);
    return field(label, select([["", automatic], ...list.choices], value, choose));
  }

  /**
   * @param {string | undefined} fileName
   * @returns {HTMLElement}
   */
  secondFileControl(fileName) {
    if (fileName === undefined) {
      const add = () => chooseFile(this.useSecondFile);
      return button("Second file, with precedences", add, { kind: "link", symbol: "plus" });
    }
    const remove = iconButton("close", "Remove the second file", () => this.useSecondFile(null));
    return h(".row", {}, h("span.cut", {}, `Precedences: ${fileName}`), remove);
  }
}
