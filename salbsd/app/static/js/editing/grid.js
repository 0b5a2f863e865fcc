// @ts-check
/** @file A grid of cells with a selection, of which only the rows in view are drawn. */

import { fill, h, icon, setVars } from "../dom.js";

/**
 * @typedef {object} Column As `Column` in editing/columns.py.
 * @property {string} key
 * @property {string} label
 * @property {string} hint
 * @property {boolean} is_number
 * @property {boolean} is_carried
 */
/** @typedef {{ row: number, column: number }} Place Both count what is shown, from 0. */
/** @typedef {{ text: string, tone: string }} Remark On a cell. Its tone is "bad", or "open" for a warning. */
/** @typedef {{ text: string, remark?: Remark, isPending?: boolean, prompt?: string }} Cell */

/**
 * What a grid shows.
 *
 * @typedef {object} Source
 * @property {Column[]} columns
 * @property {number} count The rows, with the blank one at the end.
 * @property {(place: Place) => Cell} cell
 * @property {(row: number) => string} rowLabel
 * @property {{ key: string, isDescending: boolean } | null} sorting
 */

export const ROW_HEIGHT = 28; // pixels, as are the next
const HEAD_HEIGHT = 32;
const GUTTER_WIDTH = 46;
const CELL_PADDING = 20;
const HEADING_PADDING = 28; // with the room for its icon
const NARROWEST = 80;
const WIDEST_AT_FIRST = 340;
const USUAL_SHARE = 0.9; // of a column's texts, which its first width has room for
const SPARE_ROWS = 6; // that are drawn above and below the view
const MEASURED_ROWS = 100;

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
export function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));

/**
 * The width that nearly all of these texts fit in. A few that are far longer do not count.
 *
 * @param {string[]} texts
 * @param {string} font
 */
function usualWidth(texts, font) {
  ruler.font = font;
  const widths = [...new Set(texts)].map((text) => ruler.measureText(text).width).sort((a, b) => a - b);
  return Math.ceil(Math.min(widths[widths.length - 1], 1.3 * widths[Math.floor(widths.length * USUAL_SHARE)]));
}

/**
 * The cells, their headings, and one text field that lies on the active cell.
 *
 * That field always has the grid's focus, and is see-through until something is typed. So the first key of a value is
 * not lost, whatever the keyboard's input method.
 */
export class Grid {
  /**
   * @param {Source} source
   * @param {string} label
   */
  constructor(source, label) {
    this.source = source;
    /** @type {Place} */
    this.active = { row: 0, column: 0 };
    /** @type {Place} The corner of the selection that is opposite to the active cell. */
    this.corner = this.active;
    this.hasWholeRows = false; // whether the selection was made by the rows' numbers
    /** @type {Remark | null} Why the last entry was not taken. */
    this.refusal = null;
    /** @type {Map<string, number>} The widths that the planner has set, by the columns' keys. */
    this.chosenWidths = new Map();
    /** @type {number[]} */
    this.widths = [];
    /** @type {Map<number, { element: HTMLElement, shown: string }>} */
    this.drawnRows = new Map();
    this.drawnHead = "";
    // What is in view. It is kept here, since asking the page after each change would have it laid out each time.
    this.view = { top: 0, left: 0, width: 0, height: 0 };
    this.fontFamily = getComputedStyle(document.body).fontFamily;

    /** @type {HTMLInputElement} */
    this.input = h("input.entry", { type: "text", autocomplete: "off", spellcheck: "false" });
    /** @type {HTMLElement} */
    this.bubble = h("p.bubble", { role: "alert", hidden: true });
    /** @type {HTMLElement} */
    this.head = h(".headings", { role: "row", "aria-rowindex": 1 });
    /** @type {HTMLElement} */
    this.body = h(".records", { role: "rowgroup" }, this.input, this.bubble);
    /** @type {HTMLElement} */
    this.root = h(".cells", { role: "grid", "aria-label": label, tabindex: -1 }, this.head, this.body);
    setVars(this.root, { row: `${ROW_HEIGHT}px`, heading: `${HEAD_HEIGHT}px`, gutter: `${GUTTER_WIDTH}px` });
    this.root.addEventListener("scroll", () => this.drawView());
    new ResizeObserver(() => this.drawView()).observe(this.root);
  }

  /** Looks at what is in view now, and draws it. */
  drawView() {
    const { scrollTop, scrollLeft, clientWidth, clientHeight } = this.root;
    this.view = { top: scrollTop, left: scrollLeft, width: clientWidth, height: clientHeight };
    this.draw();
  }

  get isEditing() {
    return this.input.classList.contains("editing");
  }

