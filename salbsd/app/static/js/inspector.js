// The side panel's cards for the selected task or station, the broken rules and the line.

import { call } from "./api.js";
import { captionOf, faultsOf, nameOf, placeOf, titleOf } from "./board.js";
import { button, counted, facts, field, fill, h, icon, iconButton, refill } from "./dom.js";

const MOST_LISTED = 200;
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

const sentences = (faults) => faults?.map(({ text }) => h("p.fault", {}, icon("alert"), text));

function heading(session, title) {
  return h(
    "header",
    {},
    h("h2", {}, title),
    h(".spacer"),
    iconButton("close", "Clear the selection", () => session.select({})),
  );
}

function timeForm(session, task, reveal) {
  const { models, unit, tasks } = session.line;
  const inputs = tasks[task].times.map((value) =>
    h("input", { value, autocomplete: "off", disabled: session.isWatching })
  );
  const onchange = () => session.edit("times", { task, times: inputs.map((input) => input.value) });
  const onkeydown = (event) => {
    if (event.key === "Escape") {
      inputs.forEach((input, model) => (input.value = input.defaultValue = tasks[task].times[model]));
    }
    if (event.key !== "Escape" && event.key !== "Enter") return;
    event.preventDefault();
    reveal({ task });
  };
  const label = (model) => (models[model] ?? "Time") + (unit ? ` (${unit})` : "");
  const { was } = tasks[task];
  const reset = was &&
    button(`Back to the file's ${was}`, () => session.edit("reset_times", { task }), {
      kind: "link",
      disabled: session.isWatching,
    });
  return [h(".times", { onchange, onkeydown }, inputs.map((input, model) => field(label(model), input))), reset];
}

function taskCard(session, task, reveal) {
  const { board, line, isWatching: disabled } = session;
  const own = line.tasks[task];
  const place = placeOf(board, task);
  const isPinned = board.pinned.includes(task);
  const links = (title, tasks) => {
    const link = (other) =>
      h(
        "button.chip",
        { onclick: () => reveal({ task: other }), title: titleOf(line.tasks[other]) },
        line.tasks[other].label,
      );
    return tasks.length && [title, h(".chips", {}, tasks.slice(0, MOST_LISTED).map(link))];
  };
  const where = place
    ? [nameOf(board, place.station), line.lanes[place.lane].toLowerCase()].filter(Boolean).join(", ")
    : "none";
  const columns = line.columns.map(([name, cells]) => [name, cells[task]]).filter(([, text]) =>
    text && text !== own.text
  );
  const pin = () => session.edit("pin", { tasks: [task], pinned: !isPinned });
  return [
    heading(session, `Task ${own.name}`),
    own.text && h("p", {}, own.text),
    sentences(faultsOf(board).byTask.get(task)),
    timeForm(session, task, reveal),
    facts([["Station", where], links("Follows", own.before), links("Precedes", own.after), ...columns].filter(Boolean)),
    own.rules.map((rule) => h("p.muted", {}, `${rule}.`)),
    place &&
    h(
      ".row",
      {},
      button(isPinned ? "Unpin" : "Pin", pin, { symbol: "pin", "data-key": "pin", disabled }),
      button("Take out", () => session.edit("take_out", { task }), { disabled }),
    ),
  ];
}

