// @ts-check
/** @file The tabs that lead from the chart to the editors of the line. */

import { h, icon, refill } from "../dom.js";
import { menu } from "../overlays.js";
import { Diagram } from "./diagram.js";
import { Lists } from "./lists.js";
import { TaskTable } from "./task-table.js";

/** @typedef {import("./feed.js").Pane} Pane */
/** @typedef {import("./feed.js").Selection} Selection */
/** @typedef {import("./feed.js").Session} Session */

/** @type {Record<string, { label: string, symbol?: string, hint?: string }>} Those with a hint start under More. */
const TABS = {
  chart: { label: "Chart", symbol: "chart" },
  tasks: { label: "Tasks", symbol: "table" },
  precedences: { label: "Precedences", symbol: "network" },
  restrictions: { label: "Restrictions", hint: "Together, apart, fixed" },
  models: { label: "Models", hint: "Variants and their demands" },
  setups: { label: "Setups", hint: "Tool changes and walking" },
  stations: { label: "Stations", hint: "Rename, insert, close" },
};

/** The row of tabs, with the open one's pane under it. An editor is made when it is first opened. */
export class Tabs {
  /**
   * @param {Session} session
   * @param {{ root: HTMLElement, draw: () => void, reveal: (selection: Selection) => void }} chart
   */
  constructor(session, chart) {
    this.session = session;
    this.chart = chart;
    /** @type {Map<string, Pane>} */
    this.editors = new Map();
    this.storageKey = `tab ${session.lineId}`; // so that a reload stays on the tab
    const remembered = sessionStorage.getItem(this.storageKey) ?? "";
    this.current = session.line.tasks.length ? "chart" : "tasks";
    if (remembered in TABS) this.current = remembered;

    /** @type {HTMLElement} */
    this.list = h(".tabs", { role: "tablist", "aria-label": "Views of the line" });
    this.list.onkeydown = (event) => this.onKey(event);
    this.more = h("button.tab", { "aria-haspopup": "menu", onclick: () => this.showMore() }, "More", icon("down"));
    this.missing = h("p.missing", { role: "status" });
    /** @type {HTMLElement} */
    this.root = h(".bench", {}, h("nav", {}, this.list, this.more, this.missing), chart.root);
  }

  /** The tabs in the row. One for something that the line does not use waits under More. */
  get shown() {
    const { uses } = this.session.state;
    return Object.keys(TABS).filter((name) => !TABS[name].hint || uses.includes(name) || this.editors.has(name));
  }

  /** @param {string} name */
  editor(name) {
    let editor = this.editors.get(name);
    if (editor) return editor;
    if (name === "tasks") editor = new TaskTable(this.session, () => this.focusTab());
    else if (name === "precedences") editor = new Diagram(this.session);
    else editor = new Lists(this.session, name);
    this.editors.set(name, editor);
    this.root.append(editor.root);
    // A page that opens on the table is ready for typing and pasting.
    if (editor instanceof TaskTable && document.activeElement === document.body) editor.grid.focus();
    return editor;
  }

  /** @param {string} name */
  open(name) {
    this.session.cancelCarrying();
    this.current = name;
    sessionStorage.setItem(this.storageKey, name);
    this.draw();
  }

  /**
   * Opens a tab at the selected task.
   *
   * @param {string} name
   */
  enter(name) {
    this.open(name);
    const { selection } = /** @type {{ selection: Selection }} */ (this.session);
    const editor = this.editors.get(name);
    if (selection.task !== undefined && (name === "chart" || editor?.reveal)) this.reveal(selection);
    else if (editor instanceof TaskTable) editor.grid.focus();
    else this.focusTab();
  }

  /**
   * Selects a task or a station, and shows it in the open tab; or in the chart, if that tab cannot.
   *
   * @param {Selection} selection
   */
  reveal(selection) {
    const editor = this.editors.get(this.current);
    if (editor?.reveal && selection.task !== undefined) {
      this.session.select(selection);
      editor.reveal(selection.task);
      return;
    }
    if (this.current !== "chart") this.open("chart");
    this.chart.reveal(selection);
  }

  focusTab() {
    /** @type {HTMLElement | null} */ (this.list.querySelector("[aria-selected=true]"))?.focus();
  }

  /** @param {KeyboardEvent} event */
  onKey({ key }) {
    if (key !== "ArrowLeft" && key !== "ArrowRight") return;
    const { shown } = this;
    const step = key === "ArrowLeft" ? shown.length - 1 : 1;
    this.open(shown[(shown.indexOf(this.current) + step) % shown.length]);
    this.focusTab();
  }

  showMore() {
    const others = Object.entries(TABS).filter(([name]) => !this.shown.includes(name));
    menu(this.more, others.map(([name, { label, hint }]) => ({ text: label, hint, action: () => this.enter(name) })));
  }

  /** Only the open tab is drawn. The others catch up when they are opened. */
  draw() {
    const pane = this.current === "chart" ? this.chart : this.editor(this.current);
    for (const { root } of [this.chart, ...this.editors.values()]) root.hidden = root !== pane.root;
    const { shown } = this;
    this.more.hidden = shown.length === Object.keys(TABS).length;
    refill(this.list, [shown, this.current], () => shown.map((name) => {
      const { label, symbol } = TABS[name];
      const isOpen = name === this.current;
      const attributes = { role: "tab", "aria-selected": isOpen, tabindex: isOpen ? 0 : -1, "data-key": name };
      return h("button.tab", { ...attributes, onclick: () => this.enter(name) }, symbol && icon(symbol), label);
    }));
    this.drawMissing();
    pane.draw();
  }

  /** Says what an unfinished line lacks. */
  drawMissing() {
    const { missing, n_missing: count } = this.session.state;
    this.missing.hidden = !count;
    this.missing.title = missing.join("\n");
    refill(this.missing, [missing[0], count], () => [
      h("b", {}, "Unfinished"),
      h("span.cut", {}, missing[0]),
      count > 1 && h("small", {}, `and ${(count - 1).toLocaleString("en")} more`),
    ]);
  }
}
