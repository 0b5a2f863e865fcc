// The side panel's card for the solver: its progress, and then its proposal with the moves.

import { call } from "./api.js";
import { titleOf } from "./chart.js";
import { button, counted, facts, fill, h, iconButton, refill, svg } from "./dom.js";
import { askScenario } from "./header.js";
import { say } from "./overlays.js";

const MOST_MOVES = 300;

export const badge = ({ tone, label }) => h(`span.badge.${tone}`, {}, label);

// moves: [task, from, to], where null is no station.
export function moveList(moves, line, onclick) {
  const station = (k) => (k === null ? "none" : k + 1);
  const row = ([task, from, to]) => {
    const title = titleOf(line.tasks[task]);
    const cells = [h("span.cut", { title }, title), h("b", {}, `${station(from)} → ${station(to)}`)];
    return h("li", {}, onclick ? h("button", { onclick: () => onclick(task) }, cells) : h("", {}, cells));
  };
  const rest = moves.length > MOST_MOVES && h("li.muted", {}, `and ${moves.length - MOST_MOVES} more`);
  return h("ul.list.moves", {}, moves.slice(0, MOST_MOVES).map(row), rest);
}

// The best value and the bound, closing in on each other.
function curves({ history, elapsed }) {
  const values = history.flatMap(([, best, bound]) => (best === null ? [bound] : [best, bound]));
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const end = Math.max(elapsed, 1e-3);
  const curve = (index, kind) => {
    const points = history.filter((point) => point[index] !== null);
    const steps = points.map((point) => [(100 * point[0]) / end, 36 - (32 * (point[index] - low)) / (high - low || 1)]);
    return svg("path", { class: kind, d: steps.map(([x, y], k) => (k ? `H${x}V${y}` : `M${x} ${y}`)).join("") + (steps.length ? "H100" : "") });
  };
  return svg("svg", { class: "curves", viewBox: "0 0 100 40", preserveAspectRatio: "none", "aria-hidden": true }, curve(2, "bound"), curve(1, "best"));
}

function progress(run, board) {
  const clock = `${run.elapsed.toFixed(1)} s${run.seconds ? ` of ${run.seconds} s` : ""}`;
  const bars = board && h(".bars", { title: "The loads of the best balance so far" }, board.stations.map(({ height }) => h("i", { vars: { size: height / board.top } })));
  return [h("p.muted", {}, `${run.stage} · ${clock}`), h(".pair", {}, facts([["Best so far", run.best || "none yet"]]), facts([["Bound", run.bound || "none yet"]])), curves(run), bars];
}

function outcome(session, reveal) {
  const { run, line } = session;
  const { verdict, moves } = run;
  const close = () => session.dismiss();
  const words = [h("p", {}, h("b", {}, verdict.headline)), h("p.muted", {}, verdict.explanation)];
  say(`${verdict.label}. ${verdict.headline}`);
  if (!run.found || run.applied) {
    return [h("header", {}, h("h2", {}, run.found ? "Solved" : "No balance"), badge(verdict), h(".spacer"), iconButton("close", "Close", close)), words];
  }
  const accept = async () => (await session.edit("accept")) && close();
  const show = (task) => {
    session.watch(true);
    reveal({ task });
  };
  const placed = moves.filter(([, from]) => from === null).length;
  const count = [moves.length > placed && counted(moves.length - placed, "move"), placed && `${counted(placed, "task")} newly placed`];
  return [
    h("header", {}, h("h2", {}, "Proposal"), badge(verdict)),
    words,
    run.outdated && h("p.fault", {}, "The settings or the pins have changed since the search began. The proposal can still become a scenario of its own."),
    h(".row", {}, button("Accept", accept, { kind: "primary", disabled: run.outdated }), button("Keep as scenario", () => askScenario(session, true)), button("Discard", close, { kind: "bare" })),
    h("h3", {}, count.filter(Boolean).join(", ") || "No task changes its station"),
    moveList(moves, line, !run.outdated && show),
  ];
}

export function runCard(session, reveal) {
  const card = h("section.card.run");
  const figures = h(".figures");
  const stop = () => call("stop", { line: session.id }).then(() => session.pulse());
  session.addEventListener("change", () => {
    const { run, ownRun, state } = session;
    card.hidden = !run;
    if (!run) return;
    if (!ownRun) {
      const { name } = state.scenarios.find(({ id }) => id === run.scenario) ?? {};
      const text = run.state === "done" ? `The solver has finished with “${name}”.` : `The solver is at work on “${name}”.`;
      refill(card, text, () => [h("p", {}, text), h(".row", {}, button("Go there", () => session.load(run.scenario)))]);
    } else if (run.state === "done") refill(card, [run, state.key], () => outcome(session, reveal));
    else {
      const isStopping = run.state === "stopping";
      const stopping = button(isStopping ? "Stopping…" : "Stop and keep the best", stop, { symbol: "stop", disabled: isStopping });
      refill(card, [run.id, run.state], () => [h("header", {}, h("i.spinner"), h("h2", {}, "Solving")), figures, stopping]);
      fill(figures, progress(run, session.runBoard));
    }
  });
  return card;
}
