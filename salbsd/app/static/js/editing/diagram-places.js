// @ts-check
/** @file Where the precedence diagram's tasks and arcs lie, in pixels before any zoom. */

/**
 * @typedef {object} Network As `network_view` in editing/diagram.py gives it.
 * @property {[string, string, number | null][]} tasks Each has an id, a description and a station.
 * @property {number[]} keys Each task's lasting key.
 * @property {Arc[]} arcs
 * @property {string[]} stations Their names.
 * @property {string[]} times The page adds these, and the next.
 * @property {Arc[]} broken The arcs that the balance does not keep.
 */

/**
 * @typedef {object} Layout As `layout_view` gives it. It goes by the tasks' keys, so it outlasts most edits.
 * @property {[number, number, number][]} tasks Each has a key, a layer and an offset.
 * @property {[number, number, number[]][]} bends Each long arc's offsets in the layers that it passes through.
 */

/** @typedef {[number, number]} Arc The task before, and the task after. */
/** @typedef {{ x: number, y: number }} Point */

export const NODE_WIDTH = 116;
export const NODE_HEIGHT = 54;
const LAYER_PITCH = 156;
const ROW_PITCH = 70;
const MARGIN = 28;

/**
 * A smooth line that runs from left to right through each pair of points.
 *
 * @param {Point[]} points The start; the two ends of each level stretch; and the end.
 */
export function pathThrough(points) {
  const [start, end] = points;
  if (points.length === 2 && end.x < start.x - NODE_WIDTH / 2) { // it runs backwards, so it goes round above the tasks
    const top = Math.min(start.y, end.y) - ROW_PITCH / 2;
    const [right, left] = [start.x + MARGIN, end.x - MARGIN];
    const away = `M${start.x} ${start.y}C${right} ${start.y} ${right} ${top} ${start.x} ${top}`;
    return `${away}H${end.x}C${left} ${top} ${left} ${end.y} ${end.x} ${end.y}`;
  }
  let path = "";
  for (let index = 0; index < points.length; index += 2) {
    const [from, to] = [points[index], points[index + 1]];
    const pull = Math.min(80, Math.max(20, Math.abs(to.x - from.x) / 2));
    path += `${index ? "L" : "M"}${from.x} ${from.y}C${from.x + pull} ${from.y} ${to.x - pull} ${to.y} ${to.x} ${to.y}`;
  }
  return path;
}

/** The places of a network under a layout, which may be from before its last edits. */
export class Places {
  /**
   * @param {Network} network
   * @param {Layout} layout
   */
  constructor(network, layout) {
    this.network = network;
    const laidOut = new Map(layout.tasks.map(([key, layer, offset]) => [key, { layer, offset }]));
    this.bends = new Map(layout.bends.map(([before, after, offsets]) => [`${before} ${after}`, offsets]));
    let lowest = layout.tasks.reduce((most, [, , offset]) => Math.max(most, offset), -1);
    /** @type {Point[]} The middle of each task's left edge. One that the layout lacks waits under the others. */
    this.points = network.keys.map((key) => {
      if (!laidOut.has(key)) lowest += 1;
      const { layer, offset } = laidOut.get(key) ?? { layer: 0, offset: lowest };
      return { x: MARGIN + layer * LAYER_PITCH, y: this.yOf(offset) };
    });
    this.routes = network.arcs.map((arc) => this.routeOf(arc));
    this.width = this.points.reduce((most, { x }) => Math.max(most, x), 0) + NODE_WIDTH + MARGIN;
    this.height = [...this.points, ...this.routes.flat()].reduce((most, { y }) => Math.max(most, y), 0);
    this.height += NODE_HEIGHT / 2 + MARGIN;

    const hasSameTasks = laidOut.size === network.tasks.length && network.keys.every((key) => laidOut.has(key));
    /** Whether the layout still suits: it has just these tasks, and every arc runs from left to right. */
    this.suits = hasSameTasks && network.arcs.every(([before, after]) => this.points[before].x < this.points[after].x);
  }

  /** @param {number} offset */
  yOf(offset) {
    return Math.round(MARGIN + NODE_HEIGHT / 2 + offset * ROW_PITCH);
  }

  /**
   * The points of an arc, as `pathThrough` takes them.
   *
   * @param {Arc} arc
   */
  routeOf([before, after]) {
    const { keys } = this.network;
    const start = this.points[before];
    const points = [{ x: start.x + NODE_WIDTH, y: start.y }];
    const offsets = this.bends.get(`${keys[before]} ${keys[after]}`) ?? [];
    for (const [step, offset] of offsets.entries()) {
      const x = start.x + (step + 1) * LAYER_PITCH;
      points.push({ x, y: this.yOf(offset) }, { x: x + NODE_WIDTH, y: this.yOf(offset) });
    }
    return [...points, this.points[after]];
  }

  /**
   * The task at a point, or undefined.
   *
   * @param {Point} point
   */
  taskAt({ x, y }) {
    const task = this.points.findIndex((at) => (
      x >= at.x && x <= at.x + NODE_WIDTH && Math.abs(y - at.y) <= NODE_HEIGHT / 2
    ));
    return task < 0 ? undefined : task;
  }

  /**
   * The nearest task in the next layer to the left or right, or in the same layer above or below; or the task itself.
   *
   * @param {number} task
   * @param {Point} direction
   */
  neighbour(task, direction) {
    const from = this.points[task];
    let best = { task, distance: Infinity };
    for (const [other, { x, y }] of this.points.entries()) {
      const way = { x: Math.sign(x - from.x), y: Math.sign(y - from.y) };
      const liesThatWay = way.x === direction.x && (direction.y === 0 || way.y === direction.y);
      const distance = Math.abs(x - from.x) * this.height + Math.abs(y - from.y); // the layer counts first
      if (liesThatWay && distance < best.distance) best = { task: other, distance };
    }
    return best.task;
  }
}
