// @ts-check
/** @file What the task table's buttons and menus do: to whole rows, and to columns. */

import { button, counted, field, fill, h, iconButton } from "../dom.js";
import { askName, confirmDeleting, dialog, menu, toast } from "../overlays.js";

/** @typedef {import("./task-rows.js").Row} Row */
/** @typedef {{ name: string, text: string, times: string[] }} Part */

const MOST_PARTS = 20;

/**
 * Shares a time among parts, to two more decimals than it has at most. The last part takes what rounding leaves.
 *
 * @param {string} time
 * @param {number} count
 */
function shares(time, count) {
  if (!time) return Array(count).fill("");
  const decimals = (time.split(".")[1] ?? "").length + (Number(time) < count ? 2 : 1);
  const share = Number((Number(time) / count).toFixed(decimals));
  const rest = Number((Number(time) - share * (count - 1)).toFixed(decimals));
  return [...Array(count - 1).fill(String(share)), String(rest)];
}

/** The commands of one task table. Each is one step of undo. */
export class TaskCommands {
  /** @param {import("./task-table.js").TaskTable} table */
  constructor(table) {
    this.table = table;
  }

  /** The commands on rows, and whether the selection suits each. */
  get rowCommands() {
    const count = this.table.selectedRows.length;
    return [
      { text: "Duplicate", symbol: "copy", action: () => this.duplicate(), suits: count > 0 },
      { text: "Split", symbol: "split", action: () => this.askToSplit(), suits: count === 1 },
      { text: "Merge", symbol: "merge", action: () => this.merge(), suits: count > 1 },
      { text: "Delete", symbol: "trash", action: () => this.remove(), suits: count > 0 },
    ];
  }

  buttons() {
    const addColumn = button("Add column", () => this.showOffers(addColumn), { kind: "bare", symbol: "column" });
    return [
      button("Add task", () => this.add(), { kind: "adds", symbol: "plus" }),
      this.rowCommands.map(({ text, symbol, action, suits }) => (
        button(text, action, { kind: "bare", symbol, disabled: !suits })
      )),
      addColumn,
    ];
  }

  /** @param {{ clientX: number, clientY: number }} point */
  showRowMenu({ clientX, clientY }) {
    const anchor = { getBoundingClientRect: () => ({ left: clientX, bottom: clientY }) };
    menu(anchor, [{ text: "Add task", action: () => this.add() }, ...this.rowCommands.filter(({ suits }) => suits)]);
  }

  /**
   * Makes a change to some rows, and then selects the rows that it added.
   *
   * @param {string} change
   * @param {Row[]} chosen
   * @param {object} [values]
   */
  async changeRows(change, chosen, values) {
    const { feed, grid, rows } = this.table;
    /** @type {Set<Row>} */
    let earlier = new Set();
    await feed.send(change, () => {
      earlier = new Set(rows.all);
      return { tasks: chosen.map(({ task }) => task).filter((task) => task !== null), ...values };
    });
    const added = rows.shown.filter((row) => !earlier.has(row) && !row.isNew).map((row) => rows.shown.indexOf(row));
    const { column } = grid.active;
    if (!added.length || grid.isEditing) return;
    grid.select({ row: added[0], column }, { row: added[added.length - 1], column });
  }

  /**
   * As `changeRows` for the selection, with a refusal shown in the table. It resolves to whether the change was made.
   *
   * @param {string} change
   */
  async changeSelection(change, chosen = this.table.selectedRows) {
    this.table.grid.focus();
    try {
      await this.changeRows(change, chosen);
      return true;
    } catch (error) {
      this.table.refuse(/** @type {Error} */ (error).message);
      return false;
    }
  }

  /** Adds a task under the selection, and goes to its second cell, since it is given an id. */
  async add() {
    const { grid } = this.table;
    const isMade = await this.changeSelection("add_task", this.table.selectedRows.slice(-1));
    if (isMade && !grid.isEditing) grid.select({ row: grid.active.row, column: 1 });
  }

  duplicate() {
    return this.changeSelection("duplicate_tasks");
  }

  async merge() {
    const { length } = this.table.selectedRows;
    if (await this.changeSelection("merge_tasks")) toast(`Merged ${length} tasks. Ctrl-Z parts them again.`, "good");
  }

  async remove() {
    const { length } = this.table.selectedRows;
    if (!length || !await this.changeSelection("delete_tasks")) return;
    this.table.grid.select(this.table.grid.active);
    toast(`Deleted ${counted(length, "task")}. Ctrl-Z brings ${length === 1 ? "it" : "them"} back.`, "good");
  }

