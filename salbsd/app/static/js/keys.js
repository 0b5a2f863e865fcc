// Everything on the chart by keyboard.

import { placeOf } from "./board.js";
import { Carry } from "./carry.js";
import { h, isTyping } from "./dom.js";
import { dialog, say } from "./overlays.js";

const STEPS = { arrowleft: [-1, 0], arrowright: [1, 0], arrowup: [0, 1], arrowdown: [0, -1] };
const ON_CHART = [...Object.keys(STEPS), " ", "enter", "delete", "backspace", "p", "n", "t", "+", "-"];
const ANYWHERE = ["undo", "redo", "escape"];
const HELP = [
  ["← ↑ ↓ →", "Go to another task. Under the lowest task is its station"],
  ["Space", "Pick the task up, choose its place with the arrows, and put it down"],
  ["Esc", "Put the task back, or clear the selection"],
  ["P", "Pin or unpin the task, or all tasks of the station"],
  ["T", "Correct the task's time"],
  ["Delete", "Take the task out of its station, or close the station"],
  ["N", "Add a station after this one"],
  ["+ −", "Add or remove a parallel worker"],
  ["Ctrl Z", "Undo"],
  ["Ctrl Y", "Redo"],
  ["/", "Find a task"],
  ["?", "Show these keys"],
];

export function showKeys() {
  dialog("Keys", h("dl.keys", {}, HELP.map(([key, text]) => [h("dt", {}, h("kbd", {}, key)), h("dd", {}, text)])), {
    action: "Close",
  });
}

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

// The place one step away. Lanes lie side by side, and `count` says how many positions one has.
function stepped({ station, lane, position }, [across, up], lanes, stations, count) {
  const column = clamp(station * lanes + lane + across, 0, stations * lanes - 1);
  const next = { station: Math.floor(column / lanes), lane: column % lanes };
  return { ...next, position: Math.min(position + up, count(next.station, next.lane) - 1) };
}

// A task that is carried by the keys.
class Hand {
  constructor(session, chart, task) {
    this.carry = new Carry(session, chart, task);
    this.over = new AbortController();
    const { signal } = this.over;
    addEventListener("pointerdown", () => this.putBack(), { signal, capture: true });
    session.addEventListener("overtaken", () => this.putBack(), { signal });
    this.aim(this.carry.home ?? { station: chart.visible()[0], lane: 0, position: 0 });
  }

  get isFull() {
    return !this.over.signal.aborted;
  }

  aim(slot) {
    this.carry.chart.columnOf(slot.station).scrollIntoView({ block: "nearest", inline: "nearest" });
    this.carry.aim(slot);
  }

  putBack() {
    this.over.abort();
    this.carry.end();
    say("Put back.");
  }

  press(key) {
    const { carry } = this;
    if (STEPS[key]) {
      const count = (station, lane) => carry.others(station, lane).length + 1;
      const slot = stepped(
        carry.slot,
        STEPS[key],
        carry.session.line.lanes.length,
        carry.board.stations.length + 1,
        count,
      );
      this.aim({ ...slot, position: Math.max(0, slot.position) });
    } else if (key === " " || key === "enter") {
      this.over.abort();
      carry.drop();
    } else if (key === "escape") this.putBack();
  }
}

// What an arrow key selects. Position -1 is the station itself, and the tray lies under that.
function neighbour({ board, line, selected }, [across, up]) {
  const { stations, unplaced } = board;
  const lanes = line.lanes.length;
  if (unplaced.includes(selected.task)) {
    return up > 0 && stations.length
      ? { station: 0 }
      : { task: unplaced[clamp(unplaced.indexOf(selected.task) + across, 0, unplaced.length - 1)] };
  }
  if (selected.task === undefined) {
    const station = clamp((selected.station ?? 0) + across, 0, stations.length - 1);
    const task = up > 0 ? stations[station]?.lanes.flat()[0] : up < 0 ? unplaced[0] : undefined;
    return task === undefined ? { station } : { task };
  }
  const count = (station, lane) => stations[station].lanes[lane].length;
  const here = placeOf(board, selected.task);
  let place = stepped(here, [across, up], lanes, stations.length, count);
  if (across && place.position < 0 && stations[place.station].lanes.flat().length) {
    place = stepped({ ...place, position: here.position }, [across, 0], lanes, stations.length, count);
  }
  const { lanes: own } = stations[place.station];
  const task = own[place.lane][place.position] ?? (across ? own.flat()[0] : undefined);
  return task === undefined ? { station: place.station } : { task };
}

function edit(session, key) {
  const { board, selected: { task, station: chosen } } = session;
  const station = chosen ?? placeOf(board, task)?.station;
  const tasks = task === undefined ? board.stations[station]?.lanes.flat() : [task];
  const workers = board.stations[station]?.workers + (key === "+" ? 1 : -1);
  if (key === "p" && tasks) session.edit("pin", { tasks, pinned: !tasks.every((each) => board.pinned.includes(each)) });
  else if (key === "n") session.edit("add_station", { station: (station ?? board.stations.length - 1) + 1 });
  else if (key === "t") document.querySelector(".times input")?.select();
  else if (key === "+" || key === "-") {
    if (workers >= 1 && workers <= session.line.max_parallel) session.edit("staff", { station, workers });
  } else if (key === "delete" || key === "backspace") {
    if (task !== undefined) session.edit("take_out", { task });
    else if (station !== undefined) session.edit("close_station", { station });
  }
}

// `reveal` selects something, and gives it the focus.
export function listenToKeys(session, chart, reveal, signal) {
  const waiting = []; // keys that came while a change was on its way, and that are meant for its outcome
  let hand = null;
  const press = (key) => {
    const { task } = session.selected;
    if (hand?.isFull) hand.press(key);
    else if (STEPS[key]) reveal(neighbour(session, STEPS[key]));
    else if (key === "escape") session.select({});
    else if (session.isWatching) return;
    else if (key === "undo" || key === "redo") session.edit(key);
    else if (key !== " " && key !== "enter") edit(session, key);
    else if (task !== undefined) hand = new Hand(session, chart, task);
  };
  const work = () => {
    while (waiting.length && !session.saving) press(waiting.shift());
  };
  const onkey = (event) => {
    if (isTyping(event)) return;
    const isCommand = event.ctrlKey || event.metaKey;
    const typed = event.key.toLowerCase();
    const key = isCommand ? { z: event.shiftKey ? "redo" : "undo", y: "redo", f: "/" }[typed] : !event.altKey && typed;
    const isOnChart = hand?.isFull || event.target.matches?.("[data-task], .stations .foot");
    if (hand?.isFull && ["tab", "/", "?"].includes(key)) hand.putBack();
    if (key === "/") document.querySelector(".search input").select();
    else if (key === "?") showKeys();
    else if (ANYWHERE.includes(key) || (isOnChart && ON_CHART.includes(key))) waiting.push(key);
    else return;
    event.preventDefault();
    work();
  };
  addEventListener("keydown", onkey, { signal });
  session.addEventListener("saving", work);
}