  /** The selection's first and last row and column. */
  get range() {
    const { active, corner, hasWholeRows } = this;
    return {
      top: Math.min(active.row, corner.row),
      bottom: Math.max(active.row, corner.row),
      left: hasWholeRows ? 0 : Math.min(active.column, corner.column),
      right: hasWholeRows ? this.source.columns.length - 1 : Math.max(active.column, corner.column),
    };
  }

  /** The selected places, row by row. */
  get selected() {
    const { top, bottom, left, right } = this.range;
    const rows = [];
    for (let row = top; row <= bottom; row += 1) {
      rows.push(Array.from({ length: right - left + 1 }, (_, step) => ({ row, column: left + step })));
    }
    return rows;
  }

  get rowsInView() {
    return Math.max(1, Math.floor((this.root.clientHeight - HEAD_HEIGHT) / ROW_HEIGHT));
  }

  /** @param {Place} place */
  within({ row, column }) {
    return { row: clamp(row, 0, this.source.count - 1), column: clamp(column, 0, this.source.columns.length - 1) };
  }

  /**
   * Selects a cell, or the block between two, and scrolls to the second. It fires the root's event "moved".
   *
   * @param {Place} active
   * @param {Place} [corner]
   * @param {boolean} [hasWholeRows]
   */
  select(active, corner = active, hasWholeRows = false) {
    this.active = this.within(active);
    this.corner = this.within(corner);
    this.hasWholeRows = hasWholeRows;
    this.refusal = null;
    this.draw();
    this.scrollTo(this.corner);
    this.root.dispatchEvent(new Event("moved"));
  }

  focus() {
    this.input.focus({ preventScroll: true });
  }

  /** @param {number} column */
  leftOf(column) {
    return this.widths.slice(0, column).reduce((sum, width) => sum + width, GUTTER_WIDTH);
  }

  /** @param {Place} place */
  scrollTo({ row, column }) {
    if (!this.view.height) this.drawView(); // it has just been shown
    const { view } = this;
    const top = clamp(view.top, (row + 1) * ROW_HEIGHT + HEAD_HEIGHT - view.height, row * ROW_HEIGHT);
    const furthest = this.leftOf(Math.max(column, 1)) - this.leftOf(1); // the first column never scrolls
    const left = Math.min(furthest, Math.max(view.left, this.leftOf(column + 1) - view.width));
    if (top === view.top && left === view.left) return;
    this.root.scrollTo(left, top);
    this.drawView();
  }

  /**
   * The cell at a point of the window, or the nearest one. The rows' numbers are column -1.
   *
   * @param {{ clientX: number, clientY: number }} point
   */
  placeAt({ clientX, clientY }) {
    const box = this.root.getBoundingClientRect();
    const row = Math.floor((clientY - box.top - HEAD_HEIGHT + this.root.scrollTop) / ROW_HEIGHT);
    let x = clientX - box.left;
    if (x >= this.leftOf(1)) x += this.root.scrollLeft;
    let column = -1;
    while (column + 1 < this.widths.length && x >= this.leftOf(column + 1)) column += 1;
    return { row, column };
  }

  /** Makes each column as wide as its texts, unless the planner has set its width. A column never gets narrower. */
  measure() {
    const { columns, count } = this.source;
    const earlier = columns.length === this.widths.length ? this.widths : [];
    const rows = Array.from({ length: Math.min(count, MEASURED_ROWS) }, (_, row) => row);
    const { fontFamily } = this;
    this.widths = columns.map(({ key, label }, column) => {
      const texts = rows.map((row) => this.source.cell({ row, column }).text);
      const forCells = usualWidth(texts, `${column === 0 ? 600 : 400} 13px ${fontFamily}`) + CELL_PADDING;
      const forHeading = usualWidth([label], `600 12px ${fontFamily}`) + HEADING_PADDING;
      const needed = clamp(Math.max(forCells, forHeading), NARROWEST, WIDEST_AT_FIRST);
      return this.chosenWidths.get(key) ?? Math.max(needed, earlier[column] ?? 0);
    });
  }

  /**
   * @param {number} column
   * @param {number} width
   */
  resize(column, width) {
    this.widths[column] = Math.max(NARROWEST, width);
    this.chosenWidths.set(this.source.columns[column].key, this.widths[column]);
    this.draw();
  }