  /** Opens the dialog with the parts of the selected task, which start with equal shares of its time. */
  askToSplit() {
    const { rows, selectedRows: [row], grid } = this.table;
    const [name] = row.cells;
    const timeColumns = rows.columns.filter(({ key }) => key.split(":")[0] === "time");
    const times = timeColumns.map(({ key }) => row.cells[rows.columnOf(key)]);
    const description = row.cells[rows.columnOf(this.table.descriptionKey)] ?? "";
    const list = h(".split-parts", { vars: { times: times.length } });
    const sum = h("p.muted");

    /** @returns {Part[]} */
    const typedParts = () => [...list.children].map((element) => {
      const [id, text, ...ownTimes] = [...element.querySelectorAll("input")].map(({ value }) => value);
      return { name: id, text, times: ownTimes };
    });
    const drawSum = () => {
      const totals = times.map((_, model) => (
        typedParts().reduce((total, part) => total + (Number(part.times[model].replace(",", ".")) || 0), 0)
      ));
      const now = totals.map((total) => Number(total.toPrecision(10))).join(" / ");
      sum.textContent = `Together ${now}, and before ${times.map((time) => time || "none").join(" / ")}.`;
    };
    const drawParts = (/** @type {number} */ count) => {
      const typed = typedParts();
      const parts = Array.from({ length: count }, (_, part) => h(
        "div",
        {},
        field(`Part ${part + 1}`, h("input", { value: typed[part]?.name ?? `${name}.${part + 1}` })),
        field("Description", h("input", { value: typed[part]?.text ?? description })),
        timeColumns.map(({ label }, model) => field(label, h("input", { value: shares(times[model], count)[part] }))),
      ));
      fill(list, parts);
      fewer.disabled = count <= 2;
      more.disabled = count >= MOST_PARTS;
      drawSum();
    };
    const fewer = iconButton("minus", "One part fewer", () => drawParts(list.children.length - 1), { kind: "square" });
    const more = iconButton("plus", "One more part", () => drawParts(list.children.length + 1), { kind: "square" });
    list.oninput = drawSum;
    drawParts(2);

    const content = [
      h("p.muted", {}, "The parts follow each other in this order, and stay in the task's station."),
      list,
      h(".row", {}, fewer, more, h(".spacer"), sum),
    ];
    const submit = () => this.changeRows("split_task", [row], { parts: typedParts() });
    const box = dialog(`Split task ${name}`, content, { action: "Split", wide: true, submit });
    box.addEventListener("close", () => grid.focus());
  }

  /**
   * Sorts by a column, or with null returns to the line's own order.
   *
   * @param {{ key: string, isDescending: boolean } | null} sorting
   */
  sort(sorting) {
    this.table.rows.sorting = sorting;
    this.table.arrange();
    this.table.grid.focus();
  }

  /** @param {number} column */
  showColumnMenu(column) {
    const { table } = this;
    const { key, label, is_carried: isCarried } = table.rows.columns[column];
    const filter = () => {
      table.arrange({ key });
      table.filterField.select();
    };
    /** @type {{ text: string, action: () => void }[]} */
    const items = [
      { text: "Sort ascending", action: () => this.sort({ key, isDescending: false }) },
      { text: "Sort descending", action: () => this.sort({ key, isDescending: true }) },
    ];
    if (table.rows.sorting) items.push({ text: "Back to the line's order", action: () => this.sort(null) });
    items.push({ text: "Filter by this column", action: filter });
    if (isCarried) {
      const rename = (/** @type {string} */ heading) => table.feed.send("rename_column", () => ({ key, heading }));
      const remove = () => table.feed.send("delete_column", () => ({ key }));
      const consequence = "Its cells are removed from all tasks. Undo brings them back.";
      items.push(
        { text: "Rename the column", action: () => askName("Rename the column", label, "Rename", rename) },
        { text: "Delete the column", action: () => confirmDeleting(`the column “${label}”`, consequence, remove) },
      );
    }
    menu(table.grid.head.querySelector(`[data-column="${column}"]`), items);
  }

  /**
   * Offers the columns that salbsd reads and this line lacks, and one with any other heading.
   *
   * @param {HTMLElement} anchor
   */
  showOffers(anchor) {
    const { feed, grid, rows, offers } = this.table;
    const add = async (/** @type {string} */ key) => {
      if (key.startsWith("data:")) await feed.send("add_column", () => ({ key }));
      else await feed.askWith({ also: [...rows.columns.map((column) => column.key), key] });
      grid.select({ row: grid.active.row, column: rows.columnOf(key) });
      grid.focus();
    };
    const addOther = (/** @type {string} */ heading) => add(`data:${heading.trim()}`);
    menu(anchor, [
      ...offers.map(({ key, label }) => ({ text: label, action: () => add(key) })),
      { text: "Another column…", action: () => askName("The new column's heading", "", "Add", addOther) },
    ]);
  }
}
