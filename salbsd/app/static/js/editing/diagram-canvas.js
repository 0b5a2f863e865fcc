// @ts-check
/** @file The precedence diagram's picture, of which only what is in view is drawn. */

import { h, icon, setVars, svg } from "../dom.js";
import { NODE_HEIGHT, NODE_WIDTH, pathThrough } from "./diagram-places.js";
import { clamp } from "./grid.js";

/** @typedef {import("./diagram-places.js").Arc} Arc */
/** @typedef {import("./diagram-places.js").Places} Places */
/** @typedef {import("./diagram-places.js").Point} Point */

/**
 * What stands out in the picture.
 *
 * @typedef {object} Marks
 * @property {number} [task] The selected task.
 * @property {Arc} [arc] The selected arc.
 * @property {{ from: number, to: number | Point }} [draft] The arc that is being drawn, to a task or to the mouse.
 * @property {{ tasks: number[], closing: Arc }} [loop] The loop that a refused arc would close.
 */

export const LEAST_ZOOM = 0.2;
export const MOST_ZOOM = 1.4;
const BRIEF_ZOOM = 0.6; // below it, a task shows only its id
const SPARE = 200; // pixels that are drawn around the view
const GOLDEN_RATIO = 0.618;
const ARROW = "l-8 -4v8z";

/**
 * @param {Arc | undefined} first
 * @param {Arc} second
 */
export function isSameArc(first, second) {
  return first?.[0] === second[0] && first[1] === second[1];
}

/**
 * A station's hue, which differs most from those of the stations near it. Red is left to faults.
 *
 * @param {number} station
 */
function hueOf(station) {
  return Math.round(28 + 290 * ((0.64 + station * GOLDEN_RATIO) % 1));
}

/**
 * Makes an element's children those of a list, and keeps each one that is unchanged.
 *
 * @param {Element} parent
 * @param {Map<string, Element>} drawn Its children, by all that each shows.
 * @param {Map<string, () => Element>} wanted
 */
function reconcile(parent, drawn, wanted) {
  for (const [shown, element] of drawn) {
    if (wanted.has(shown)) continue;
    element.remove();
    drawn.delete(shown);
  }
  for (const [shown, make] of wanted) {
    if (!drawn.has(shown)) drawn.set(shown, parent.appendChild(make()));
  }
}

/**
 * @param {Point[]} route
 * @param {string} kind Its classes.
 * @param {object} [attributes]
 * @returns {Element}
 */
function arcElement(route, kind, attributes) {
  const d = pathThrough(route);
  const { x, y } = route[route.length - 1];
  const paths = [["reach", d], ["line", d], ["arrow", `M${x} ${y}${ARROW}`]];
  const parts = paths.map(([name, path]) => svg("path", { class: name, d: path }));
  return svg("g", { class: `arc ${kind}`, ...attributes }, ...parts);
}

/** A scrolling picture of tasks and arcs. */
export class DiagramCanvas {
  constructor() {
    /** @type {Places | null} */
    this.places = null;
    /** @type {Marks} */
    this.marks = {};
    this.zoom = 1;
    /** @type {Map<string, Element>} */
    this.drawnArcs = new Map();
    /** @type {Map<string, Element>} */
    this.drawnNodes = new Map();

    this.arcs = svg("g", {});
    this.overlay = svg("g", {});
    /** @type {HTMLElement} */
    this.nodes = h("div");
    /** @type {HTMLElement} */
    this.remover = h("button.remover", { title: "Remove the arc", tabindex: -1 }, icon("close"));
    /** @type {HTMLElement} */
    this.picture = h(".picture", {}, svg("svg", { class: "arcs" }, this.arcs, this.overlay), this.nodes, this.remover);
    /** @type {HTMLElement} */
    this.extent = h(".extent", {}, this.picture);
    /** @type {HTMLElement} */
    this.root = h(".network", { tabindex: 0, role: "application", "aria-label": "Precedence diagram" }, this.extent);
    setVars(this.root, { "node-width": `${NODE_WIDTH}px`, "node-height": `${NODE_HEIGHT}px` });
    this.root.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(this.root);
  }

  /** The zoom at which the whole picture is in view. */
  get fittingZoom() {
    if (!this.places) return 1;
    return Math.min(1, this.root.clientWidth / this.places.width, this.root.clientHeight / this.places.height);
  }

  /**
   * The picture's point under one of the window.
   *
   * @param {{ clientX: number, clientY: number }} point
   */
  pointAt({ clientX, clientY }) {
    const { left, top } = this.extent.getBoundingClientRect();
    return { x: (clientX - left) / this.zoom, y: (clientY - top) / this.zoom };
  }

  /**
   * Scrolls so that a point of the picture comes to lie where another one was.
   *
   * @param {Point} earlier
   * @param {() => Point} change Changes the picture, and gives that point.
   */
  keepInPlace(earlier, change) {
    const { left, top } = this.extent.getBoundingClientRect();
    const onScreen = { x: left + earlier.x * this.zoom, y: top + earlier.y * this.zoom };
    const point = change();
    this.resize();
    const now = this.extent.getBoundingClientRect();
    this.root.scrollBy(now.left + point.x * this.zoom - onScreen.x, now.top + point.y * this.zoom - onScreen.y);
    this.draw();
  }

