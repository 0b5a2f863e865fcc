// The Yamazumi chart. It places what the server has worked out, and redraws only the stations that have changed.

import { counted, fill, h, icon, refill, setVars } from "./dom.js";

const HEADROOM = 1.06;
const ARROWS = { Entrance: "Entrance →", Exit: "← Exit" };
const SETUPS = { forward: "Forward setup", backward: "Backward setup" };

function ticksUpTo(top) {
  const power = 10 ** Math.floor(Math.log10(top / 6));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => top / size <= 8);
  return Array.from({ length: Math.floor(top / step) + 1 }, (_, index) => Number((index * step).toPrecision(10)));
}

function add(map, key, value) {
  map.set(key, [...(map.get(key) ?? []), value]);
}

// The broken rules by the task or the station at which they are shown.
export function faultsOf(board) {
  const byTask = new Map();
  const byStation = new Map();
  for (const { text, brief, tasks, stations } of board.faults) {
    for (const [task, own] of tasks) add(byTask, task, { text, brief: own });
    for (const station of stations) add(byStation, station, { text, brief });
  }
  return { byTask, byStation };
}

export const nameOf = (board, station) => board.stations[station]?.name ?? board.next_name;

export const titleOf = ({ name, text }) => (text ? `${name} · ${text}` : name);

export const captionOf = ({ label, text }) => titleOf({ name: label, text });

export class Chart {
  // An editable chart has a column for a new station, and can take the focus.
  constructor() {
    this.columns = [];
    this.stations = h(".stations");
    this.axis = h(".axis", { "aria-hidden": true });
    this.guides = h(".guides", { "aria-hidden": true });
    this.limits = h(".limits", { "aria-hidden": true });
    this.spare = h(
      ".station.spare",
      {},
      h(".head"),
      h(".stack"),
      h("button.foot", { title: "Add a station", "aria-label": "Add a station" }, icon("plus")),
    );
    this.plot = h(".plot", {}, this.axis, this.guides, this.stations, this.spare, this.limits);
    this.root = h(".chart", { role: "group", "aria-label": "Stations and their tasks" }, this.plot);
  }

  // moved: {task => the station that it came from}.
  draw(board, line, { editable = false, moved = new Map(), top = board.top } = {}) {
    if (line !== this.line) this.columns.forEach((column) => (column.mark = null));
    this.line = line;
    this.root.dataset.layout = line.layout;
    this.root.classList.toggle("editable", editable);
    this.root.classList.toggle("mixed", line.models.length > 0);
    this.root.classList.toggle("crews", line.max_parallel > 1);
    this.spare.dataset.station = board.stations.length;
    this.drawScale(board, top * HEADROOM);
    const { byTask, byStation } = faultsOf(board);
    const pinned = new Set(board.pinned);
    board.stations.forEach((station, k) => {
      const marks = station.lanes.flat().map((task) => [task, pinned.has(task), moved.get(task), byTask.get(task)]);
      this.columns[k] ??= this.stations.appendChild(h(".station", { "data-station": k }));
      this.columns[k].classList.toggle("closed", !station.workers);
      this.columns[k].classList.toggle("faulty", byStation.has(k));
      refill(
        this.columns[k],
        [station, marks, byStation.get(k)],
        () => this.column(station, marks, byStation.get(k) ?? []),
      );
    });
    this.columns.splice(board.stations.length).forEach((column) => column.remove());
  }

  // The scale stays while the bars still suit it, so that a move does not shift the whole chart.
  drawScale({ cycle, peak }, needed) {
    if (!(this.top >= needed / HEADROOM && this.top <= needed * 1.25)) this.top = needed;
    setVars(this.root, { unit: `${100 / this.top}%` });
    const ticks = ticksUpTo(this.top);
    const limits = [["Peak", peak], ["Takt", cycle]].filter(([, limit]) => limit);
    const isFree = (at) => limits.every(([, { height }]) => Math.abs(at - height) > this.top / 25);
    const pill = ([name, { height, text }]) =>
      h(`em.${name.toLowerCase()}`, { vars: { at: height } }, `${name} ${text}`);
    refill(this.axis, [ticks, limits, this.line.unit], () => [
      h("b", {}, this.line.unit),
      h(".scale", {}, ticks.filter(isFree).map((at) => h("span", { vars: { at } }, String(at))), limits.map(pill)),
    ]);
    refill(this.guides, ticks, () => ticks.map((at) => h("i", { vars: { at } })));
    refill(
      this.limits,
      limits,
      () => limits.map(([name, { height }]) => h(`.${name.toLowerCase()}`, { vars: { at: height } })),
    );
  }

