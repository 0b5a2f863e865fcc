/**
 * @file The side panel's card for the solver: its progress, and then its proposal with the moves. A `run` is what
 * `Run.view` or `proposal_view` in runs.py gives.
 */

import { call } from "./api.js";
import { captionOf, titleOf } from "./board.js";
import { button, counted, facts, fill, h, iconButton, refill, svg } from "./dom.js";
import { askNewScenario } from "./header.js";
import { announce } from "./overlays.js";

const MOST_MOVES = 300;
const CURVES = { width: 100, height: 40, margin: 6 }; // in the units of their own drawing

/** Makes a verdict's label, in the colour of its tone. */
export function badge({ tone, label }) {
  return h(`span.badge.${tone}`, {}, label);
}

/** Lists moves, each [task, from, to] with null for no station. With `choose`, each is a button that gives its task. */
export function moveList(moves, line, choose) {
  const rows = moves.slice(0, MOST_MOVES).map(([task, from, to]) => {
    const taskView = line.tasks[task];
    const cells = [
      h("span.cut", { title: titleOf(taskView) }, captionOf(taskView)),
      h("b", {}, `${from ?? "none"} → ${to ?? "none"}`),
    ];
    return h("li", {}, choose ? h("button", { onclick: () => choose(task) }, cells) : h("div", {}, cells));
  });
  if (moves.length > MOST_MOVES) rows.push(h("li.muted", {}, `and ${moves.length - MOST_MOVES} more`));
  return h("ul.list.moves", {}, rows);
}

/** The history from the first balance on. Once there is a bound, the points without one go, as they flatten it. */
function pointsToDraw(history) {
  const points = history.map(([seconds, best, bound]) => ({ seconds, best, bound }));
  const hasBound = Boolean(points.at(-1)?.bound);
  return points.filter(({ best, bound }) => best !== null && (bound > 0 || !hasBound));
}

/** The best value and the bound as two staircases, closing in on each other. */
function curves({ history, stage_elapsed: elapsed }) {
  const { width, height, margin } = CURVES;
  const points = pointsToDraw(history);
  const values = points.flatMap(({ best, bound }) => [best, bound]);
  const low = Math.min(...values);
  const span = Math.max(...values) - low || 1;
  const staircase = (name) => {
    let path = "";
    for (const point of points) {
      const x = (width * point.seconds) / elapsed;
      const y = height - margin - ((height - 2 * margin) * (point[name] - low)) / span;
      path += path ? `H${x}V${y}` : `M${x} ${y}`;
    }
    if (path) path += `H${width}`;
    return svg("path", { class: name, d: path });
  };
  const viewBox = `0 0 ${width} ${height}`;
  const frame = { class: "curves", viewBox, preserveAspectRatio: "none", "aria-hidden": true };
  return svg("svg", frame, staircase("bound"), staircase("best"));
}

function progress(run) {
  let clock = `${run.elapsed.toFixed(1)} s`;
  if (run.seconds) clock += ` of ${run.seconds} s`;
  const best = facts([["Best so far", run.best || "none yet"]]);
  const bound = facts([["Bound", run.bound || "none yet"]]);
  return [h("p.muted", {}, `${run.stage} · ${clock}`), h(".pair", {}, best, bound), curves(run)];
}

function verdictParagraphs({ headline, explanation }) {
  return [h("p", {}, h("b", {}, headline)), h("p.muted", {}, explanation)];
}

/** What a search says that leaves no proposal: it found nothing, or a scenario's first balance. */
function outcome(session) {
  const { verdict, applied, unsaved } = session.run;
  let title = "No balance";
  if (applied) title = "Solved";
  else if (unsaved) title = "Waiting to be saved";
  const close = unsaved
    ? button("Discard", () => session.dismiss(), { kind: "bare" })
    : iconButton("close", "Close", () => session.dismiss());
  return [h("header", {}, h("h2", {}, title), badge(verdict), h(".spacer"), close), verdictParagraphs(verdict)];
}

/** What a planner should know before accepting a proposal. It is empty if there is nothing. */
function cautionOf({ outdated, edited, broken }) {
  if (outdated) {
    return "The settings or the pins have changed since the search began. The proposal can still become a scenario.";
  }
  const sentences = [];
  if (broken) sentences.push(`It does not fit your other settings. ${broken}`);
  if (edited) {
    sentences.push("You have changed the scenario since the search began. The moves below lead from how it is now.");
  }
  return sentences.join(" ");
}