  /**
   * Zooms about a point of the window, or else about the middle of the view.
   *
   * @param {number} zoom
   * @param {{ clientX: number, clientY: number }} [about]
   */
  setZoom(zoom, about) {
    const { left, top, width, height } = this.root.getBoundingClientRect();
    const point = this.pointAt(about ?? { clientX: left + width / 2, clientY: top + height / 2 });
    this.keepInPlace(point, () => {
      this.zoom = clamp(zoom, LEAST_ZOOM, MOST_ZOOM);
      return point;
    });
  }

  /** @param {number} task */
  scrollTo(task) {
    const point = this.places?.points[task];
    if (!point) return;
    const { root, zoom } = this;
    const room = 60;
    const [x, y] = [point.x * zoom, point.y * zoom];
    root.scrollLeft = clamp(root.scrollLeft, x + NODE_WIDTH * zoom + room - root.clientWidth, x - room);
    root.scrollTop = clamp(root.scrollTop, y + room - root.clientHeight, y - room);
    this.draw();
  }

  resize() {
    if (!this.places) return;
    setVars(this.extent, { zoom: this.zoom, width: `${this.places.width}px`, height: `${this.places.height}px` });
    this.root.classList.toggle("brief", this.zoom < BRIEF_ZOOM);
  }

  draw() {
    const { places, root, zoom } = this;
    if (!places || !root.isConnected) return;
    this.resize();
    const view = {
      left: (root.scrollLeft - SPARE) / zoom - NODE_WIDTH,
      right: (root.scrollLeft + root.clientWidth + SPARE) / zoom,
      top: (root.scrollTop - SPARE) / zoom,
      bottom: (root.scrollTop + root.clientHeight + SPARE) / zoom,
    };
    /** @param {Point[]} points */
    const touchesView = (points) => (
      points.some(({ x }) => x >= view.left) && points.some(({ x }) => x <= view.right)
      && points.some(({ y }) => y >= view.top) && points.some(({ y }) => y <= view.bottom)
    );
    this.drawNodes(places, touchesView);
    this.drawArcs(places, touchesView);
    this.drawOverlay(places);
  }

  /**
   * @param {Places} places
   * @param {(points: Point[]) => boolean} touchesView
   */
  drawNodes({ points, network }, touchesView) {
    const { task: selected, draft, loop } = this.marks;
    const wanted = new Map();
    for (const [task, point] of points.entries()) {
      if (!touchesView([point])) continue;
      const [name, text, station] = network.tasks[task];
      const time = network.times[task];
      const kinds = ["node"];
      if (station === null) kinds.push("unplaced");
      if (task === selected) kinds.push("current");
      if (task === draft?.to) kinds.push("aimed");
      if (loop?.tasks.includes(task)) kinds.push("looped");
      const where = station === null ? "No station" : `Station ${network.stations[station]}`;
      const attributes = {
        "data-node": task,
        title: [text ? `${name} · ${text}` : name, time, where].filter(Boolean).join("\n"),
        vars: { x: `${point.x}px`, y: `${point.y}px`, hue: hueOf(station ?? 0) },
      };
      const make = () => h(
        `.${kinds.join(".")}`,
        attributes,
        h("header", {}, h("b.cut", {}, name), h("small", {}, time)),
        h("p", {}, text),
        station !== null && h("em.cut", {}, network.stations[station]),
        h("i.port"),
      );
      wanted.set(JSON.stringify([kinds, attributes]), make);
    }
    reconcile(this.nodes, this.drawnNodes, wanted);
  }

  /**
   * @param {Places} places
   * @param {(points: Point[]) => boolean} touchesView
   */
  drawArcs({ routes, network }, touchesView) {
    const { task, arc: selected, loop } = this.marks;
    const broken = new Set(network.broken.map(String));
    const looped = new Set(loop?.tasks.map((each, step, tasks) => String([each, tasks[(step + 1) % tasks.length]])));
    const wanted = new Map();
    for (const [index, arc] of network.arcs.entries()) {
      if (!touchesView(routes[index])) continue;
      let kind = "";
      if (isSameArc(selected, arc)) kind = "current";
      else if (looped.has(String(arc))) kind = "looped";
      else if (broken.has(String(arc))) kind = "unkept";
      else if (task !== undefined && arc.includes(task)) kind = "near";
      const route = routes[index];
      wanted.set(JSON.stringify([arc, kind, route]), () => arcElement(route, kind, { "data-arc": arc }));
    }
    reconcile(this.arcs, this.drawnArcs, wanted);
  }

  /**
   * The arc that is being drawn or was refused, and the button on the selected arc.
   *
   * @param {Places} places
   */
  drawOverlay(places) {
    const { draft, loop, arc } = this.marks;
    this.overlay.replaceChildren();
    if (loop) this.overlay.append(arcElement(places.routeOf(loop.closing), "looped draft"));
    if (draft && draft.to !== draft.from) {
      const { x, y } = places.points[draft.from];
      const end = typeof draft.to === "number" ? places.points[draft.to] : draft.to;
      this.overlay.append(arcElement([{ x: x + NODE_WIDTH, y }, end], "current draft"));
    }
    this.remover.hidden = !arc;
    if (!arc) return;
    const route = places.routeOf(arc);
    const [from, to] = route.slice(route.length / 2 - 1);
    setVars(this.remover, { x: `${(from.x + to.x) / 2}px`, y: `${(from.y + to.y) / 2}px` });
  }
}
