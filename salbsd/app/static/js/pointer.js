// Selecting and dragging with a mouse, a pen or a finger.

import { Carry } from "./carry.js";

const DRAG_PIXELS = 4;
const EDGE_PIXELS = 48;

function slotAt(carry, x, y) {
  const { chart, session } = carry;
  const frame = chart.root.getBoundingClientRect();
  if (x < frame.left || x > frame.right || y < frame.top || y > frame.bottom) return null;
  const station = chart.stationAt(x);
  const stack = chart.columnOf(station).querySelector(".stack").getBoundingClientRect();
  const lane = session.line.lanes.length > 1 && x > stack.left + stack.width / 2 ? 1 : 0;
  const level = ((stack.bottom - y) / stack.height) * chart.top;
  const position = carry.extents(station, lane).filter(([start, size]) => start + size / 2 < level).length;
  return { station, lane, position };
}

// How fast to scroll, for a pointer near either end of a span.
function pull(at, start, end) {
  return Math.trunc((Math.max(0, at - end + EDGE_PIXELS) - Math.max(0, start + EDGE_PIXELS - at)) / 2);
}

function follow(session, chart, task, down) {
  const over = new AbortController();
  const listen = (type, handle) => addEventListener(type, handle, { signal: over.signal, capture: true });
  let carry = null;
  let { clientX: x, clientY: y } = down;
  const aim = () => carry.aim(slotAt(carry, x, y), { right: x, top: y });
  const scroll = () => {
    if (over.signal.aborted) return;
    const { left, right, top, bottom } = chart.root.getBoundingClientRect();
    if (y > top && y < bottom && Math.abs(x - down.clientX) + Math.abs(y - down.clientY) > EDGE_PIXELS / 2) {
      const by = [pull(x, left, right), pull(y, top, bottom)];
      if (by.some(Boolean)) chart.root.scrollBy(...by);
    }
    requestAnimationFrame(scroll);
  };
  const cancel = () => {
    over.abort();
    carry?.end();
  };
  const move = () => {
    if (!carry && Math.hypot(x - down.clientX, y - down.clientY) >= DRAG_PIXELS && !session.saving) {
      carry = new Carry(session, chart, task);
      carry.tip.setPointerCapture(down.pointerId); // for its cursor: one set on the chart would restyle every task
      scroll();
    }
    if (carry) aim();
  };
  listen("pointermove", (event) => {
    ({ clientX: x, clientY: y } = event);
    move();
  });
  session.addEventListener("saving", move, { signal: over.signal }); // a drag waits for a change that is on its way
  listen("scroll", () => carry && aim());
  listen("pointerup", (event) => {
    over.abort();
    if (!carry) return;
    carry.slot = slotAt(carry, event.clientX, event.clientY);
    carry.drop();
  });
  listen("pointercancel", cancel);
  listen("keydown", (event) => {
    event.stopPropagation();
    if (event.key === "Escape") cancel();
  });
  session.addEventListener("overtaken", cancel, { signal: over.signal });
}

// `area` holds the chart and the tray.
export function listenToPointer(session, chart, area) {
  area.addEventListener("pointerdown", (event) => {
    const block = event.target.closest("[data-task]");
    if (event.button || !block || session.carrying) return;
    const task = Number(block.dataset.task);
    session.select({ task });
    if (!session.isWatching) follow(session, chart, task, event);
  });
  area.addEventListener("click", (event) => {
    const column = event.target.closest(".station");
    if (!column || !event.target.closest(".foot, .head") || session.isWatching) return;
    const station = Number(column.dataset.station);
    if (column === chart.spare) {
      session.edit("add_station", { station }).then(() => chart.spare.scrollIntoView({ block: "nearest" }));
    } else session.select({ station });
  });
}
