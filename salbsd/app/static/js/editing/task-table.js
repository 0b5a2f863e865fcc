// @ts-check
/** @file The tab Tasks: a table that works like a spreadsheet, with its tools above it and its sums below. */

import { faultsOf } from "../board.js";
import { button, counted, h, icon, refill, select } from "../dom.js";
import { toast } from "../overlays.js";
import { Feed } from "./feed.js";
import { Grid } from "./grid.js";
import { GridInput } from "./grid-input.js";
import { byHeadings } from "./pasted-headings.js";
import { TaskCommands } from "./task-commands.js";
import { TaskRows } from "./task-rows.js";

/** @typedef {import("./task-rows.js").Row} Row */
/** @typedef {import("./task-rows.js").TaskSheet} TaskSheet */
/** @typedef {{ row: Row, key: string, text: string }} Change */


/** The table of all tasks. Its active row is the session's selected task. */
export class TaskTable {
  /**
   * @param {import("./feed.js").Session} session
   * @param {() => void} leave Gives the focus to the table's tab.
   */
  constructor(session, leave) {
    this.session = session;
    this.rows = new TaskRows();
    /** @type {TaskSheet["offers"]} */
    this.offers = [];
    this.descriptionKey = "";
    /** @type {number | undefined} The selected task, when the table last looked. */
    this.followedTask = undefined;
    this.feed = new Feed(session, "tasks", (/** @type {TaskSheet} */ sheet) => this.take(sheet));
    this.grid = new Grid(this.rows, "Tasks");
    this.commands = new TaskCommands(this);
    this.input = new GridInput(this.grid, {
      write: (entries) => this.write(entries),
      paste: (block) => this.paste(block),
      deleteRows: () => this.commands.remove(),
      step: (step) => this.feed.send(step),
      find: () => this.filterField.select(),
      leave,
      showColumnMenu: (column) => this.commands.showColumnMenu(column),
      showRowMenu: (point) => this.commands.showRowMenu(point),
    });
    this.grid.root.addEventListener("moved", () => this.shareSelection());

    /** @type {HTMLInputElement} */
    this.filterField = h("input", { placeholder: "Filter", "aria-label": "Filter", autocomplete: "off" });
    this.filterField.oninput = () => this.arrange({ text: this.filterField.value });
    this.filterField.onkeydown = ({ key }) => {
      if (key === "Escape") this.arrange({ text: "" });
      if (key === "Escape" || key === "Enter") this.grid.focus();
    };
    this.buttons = h(".row.tight");
    this.filters = h(".row");
    this.status = h("footer");
    const filter = h(".search", {}, icon("filter"), this.filterField);
    const tools = h(".tools", {}, this.buttons, h(".spacer"), this.filters, filter);
    /** @type {HTMLElement} */
    this.root = h("section.stage.task-table", {}, tools, this.grid.root, this.status);
  }

  get selectedTask() {
    return /** @type {import("./feed.js").Selection} */ (this.session.selection).task;
  }

  /** The saved rows of the selection. */
  get selectedRows() {
    const { top, bottom } = this.grid.range;
    return this.rows.shown.slice(top, bottom + 1).filter((row) => row.task !== null);
  }

  draw() {
    if (this.feed.isCurrent) this.followSelection();
    else this.feed.refresh();
  }

  /** @param {TaskSheet} sheet */
  take(sheet) {
    const { grid, rows } = this;
    const [active, corner] = [grid.active, grid.corner].map(({ row }) => rows.shown[row]);
    const wasOnBlankRow = rows.columns.length > 0 && !active;
    const activeKey = rows.columns[grid.active.column]?.key;
    for (const [task, faults] of faultsOf(this.session.state.board).byTask) {
      if (task >= sheet.rows.length) continue; // the board may be a step ahead of the table
      for (const { text } of faults) sheet.remarks.push([task, "station", "bad", text]);
    }
    rows.take(sheet);
    this.offers = sheet.offers;
    this.descriptionKey = sheet.description;
    this.feed.values = { also: sheet.columns.map(({ key }) => key) }; // a column stays when its last cell is cleared

    // The selection stays with its rows and its column, so that a value that is being typed does too.
    let row = wasOnBlankRow ? rows.shown.length : rows.shown.indexOf(active);
    const isKept = row >= 0 && rows.columnOf(activeKey) >= 0;
    if (!isKept) this.input.cancel();
    if (row < 0) row = grid.range.top;
    grid.active = { row, column: isKept ? rows.columnOf(activeKey) : grid.active.column };
    const cornerRow = rows.shown.indexOf(corner);
    grid.corner = isKept && cornerRow >= 0 ? { ...grid.corner, row: cornerRow } : grid.active;
    grid.measure();
    grid.draw();
    if (this.selectedTask !== this.followedTask) this.followSelection();
    else if (this.followedTask !== undefined || this.root.contains(document.activeElement)) this.shareSelection();
    this.drawTools();
  }

