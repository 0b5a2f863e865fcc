// @ts-check
/** @file A grid's keys, mouse and clipboard, which work as in a spreadsheet. */

import { parseBlock, writeBlock } from "./clipboard.js";

/** @typedef {import("./grid.js").Grid} Grid */
/** @typedef {import("./grid.js").Place} Place */
/** @typedef {Place & { text: string }} Entry */

/**
 * What a grid's owner does for it.
 *
 * @typedef {object} Actions
 * @property {(entries: Entry[]) => void} write
 * @property {(block: string[][]) => void} paste A block of several cells, at the selection.
 * @property {() => void} deleteRows
 * @property {(step: "undo" | "redo") => void} step
 * @property {() => void} find
 * @property {() => void} leave Takes the focus out of the grid.
 * @property {(column: number) => void} showColumnMenu
 * @property {(point: { clientX: number, clientY: number }) => void} showRowMenu
 */

/** @type {Record<string, number[] | undefined>} Rows down, and columns to the right. */
const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

/**
 * Follows the mouse until its button is released.
 *
 * @param {(event: MouseEvent) => void} onMove
 */
function followMouse(onMove) {
  addEventListener("mousemove", onMove);
  addEventListener("mouseup", () => removeEventListener("mousemove", onMove), { once: true });
}

/** Turns what the planner does in a grid into its selection, and into its owner's actions. */
export class GridInput {
  /**
   * @param {Grid} grid
   * @param {Actions} actions
   */
  constructor(grid, actions) {
    this.grid = grid;
    this.actions = actions;
    this.arrowsMoveCaret = false; // as after F2; a value that was typed straight in ends at an arrow
    /** @type {number | null} The column in which a run of Tabs began, to which Enter returns. */
    this.homeColumn = null;

    const { input, root, head } = grid;
    input.addEventListener("input", () => input.classList.add("editing"));
    input.addEventListener("keydown", (event) => this.onKey(event));
    input.addEventListener("copy", (event) => this.onCopy(event));
    input.addEventListener("cut", (event) => this.onCopy(event));
    input.addEventListener("paste", (event) => this.onPaste(event));
    input.addEventListener("blur", () => {
      if (document.hasFocus()) this.commit(); // a look at another window does not end an entry
    });
    grid.body.addEventListener("mousedown", (event) => this.onPress(event));
    grid.body.addEventListener("contextmenu", (event) => this.onContextMenu(event));
    head.addEventListener("mousedown", (event) => this.onGripPress(event));
    head.addEventListener("click", ({ target }) => {
      const heading = /** @type {HTMLElement} */ (target).closest("button");
      if (heading) actions.showColumnMenu(Number(heading.dataset.column));
    });
    root.addEventListener("focus", () => grid.focus());
  }

  /**
   * Opens the active cell for editing.
   *
   * @param {string} [text] What it then holds, if not its own text.
   */
  edit(text = this.grid.source.cell(this.grid.active).text) {
    const { input } = this.grid;
    input.value = text;
    input.classList.add("editing");
    this.arrowsMoveCaret = true;
  }

  cancel() {
    const { grid } = this;
    grid.input.value = "";
    grid.input.classList.remove("editing");
    grid.refusal = null;
    this.arrowsMoveCaret = false;
    grid.draw();
  }

  /** Ends the editing, and writes what was typed if that is new. A text that was just refused is dropped. */
  commit(isAskedFor = false) {
    const { grid } = this;
    if (!grid.isEditing) return;
    const text = grid.input.value;
    const isDropped = grid.refusal !== null && !isAskedFor;
    this.cancel();
    // A text field holds no line breaks, so a cell that has some is unchanged if the rest is.
    const isNew = text !== grid.source.cell(grid.active).text.replace(/[\r\n]/g, "");
    if (isNew && !isDropped) this.actions.write([{ ...grid.active, text }]);
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    if (event.isComposing) return;
    let isHandled = false;
    if (event.key === "Enter") isHandled = this.enter(event.shiftKey);
    else if (event.key === "Tab") isHandled = this.tab(event.shiftKey);
    else if (this.grid.isEditing) isHandled = this.onKeyWhileEditing(event);
    else isHandled = this.onCommand(event) || this.onMoveKey(event);
    if (isHandled) event.preventDefault();
  }

  /** @param {boolean} isBack */
  enter(isBack) {
    this.commit(true);
    const { row, column } = this.grid.active;
    this.grid.select({ row: row + (isBack ? -1 : 1), column: this.homeColumn ?? column });
    this.homeColumn = null;
    return true;
  }

  /**
   * Goes to the next cell, or the one before. Beyond the first and the last, the key is the browser's.
   *
   * @param {boolean} isBack
   */
  tab(isBack) {
    this.commit(true);
    const { active, source } = this.grid;
    const width = source.columns.length;
    const next = active.row * width + active.column + (isBack ? -1 : 1);
    if (next < 0 || next >= source.count * width) return false;
    const place = { row: Math.floor(next / width), column: next % width };
    this.homeColumn = place.row === active.row ? this.homeColumn ?? active.column : null;
    this.grid.select(place);
    return true;
  }

  /** @param {KeyboardEvent} event */
  onKeyWhileEditing(event) {
    if (event.key === "Escape") {
      this.cancel();
      return true;
    }
    const isSideways = event.key === "ArrowLeft" || event.key === "ArrowRight";
    if (!ARROWS[event.key] || (isSideways && this.arrowsMoveCaret)) return false;
    this.commit(true);
    return this.onMoveKey(event);
  }

