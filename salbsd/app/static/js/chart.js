// The Yamazumi chart. It places what the server has worked out. Only the columns near the view are filled, and only
// when they have changed, so that a long line is as quick as a short one.

import { faultsOf } from "./board.js";
import { columnParts } from "./column.js";
import { h, icon, refill, setVars } from "./dom.js";

const HEADROOM = 1.06;
const ALWAYS_FILLED = 20; // columns

function ticksUpTo(top) {
  const power = 10 ** Math.floor(Math.log10(top / 6));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => top / size <= 8);
  return Array.from({ length: Math.floor(top / step) + 1 }, (_, index) => Number((index * step).toPrecision(10)));
}

export class Chart {
  // Its root fires "view" once another part is in view, and filled.
  constructor() {
    this.columns = [];
    this.stations = h(".stations");
    this.axis = h(".axis", { "aria-hidden": true });
    this.guides = h(".guides", { "aria-hidden": true });
    this.limits = h(".limits", { "aria-hidden": true });
    this.spare = h(
      ".station.spare",
      {},
      h(".head"),
      h(".stack"),
      h("button.foot", { title: "Add a station", "aria-label": "Add a station" }, icon("plus")),
      h(".hints"),
    );
    this.plot = h(".plot", {}, this.axis, this.guides, this.stations, this.spare, this.limits);
    this.root = h(".chart", { role: "group", "aria-label": "Stations and their tasks" }, this.plot);
    const moved = () => {
      this.range = null;
      this.paint();
      this.root.dispatchEvent(new Event("view"));
    };
    this.root.addEventListener("scroll", moved);
    const sizes = new ResizeObserver(() => requestAnimationFrame(moved));
    [this.root, this.plot].forEach((element) => sizes.observe(element));
  }

  // An editable chart has a column for a new station. moved: {task => the name of the station that it came from}.
  draw(board, line, { editable = false, moved = new Map(), top = board.top } = {}) {
    if (line !== this.line) this.columns.forEach((column) => (column.mark = null));
    Object.assign(this, { board, line, moved, faults: faultsOf(board), pinned: new Set(board.pinned) });
    this.root.dataset.layout = line.layout;
    this.root.classList.toggle("editable", editable);
    this.root.classList.toggle("mixed", line.models.length > 0);
    this.root.classList.toggle("crews", line.max_parallel > 1);
    this.spare.dataset.station = board.stations.length;
    const widths = board.stations.map(({ workers }) => Math.sign(workers)).join("");
    if (widths !== this.widths) Object.assign(this, { widths, range: null }); // measuring it costs a layout
    board.stations.forEach((station, k) => {
      this.columns[k] ??= this.stations.appendChild(h(".station", { "data-station": k }));
      this.columns[k].classList.toggle("closed", !station.workers);
    });
    this.columns.splice(board.stations.length).forEach((column) => column.remove());
    this.paint();
    this.drawScale(board, top * HEADROOM);
  }

  // Fills the columns in view, and empties the others unless they have the selection or a drag's hints.
  paint() {
    if (!this.board) return;
    const [first, last] = this.columns.length > ALWAYS_FILLED ? (this.range ??= this.visible()) : [0, Infinity];
    const isReceiving = this.root.classList.contains("receiving");
    this.columns.forEach((column, k) => {
      if (k >= first - 1 && k <= last + 1) this.columnOf(k);
      else if (column.firstChild && (isReceiving || column.querySelector(".selected, :focus"))) this.columnOf(k);
      else if (column.firstChild) refill(column, "empty", () => []);
    });
  }

  // Filled, wherever it is.
  columnOf(k) {
    const [column, station] = [this.columns[k], this.board.stations[k]];
    if (!column) return this.spare;
    const { byTask, byStation } = this.faults;
    const markOf = (task) => ({
      pinned: this.pinned.has(task),
      cameFrom: this.moved.get(task),
      faults: byTask.get(task),
    });
    const marks = Object.fromEntries(station.lanes.flat().map((task) => [task, markOf(task)]));
    const faults = byStation.get(k) ?? [];
    column.classList.toggle("faulty", faults.length > 0);
    refill(column, [station, marks, faults], () => columnParts(this.line, station, marks, faults));
    return column;
  }

  // The scale stays while the bars still suit it, so that a move does not shift the whole chart.
  drawScale({ cycle, peak }, needed) {
    if (!(this.top >= needed / HEADROOM && this.top <= needed * 1.3)) {
      this.top = needed * (needed > this.top ? 1.08 : 1);
    }
    setVars(this.root, { unit: `${100 / this.top}%` });
    const ticks = ticksUpTo(this.top);
    const limits = [["Peak", peak], ["Takt", cycle]].filter(([, limit]) => limit);
    const isFree = (at) => limits.every(([, { height }]) => Math.abs(at - height) > this.top / 25);
    const pill = ([name, { height, text }]) =>
      h(`em.${name.toLowerCase()}`, { vars: { at: height } }, `${name} ${text}`);
    refill(this.axis, [ticks, limits, this.line.unit], () => [
      h("b", {}, this.line.unit),
      h(".scale", {}, ticks.filter(isFree).map((at) => h("span", { vars: { at } }, String(at))), limits.map(pill)),
    ]);
    refill(this.guides, ticks, () => ticks.map((at) => h("i", { vars: { at } })));
    refill(
      this.limits,
      limits,
      () => limits.map(([name, { height }]) => h(`.${name.toLowerCase()}`, { vars: { at: height } })),
    );
  }

  // The numbers of the first and the last column in view.
  visible() {
    const { left, right } = this.root.getBoundingClientRect();
    return [left, right].map((x) => this.stationAt(x));
  }

  stationAt(x) {
    let [low, high] = [0, this.columns.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.columns[middle].getBoundingClientRect().right < x) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
