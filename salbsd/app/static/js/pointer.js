/** @file Selecting and dragging with a mouse, a pen or a finger. */

import { Carry } from "./carry.js";

const DRAG_PIXELS = 4; // a press that moves less is a click
const EDGE_PIXELS = 48; // a drag this near the chart's edge scrolls it

/** The slot under a point of the window, or null outside the chart. A block's middle parts the slots around it. */
function slotAt(carry, x, y) {
  const { chart, session } = carry;
  const frame = chart.root.getBoundingClientRect();
  if (x < frame.left || x > frame.right || y < frame.top || y > frame.bottom) return null;
  const station = chart.stationAt(x);
  const stack = chart.columnOf(station).querySelector(".stack").getBoundingClientRect();
  const isInRightHalf = x > stack.left + stack.width / 2;
  const lane = session.line.lanes.length > 1 && isInRightHalf ? 1 : 0;
  const level = ((stack.bottom - y) / stack.height) * chart.top;
  const below = carry.otherBlocks(station, lane).filter(({ start, height }) => start + height / 2 < level);
  return { station, lane, position: below.length };
}

/** The pixels to scroll in one frame, which grow as a pointer at `at` nears either end of a span. */
function scrollSpeed(at, start, end) {
  const forward = Math.max(0, at - (end - EDGE_PIXELS));
  const backward = Math.max(0, start + EDGE_PIXELS - at);
  return Math.trunc((forward - backward) / 2);
}

/** A press on a task, until it is let go. It becomes a drag once the pointer has moved. */
class Press {
  constructor(session, chart, task, pointerDown) {
    this.session = session;
    this.chart = chart;
    this.task = task;
    this.pointerId = pointerDown.pointerId;
    this.start = { x: pointerDown.clientX, y: pointerDown.clientY };
    this.point = this.start;
    this.carry = null;
    this.listening = new AbortController();
  }

  listen() {
    const { signal } = this.listening;
    const onWindow = (type, handle) => addEventListener(type, handle, { signal, capture: true });
    onWindow("pointermove", (event) => {
      this.point = { x: event.clientX, y: event.clientY };
      this.follow();
    });
    onWindow("scroll", () => this.aim());
    onWindow("pointerup", (event) => this.letGo(event.clientX, event.clientY));
    onWindow("pointercancel", () => this.cancel());
    onWindow("keydown", (event) => {
      event.stopPropagation();
      if (event.key === "Escape") this.cancel();
    });
    this.session.addEventListener("saving", () => this.follow(), { signal });
    this.session.addEventListener("cancelcarrying", () => this.cancel(), { signal });
  }

  /** A drag does not begin while a change is on its way, since it would start from an older balance. */
  follow() {
    const distance = Math.hypot(this.point.x - this.start.x, this.point.y - this.start.y);
    if (!this.carry && distance >= DRAG_PIXELS && !this.session.isSaving) {
      this.carry = new Carry(this.session, this.chart, this.task);
      this.carry.tip.setPointerCapture(this.pointerId); // for its cursor: one set on the chart would restyle every task
      this.scrollEachFrame();
    }
    this.aim();
  }

  aim() {
    const { carry, point } = this;
    if (carry) carry.aim(slotAt(carry, point.x, point.y), point);
  }

  /** Scrolls while the pointer is near an edge, unless that is just where the task was picked up. */
  scrollEachFrame() {
    if (this.listening.signal.aborted) return;
    const { x, y } = this.point;
    const { left, right, top, bottom } = this.chart.root.getBoundingClientRect();
    const hasLeftStart = Math.abs(x - this.start.x) + Math.abs(y - this.start.y) > EDGE_PIXELS / 2;
    if (hasLeftStart && y > top && y < bottom) {
      const across = scrollSpeed(x, left, right);
      const down = scrollSpeed(y, top, bottom);
      if (across || down) this.chart.root.scrollBy(across, down);
    }
    requestAnimationFrame(() => this.scrollEachFrame());
  }

  letGo(x, y) {
    this.listening.abort();
    if (!this.carry) return;
    this.carry.slot = slotAt(this.carry, x, y);
    this.carry.drop();
  }

  cancel() {
    this.listening.abort();
    this.carry?.end();
  }
}

/** Handles presses in `area`, which holds the chart and the tray. */
export function listenToPointer(session, chart, area) {
  area.addEventListener("pointerdown", (event) => {
    const block = event.target.closest("[data-task]");
    const isMainButton = event.button === 0;
    if (!isMainButton || !block || session.isCarrying) return;
    const task = Number(block.dataset.task);
    session.select({ task });
    if (!session.isWatching) new Press(session, chart, task, event).listen();
  });
  area.addEventListener("click", async (event) => {
    const column = event.target.closest(".station");
    if (!column || !event.target.closest(".foot, .head") || session.isWatching) return;
    const station = Number(column.dataset.station);
    if (column === chart.spare) {
      await session.edit("add_station", { station });
      chart.spare.scrollIntoView({ block: "nearest" });
    } else {
      session.select({ station });
    }
  });
}
