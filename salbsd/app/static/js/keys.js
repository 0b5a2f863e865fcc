/** @file Everything on the chart by keyboard. Keys go by their names in lower case, or by "undo" and "redo". */

import { slotOf } from "./board.js";
import { Carry } from "./carry.js";
import { h, isTyping } from "./dom.js";
import { announce, dialog } from "./overlays.js";

/** The selector of what can be selected in the chart and the tray: a task, or a station's foot. */
export const SELECTABLE = "[data-task], .stations .foot";

const STEPS = {
  arrowleft: { across: -1, up: 0 },
  arrowright: { across: 1, up: 0 },
  arrowup: { across: 0, up: 1 },
  arrowdown: { across: 0, up: -1 },
};
const PICKING_KEYS = [" ", "enter"];
const CHART_KEYS = [...Object.keys(STEPS), ...PICKING_KEYS, "delete", "backspace", "p", "n", "t", "+", "-"];
const SCREEN_KEYS = ["undo", "redo", "escape"]; // which work wherever the focus is
const HELP = [
  ["← ↑ ↓ →", "Go to another task. Under the lowest task is its station"],
  ["Space", "Pick the task up, choose its place with the arrows, and put it down"],
  ["Esc", "Put the task back, or clear the selection"],
  ["P", "Pin or unpin the task, or all tasks of the station"],
  ["T", "Correct the task's time"],
  ["Delete", "Take the task out of its station, or close the station"],
  ["N", "Add a station after this one"],
  ["+ −", "Add or remove a parallel worker"],
  ["Ctrl P", "Print the work instructions"],
  ["Ctrl Z", "Undo"],
  ["Ctrl Y", "Redo"],
  ["/", "Find a task"],
  ["?", "Show these keys"],
];

/** Opens the dialog that lists the keys. */
export function showKeys() {
  const rows = HELP.map(([key, text]) => [h("dt", {}, h("kbd", {}, key)), h("dd", {}, text)]);
  dialog("Keys", h("dl.keys", {}, rows), { action: "Close" });
}

function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

/**
 * The slot one step away, where all lanes of all stations lie side by side. Its position may be -1.
 *
 * `grid` has the numbers of `stations` and `lanes`, and `positions(station, lane)` counts the positions in one lane.
 */
function stepFrom(slot, { across, up }, grid) {
  const column = clamp(slot.station * grid.lanes + slot.lane + across, 0, grid.stations * grid.lanes - 1);
  const station = Math.floor(column / grid.lanes);
  const lane = column % grid.lanes;
  return { station, lane, position: Math.min(slot.position + up, grid.positions(station, lane) - 1) };
}

/** A task that is carried by the keys. A click, or a change to the chart, puts it back. */
class KeyboardCarry {
  constructor(session, chart, task) {
    this.carry = new Carry(session, chart, task);
    this.listening = new AbortController();
    const { signal } = this.listening;
    addEventListener("pointerdown", () => this.putBack(), { signal, capture: true });
    session.addEventListener("cancelcarrying", () => this.putBack(), { signal });
    const [firstInView] = chart.visibleRange();
    this.aim(this.carry.home ?? { station: firstInView, lane: 0, position: 0 });
  }

  get isActive() {
    return !this.listening.signal.aborted;
  }

  aim(slot) {
    this.carry.chart.columnOf(slot.station).scrollIntoView({ block: "nearest", inline: "nearest" });
    this.carry.aim(slot);
  }

  step(direction) {
    const { carry } = this;
    const slot = stepFrom(carry.slot, direction, {
      stations: carry.board.stations.length + 1, // with the spare column
      lanes: carry.session.line.lanes.length,
      positions: (station, lane) => carry.otherTasks(station, lane).length + 1,
    });
    this.aim({ ...slot, position: Math.max(0, slot.position) });
  }

  putDown() {
    this.listening.abort();
    this.carry.drop();
  }

  putBack() {
    this.listening.abort();
    this.carry.end();
    announce("Put back.");
  }

  press(key) {
    if (key in STEPS) this.step(STEPS[key]);
    else if (PICKING_KEYS.includes(key)) this.putDown();
    else if (key === "escape") this.putBack();
  }
}

// What an arrow key selects. Under a station's lowest task is the station itself, and under that the tray.

function stepInTray({ stations, unplaced }, task, { across, up }) {
  if (up > 0 && stations.length) return { station: 0 };
  return { task: unplaced[clamp(unplaced.indexOf(task) + across, 0, unplaced.length - 1)] };
}