  column(station, marks, faults) {
    const { line } = this;
    const byTask = new Map(marks.map(([task, ...rest]) => [task, rest]));
    const words = [...new Set(faults.map(({ brief }) => (brief.includes("takt") ? `${station.over} over` : brief)))]
      .join(", ");
    const head = h(
      ".head",
      { title: faults.map(({ text }) => text).join("\n") },
      h("b", {}, station.workers ? station.load : ""),
      h("small", {}, words),
    );
    const models = station.models.map(([at, text], model) =>
      h(`i.m${model % 6}`, { vars: { size: at }, title: `${line.models[model]}: ${text}` })
    );
    const blocks = station.blocks.map((
      block,
    ) => (block[0] === "task" ? this.task(block, station.name, ...byTask.get(block[4])) : this.pause(block)));
    const crew = !station.workers ? "closed" : line.max_parallel > 1 && counted(station.workers, "worker");
    const lanes = station.workers && line.lanes.length > 1 &&
      h("span.lanes", {}, line.lanes.map((name) => h("small", {}, ARROWS[name] ?? name)));
    const label = `Station ${station.name}, ${
      station.workers ? `load ${station.load} ${line.unit}` : "closed"
    }. ${words}`;
    const foot = h(
      "button.foot",
      { tabindex: -1, "aria-label": label, "data-key": "foot" },
      lanes,
      h("b.cut", {}, station.name),
      crew && h("small", {}, crew),
    );
    return [head, h(".stack", {}, blocks, station.workers && models.length && h(".models", {}, models)), foot];
  }

  task([, lane, at, size, task, , time], station, isPinned, cameFrom, faults) {
    const own = this.line.tasks[task];
    const sentences = faults?.map(({ text }) => text) ?? [];
    const origin = cameFrom === undefined ? "" : cameFrom === null ? "Newly placed" : `From station ${cameFrom}`;
    const title = [titleOf(own), own.time, isPinned && "Pinned", origin, ...sentences].filter(Boolean);
    const remark = faults?.[0].brief ?? origin.replace("station ", "");
    return h(
      `.block.task.lane${lane}.${faults ? "faulty" : ""}.${origin && "moved"}.${isPinned ? "pinned" : ""}.${
        own.text || remark ? "" : "named"
      }`,
      {
        vars: { at, size },
        "data-task": task,
        "data-key": `task ${task}`,
        tabindex: -1,
        role: "button",
        title: title.join("\n"),
        "aria-label": `Station ${station}: ${title.join(". ")}`,
      },
      h(
        ".label",
        {},
        h(".first", {}, isPinned && icon("pin"), h("b", {}, own.label), h("span", {}, time)),
        remark && h("em", {}, remark),
        own.text && h("p", {}, own.text),
      ),
    );
  }

  pause([kind, lane, at, size, task, following, time]) {
    const [first, second] = [task, following].map((each) => this.line.tasks[each].name);
    const what = kind === "wait" ? `${second} waits for ${first}` : `${SETUPS[kind]} from ${first} to ${second}`;
    return h(`.block.${kind}.lane${lane}`, { vars: { at, size }, title: `${what}: ${time} ${this.line.unit}` });
  }

  columnOf(station) {
    return this.columns[station] ?? this.spare;
  }

  // The numbers of the first and the last column in view.
  visible() {
    const { left, right } = this.root.getBoundingClientRect();
    return [left, right].map((x) => this.stationAt(x));
  }

  stationAt(x) {
    let [low, high] = [0, this.columns.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.columns[middle].getBoundingClientRect().right < x) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

export function drawLegend(element, line) {
  const key = (kind, text) => h("span", {}, h(`i.${kind}`), text);
  const tasks = line.layout === "u"
    ? [key("task", "Entrance leg"), key("exit", "Exit leg")]
    : key("task", line.models.length ? "Task, mean of the mix" : "Task");
  const setups = line.has_setups && Object.entries(SETUPS).map(([kind, text]) => key(kind, text));
  const models = line.models.slice(0, 6).map((name, model) => key(`m${model}`, name));
  fill(
    element,
    tasks,
    setups,
    line.layout === "two-sided" && key("wait", "Wait"),
    models,
    line.max_parallel > 1 && h("span", {}, "Loads are for each worker"),
  );
}
