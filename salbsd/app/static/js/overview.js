/** @file All stations of a long line in one strip under the chart. */

import { fill, h, setVars, svg } from "./dom.js";

const MOST_WITH_GAPS = 200; // stations; the bars of more touch each other
const LEAST_OVERFLOW = 1.1; // the strip is hidden until the chart is this much wider than its view

/** A strip with a bar for each station. It frames the part that is in view, and a press goes to another. */
export class Overview {
  constructor(chart) {
    this.chart = chart;
    this.bars = svg("svg", { preserveAspectRatio: "none" });
    this.root = h(".overview", { "aria-hidden": true, title: "All stations", hidden: true }, this.bars, h("i"));
    this.root.onpointerdown = (event) => {
      this.root.setPointerCapture(event.pointerId);
      this.scrollChartTo(event.clientX);
    };
    this.root.onpointermove = (event) => {
      if (this.root.hasPointerCapture(event.pointerId)) this.scrollChartTo(event.clientX);
    };
    chart.root.addEventListener("view", () => this.drawFrame());
  }

  /** Draws a board as two paths, in a box that is 1 high and has a width of 1 for each station. */
  draw({ stations, faults, top }) {
    const faultyStations = new Set(faults.flatMap((fault) => fault.near));
    const width = stations.length > MOST_WITH_GAPS ? 1 : 0.8;
    let sound = "";
    let faulty = "";
    for (const [station, { height }] of stations.entries()) {
      const bar = `M${station} 1v${-height / top}h${width}V1z`;
      if (faultyStations.has(station)) faulty += bar;
      else sound += bar;
    }
    this.bars.setAttribute("viewBox", `0 0 ${stations.length || 1} 1`);
    fill(this.bars, svg("path", { class: "sound", d: sound }), svg("path", { class: "faulty", d: faulty }));
  }

  drawFrame() {
    const { scrollLeft, scrollWidth, clientWidth } = this.chart.root;
    this.root.hidden = !clientWidth || scrollWidth < clientWidth * LEAST_OVERFLOW;
    setVars(this.root, { from: scrollLeft / scrollWidth, share: clientWidth / scrollWidth });
  }

  /** Centres the chart on the station that the strip has at `x`. */
  scrollChartTo(x) {
    const strip = this.root.getBoundingClientRect();
    const share = (x - strip.left) / strip.width;
    const { root } = this.chart;
    root.scrollLeft = share * root.scrollWidth - root.clientWidth / 2;
  }
}
