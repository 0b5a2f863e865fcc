// @ts-check
/** @file The tab Precedences: a diagram in which arcs are drawn and removed, with the selected task's arcs above it. */

import { call } from "../api.js";
import { button, counted, h, icon, iconButton, refill, resetInput } from "../dom.js";
import { announce } from "../overlays.js";
import { DiagramCanvas } from "./diagram-canvas.js";
import { listenToDiagram } from "./diagram-input.js";
import { Places } from "./diagram-places.js";
import { Feed } from "./feed.js";

/** @typedef {import("./diagram-places.js").Arc} Arc */
/** @typedef {import("./diagram-places.js").Layout} Layout */
/** @typedef {import("./diagram-places.js").Network} Network */

const ZOOM_STEP = 1.3;
const FIRST_ZOOM = 0.85; // unless the whole diagram fits at a greater one
const MOST_LISTED = 30; // of a task's arcs on each side
const HINTS = {
  rest: "Drag from a task to one that follows it. Click an arc to remove it.",
  task: "Drag to a task that follows, or press Space. A selects one of this task's arcs.",
  draft: "Choose the task that follows, with the mouse or the arrows and Space. Esc cancels.",
};

/**
 * The diagram of all tasks, coloured by their stations.
 *
 * An edit leaves the tasks where they are, so that the planner keeps their bearings. They are laid out anew only when
 * an arc would run backwards, when tasks come or go, and on request.
 */
export class Diagram {
  /** @param {import("./feed.js").Session} session */
  constructor(session) {
    this.session = session;
    this.canvas = new DiagramCanvas();
    /** @type {Network} */
    this.network = { tasks: [], keys: [], arcs: [], stations: [], times: [], broken: [] };
    /** @type {Layout | null} */
    this.layout = null;
    /** @type {Promise<void> | null} The layout that is on its way. */
    this.arranging = null;
    this.refusal = "";
    this.feed = new Feed(session, "network", (/** @type {Network} */ network) => this.take(network));

    this.links = h(".links");
    this.message = h(".refusal-note", { role: "alert" });
    this.hint = h("span.muted.cut");
    const tidy = { kind: "bare", symbol: "network", title: "Lay the diagram out anew" };
    const viewButtons = h(
      ".row.tight",
      {},
      button("Tidy", () => this.arrange(), tidy),
      button("Fit", () => this.canvas.setZoom(this.canvas.fittingZoom), { kind: "bare", symbol: "fit" }),
      iconButton("minus", "Zoom out", () => this.stepZoom(-1)),
      iconButton("plus", "Zoom in", () => this.stepZoom(1)),
    );
    const footer = h("footer", {}, this.hint, viewButtons);
    /** @type {HTMLElement} */
    this.root = h("section.stage.diagram", {}, h(".tools", {}, this.links), this.canvas.root, this.message, footer);
    listenToDiagram(this);
  }

  /** The selected task, if the diagram has it. */
  get task() {
    const { task } = /** @type {import("./feed.js").Selection} */ (this.session.selection);
    return task !== undefined && task < this.network.tasks.length ? task : undefined;
  }

  draw() {
    if (!this.feed.isCurrent) this.feed.refresh();
    else if (this.task !== this.canvas.marks.task) this.mark({});
  }

  /** @param {Network} network */
  take(network) {
    const { line, state } = this.session;
    network.times = line.tasks.map((/** @type {{ time: string }} */ { time }) => time);
    network.broken = [];
    for (const { kind, tasks } of state.board.faults) {
      if (kind === "precedence") network.broken.push([tasks[0][0], tasks[1][0]]);
    }
    this.network = network;
    if (this.layout) this.canvas.places = new Places(network, this.layout);
    this.mark({});
    if (!this.canvas.places?.suits) this.arrange();
  }

  /** Has the server lay the diagram out. Other calls go on meanwhile, since on a long line this takes a while. */
  arrange() {
    this.arranging ??= this.fetchLayout().finally(() => {
      this.arranging = null;
      this.root.ariaBusy = "false";
    });
    return this.arranging;
  }

  async fetchLayout() {
    this.root.ariaBusy = "true";
    let network;
    do {
      ({ network } = this);
      this.takeLayout(await call("editor", { ...this.session.address, view: "layout" }));
    } while (network !== this.network && !this.canvas.places?.suits);
  }

  /**
   * The selected task stays where it is on the screen.
   *
   * @param {Layout} layout
   */
  takeLayout(layout) {
    const { canvas, task } = this;
    const earlier = canvas.places;
    const places = new Places(this.network, layout);
    this.layout = layout;
    canvas.places = places;
    if (!earlier) canvas.zoom = Math.max(FIRST_ZOOM, canvas.fittingZoom);
    if (earlier && task !== undefined) canvas.keepInPlace(earlier.points[task], () => places.points[task]);
    canvas.draw();
    if (earlier || !places.points.length) return;
    const leftmost = places.points.reduce((best, { x }, each) => (x < places.points[best].x ? each : best), 0);
    canvas.scrollTo(task ?? leftmost);
  }

  /** @param {number} steps */
  stepZoom(steps) {
    this.canvas.setZoom(this.canvas.zoom * ZOOM_STEP ** steps);
  }

