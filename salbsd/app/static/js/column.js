/** @file One station's column of the chart, and the legend that explains it. */

import { blocksOf, titleOf } from "./board.js";
import { counted, fill, h, icon } from "./dom.js";

const LANE_LABELS = { Entrance: "Entrance →", Exit: "← Exit" };
const SETUPS = { forward: "Forward setup", backward: "Backward setup" };
const MODEL_COLOURS = 6; // the classes m0 to m5

/** Where a task came from, in full and in brief. `origin` is undefined if it stays, and null if it had no station. */
function originWords(origin) {
  if (origin === undefined) return { full: "", brief: "" };
  if (origin === null) return { full: "Newly placed", brief: "Newly placed" };
  return { full: `From station ${origin}`, brief: `From ${origin}` };
}

/** A patch in a swatch's colour. */
function patch({ colour, hatched, share = 1 }) {
  return h(hatched ? "i.patch.hatched" : "i.patch", { vars: { fill: colour, share } });
}

function taskBlock(line, stationView, block, { pinned, origin, faults = [], colours }) {
  const taskView = line.tasks[block.task];
  const move = originWords(origin);
  const remark = faults[0]?.brief ?? move.brief;
  const tooltip = [titleOf(taskView), taskView.time];
  const named = colours.map(({ name, share }) => (share < 1 ? `${name} ${Math.round(100 * share)}%` : name));
  if (named.length) tooltip.push(named.join(", "));
  if (pinned) tooltip.push("Pinned");
  if (move.full) tooltip.push(move.full);
  tooltip.push(...faults.map(({ text }) => text));

  const attributes = {
    vars: { at: block.start, size: block.height },
    "data-task": block.task,
    "data-key": `task ${block.task}`,
    tabindex: -1,
    role: "button",
    title: tooltip.join("\n"),
    "aria-label": `Station ${stationView.name}: ${tooltip.join(". ")}`,
  };
  const firstRow = h(".first", {}, pinned && icon("pin"), h("b", {}, taskView.label), h("span", {}, block.time));
  const label = h(".label", {}, firstRow, remark && h("em", {}, remark), taskView.text && h("p", {}, taskView.text));
  const patches = colours.length > 0 && h(".patches", {}, colours.map(patch));
  const element = h(`.block.task.lane${block.lane}`, attributes, patches, label);
  element.classList.toggle("absent", block.height === 0);
  element.classList.toggle("faulty", faults.length > 0);
  element.classList.toggle("moved", origin !== undefined);
  element.classList.toggle("pinned", pinned);
  element.classList.toggle("named", !taskView.text && !remark); // it shows only its name
  return element;
}

/** A setup or a wait. */
function pauseBlock(line, { kind, lane, start, height, task, following, time }) {
  const earlier = line.tasks[task].name;
  const later = line.tasks[following].name;
  const what = kind === "wait" ? `${later} waits for ${earlier}` : `${SETUPS[kind]} from ${earlier} to ${later}`;
  const title = `${what}: ${time} ${line.unit}`;
  return h(`.block.${kind}.lane${lane}`, { vars: { at: start, size: height }, title });
}

/** A thin bar for each model's load. One that is `cutOff` by the scale ends in a point. */
function modelBars(line, { models }, cutOff) {
  if (!models.length) return null;
  const bars = models.map(([size, text], model) => {
    const bar = h(`i.m${model % MODEL_COLOURS}`, { vars: { size }, title: `${line.models[model]}: ${text}` });
    bar.classList.toggle("cut-off", cutOff[model]);
    return bar;
  });
  return h(".models", {}, bars);
}

/** The button under a column, with the station's name. */
function foot(line, { name, workers, load, value }, faultWords) {
  const isOpen = workers > 0;
  const parts = [];
  if (isOpen && line.lanes.length > 1) {
    parts.push(h("span.lanes", {}, line.lanes.map((lane) => h("small", {}, LANE_LABELS[lane] ?? lane))));
  }
  parts.push(h("b.cut", {}, name));
  if (!isOpen) parts.push(h("small", {}, "closed"));
  else if (line.max_parallel > 1) parts.push(h("small", {}, counted(workers, "worker")));
  if (value) parts.push(h("small.value", { title: `${value} of the load adds value` }, `${value} VA`));
  const state = isOpen ? `load ${load} ${line.unit}` : "closed";
  const label = `Station ${name}, ${state}. ${faultWords}`;
  return h("button.foot", { tabindex: -1, "aria-label": label, "data-key": "foot" }, parts);
}

/**
 * The children of a station's column: its load, its blocks, its name, and a layer for a drag's hints.
 *
 * `taskStates` has a {pinned, origin, faults, colours} for each of its tasks. `faults` are the station's own.
 * `cutOff` says for each model whether its load is above the scale.
 */
export function columnParts(line, stationView, taskStates, faults, cutOff) {
  const { over } = stationView;
  const briefs = faults.map(({ kind, brief }) => (kind === "overload" && over ? `${over} over` : brief));
  const faultWords = [...new Set(briefs)].join(", ");
  const title = faults.map(({ text }) => text).join("\n");
  const head = h(".head", { title }, h("b", {}, stationView.workers && stationView.load), h("small", {}, faultWords));
  head.classList.toggle("runs-over", Boolean(stationView.runs_over));
  const blocks = blocksOf(stationView).map((block) => {
    if (block.kind === "task") return taskBlock(line, stationView, block, taskStates[block.task]);
    return pauseBlock(line, block);
  });
  const stack = h(".stack", {}, blocks, modelBars(line, stationView, cutOff));
  return [head, stack, foot(line, stationView, faultWords), h(".hints")];
}

/** Fills an element with the meaning of each colour that this line's chart has. */
export function drawLegend(element, line, { colouring = null, model: shownModel = null } = {}) {
  const entries = [];
  const add = (kind, text) => entries.push(h("span", {}, h(`i.${kind}`), text));
  element.classList.toggle("coloured", colouring !== null);
  if (colouring) {
    for (const swatch of colouring.swatches) entries.push(h("span", {}, patch(swatch), swatch.name));
  } else if (line.layout === "u") {
    add("task", "Entrance leg");
    add("exit", "Exit leg");
  } else {
    add("task", line.models.length && shownModel === null ? "Task, mean of the mix" : "Task");
  }
  if (line.has_setups) {
    for (const [kind, text] of Object.entries(SETUPS)) add(kind, text);
  }
  if (line.layout === "two-sided") add("wait", "Wait");
  const models = shownModel === null ? line.models.slice(0, MODEL_COLOURS) : [];
  for (const [model, name] of models.entries()) add(`m${model}`, name);
  if (line.max_parallel > 1) entries.push(h("span", {}, "Loads are for each worker"));
  fill(element, entries);
}
