// @ts-check
/** @file The task table's rows: as the server has them, with the entries that are on their way, sorted and filtered. */

import { folded } from "../search.js";

/** @typedef {import("./grid.js").Column} Column */
/** @typedef {import("./grid.js").Remark} Remark */

/**
 * @typedef {object} TaskSheet As `table_view` in editing/table.py gives it.
 * @property {Column[]} columns
 * @property {number[]} keys Each task's lasting key.
 * @property {string[][]} rows Each task's cells, of which the first is its id.
 * @property {[number, string, string, string][]} remarks Each has a task, a column's key, a tone and a text.
 * @property {{ key: string, label: string }[]} offers The columns that the line could have as well.
 * @property {string} description The key of the column that describes the tasks, if there is one.
 */

/**
 * One row, which stays the same object while its task is renamed or changes its number.
 *
 * @typedef {object} Row
 * @property {number | null} task Null until the server has added it, and after it has been deleted.
 * @property {number} [key]
 * @property {boolean} isNew
 * @property {string[]} cells
 * @property {Map<string, Remark>} remarks By the column's key, as is the next.
 * @property {Map<string, { text: string }>} pending What was entered, and is not saved yet.
 */

const NATURAL_ORDER = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });

/** @returns {Row} */
function newRow() {
  return { task: null, isNew: true, cells: [], remarks: new Map(), pending: new Map() };
}

/**
 * The source of the task table's grid.
 *
 * As in a spreadsheet, sorting and filtering happen when they are asked for. An edit never moves or hides its row.
 */
export class TaskRows {
  constructor() {
    /** @type {Column[]} */
    this.columns = [];
    /** @type {Row[]} By task. */
    this.all = [];
    /** @type {Row[]} */
    this.shown = [];
    /** @type {Row[]} The new rows of the change that is on its way, in the order in which it adds them. */
    this.awaited = [];
    /** @type {{ key: string, isDescending: boolean } | null} */
    this.sorting = null;
    this.filter = { text: "", key: "", onlyFaults: false };
  }

  get count() {
    return this.shown.length + 1;
  }

  get isFiltered() {
    return Boolean(this.filter.text.trim()) || this.filter.onlyFaults;
  }

  /** The rows that have a fault. */
  get faulty() {
    return this.all.filter((row) => [...row.remarks.values()].some(({ tone }) => tone === "bad"));
  }

  /** @param {string} key */
  columnOf(key) {
    return this.columns.findIndex((column) => column.key === key);
  }

  /** @param {number} place */
  rowLabel(place) {
    const row = this.shown[place];
    if (!row) return "+";
    return row.task === null ? "" : String(row.task + 1);
  }

  /**
   * @param {import("./grid.js").Place} place
   * @returns {import("./grid.js").Cell}
   */
  cell({ row: place, column }) {
    const row = this.shown[place];
    if (!row) return { text: "", prompt: column === 0 ? "New task" : undefined };
    const { key } = this.columns[column];
    const pending = row.pending.get(key);
    if (pending) return { text: pending.text, isPending: true };
    return { text: row.cells[column] ?? "", remark: row.remarks.get(key) };
  }

  /**
   * The row at a place. Beyond the last, new ones are begun.
   *
   * @param {number} place
   */
  rowFor(place) {
    while (this.shown.length <= place) this.shown.push(newRow());
    return this.shown[place];
  }

  /** Removes the new rows that were not added after all. */
  dropUnsaved() {
    this.awaited = [];
    this.shown = this.shown.filter((row) => row.task !== null || row.pending.size > 0);
  }

  /**
   * Takes the server's table. Rows keep their places, and one that is new here comes after the task before it.
   *
   * @param {TaskSheet} sheet
   */
  take({ columns, keys, rows, remarks }) {
    const byKey = new Map(this.all.map((row) => [row.key, row]));
    const matched = keys.map((key) => byKey.get(key) ?? this.awaited.shift() ?? newRow());
    const known = new Set([...this.all, ...this.shown]);
    for (const row of this.all) row.task = null;
    for (const [task, row] of matched.entries()) {
      Object.assign(row, { task, key: keys[task], isNew: false, cells: rows[task] });
      row.remarks.clear();
    }
    for (const [task, key, tone, text] of remarks) {
      const earlier = matched[task].remarks.get(key);
      matched[task].remarks.set(key, earlier ? { ...earlier, text: `${earlier.text}\n${text}` } : { tone, text });
    }
    this.columns = columns;
    this.all = matched;
    if (this.sorting && this.columnOf(this.sorting.key) < 0) this.sorting = null;
    if (this.columnOf(this.filter.key) < 0) this.filter.key = "";
    if (this.sorting || this.isFiltered) this.placeNewRows(known);
    else this.shown = [...matched, ...this.shown.filter((row) => row.isNew)];
  }

  /** @param {Set<Row>} known The rows that there were before. */
  placeNewRows(known) {
    const shown = this.shown.filter((row) => row.task !== null || row.isNew);
    for (const [task, row] of this.all.entries()) {
      if (known.has(row)) continue;
      const before = shown.indexOf(this.all[task - 1]);
      shown.splice(before < 0 ? shown.length : before + 1, 0, row);
    }
    this.shown = shown;
  }

  /** Filters and sorts all rows anew. */
  arrange() {
    const { text, key, onlyFaults } = this.filter;
    const words = folded(text).split(/\s+/).filter(Boolean);
    const column = this.columnOf(key);
    const hasAllWords = (/** @type {Row} */ { cells }) => {
      const searched = folded(column < 0 ? cells.join("\n") : cells[column]);
      return words.every((/** @type {string} */ word) => searched.includes(word));
    };
    const rows = onlyFaults ? this.faulty : [...this.all];
    const shown = words.length ? rows.filter(hasAllWords) : rows;
    if (this.sorting) shown.sort(this.comparison(this.sorting));
    this.shown = [...shown, ...this.shown.filter((row) => row.isNew)];
  }

  /**
   * Compares rows by a column: numbers by size, other texts in natural order, and blank cells last either way.
   *
   * @param {{ key: string, isDescending: boolean }} sorting
   * @returns {(first: Row, second: Row) => number}
   */
  comparison({ key, isDescending }) {
    const column = this.columnOf(key);
    return (first, second) => {
      const one = first.cells[column];
      const other = second.cells[column];
      if (!one || !other) return Number(!one) - Number(!other);
      const difference = Number(one) - Number(other);
      const order = Number.isNaN(difference) ? NATURAL_ORDER.compare(one, other) : difference;
      return isDescending ? -order : order;
    };
  }
}