function stationCard(session, station, reveal) {
  const { board, line } = session;
  const { workers, lanes } = board.stations[station];
  const tasks = lanes.flat();
  const edit = (change, values) => () => session.edit(change, { station, ...values });
  const isPinned = tasks.every((task) => board.pinned.includes(task));
  const parts = h(".parts");
  call("station", { ...session.address, station }).then((found) => {
    fill(parts, found.workers.map(({ title, facts: pairs }) => [title && h("h3", {}, title), facts(pairs)]));
  });
  const staff = (symbol, label, count) =>
    iconButton(symbol, label, edit("staff", { workers: count }), {
      kind: "square",
      disabled: count < 1 || count > line.max_parallel,
    });
  const row = (task) =>
    h(
      "li",
      {},
      h(
        "button",
        { onclick: () => reveal({ task }) },
        h("span.cut", {}, captionOf(line.tasks[task])),
        h("small", {}, line.tasks[task].time),
      ),
    );
  return [
    heading(session, `Station ${nameOf(board, station)}${workers ? "" : ", closed"}`),
    sentences(faultsOf(board).byStation.get(station)),
    workers && line.max_parallel > 1 &&
    h(
      ".row",
      {},
      staff("minus", "One worker fewer", workers - 1),
      h("b", {}, counted(workers, "worker")),
      staff("plus", "One more worker", workers + 1),
    ),
    h(
      ".row.wraps",
      {},
      tasks.length &&
        button(isPinned ? "Unpin all" : "Pin all", () => session.edit("pin", { tasks, pinned: !isPinned }), {
          symbol: "pin",
          "data-key": "pin",
        }),
      workers
        ? button("Close station", edit("close_station"), {
          title: "Its tasks are left without a station. The others keep their numbers.",
          "data-key": "close",
        })
        : button("Open station", edit("staff", { workers: 1 }), { "data-key": "close" }),
      !tasks.length && button("Remove", edit("remove_station"), { title: "The later stations move up." }),
      button("Add before", edit("add_station")),
      button("Add after", edit("add_station", { station: station + 1 })),
    ),
    parts,
    lanes.map((own, lane) =>
      own.length &&
      [h("h3", {}, line.lanes[lane] || "Tasks, in order"), h("ul.list", {}, own.slice(0, MOST_LISTED).map(row))]
    ),
  ];
}

function faultCard({ faults, n_faults: count }, reveal) {
  const row = ({ text, tasks, stations }) => {
    const onclick = () =>
      reveal(tasks.length ? { task: tasks.at(-1)[0] } : stations.length ? { station: stations[0] } : {});
    return h("li", {}, h("button", { onclick }, icon("alert"), text));
  };
  const list = h("ul.list.faults");
  const show = (most) => {
    const more = faults.length > most && button("Show more", () => show(most * 5), { kind: "link" });
    const rest = count > most && h("li.muted", {}, `and ${count - Math.min(most, faults.length)} more`, more);
    fill(list, faults.slice(0, most).map(row), rest);
  };
  show(FIRST_FAULTS);
  return [h("header", {}, h("h2", {}, counted(count, "broken rule"))), list];
}

function balanceCard({ board, ownRun }) {
  const pairs = MEASURES.filter((name) => name in board.measures).map((name) => [name, board.measures[name]]);
  return [
    h("header", {}, h("h2", {}, "This balance")),
    board.verdict.tone !== "bad" && !ownRun && h("p.muted", {}, board.verdict.explanation),
    facts(pairs),
  ];
}

function fileCard({ state, line }) {
  const notes = state.notes.map((note) => h("p.note", {}, note));
  const title = `How the file was read${notes.length ? `, with ${counted(notes.length, "note")}` : ""}`;
  const reading = h(
    "details",
    { open: notes.length > 0 },
    h("summary", {}, title),
    h("p.muted", {}, state.summary),
    notes,
  );
  return [h("header", {}, h("h2", {}, "This line")), facts(line.facts), reading];
}

export function inspector(session, reveal) {
  const [chosen, faults, balance, file] = ["chosen", "broken", "balance", "file"].map((kind) =>
    h(`section.card.${kind}`)
  );
  session.addEventListener("change", () => {
    const { board, selected: { task, station }, state, isWatching } = session;
    const version = [state.scenario, state.key, isWatching && session.run.mark];
    chosen.hidden = task === undefined && (station === undefined || isWatching);
    faults.hidden = !board.n_faults;
    balance.hidden = !board.measures.Work;
    if (!chosen.hidden) {
      refill(
        chosen,
        [task, station, version],
        () => (task === undefined ? stationCard(session, station, reveal) : taskCard(session, task, reveal)),
      );
    }
    refill(faults, version, () => faultCard(board, reveal));
    refill(balance, [version, Boolean(session.ownRun)], () => balanceCard(session));
    refill(file, state.key, () => fileCard(session));
  });
  return [chosen, faults, balance, file];
}
