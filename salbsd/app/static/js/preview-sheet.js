// @ts-check
/** @file The preview's grid: a file's cells, with the columns that are used and the cells that messages name. */

import { button, counted, fill, h } from "./dom.js";

/**
 * What `Reading.preview` in uploads.py gives. Sheets, rows and columns are numbered from 0.
 *
 * @typedef {object} Reading
 * @property {Message[]} faults
 * @property {Message[]} notes
 * @property {Sheet[]} sheets
 * @property {TaskTable | null} table Where the tasks were found.
 * @property {string | null} unit
 * @property {import("./preview-options.js").ReadOption[]} options
 */
/** @typedef {[sheet: number, row: number, column: number]} Cell */
/** @typedef {{text: string, cells: Cell[], options: string[]}} Message */
/** @typedef {[row: number, texts: string[]]} Row */
/** @typedef {{name: string | null, letters: string[], rows: Row[], n_rows: number}} Sheet */
/** @typedef {{value: string, label: string, use: string | null}} Column */
/** @typedef {{sheet: number, header: number, across: boolean, columns: Column[]}} TaskTable */
/** @typedef {Map<string, {kind: string, text: string}>} Highlights By "sheet row column". */

/**
 * The class and the tooltip of each cell that a message names. A fault outranks a note.
 *
 * @param {Reading} reading
 * @returns {Highlights}
 */
function highlightsOf({ notes, faults }) {
  const highlights = new Map();
  for (const [kind, messages] of Object.entries({ noted: notes, faulty: faults })) {
    for (const { text, cells } of messages) {
      for (const cell of cells) highlights.set(cell.join(" "), { kind, text });
    }
  }
  return highlights;
}

/**
 * The columns' letters, each with what it is used for.
 *
 * @param {Sheet} sheet
 * @param {TaskTable | null} table
 */
function letterRow(sheet, table) {
  const cells = sheet.letters.map((letter, column) => {
    const use = table?.columns[column]?.use;
    return h("th", {}, letter, use && h("span.use", {}, use));
  });
  return h("tr", {}, h("th"), cells);
}

/** @param {Sheet} sheet */
function noteOnHiddenRows(sheet) {
  const count = sheet.n_rows - sheet.rows.length;
  if (count <= 0) return null;
  return h("p.muted", {}, `${counted(count, "more row")} of the sheet ${count > 1 ? "are" : "is"} not shown.`);
}

/** One sheet of a file in `grid`, and a button for each sheet in `tabs`. */
export class SheetView {
  /** @param {(sheetName: string | null, row: number) => unknown} chooseHeaderRow Its row is numbered from 1. */
  constructor(chooseHeaderRow) {
    this.chooseHeaderRow = chooseHeaderRow;
    /** @type {Reading} */
    this.reading = { faults: [], notes: [], sheets: [], table: null, unit: null, options: [] };
    this.sheetIndex = 0;
    /** @type {HTMLElement} */
    this.tabs = h("nav.sheets");
    /** @type {HTMLElement} */
    this.grid = h(".grid");
  }

  /**
   * Shows the sheet with the first fault, or else the one with the tasks.
   *
   * @param {Reading} reading
   */
  show(reading) {
    this.reading = reading;
    this.showSheet(reading.faults[0]?.cells[0]?.[0] ?? reading.table?.sheet ?? 0);
  }

  /**
   * Brings a cell that a message names into view, and gives it the focus.
   *
   * @param {Cell} cell
   */
  goTo([sheet, row, column]) {
    this.showSheet(sheet);
    const element = this.grid.querySelector(`[data-cell="${row} ${column}"]`);
    if (!(element instanceof HTMLElement)) return;
    element.scrollIntoView({ block: "center", inline: "center" });
    element.focus();
  }

  /** @param {number} index */
  showSheet(index) {
    this.sheetIndex = index;
    const { sheets, table } = this.reading;
    fill(this.tabs, sheets.length > 1 && sheets.map((sheet, each) => this.tab(sheet, each)));
    const sheet = sheets[index];
    this.grid.hidden = !sheet;
    if (!sheet) return;
    // A table whose tasks run across the sheet has no columns or header row to mark.
    const markedTable = table?.sheet === index && !table.across ? table : null;
    const highlights = highlightsOf(this.reading);
    const head = h("thead", {}, letterRow(sheet, markedTable));
    const body = h("tbody", {}, sheet.rows.map((row) => this.row(row, markedTable, highlights)));
    fill(this.grid, h("table", {}, head, body), noteOnHiddenRows(sheet));
  }

  /**
   * @param {Sheet} sheet
   * @param {number} index
   */
  tab({ name }, index) {
    const isFaulty = this.reading.faults.some(({ cells }) => cells.some(([sheet]) => sheet === index));
    const options = { "aria-pressed": index === this.sheetIndex, symbol: isFaulty && "alert" };
    return button(name, () => this.showSheet(index), options);
  }

  /**
   * A row's cells, after its number, which makes it the header row.
   *
   * @param {Row} row
   * @param {TaskTable | null} table
   * @param {Highlights} highlights
   */
  row([row, texts], table, highlights) {
    const cells = texts.map((text, column) => {
      const highlight = highlights.get(`${this.sheetIndex} ${row} ${column}`);
      if (highlight) {
        const attributes = { title: highlight.text, tabindex: -1, "data-cell": `${row} ${column}` };
        return h(`td.${highlight.kind}`, attributes, text);
      }
      const isUsed = table && row >= table.header && table.columns[column]?.use;
      return h(isUsed ? "td.used" : "td", {}, text);
    });
    const { sheets } = this.reading;
    const sheetName = sheets.length > 1 ? sheets[this.sheetIndex].name : null;
    const onclick = () => this.chooseHeaderRow(sheetName, row + 1);
    const number = h("button", { onclick, title: "Use this row as the headings", tabindex: -1 }, String(row + 1));
    return h(row === table?.header ? "tr.header-row" : "tr", {}, h("th", {}, number), cells);
  }
}