function stepFromStation({ stations, unplaced }, from, { across, up }) {
  const station = clamp(from + across, 0, stations.length - 1);
  let task;
  if (up > 0) task = stations[station]?.lanes.flat()[0];
  else if (up < 0) task = unplaced[0];
  return task === undefined ? { station } : { task };
}

function stepFromTask(board, line, from, direction) {
  const { stations } = board;
  const grid = {
    stations: stations.length,
    lanes: line.lanes.length,
    positions: (station, lane) => stations[station].lanes[lane].length,
  };
  const isSideways = direction.across !== 0;
  const start = slotOf(board, from);
  let slot = stepFrom(start, direction, grid);
  const isEmptyLaneOfUsedStation = slot.position < 0 && stations[slot.station].lanes.flat().length > 0;
  if (isSideways && isEmptyLaneOfUsedStation) slot = stepFrom({ ...slot, position: start.position }, direction, grid);

  const { lanes } = stations[slot.station];
  let task = lanes[slot.lane][slot.position];
  if (isSideways) task ??= lanes.flat()[0];
  return task === undefined ? { station: slot.station } : { task };
}

function selectionAfter({ board, line, selection: { task, station } }, direction) {
  if (task === undefined) return stepFromStation(board, station ?? 0, direction);
  if (board.unplaced.includes(task)) return stepInTray(board, task, direction);
  return stepFromTask(board, line, task, direction);
}

/** Makes the change that a key stands for, to the selected task or station. */
function editByKey(session, key) {
  const { board, selection } = session;
  const { task } = selection;
  const station = selection.station ?? slotOf(board, task)?.station;
  const stationView = board.stations[station];
  switch (key) {
    case "p": {
      const tasks = task === undefined ? stationView?.lanes.flat() : [task];
      if (tasks) session.edit("pin", { tasks, pinned: !tasks.every((each) => board.pinned.includes(each)) });
      break;
    }
    case "n":
      session.edit("add_station", { station: station === undefined ? board.stations.length : station + 1 });
      break;
    case "t":
      document.querySelector(".times input")?.select();
      break;
    case "+":
    case "-": {
      if (!stationView) break;
      const workers = stationView.workers + (key === "+" ? 1 : -1);
      if (workers >= 1 && workers <= session.line.max_parallel) session.edit("staff", { station, workers });
      break;
    }
    case "delete":
    case "backspace":
      if (task !== undefined) session.edit("take_out", { task });
      else if (station !== undefined) session.edit("close_station", { station });
      break;
    case "undo":
    case "redo":
      session.edit(key);
      break;
  }
}

/** The name of an event's key, or null for a combination that is the browser's. */
function keyOf(event) {
  const key = event.key.toLowerCase();
  if (!event.ctrlKey && !event.metaKey) return event.altKey ? null : key;
  if (key === "z") return event.shiftKey ? "redo" : "undo";
  if (key === "y") return "redo";
  return key === "f" ? "/" : null;
}

/** Handles the editor's keys until the signal aborts. */
export function listenToKeys(session, chart, reveal, signal) {
  const waiting = []; // keys that came while a change was on its way, and that are meant for its outcome
  let carried = null;

  const press = (key) => {
    const { task } = session.selection;
    if (carried?.isActive) carried.press(key);
    else if (key in STEPS) reveal(selectionAfter(session, STEPS[key]));
    else if (key === "escape") session.select({});
    else if (session.isWatching) return;
    else if (!PICKING_KEYS.includes(key)) editByKey(session, key);
    else if (task !== undefined) carried = new KeyboardCarry(session, chart, task);
  };
  const pressWaitingKeys = () => {
    while (waiting.length && !session.isSaving) press(waiting.shift());
  };
  const onkeydown = (event) => {
    if (isTyping(event)) return;
    const key = keyOf(event);
    const isOnChart = carried?.isActive || event.target.matches?.(SELECTABLE);
    const leavesChart = ["tab", "/", "?"].includes(key);
    if (carried?.isActive && leavesChart) carried.putBack();
    if (key === "/") document.querySelector(".search input").select();
    else if (key === "?") showKeys();
    else if (SCREEN_KEYS.includes(key) || (isOnChart && CHART_KEYS.includes(key))) waiting.push(key);
    else return;
    event.preventDefault();
    pressWaitingKeys();
  };
  addEventListener("keydown", onkeydown, { signal });
  session.addEventListener("saving", pressWaitingKeys);
}