  draw() {
    if (!this.widths.length || !this.root.isConnected) return;
    this.active = this.within(this.active);
    this.corner = this.within(this.corner);
    const { top: scrollTop, left: scrollLeft, height: clientHeight } = this.view;
    this.root.setAttribute("aria-rowcount", String(this.source.count + 1));
    this.body.style.height = `${this.source.count * ROW_HEIGHT}px`;
    this.drawHead();
    const first = Math.floor(scrollTop / ROW_HEIGHT) - SPARE_ROWS;
    const last = Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT) + SPARE_ROWS;
    this.drawRows(Math.max(0, first), Math.min(this.source.count - 1, last));
    this.drawEntry(scrollLeft);
    this.drawBubble(scrollTop + clientHeight);
  }

  drawHead() {
    const { columns, sorting } = this.source;
    const shown = JSON.stringify([columns, sorting, this.widths]);
    if (shown === this.drawnHead) return;
    this.drawnHead = shown;
    const tracks = [GUTTER_WIDTH, ...this.widths].map((width) => `${width}px`).join(" ");
    setVars(this.root, { tracks, breadth: `${this.leftOf(columns.length)}px` });
    const headings = columns.map(({ key, label, is_number: isNumber }, column) => {
      let order;
      if (sorting?.key === key) order = sorting.isDescending ? "descending" : "ascending";
      const attributes = { "data-column": column, tabindex: -1, "aria-haspopup": "menu", title: label };
      const name = h("button", attributes, h("span.cut", {}, label), icon(order ?? "down"));
      const grip = h("i.grip", { "data-grip": column });
      return h(isNumber ? ".number" : "div", { role: "columnheader", "aria-sort": order }, name, grip);
    });
    fill(this.head, h("div"), headings);
  }

  /**
   * Draws these rows and removes the others. A row that shows the same as before is left alone.
   *
   * @param {number} first
   * @param {number} last
   */
  drawRows(first, last) {
    for (const [row, { element }] of this.drawnRows) {
      if (row >= first && row <= last) continue;
      element.remove();
      this.drawnRows.delete(row);
    }
    const { top, bottom, left, right } = this.range;
    const { columns } = this.source;
    /** @type {Element} */
    let previous = this.bubble;
    for (let row = first; row <= last; row += 1) {
      const cells = columns.map((_, column) => this.source.cell({ row, column }));
      const span = row >= top && row <= bottom ? [left, right] : null;
      const shown = JSON.stringify([cells, span, this.source.rowLabel(row)]);
      let drawn = this.drawnRows.get(row);
      if (drawn?.shown !== shown) {
        drawn?.element.remove();
        drawn = { element: this.makeRow(row, cells, span), shown };
        previous.after(drawn.element);
        this.drawnRows.set(row, drawn);
      }
      previous = drawn.element;
    }
  }

  /**
   * @param {number} row
   * @param {Cell[]} cells
   * @param {number[] | null} span The first and the last of its selected columns.
   * @returns {HTMLElement}
   */
  makeRow(row, cells, span) {
    const elements = cells.map(({ text, remark, isPending, prompt }, column) => {
      const isSelected = span !== null && column >= span[0] && column <= span[1];
      const attributes = { role: "gridcell", "aria-selected": isSelected, title: remark?.text, "data-prompt": prompt };
      const element = h("div", attributes, text);
      if (this.source.columns[column].is_number) element.classList.add("number");
      if (remark) element.classList.add(remark.tone);
      if (isPending) element.classList.add("pending");
      return element;
    });
    const number = h("div", { role: "rowheader" }, this.source.rowLabel(row));
    const attributes = { role: "row", "aria-rowindex": row + 2, vars: { at: row } };
    return h(span ? ".record.marked" : ".record", attributes, number, elements);
  }

  /** @param {number} scrollLeft */
  drawEntry(scrollLeft) {
    const { row, column } = this.active;
    const left = this.leftOf(column) + (column === 0 ? scrollLeft : 0);
    const box = { left: `${left}px`, top: `${row * ROW_HEIGHT}px`, width: `${this.widths[column]}px` };
    for (const element of [this.input, this.bubble]) setVars(element, box);
    this.input.classList.toggle("in-front", column === 0);
    this.input.classList.toggle("number", this.source.columns[column].is_number);
    this.input.classList.toggle("refused", this.refusal !== null);
    const { text } = this.source.cell(this.active);
    this.input.ariaLabel = `${this.source.columns[column].label}, row ${row + 1}: ${text || "blank"}`;
  }

  /**
   * Says beside the active cell why its entry was refused, or else what is wrong with it.
   *
   * @param {number} viewBottom
   */
  drawBubble(viewBottom) {
    const remark = this.refusal ?? this.source.cell(this.active).remark;
    this.bubble.hidden = !remark;
    if (!remark) return;
    this.bubble.className = `bubble ${remark.tone}`;
    this.bubble.classList.toggle("refusal", this.refusal !== null);
    this.bubble.classList.toggle("above", (this.active.row + 5) * ROW_HEIGHT > viewBottom && this.active.row > 4);
    const isAtRight = this.leftOf(this.active.column) - this.view.left > this.view.width / 2;
    this.bubble.classList.toggle("leftwards", isAtRight);
    if (this.bubble.textContent !== remark.text) this.bubble.textContent = remark.text;
  }
}
