/** @file The side panel's cards for the selected task or station, the broken rules, the balance and the line. */

import { call } from "./api.js";
import { captionOf, faultsOf, slotOf, stationName, titleOf } from "./board.js";
import { button, counted, facts, field, fill, forgetShown, h, icon, iconButton, refill, resetInput } from "./dom.js";
import { outputCard } from "./output.js";
import { taskPicture } from "./printing/pictures.js";

const MOST_LISTED = 200; // tasks in one list
const FIRST_FAULTS = 12;
const MEASURES = [
  "Cycle time",
  "Setup time",
  "Waiting time",
  "Idle time",
  "Highest model load",
  "Smoothness index",
  "Balance delay",
];

function faultSentences(faults = []) {
  return faults.map(({ text }) => h("p.fault", {}, icon("alert"), text));
}

function cardHeading(title) {
  return h("header", {}, h("h2", {}, title));
}

function selectionHeading(session, title) {
  const heading = cardHeading(title);
  heading.append(h(".spacer"), iconButton("close", "Clear the selection", () => session.select({})));
  return heading;
}

// The selected task

/** A field for the task's time in each model. Enter and Esc lead back to the task in the chart. */
function timeFields(session, task, reveal) {
  const { models, unit, tasks } = session.line;
  const { times } = tasks[task];
  const inputs = times.map((value) => h("input", { value, autocomplete: "off", disabled: session.isWatching }));
  const showSavedTimes = () => {
    inputs.forEach((input, model) => resetInput(input, session.line.tasks[task].times[model]));
  };
  const onchange = async () => {
    try {
      await session.edit("times", { task, times: inputs.map((input) => input.value) });
    } catch (error) {
      showSavedTimes();
      throw error;
    }
  };
  const onkeydown = (event) => {
    if (event.key !== "Escape" && event.key !== "Enter") return;
    if (event.key === "Escape") showSavedTimes();
    event.preventDefault();
    reveal({ task });
  };
  const fields = inputs.map((input, model) => {
    const name = models[model] ?? "Time";
    return field(unit ? `${name} (${unit})` : name, input);
  });
  return h(".times", { onchange, onkeydown }, fields);
}

/** For a task whose time has been corrected. */
function resetTimeButton(session, task) {
  const { was } = session.line.tasks[task];
  if (!was) return null;
  const reset = () => session.edit("reset_times", { task });
  return button(`Back to the file's ${was}`, reset, { kind: "link", disabled: session.isWatching });
}

function taskLinks(line, tasks, reveal) {
  const links = tasks.slice(0, MOST_LISTED).map((task) => {
    const attributes = { onclick: () => reveal({ task }), title: titleOf(line.tasks[task]) };
    return h("button.chip", attributes, line.tasks[task].label);
  });
  return h(".chips", {}, links);
}

/** A task's station, its neighbours in the order of the work, and its cells in the file's other columns. */
function taskFacts({ board, line }, task, reveal) {
  const { before, after, text: description } = line.tasks[task];
  const slot = slotOf(board, task);
  let where = "none";
  if (slot) {
    where = stationName(board, slot.station);
    if (line.lanes[slot.lane]) where += `, ${line.lanes[slot.lane].toLowerCase()}`;
  }
  const pairs = [["Station", where]];
  if (before.length) pairs.push(["Follows", taskLinks(line, before, reveal)]);
  if (after.length) pairs.push(["Precedes", taskLinks(line, after, reveal)]);
  for (const [heading, cells] of line.columns) {
    if (cells[task] && cells[task] !== description) pairs.push([heading, cells[task]]);
  }
  return facts(pairs);
}

function taskButtons(session, task) {
  const disabled = session.isWatching;
  const isPinned = session.board.pinned.includes(task);
  const togglePin = () => session.edit("pin", { tasks: [task], pinned: !isPinned });
  return h(
    ".row",
    {},
    button(isPinned ? "Unpin" : "Pin", togglePin, { symbol: "pin", "data-key": "pin", disabled }),
    button("Take out", () => session.edit("take_out", { task }), { disabled }),
  );
}

function taskCard(session, task, reveal) {
  const { name, text, rules } = session.line.tasks[task];
  return [
    selectionHeading(session, `Task ${name}`),
    text && h("p", {}, text),
    faultSentences(faultsOf(session.board).byTask.get(task)),
    timeFields(session, task, reveal),
    session.state.scenarios.length > 1 && h("small.muted", {}, "For this scenario alone. Tasks has the line's time."),
    resetTimeButton(session, task),
    taskFacts(session, task, reveal),
    rules.map((rule) => h("p.muted", {}, `${rule}.`)),
    slotOf(session.board, task) && taskButtons(session, task),
    taskPicture(session, name),
  ];
}

// The selected station

/** The buttons that add or remove a parallel worker. */
function workerButtons(session, station) {
  const { workers } = session.board.stations[station];
  const step = (symbol, label, count) => {
    const disabled = count < 1 || count > session.line.max_parallel;
    const staff = () => session.edit("staff", { station, workers: count });
    return iconButton(symbol, label, staff, { kind: "square", disabled });
  };
  const fewer = step("minus", "One worker fewer", workers - 1);
  const more = step("plus", "One more worker", workers + 1);
  return h(".row", {}, fewer, h("b", {}, counted(workers, "worker")), more);
}