  /** Makes the active row the session's selection. */
  shareSelection() {
    const task = this.rows.shown[this.grid.active.row]?.task ?? undefined;
    this.followedTask = task;
    if (task !== this.selectedTask) this.session.select(task === undefined ? {} : { task });
    this.drawTools();
  }

  /** Goes to the task that was selected elsewhere. */
  followSelection() {
    const task = this.selectedTask;
    const isNew = task !== this.followedTask;
    this.followedTask = task;
    if (isNew && task !== undefined && this.rows.all[task]) this.goTo(this.rows.all[task]);
    this.grid.draw();
  }

  /**
   * Selects a row, and lifts a filter that hides it.
   *
   * @param {Row} row
   */
  goTo(row, column = this.grid.active.column) {
    this.input.commit();
    if (!this.rows.shown.includes(row)) this.arrange({ text: "", onlyFaults: false });
    this.grid.select({ row: this.rows.shown.indexOf(row), column });
  }

  /** @param {number} task */
  async reveal(task) {
    await this.feed.refresh();
    if (this.rows.all[task]) this.goTo(this.rows.all[task]);
    this.grid.focus();
  }

  /**
   * Sorts and filters anew. The active row stays so if it is still shown.
   *
   * @param {Partial<TaskRows["filter"]>} [filter] What changes about the filter.
   */
  arrange(filter) {
    const { grid, rows } = this;
    const active = rows.shown[grid.active.row];
    Object.assign(rows.filter, filter);
    this.filterField.value = rows.filter.text;
    rows.arrange();
    const row = filter ? Math.max(0, rows.shown.indexOf(active)) : 0;
    grid.select({ row, column: grid.active.column });
  }

  /** @param {import("./grid-input.js").Entry[]} entries */
  write(entries) {
    const { rows } = this;
    this.save(entries.map(({ row, column, text }) => ({ row: rows.rowFor(row), key: rows.columns[column].key, text })));
  }

  /**
   * Writes a block from the selection's first cell on. One with headings goes to the columns that they name.
   *
   * @param {string[][]} block
   */
  paste(block) {
    const { grid, rows } = this;
    const { top, left } = grid.range;
    const named = byHeadings(block, [...rows.columns, ...this.offers]);
    const { keys, lines } = named ?? { keys: rows.columns.slice(left).map(({ key }) => key), lines: block };
    const width = lines.reduce((most, cells) => Math.max(most, cells.length), 0);
    if (lines.some((cells) => cells.some((text, column) => text.trim() && !keys[column]))) {
      const room = `there is room for ${keys.filter(Boolean).length}`;
      this.refuse(`The block has ${counted(width, "column")}, but ${room}. Nothing was pasted.`);
      return;
    }
    /** @type {Change[]} */
    const changes = [];
    for (const [step, cells] of lines.entries()) {
      const isBlankAndNew = top + step >= rows.shown.length && !cells.join("").trim();
      if (isBlankAndNew) continue;
      const row = rows.rowFor(Math.min(top + step, rows.shown.length));
      for (const [column, text] of cells.entries()) {
        if (keys[column]) changes.push({ row, key: keys[column], text });
      }
    }
    if (!changes.length) return;
    this.save(changes);
    const first = { row: top, column: named ? 0 : left };
    const last = { row: rows.shown.indexOf(changes[changes.length - 1].row), column: first.column + width - 1 };
    grid.select(first, last);
    grid.scrollTo(first);
  }

