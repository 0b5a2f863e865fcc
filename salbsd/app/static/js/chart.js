/**
 * @file The Yamazumi chart. It places what the server has worked out. Only the columns near the view are filled, and
 * only when they have changed, so that a long line is as quick as a short one.
 */

import { faultsOf } from "./board.js";
import { columnParts } from "./column.js";
import { forgetShown, h, icon, refill, setVars } from "./dom.js";

const HEADROOM = 1.06; // the scale's top, over the highest bar
const MOST_SLACK = 1.3; // a scale that is this much higher than needed is lowered
const GROWTH_MARGIN = 1.08; // a scale that must grow leaves room for the next move
const ALWAYS_FILLED = 20; // columns
const MOST_TICK_STEPS = 8;

/** Round numbers from 0 to `top`, in steps of 1, 2 or 5 times a power of ten. */
function ticksUpTo(top) {
  const power = 10 ** Math.floor(Math.log10(top / 6));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => top / size <= MOST_TICK_STEPS);
  const count = Math.floor(top / step) + 1;
  return Array.from({ length: count }, (_, index) => Number((index * step).toPrecision(10)));
}

/** A task's colours from the bottom up, each a swatch with its share of the task; or none. */
function coloursOf(colouring, task) {
  const parts = colouring?.parts[task] ?? [];
  return parts.map(([swatch, share]) => ({ ...colouring.swatches[swatch], share }));
}

/** The column after the last, in which a new station opens. */
function spareColumn() {
  const add = h("button.foot", { title: "Add a station", "aria-label": "Add a station" }, icon("plus"));
  return h(".station.spare", {}, h(".head"), h(".stack"), add, h(".hints"));
}

/** A chart with a column for each station. Its `root` fires "view" once another part is in view, and filled. */
export class Chart {
  constructor() {
    this.board = null;
    this.line = null;
    this.top = undefined; // of the scale, in the line's unit
    this.columns = [];
    this.measuredRange = null; // the last `visibleRange`, kept since measuring costs a layout

    this.stations = h(".stations");
    this.axis = h(".axis", { "aria-hidden": true });
    this.guides = h(".guides", { "aria-hidden": true });
    this.limits = h(".limits", { "aria-hidden": true });
    this.spare = spareColumn();
    this.plot = h(".plot", {}, this.axis, this.guides, this.stations, this.spare, this.limits);
    this.root = h(".chart", { role: "group", "aria-label": "Stations and their tasks" }, this.plot);

    const onViewMoved = () => {
      this.measuredRange = null;
      this.fillColumnsInView();
      this.root.dispatchEvent(new Event("view"));
    };
    this.root.addEventListener("scroll", onViewMoved);
    const sizes = new ResizeObserver(() => requestAnimationFrame(onViewMoved));
    sizes.observe(this.root);
    sizes.observe(this.plot);
  }

  /**
   * Shows a balance. An `editable` chart has a column for a new station. `origins` maps each task that has moved to
   * the name of the station that it came from. `top` is the highest load that the scale must hold.
   * `colouring` has the tasks' colours, and `model` names the model whose bars the board has in place of the means.
   */
  draw(board, line, { editable = false, origins = new Map(), top = board.top, colouring = null, model = null } = {}) {
    if (line !== this.line) this.columns.forEach(forgetShown);
    if (model !== this.model || !this.board?.stations.length) this.top = undefined; // so the scale is fitted anew
    this.model = model;
    this.board = board;
    this.line = line;
    this.origins = origins;
    this.colouring = colouring;
    this.faults = faultsOf(board);
    this.pinned = new Set(board.pinned);

    this.root.dataset.layout = line.layout;
    this.root.classList.toggle("editable", editable);
    this.root.classList.toggle("mixed", line.models.length > 0 && model === null);
    this.root.classList.toggle("one-model", model !== null);
    this.root.classList.toggle("coloured", colouring !== null);
    this.root.classList.toggle("valued", board.stations.some(({ value }) => value));
    this.root.classList.toggle("crews", line.max_parallel > 1);
    this.makeColumns();
    this.fitScale(top);
    this.fillColumnsInView();
    this.drawScale();
  }