  /** @param {number} task */
  async reveal(task) {
    await this.feed.refresh();
    await this.arranging;
    this.canvas.scrollTo(task);
    this.canvas.root.focus({ preventScroll: true });
  }

  /** @param {number | undefined} task */
  select(task) {
    this.session.select(task === undefined ? {} : { task });
    this.mark({});
  }

  /**
   * Replaces all that stands out, but for the selected task.
   *
   * @param {import("./diagram-canvas.js").Marks} marks
   * @param {string} [refusal]
   */
  mark(marks, refusal = "") {
    this.canvas.marks = { ...marks, task: this.task };
    this.refusal = refusal;
    this.canvas.draw();
    this.drawSurroundings();
  }

  /** @param {Arc} arc */
  wordsFor([before, after]) {
    return `${this.network.tasks[before][0]} before ${this.network.tasks[after][0]}`;
  }

  /** Adds the arc that is being drawn, if it has reached another task. */
  finishDraft() {
    const { draft } = this.canvas.marks;
    if (!draft) return;
    if (typeof draft.to === "number" && draft.to !== draft.from) this.addArc([draft.from, draft.to]);
    else this.mark({});
  }

  /**
   * Resolves to whether an arc was added or removed. If not, the diagram says why, and marks the loop if there is one.
   *
   * @param {string} change
   * @param {Arc} arc
   */
  async changeArc(change, arc) {
    const [before, after] = arc.map((task) => this.network.tasks[task][0]);
    try {
      await this.feed.send(change, () => ({ before, after }));
      return true;
    } catch (error) {
      const { message, loop } = /** @type {Error & { loop?: number[] }} */ (error);
      this.mark(loop ? { loop: { tasks: loop, closing: arc } } : {}, message);
      return false;
    }
  }

  /** @param {Arc} arc */
  async addArc(arc) {
    const words = this.wordsFor(arc);
    if (await this.changeArc("add_arc", arc)) announce(`Added ${words}.`);
  }

  /** @param {Arc} arc */
  async removeArc(arc) {
    const words = this.wordsFor(arc);
    if (await this.changeArc("remove_arc", arc)) announce(`Removed ${words}.`);
  }

  drawSurroundings() {
    const { task, arc, draft } = this.canvas.marks;
    const { tasks, arcs, broken } = this.network;
    let hint = task === undefined ? HINTS.rest : HINTS.task;
    if (draft) hint = HINTS.draft;
    if (arc) hint = `${this.wordsFor(arc)}. Delete removes this arc.`;
    this.hint.textContent = tasks.length ? hint : "The line has no tasks yet. Add them under Tasks.";

    const close = () => iconButton("close", "Close the message", () => this.mark({}));
    refill(this.message, this.refusal, () => this.refusal && [icon("alert"), h("p", {}, this.refusal), close()]);
    refill(this.links, [task, this.feed.version], () => {
      if (task !== undefined) return [this.linkList(task, 0), h("b.cut", {}, tasks[task][0]), this.linkList(task, 1)];
      const unkept = broken.length > 0 && h("span.badge.bad", {}, `${counted(broken.length, "arc")} not kept`);
      const colours = this.network.stations.length > 0 && ". Each station has a colour, and its name is on its tasks.";
      const size = `${counted(tasks.length, "task")} and ${counted(arcs.length, "arc")}`;
      return [h("span.muted", {}, size, colours), unkept];
    });
  }

  /**
   * A task's predecessors or successors, each with a button that removes its arc, and a field that adds one by its id.
   *
   * @param {number} task
   * @param {0 | 1} end The end of the arcs at which the other tasks are.
   */
  linkList(task, end) {
    const { tasks, arcs } = this.network;
    const [label, noun] = end === 0 ? ["Before", "predecessor"] : ["After", "successor"];
    const own = arcs.filter((arc) => arc[1 - end] === task);
    const input = h("input", { placeholder: "Add id", "aria-label": `Add a ${noun}`, "data-key": noun });
    input.onkeydown = async (/** @type {KeyboardEvent} */ { key }) => {
      const typed = input.value.trim();
      if (key === "Escape") {
        resetInput(input, "");
        this.canvas.root.focus({ preventScroll: true });
      }
      if (key !== "Enter" || !typed) return;
      const other = tasks.findIndex(([name]) => name === typed);
      resetInput(input, ""); // a field with a half-typed value would hold up the list around it
      if (other < 0) this.mark({}, `There is no task “${typed}”.`);
      else await this.addArc(end === 0 ? [other, task] : [task, other]);
    };
    input.onblur = () => setTimeout(() => this.drawSurroundings());
    const chips = own.slice(0, MOST_LISTED).map((arc) => {
      const [name, text] = tasks[arc[end]];
      const goThere = () => {
        this.select(arc[end]);
        this.reveal(arc[end]);
      };
      const remove = () => {
        input.focus();
        this.removeArc(arc);
      };
      const remover = h("button", { onclick: remove, "aria-label": `Remove ${this.wordsFor(arc)}` }, icon("close"));
      return h("span.link-chip", {}, h("button.cut", { onclick: goThere, title: text }, name), remover);
    });
    const rest = own.length > MOST_LISTED && h("small.muted", {}, `and ${own.length - MOST_LISTED} more`);
    return h(".link-list", {}, h("span.muted", {}, label), h(".link-chips", {}, chips, rest), input);
  }
}