function stationButtons(session, station) {
  const { workers, lanes } = session.board.stations[station];
  const tasks = lanes.flat();
  const buttons = [];
  const add = (text, change, values, options) => {
    buttons.push(button(text, () => session.edit(change, values), options));
  };
  if (tasks.length) {
    const isPinned = tasks.every((task) => session.board.pinned.includes(task));
    add(isPinned ? "Unpin all" : "Pin all", "pin", { tasks, pinned: !isPinned }, { symbol: "pin", "data-key": "pin" });
  }
  if (workers) {
    const title = "Its tasks are left without a station. The others keep their numbers.";
    add("Close station", "close_station", { station }, { title, "data-key": "close" });
  } else {
    add("Open station", "staff", { station, workers: 1 }, { "data-key": "close" });
  }
  if (!tasks.length) add("Remove", "remove_station", { station }, { title: "The later stations move up." });
  add("Add before", "add_station", { station });
  add("Add after", "add_station", { station: station + 1 });
  return h(".row.wraps", {}, buttons);
}

/** The parts of the station's load, which arrive later. If they do not, the card is made anew at the next change. */
function loadParts(session, station) {
  const parts = h(".parts");
  const show = ({ workers }) => {
    fill(parts, workers.map((worker) => [worker.title && h("h3", {}, worker.title), facts(worker.facts)]));
  };
  const giveUp = (error) => {
    if (parts.parentElement) forgetShown(parts.parentElement);
    throw error;
  };
  call("station", { ...session.address, station }).then(show, giveUp);
  return parts;
}

function laneList(line, lane, tasks, reveal) {
  if (!tasks.length) return null;
  const rows = tasks.slice(0, MOST_LISTED).map((task) => {
    const cells = [h("span.cut", {}, captionOf(line.tasks[task])), h("small", {}, line.tasks[task].time)];
    return h("li", {}, h("button", { onclick: () => reveal({ task }) }, cells));
  });
  return [h("h3", {}, line.lanes[lane] || "Tasks, in order"), h("ul.list", {}, rows)];
}

function stationCard(session, station, reveal) {
  const { board, line } = session;
  const { name, workers, lanes } = board.stations[station];
  return [
    selectionHeading(session, workers ? `Station ${name}` : `Station ${name}, closed`),
    faultSentences(faultsOf(board).byStation.get(station)),
    workers > 0 && line.max_parallel > 1 && workerButtons(session, station),
    stationButtons(session, station),
    loadParts(session, station),
    lanes.map((tasks, lane) => laneList(line, lane, tasks, reveal)),
  ];
}

// The whole balance, and the line

/** What a press on a broken rule selects: its last task, or else its first station. */
function selectionFor({ tasks, stations }) {
  if (tasks.length) {
    const [task] = tasks.at(-1);
    return { task };
  }
  return stations.length ? { station: stations[0] } : {};
}

/** The server counts all broken rules, but of very many it sends only the first. */
function faultCard({ faults, n_faults: count }, reveal) {
  const list = h("ul.list.faults");
  const row = (fault) => {
    const onclick = () => reveal(selectionFor(fault));
    return h("li", {}, h("button", { onclick }, icon("alert"), fault.text));
  };
  const showFirst = (most) => {
    const shown = faults.slice(0, most);
    const more = faults.length > most && button("Show more", () => showFirst(most * 5), { kind: "link" });
    const rest = count > shown.length && h("li.muted", {}, `and ${count - shown.length} more`, more);
    fill(list, shown.map(row), rest);
  };
  showFirst(FIRST_FAULTS);
  return [cardHeading(counted(count, "broken rule")), list];
}

/** The verdict is explained here unless the card of the broken rules or that of the solver does so. */
function balanceCard({ board: { measures, verdict }, ownRun }) {
  const pairs = MEASURES.filter((name) => name in measures).map((name) => [name, measures[name]]);
  const explains = verdict.tone !== "bad" && !ownRun;
  return [cardHeading("This balance"), explains && h("p.muted", {}, verdict.explanation), facts(pairs)];
}

function lineCard({ state: { notes, summary }, line }) {
  let title = "How the file was read";
  if (notes.length) title += `, with ${counted(notes.length, "note")}`;
  const reading = (summary || notes.length > 0) && h(
    "details",
    { open: notes.length > 0 },
    h("summary", {}, title),
    h("p.muted", {}, summary),
    notes.map((note) => h("p.note", {}, note)),
  );
  return [cardHeading("This line"), facts(line.facts), reading];
}

/** Makes the panel's cards, which keep themselves up to date. */
export function inspector(session, reveal) {
  const cards = {
    selection: h("section.card.chosen"),
    faults: h("section.card.broken"),
    output: outputCard(session),
    balance: h("section.card.balance"),
    line: h("section.card.file"),
  };
  session.addEventListener("change", () => {
    const { board, state, isWatching } = session;
    const { task, station } = session.selection;
    const boardVersion = [state.scenario, state.key, isWatching && session.run.mark];
    const showsTask = task !== undefined;
    const showsStation = station !== undefined && !isWatching; // its card is about the planner's own balance
    cards.selection.hidden = !showsTask && !showsStation;
    cards.faults.hidden = !board.n_faults;
    cards.balance.hidden = !board.measures.Work;
    if (showsTask) {
      refill(cards.selection, ["task", task, boardVersion], () => taskCard(session, task, reveal));
    } else if (showsStation) {
      refill(cards.selection, ["station", station, boardVersion], () => stationCard(session, station, reveal));
    }
    refill(cards.faults, boardVersion, () => faultCard(board, reveal));
    refill(cards.balance, [boardVersion, Boolean(session.ownRun)], () => balanceCard(session));
    refill(cards.line, state.key, () => lineCard(session));
  });
  return Object.values(cards);
}