function movesHeading({ moves, crews, same }) {
  const placed = moves.filter(([, from]) => from === null).length;
  const counts = [];
  if (moves.length > placed) counts.push(counted(moves.length - placed, "move"));
  if (placed) counts.push(`${counted(placed, "task")} newly placed`);
  if (counts.length) return counts.join(", ");
  if (crews.length) return "No task changes its station";
  return same ? "This is the balance that you have" : "No task changes its station, only its place there";
}

/** Mend's crews, each [name, is it the proposal]. Pressing one makes it the proposal. */
function choiceButtons(session) {
  const choose = async (offer) => {
    await session.inTurn(() => call("choose", { line: session.lineId, offer }));
    await session.pulse();
  };
  const buttons = session.run.choices.map(([offer, isChosen]) => (
    button(offer, () => choose(offer), { "aria-pressed": String(isChosen) })
  ));
  return h(".choices", { role: "group", "aria-label": "Stations against moves" }, buttons);
}

function proposal(session, reveal) {
  const { run, line } = session;
  const showInChart = (task) => {
    session.watch(true);
    reveal({ task });
  };
  const discard = button("Discard", () => session.dismiss(), { kind: "bare" });
  const accept = button("Accept", () => session.edit("accept"), { kind: "primary", disabled: run.outdated });
  const keep = button("Keep as scenario", () => askNewScenario(session, true));
  const caution = cautionOf(run);
  return [
    h("header", {}, h("h2", {}, "Proposal"), badge(run.verdict), h(".spacer"), discard),
    run.choices.length > 0 && choiceButtons(session),
    verdictParagraphs(run.verdict),
    caution && h("p.note", {}, caution),
    h(".row", {}, accept, keep),
    h("h3", {}, movesHeading(run)),
    run.crews.length > 0 && h("ul.list.crews", {}, run.crews.map((text) => h("li.muted", {}, text))),
    moveList(run.moves, line, run.outdated ? null : showInChart),
  ];
}

/** For a search on another scenario than the open one. */
function drawElsewhere(card, session) {
  const { run, state } = session;
  const name = state.scenarios.find(({ id }) => id === run.scenario)?.name;
  const text = run.state === "done" ? `The solver has finished with “${name}”.` : `The solver is at work on “${name}”.`;
  refill(card, text, () => [h("p", {}, text), h(".row", {}, button("Go there", () => session.load(run.scenario)))]);
}

function drawFinished(card, session, reveal) {
  const { run, state } = session;
  refill(card, [run.mark, state.key], () => {
    announce(`${run.verdict.label}. ${run.verdict.headline}`);
    return run.proposed ? proposal(session, reveal) : outcome(session);
  });
}

/** Only `figures` is filled each time, so that the button under it stays and can be pressed. */
function drawRunning(card, session, figures) {
  const { run } = session;
  const isStopping = run.state === "stopping";
  const stop = async () => {
    await call("stop", { line: session.lineId });
    await session.pulse();
  };
  refill(card, [run.id, run.state], () => [
    h("header", {}, h("i.spinner"), h("h2", {}, "Solving")),
    figures,
    button(isStopping ? "Stopping…" : "Stop and keep the best", stop, { symbol: "stop", disabled: isStopping }),
  ]);
  fill(figures, progress(run));
}

/** The button that began the search is disabled. So unless the focus has gone elsewhere, the next step takes it. */
function focusNextStep(card) {
  const isFocusLost = document.activeElement === document.body || document.activeElement.disabled;
  if (isFocusLost) card.querySelector(".primary, [data-key^=Stop]")?.focus();
}

/** Makes the solver's card, which keeps itself up to date. */
export function runCard(session, reveal) {
  const card = h("section.card.run");
  const figures = h(".figures");
  let shownPhase = null;
  session.addEventListener("change", () => {
    const { run, ownRun } = session;
    card.hidden = !run;
    if (!run) return;
    if (!ownRun) drawElsewhere(card, session);
    else if (run.state === "done") drawFinished(card, session, reveal);
    else drawRunning(card, session, figures);
    const phase = `${run.id} ${run.state}`;
    if (ownRun && phase !== shownPhase) focusNextStep(card);
    shownPhase = phase;
  });
  return card;
}
