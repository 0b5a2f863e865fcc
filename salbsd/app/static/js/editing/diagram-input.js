// @ts-check
/** @file The precedence diagram's mouse and keys. */

import { announce } from "../overlays.js";
import { isSameArc } from "./diagram-canvas.js";

/** @typedef {import("./diagram.js").Diagram} Diagram */
/** @typedef {import("./diagram-places.js").Arc} Arc */

/** @type {Record<string, import("./diagram-places.js").Point | undefined>} */
const ARROWS = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};
const LEAST_DRAG = 5; // pixels, as are the next
const EDGE = 30; // within which a drag scrolls the view
const SCROLL_STEP = 14;
const WHEEL_PER_DOUBLING = 400;

/**
 * Follows a pressed pointer, and calls `onEnd` with whether it was released, as against cancelled.
 *
 * @param {(event: PointerEvent) => void} onMove
 * @param {(isReleased: boolean) => void} onEnd
 */
function followPointer(onMove, onEnd) {
  const listening = new AbortController();
  const { signal } = listening;
  const end = (/** @type {Event} */ { type }) => {
    listening.abort();
    onEnd(type === "pointerup");
  };
  addEventListener("pointermove", onMove, { signal });
  addEventListener("pointerup", end, { signal });
  addEventListener("pointercancel", end, { signal });
}

/**
 * A drag from a task draws an arc to the task on which it ends. Near an edge, the view scrolls along.
 *
 * @param {Diagram} diagram
 * @param {number} from
 * @param {PointerEvent} press
 */
function dragArc(diagram, from, press) {
  const { canvas } = diagram;
  let pointer = press;
  let hasBegun = false;
  const aim = () => {
    const point = canvas.pointAt(pointer);
    diagram.mark({ draft: { from, to: canvas.places?.taskAt(point) ?? point } });
  };
  const scrollAtEdge = () => {
    if (!canvas.marks.draft) return;
    const { left, right, top, bottom } = canvas.root.getBoundingClientRect();
    /** @type {(at: number, low: number, high: number) => number} */
    const step = (at, low, high) => {
      if (at < low + EDGE) return -SCROLL_STEP;
      return at > high - EDGE ? SCROLL_STEP : 0;
    };
    const [across, down] = [step(pointer.clientX, left, right), step(pointer.clientY, top, bottom)];
    if (across || down) {
      canvas.root.scrollBy(across, down);
      aim();
    }
    requestAnimationFrame(scrollAtEdge);
  };
  const onMove = (/** @type {PointerEvent} */ move) => {
    pointer = move;
    if (hasBegun) {
      if (canvas.marks.draft) aim(); // unless Esc has ended it
    } else if (Math.hypot(move.clientX - press.clientX, move.clientY - press.clientY) >= LEAST_DRAG) {
      hasBegun = true;
      aim();
      scrollAtEdge();
    }
  };
  followPointer(onMove, (isReleased) => (isReleased ? diagram.finishDraft() : diagram.mark({})));
}

/**
 * A drag on the background moves the view, and a click there clears the selection.
 *
 * @param {Diagram} diagram
 * @param {PointerEvent} press
 */
function dragView(diagram, press) {
  const { root } = diagram.canvas;
  const { scrollLeft, scrollTop } = root;
  let hasMoved = false;
  const onMove = (/** @type {PointerEvent} */ { clientX, clientY }) => {
    hasMoved ||= Math.hypot(clientX - press.clientX, clientY - press.clientY) >= LEAST_DRAG;
    root.scrollTo(scrollLeft + press.clientX - clientX, scrollTop + press.clientY - clientY);
  };
  followPointer(onMove, (isReleased) => {
    if (isReleased && !hasMoved) diagram.select(undefined);
  });
}

/**
 * @param {Diagram} diagram
 * @param {PointerEvent} event
 */
function onPress(diagram, event) {
  const { canvas } = diagram;
  const target = /** @type {Element} */ (event.target);
  const isOnScrollbar = target === canvas.root
    && (event.offsetX >= canvas.root.clientWidth || event.offsetY >= canvas.root.clientHeight);
  if (event.button !== 0 || isOnScrollbar || canvas.remover.contains(target)) return;
  const task = target.closest("[data-node]")?.getAttribute("data-node");
  const arc = target.closest("[data-arc]")?.getAttribute("data-arc");
  canvas.root.focus({ preventScroll: true });
  if (task) {
    diagram.select(Number(task));
    dragArc(diagram, Number(task), event);
  } else if (arc) {
    diagram.mark({ arc: /** @type {Arc} */ (arc.split(",").map(Number)) });
  } else {
    dragView(diagram, event);
  }
}

/**
 * An arrow goes to another task; or, while an arc is drawn, takes its end there.
 *
 * @param {Diagram} diagram
 * @param {import("./diagram-places.js").Point} direction
 */
function moveBy(diagram, direction) {
  const { places, marks: { task, draft } } = diagram.canvas;
  if (!places?.points.length) return;
  let next = 0;
  if (draft && typeof draft.to === "number") {
    next = places.neighbour(draft.to, direction);
    diagram.mark({ draft: { from: draft.from, to: next } });
  } else {
    if (task !== undefined) next = places.neighbour(task, direction);
    diagram.select(next);
  }
  diagram.canvas.scrollTo(next);
  announce(places.network.tasks[next].slice(0, 2).join(" "));
}

/**
 * Selects the next of the selected task's arcs.
 *
 * @param {Diagram} diagram
 */
function selectNextArc(diagram) {
  const { places, marks: { task, arc } } = diagram.canvas;
  const arcs = places?.network.arcs.filter((each) => task !== undefined && each.includes(task)) ?? [];
  if (!arcs.length) return;
  const next = arcs[(arcs.findIndex((each) => isSameArc(arc, each)) + 1) % arcs.length];
  diagram.mark({ arc: next });
  announce(diagram.wordsFor(next));
}

/**
 * Does what a key stands for, and says whether it stands for anything here.
 *
 * @param {Diagram} diagram
 * @param {string} key
 */
function obey(diagram, key) {
  const { task, arc, draft, loop } = diagram.canvas.marks;
  const direction = ARROWS[key];
  const isPicking = key === " " || key === "Enter";
  if (direction) moveBy(diagram, direction);
  else if (isPicking && draft) diagram.finishDraft();
  else if (isPicking && task !== undefined) diagram.mark({ draft: { from: task, to: task } });
  else if (key.toLowerCase() === "a") selectNextArc(diagram);
  else if ((key === "Delete" || key === "Backspace") && arc) diagram.removeArc(arc);
  else if (key === "Escape" && (arc || draft || loop)) diagram.mark({});
  else if (key === "+" || key === "-") diagram.stepZoom(key === "+" ? 1 : -1);
  else return false;
  return true;
}

/** @param {Diagram} diagram */
export function listenToDiagram(diagram) {
  const { canvas } = diagram;
  canvas.root.addEventListener("pointerdown", (event) => onPress(diagram, event));
  canvas.root.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !obey(diagram, event.key)) return;
    event.preventDefault();
    event.stopPropagation();
  });
  canvas.root.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    canvas.setZoom(canvas.zoom * 2 ** (-event.deltaY / WHEEL_PER_DOUBLING), event);
  }, { passive: false });
  canvas.remover.onclick = () => {
    canvas.root.focus({ preventScroll: true });
    if (canvas.marks.arc) diagram.removeArc(canvas.marks.arc);
  };
}
