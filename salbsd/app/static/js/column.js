// One station's column of the chart, and the legend that explains it.

import { titleOf } from "./board.js";
import { counted, fill, h, icon } from "./dom.js";

const ARROWS = { Entrance: "Entrance →", Exit: "← Exit" };
const SETUPS = { forward: "Forward setup", backward: "Backward setup" };
const MODEL_COLOURS = 6;

function taskBlock(line, station, [, lane, at, size, task, , time], { pinned, cameFrom, faults = [] }) {
  const own = line.tasks[task];
  const moved = cameFrom !== undefined;
  const origin = moved && (cameFrom === null ? "Newly placed" : `From station ${cameFrom}`);
  const title = [titleOf(own), own.time, pinned && "Pinned", origin, ...faults.map(({ text }) => text)].filter(Boolean);
  const remark = faults[0]?.brief ?? (moved && origin.replace("station ", ""));
  const states = { faulty: faults.length, moved, pinned, named: !own.text && !remark };
  const classes = Object.keys(states).filter((name) => states[name]).join(".");
  const attributes = {
    vars: { at, size },
    "data-task": task,
    "data-key": `task ${task}`,
    tabindex: -1,
    role: "button",
    title: title.join("\n"),
    "aria-label": `Station ${station.name}: ${title.join(". ")}`,
  };
  const first = h(".first", {}, pinned && icon("pin"), h("b", {}, own.label), h("span", {}, time));
  const label = h(".label", {}, first, remark && h("em", {}, remark), own.text && h("p", {}, own.text));
  return h(`.block.task.lane${lane}.${classes}`, attributes, label);
}

function pauseBlock(line, [kind, lane, at, size, task, following, time]) {
  const [first, second] = [task, following].map((each) => line.tasks[each].name);
  const what = kind === "wait" ? `${second} waits for ${first}` : `${SETUPS[kind]} from ${first} to ${second}`;
  return h(`.block.${kind}.lane${lane}`, { vars: { at, size }, title: `${what}: ${time} ${line.unit}` });
}

function foot(line, { name, workers, load }, words) {
  const crew = workers ? line.max_parallel > 1 && counted(workers, "worker") : "closed";
  const names = line.lanes.map((lane) => h("small", {}, ARROWS[lane] ?? lane));
  const label = `Station ${name}, ${workers ? `load ${load} ${line.unit}` : "closed"}. ${words}`;
  const parts = [
    workers && names.length > 1 && h("span.lanes", {}, names),
    h("b.cut", {}, name),
    crew && h("small", {}, crew),
  ];
  return h("button.foot", { tabindex: -1, "aria-label": label, "data-key": "foot" }, parts);
}

// marks: {task: {pinned, cameFrom, faults}}. `faults` are the station's own.
export function columnParts(line, station, marks, faults) {
  const briefs = faults.map(({ kind, brief }) => (kind === "overload" ? `${station.over} over` : brief));
  const words = [...new Set(briefs)].join(", ");
  const title = faults.map(({ text }) => text).join("\n");
  const head = h(".head", { title }, h("b", {}, station.workers && station.load), h("small", {}, words));
  const block = (each) => each[0] === "task" ? taskBlock(line, station, each, marks[each[4]]) : pauseBlock(line, each);
  const bar = ([size, text], k) =>
    h(`i.m${k % MODEL_COLOURS}`, { vars: { size }, title: `${line.models[k]}: ${text}` });
  const models = station.models.length && h(".models", {}, station.models.map(bar));
  return [head, h(".stack", {}, station.blocks.map(block), models), foot(line, station, words), h(".hints")];
}

export function drawLegend(element, line) {
  const key = (kind, text) => h("span", {}, h(`i.${kind}`), text);
  const task = key("task", line.models.length ? "Task, mean of the mix" : "Task");
  fill(
    element,
    line.layout === "u" ? [key("task", "Entrance leg"), key("exit", "Exit leg")] : task,
    line.has_setups && Object.entries(SETUPS).map(([kind, text]) => key(kind, text)),
    line.layout === "two-sided" && key("wait", "Wait"),
    line.models.slice(0, MODEL_COLOURS).map((name, model) => key(`m${model}`, name)),
    line.max_parallel > 1 && h("span", {}, "Loads are for each worker"),
  );
}
