// Everything on the chart by keyboard.

import { Carry } from "./carry.js";
import { h, isTyping } from "./dom.js";
import { dialog, say } from "./overlays.js";
import { placeOf } from "./session.js";

const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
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
  dialog("Keys", h("dl.keys", {}, HELP.map(([key, text]) => [h("dt", {}, h("kbd", {}, key)), h("dd", {}, text)])), { action: "Close" });
}

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

// The place one step away. Lanes lie side by side, and `count` says how many positions one has.
function stepped({ station, lane, position }, [across, up], lanes, stations, count) {
  const column = clamp(station * lanes + lane + across, 0, stations * lanes - 1);
  const next = { station: Math.floor(column / lanes), lane: column % lanes };
  return { ...next, position: Math.min(position + up, count(next.station, next.lane) - 1) };
}

function carryByKeys(session, chart, task) {
  const over = new AbortController();
  const carry = new Carry(session, chart, task);
  const aim = (slot) => {
    chart.columnOf(slot.station).scrollIntoView({ block: "nearest", inline: "nearest" });
    carry.aim(slot);
  };
  const cancel = () => {
    over.abort();
    carry.end();
    say("Put back.");
  };
  const onkey = (event) => {
    event.preventDefault();
    event.stopPropagation();
    if (STEPS[event.key]) {
      const count = (station, lane) => carry.others(station, lane).length + 1;
      const slot = stepped(carry.slot, STEPS[event.key], session.line.lanes.length, carry.board.stations.length + 1, count);
      aim({ ...slot, position: Math.max(0, slot.position) });
    } else if (event.key === " " || event.key === "Enter") {
      over.abort();
      carry.drop();
    } else if (event.key === "Escape" || event.key === "Tab") cancel();
  };
  addEventListener("keydown", onkey, { signal: over.signal, capture: true });
  addEventListener("pointerdown", cancel, { signal: over.signal, capture: true });
  session.addEventListener("overtaken", cancel, { signal: over.signal });
  aim(carry.home ?? { station: chart.visible()[0], lane: 0, position: 0 });
}

// What an arrow key selects. Position -1 is the station itself, and the tray lies under that.
function neighbour({ board, line, selected }, [across, up]) {
  const { stations, unplaced } = board;
  const lanes = line.lanes.length;
  if (unplaced.includes(selected.task)) {
    return up > 0 && stations.length ? { station: 0 } : { task: unplaced[clamp(unplaced.indexOf(selected.task) + across, 0, unplaced.length - 1)] };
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

function editByKey(session, chart, key) {
  const { board, selected: { task, station: chosen } } = session;
  const station = chosen ?? placeOf(board, task)?.station;
  const tasks = task === undefined ? board.stations[station]?.lanes.flat() : [task];
  const staff = (more) => {
    const workers = board.stations[station]?.workers + more;
    return workers >= 1 && workers <= session.line.max_parallel && session.edit("staff", { station, workers });
  };
  const lift = () => task !== undefined && carryByKeys(session, chart, task);
  const remove = () => (task === undefined ? station >= 0 && session.edit("close_station", { station }) : session.edit("take_out", { task }));
  const actions = {
    " ": lift,
    enter: lift,
    delete: remove,
    backspace: remove,
    p: () => tasks && session.edit("pin", { tasks, pinned: !tasks.every((each) => board.pinned.includes(each)) }),
    n: () => session.edit("add_station", { station: (station ?? board.stations.length - 1) + 1 }),
    t: () => document.querySelector(".times input")?.select(),
    "+": () => staff(1),
    "-": () => staff(-1),
  };
  return Object.hasOwn(actions, key) && actions[key];
}

// `area` holds the chart and the tray. `reveal` selects something, and gives it the focus.
export function listenToKeys(session, chart, area, reveal, signal) {
  area.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !event.target.matches("[data-task], .stations .foot")) return;
    const edit = !session.isWatching && editByKey(session, chart, event.key.toLowerCase());
    if (STEPS[event.key]) reveal(neighbour(session, STEPS[event.key]));
    else if (edit && !session.saving) edit();
    else if (!edit) return;
    event.preventDefault();
  });
  const onkey = (event) => {
    if (isTyping(event)) return;
    const key = (event.ctrlKey || event.metaKey ? "ctrl " : "") + event.key.toLowerCase();
    if (key === "ctrl z" || key === "ctrl y") {
      if (!session.isWatching) session.edit(key === "ctrl y" || event.shiftKey ? "redo" : "undo");
    } else if (key === "/" || key === "ctrl f") document.querySelector(".search input").select();
    else if (key === "?") showKeys();
    else if (key === "escape") session.select({});
    else return;
    event.preventDefault();
  };
  addEventListener("keydown", onkey, { signal });
}
