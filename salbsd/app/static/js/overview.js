// All stations of a long line in one strip. It shows the part that is in view, and a press goes to another.

import { fill, h, setVars, svg } from "./dom.js";

export class Overview {
  constructor(chart) {
    this.chart = chart;
    this.bars = svg("svg", { preserveAspectRatio: "none" });
    this.root = h(".overview", { "aria-hidden": true, title: "All stations", hidden: true }, this.bars, h("i"));
    this.root.onpointerdown = (event) => {
      this.root.setPointerCapture(event.pointerId);
      this.goTo(event.clientX);
    };
    this.root.onpointermove = (event) => this.root.hasPointerCapture(event.pointerId) && this.goTo(event.clientX);
    chart.root.addEventListener("view", () => this.place());
  }

  draw({ stations, faults, top }) {
    const faulty = new Set(faults.flatMap((fault) => fault.near));
    const width = stations.length > 200 ? 1 : 0.8;
    const bar = ({ height }, k) => `M${k} 1v${-height / top}h${width}V1z`;
    const path = (kind, isFaulty) =>
      svg("path", {
        class: kind,
        d: stations.map((station, k) => (faulty.has(k) === isFaulty ? bar(station, k) : "")).join(""),
      });
    this.bars.setAttribute("viewBox", `0 0 ${stations.length || 1} 1`);
    fill(this.bars, path("sound", false), path("faulty", true));
  }

  place() {
    const { scrollLeft, scrollWidth, clientWidth } = this.chart.root;
    this.root.hidden = scrollWidth < clientWidth * 1.1 || !clientWidth;
    setVars(this.root, { from: scrollLeft / scrollWidth, share: clientWidth / scrollWidth });
  }

  goTo(x) {
    const { left, width } = this.root.getBoundingClientRect();
    const { root } = this.chart;
    root.scrollLeft = ((x - left) / width) * root.scrollWidth - root.clientWidth / 2;
  }
}