  /** Makes one column for each station. A closed station's is narrow. */
  makeColumns() {
    const { stations } = this.board;
    const widths = stations.map(({ workers }) => (workers ? "w" : "n")).join("");
    if (widths !== this.widths) {
      this.widths = widths;
      this.measuredRange = null;
    }
    for (const [station, { workers }] of stations.entries()) {
      this.columns[station] ??= this.stations.appendChild(h(".station", { "data-station": station }));
      this.columns[station].classList.toggle("closed", !workers);
    }
    for (const column of this.columns.splice(stations.length)) column.remove();
    this.spare.dataset.station = stations.length;
  }

  /** Fills the columns in view, and empties the others unless they have the selection or a drag's hints. */
  fillColumnsInView() {
    if (!this.board) return;
    const isLong = this.columns.length > ALWAYS_FILLED;
    if (isLong) this.measuredRange ??= this.visibleRange();
    const [first, last] = isLong ? this.measuredRange : [0, Infinity];
    const isReceiving = this.root.classList.contains("receiving");
    for (const [station, column] of this.columns.entries()) {
      const isNearView = station >= first - 1 && station <= last + 1;
      if (!isNearView && !column.firstChild) continue;
      if (isNearView || isReceiving || column.querySelector(".selected, :focus")) this.columnOf(station);
      else refill(column, "empty", () => []);
    }
  }

  /** A station's column, filled even if it is out of view. After the last station comes the spare column. */
  columnOf(station) {
    const column = this.columns[station];
    if (!column) return this.spare;
    const stationView = this.board.stations[station];
    const taskStates = {};
    for (const task of stationView.lanes.flat()) {
      taskStates[task] = {
        pinned: this.pinned.has(task),
        origin: this.origins.get(task),
        faults: this.faults.byTask.get(task),
        colours: coloursOf(this.colouring, task),
      };
    }
    const faults = this.faults.byStation.get(station) ?? [];
    column.classList.toggle("faulty", faults.length > 0);
    const cutOff = stationView.models.map(([size]) => size > this.top);
    const shown = [stationView, taskStates, faults, cutOff];
    refill(column, shown, () => columnParts(this.line, ...shown));
    return column;
  }

  /** The scale stays while the bars still suit it, so that a move does not shift the whole chart. */
  fitScale(highest) {
    const wanted = highest * HEADROOM;
    const stillSuits = this.top >= highest && this.top <= wanted * MOST_SLACK;
    if (!stillSuits) this.top = wanted > this.top ? wanted * GROWTH_MARGIN : wanted;
    setVars(this.root, { unit: `${100 / this.top}%` });
  }

  /** Draws the axis, its guides, and the lines of the takt time and the peak. */
  drawScale() {
    const { peak, cycle } = this.board;
    const limits = [];
    if (peak) limits.push({ kind: "peak", height: peak.height, text: `Peak ${peak.text}` });
    if (cycle) limits.push({ kind: "takt", height: cycle.height, text: `Takt ${cycle.text}` });
    const ticks = ticksUpTo(this.top);
    const isClearOfLimits = (tick) => limits.every(({ height }) => Math.abs(tick - height) > this.top / 25);

    refill(this.axis, [ticks, limits, this.line.unit], () => {
      const numbers = ticks.filter(isClearOfLimits).map((tick) => h("span", { vars: { at: tick } }, String(tick)));
      const pills = limits.map(({ kind, height, text }) => h(`em.${kind}`, { vars: { at: height } }, text));
      return [h("b", {}, this.line.unit), h(".scale", {}, numbers, pills)];
    });
    refill(this.guides, ticks, () => ticks.map((tick) => h("i", { vars: { at: tick } })));
    refill(this.limits, limits, () => limits.map(({ kind, height }) => h(`.${kind}`, { vars: { at: height } })));
  }

  /** The first and the last station in view. */
  visibleRange() {
    const { left, right } = this.root.getBoundingClientRect();
    return [this.stationAt(left), this.stationAt(right)];
  }

  /** The station at a distance from the window's left edge, by bisection. It may be the one after the last. */
  stationAt(x) {
    let low = 0;
    let high = this.columns.length;
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if (this.columns[middle].getBoundingClientRect().right < x) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