  /**
   * Shows changes at once, and saves them as one step. If one is refused, none is made.
   *
   * @param {Change[]} changes
   */
  async save(changes) {
    for (const change of changes) change.row.pending.set(change.key, change);
    this.grid.draw();
    let failure = null;
    try {
      await this.feed.send("cells", () => ({ cells: this.numbered(changes) }));
    } catch (error) {
      failure = /** @type {Error & { place?: number }} */ (error);
    }
    for (const change of changes) {
      if (change.row.pending.get(change.key) === change) change.row.pending.delete(change.key);
    }
    this.rows.dropUnsaved();
    this.grid.draw();
    if (failure) this.showRefusal(changes, failure);
  }

  /**
   * Changes as the server takes them: [task, column, text], where the numbers after the last task are new tasks.
   *
   * @param {Change[]} changes
   */
  numbered(changes) {
    const { rows } = this;
    if (changes.some(({ row }) => row.task === null && !row.isNew)) throw new Error("This task has been deleted.");
    rows.awaited = [...new Set(changes.map(({ row }) => row).filter((row) => row.isNew))];
    const newTasks = new Map(rows.awaited.map((row, step) => [row, rows.all.length + step]));
    return changes.map(({ row, key, text }) => [row.task ?? newTasks.get(row), key, text]);
  }

  /**
   * Returns to the cell that was refused, and says why. A single entry is there again, to be put right.
   *
   * @param {Change[]} changes
   * @param {Error & { place?: number }} failure Its place is that of the change at fault.
   */
  showRefusal(changes, { message, place = 0 }) {
    const { grid, rows } = this;
    const { row, key, text } = changes[place];
    const column = Math.max(0, rows.columnOf(key));
    if (grid.isEditing || document.activeElement !== grid.input) { // the planner is at work elsewhere
      row.remarks.set(key, { tone: "bad", text: `“${text}” was not taken. ${message}` });
      grid.draw();
      toast(`“${text}” was not taken. ${message}`);
      return;
    }
    grid.select({ row: row.task === null ? rows.shown.length : rows.shown.indexOf(row), column });
    if (changes.length === 1) {
      this.input.edit(text);
      grid.input.select();
    }
    this.refuse(changes.length === 1 ? message : `${message} No cell was changed.`);
  }

  /** @param {string} text Why nothing was done, which is shown at the active cell. */
  refuse(text) {
    this.grid.refusal = { tone: "bad", text };
    this.grid.draw();
  }

  drawTools() {
    const { rows, commands } = this;
    const count = this.selectedRows.length;
    refill(this.buttons, Math.min(count, 2), () => commands.buttons());

    const faults = rows.faulty.length;
    const { key, onlyFaults, text } = rows.filter;
    refill(this.filters, [faults, onlyFaults, key, Boolean(text), rows.columns], () => {
      const toggle = () => this.arrange({ onlyFaults: !onlyFaults });
      const options = { kind: "with-faults", symbol: "alert", "aria-pressed": onlyFaults, "data-key": "faults" };
      const choices = [["", "In all columns"], ...rows.columns.map((column) => [column.key, `In ${column.label}`])];
      const where = select(choices, key, (/** @type {string} */ chosen) => this.arrange({ key: chosen }));
      where.ariaLabel = "Column to filter";
      where.dataset.key = "where";
      return [(faults > 0 || onlyFaults) && button(`${faults} with faults`, toggle, options), (text || key) && where];
    });

    const hint = rows.columns[this.grid.active.column]?.hint;
    const figures = this.figures();
    refill(this.status, [hint, figures], () => [h("span.muted.cut", {}, hint), h("span.figures-line", {}, figures)]);
  }

  /** How many tasks are shown and selected, and the sum of the selected numbers. */
  figures() {
    const { grid, rows } = this;
    const parts = [];
    const count = this.selectedRows.length;
    const { left, right } = grid.range;
    if (count > 1) parts.push(`${count.toLocaleString("en")} selected`);
    if (count > 1 && left === right && rows.columns[left].is_number) {
      const sum = this.selectedRows.reduce((total, { cells }) => total + (Number(cells[left]) || 0), 0);
      parts.push(`Sum ${Number(sum.toPrecision(10))}`);
    }
    const all = counted(rows.all.length, "task");
    parts.push(rows.isFiltered ? `${rows.shown.length.toLocaleString("en")} of ${all}` : all);
    return parts.join(" · ");
  }
}
