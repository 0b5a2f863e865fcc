// @ts-check
/** @file The chart's zoom, which keeps the takt line and the tasks under it in view. */

import { h, iconButton, refill, setVars } from "./dom.js";

// `narrowest` is a column's least width in pixels, and `tall` the chart's height in heights of its area.
const ZOOMS = [
  { narrowest: 14, tall: 1 },
  { narrowest: 40, tall: 1 },
  { narrowest: 62, tall: 1 },
  { narrowest: 100, tall: 1 },
  { narrowest: 150, tall: 1 },
  { narrowest: 180, tall: 2 },
  { narrowest: 200, tall: 4 },
];
const FIRST_ZOOM = 2; // at which 14 stations fit a window 1366 pixels wide
const ABOVE_THE_LINE = 64; // pixels, for the stations' loads

/** The buttons that zoom a chart. */
export class Zoom {
  /** @param {HTMLElement} view The chart's element, which scrolls. */
  constructor(view) {
    this.view = view;
    this.root = h(".row.tight", {});
    view.addEventListener("scroll", () => this.holdEnds());
    view.addEventListener("view", () => this.holdEnds());
    this.go(FIRST_ZOOM);
  }

  /**
   * Goes to one of `ZOOMS`. The selected task stays in view, or else the middle station.
   *
   * @param {number} zoom
   */
  go(zoom) {
    const { narrowest, tall } = ZOOMS[zoom];
    const { view } = this;
    const middle = view.scrollLeft ? (view.scrollLeft + view.clientWidth / 2) / view.scrollWidth : 0;
    view.dataset.zoom = String(zoom);
    view.classList.toggle("compact", zoom <= FIRST_ZOOM);
    view.classList.toggle("tall", tall > 1);
    setVars(view, { narrowest: `${narrowest}px`, tall, above: "0px", below: "0px" });
    view.scrollLeft = middle * view.scrollWidth - view.clientWidth / 2;
    if (tall > 1) this.scrollToTakt();
    view.querySelector(".task.selected")?.scrollIntoView({ block: "nearest", inline: "nearest" });
    this.holdEnds();
    refill(this.root, zoom, () => [
      iconButton("minus", "Zoom out", () => this.go(zoom - 1), { disabled: zoom === 0 }),
      iconButton("plus", "Zoom in", () => this.go(zoom + 1), { disabled: zoom === ZOOMS.length - 1 }),
    ]);
  }

  /** Puts the takt line at the top of the view. If all tasks would then be under the view, the highest goes there. */
  scrollToTakt() {
    const { view } = this;
    const frame = view.getBoundingClientRect();
    const tops = [...view.querySelectorAll(".task")].map((task) => task.getBoundingClientRect().top);
    const highestTask = tops.reduce((first, second) => Math.min(first, second), Infinity);
    const takt = view.querySelector(".limits .takt")?.getBoundingClientRect().top ?? -Infinity;
    const top = highestTask - takt > frame.height - 2 * ABOVE_THE_LINE ? highestTask : takt;
    if (Number.isFinite(top)) view.scrollTop += top - frame.top - ABOVE_THE_LINE;
  }

  /** Keeps the stations' loads and names at the edges of the view, while the chart is higher than it. */
  holdEnds() {
    const { view } = this;
    if (!view.classList.contains("tall")) return;
    const below = view.scrollHeight - view.clientHeight - view.scrollTop;
    setVars(view, { above: `${view.scrollTop}px`, below: `${below}px` });
  }
}