  /** @param {KeyboardEvent} event */
  onMoveKey(event) {
    const { grid } = this;
    const place = this.placeAfter(event, event.shiftKey ? grid.corner : grid.active);
    if (!place) return false;
    this.homeColumn = null;
    if (event.shiftKey) grid.select(grid.active, place, grid.hasWholeRows);
    else grid.select(place);
    return true;
  }

  /**
   * Where a key leads from a place, or null if it leads nowhere.
   *
   * @param {KeyboardEvent} event
   * @param {Place} from
   */
  placeAfter({ key, ctrlKey, metaKey }, { row, column }) {
    const goesFar = ctrlKey || metaKey;
    const lastFilled = this.grid.source.count - 2;
    const arrow = ARROWS[key];
    if (arrow && goesFar && arrow[0] > 0) return { row: Math.max(row, lastFilled), column };
    if (arrow) {
      const steps = goesFar ? Number.MAX_SAFE_INTEGER : 1;
      return { row: row + arrow[0] * steps, column: column + arrow[1] * steps };
    }
    if (key === "PageDown") return { row: row + this.grid.rowsInView, column };
    if (key === "PageUp") return { row: row - this.grid.rowsInView, column };
    if (key === "Home") return { row: goesFar ? 0 : row, column: 0 };
    if (key === "End") return { row: goesFar ? lastFilled : row, column: Infinity };
    return null;
  }

  /** @param {KeyboardEvent} event */
  onCommand(event) {
    const { grid, actions } = this;
    const { key } = event;
    if ((event.ctrlKey || event.metaKey) && !event.altKey) return this.onControlKey(event);
    if (key === "F2") this.edit();
    else if (key === "Escape" && grid.refusal) this.cancel();
    else if (key === "Escape") actions.leave();
    else if (key === " " && event.shiftKey) grid.select(grid.active, grid.corner, true);
    else if (key === "ArrowDown" && event.altKey) actions.showColumnMenu(grid.active.column);
    else if (key !== "Delete" && key !== "Backspace") return false;
    else if (grid.hasWholeRows) actions.deleteRows();
    else this.fill(() => "");
    return true;
  }

  /** @param {KeyboardEvent} event */
  onControlKey({ key, shiftKey }) {
    const { grid, actions } = this;
    switch (key.toLowerCase()) {
      case "a":
        grid.select({ row: grid.source.count - 2, column: 0 }, { row: 0, column: 0 }, true);
        return true;
      case "d": {
        const { top, bottom } = grid.range;
        const row = top === bottom ? top - 1 : top; // a single row is filled from the one above
        if (row >= 0) this.fill(({ column }) => grid.source.cell({ row, column }).text);
        return true;
      }
      case "f":
        actions.find();
        return true;
      case "y":
        actions.step("redo");
        return true;
      case "z":
        actions.step(shiftKey ? "redo" : "undo");
        return true;
      default:
        return false;
    }
  }

  /**
   * Writes a text into each selected cell that does not have it yet.
   *
   * @param {(place: Place) => string} textFor
   */
  fill(textFor) {
    const entries = this.grid.selected.flat().map((place) => ({ ...place, text: textFor(place) }));
    const changed = entries.filter((entry) => entry.text !== this.grid.source.cell(entry).text);
    if (changed.length) this.actions.write(changed);
  }

  /** @param {ClipboardEvent} event A copy or a cut. */
  onCopy(event) {
    const { grid } = this;
    if (grid.isEditing) return;
    event.preventDefault();
    const rows = grid.selected.map((places) => places.map((place) => grid.source.cell(place).text));
    event.clipboardData?.setData("text/plain", writeBlock(rows));
    if (event.type === "cut" && !grid.hasWholeRows) this.fill(() => "");
  }

  /** @param {ClipboardEvent} event */
  onPaste(event) {
    const text = event.clipboardData?.getData("text/plain") ?? "";
    const block = parseBlock(text);
    const isOneCell = block.length === 1 && block[0].length === 1;
    if (!text || (isOneCell && this.grid.isEditing)) return;
    event.preventDefault();
    this.cancel();
    if (isOneCell) this.fill(() => block[0][0]);
    else this.actions.paste(block);
  }

  /** @param {MouseEvent} event */
  onPress(event) {
    const { grid } = this;
    if (event.target === grid.input) return;
    event.preventDefault(); // the field keeps the focus
    this.commit();
    grid.focus();
    this.homeColumn = null;
    const place = grid.placeAt(event);
    const hasWholeRows = place.column < 0;
    const { top, bottom } = grid.range;
    if (event.button !== 0) {
      if (place.row < top || place.row > bottom) grid.select(place);
      return;
    }
    grid.select(event.shiftKey ? grid.active : place, place, hasWholeRows);
    if (event.detail === 2 && !hasWholeRows) this.edit();
    else followMouse((move) => grid.select(grid.active, grid.placeAt(move), hasWholeRows));
  }

  /** @param {MouseEvent} event */
  onContextMenu(event) {
    if (this.grid.isEditing) return;
    event.preventDefault();
    const show = () => this.actions.showRowMenu(event);
    // A menu that opens while the button is down would be closed by its release.
    if (event.buttons) addEventListener("mouseup", () => setTimeout(show), { once: true });
    else show();
  }

  /** @param {MouseEvent} event */
  onGripPress(event) {
    const { grip } = /** @type {HTMLElement} */ (event.target).dataset;
    if (grip === undefined) return;
    event.preventDefault();
    const column = Number(grip);
    const width = this.grid.widths[column];
    followMouse((move) => this.grid.resize(column, width + move.clientX - event.clientX));
  }
}
