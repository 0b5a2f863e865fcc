// The side panel's card for the solver: its progress, and then its proposal with the moves.

import { call } from "./api.js";
import { captionOf, titleOf } from "./board.js";
import { button, counted, facts, fill, h, iconButton, refill, svg } from "./dom.js";
import { askScenario } from "./header.js";
import { say } from "./overlays.js";

const MOST_MOVES = 300;

export const badge = ({ tone, label }) => h(`span.badge.${tone}`, {}, label);

// moves: [task, from, to], where null is no station.
export function moveList(moves, line, onclick) {
  const row = ([task, from, to]) => {
    const own = line.tasks[task];
    const cells = [
      h("span.cut", { title: titleOf(own) }, captionOf(own)),
      h("b", {}, `${from ?? "none"} → ${to ?? "none"}`),
    ];
    return h("li", {}, onclick ? h("button", { onclick: () => onclick(task) }, cells) : h("", {}, cells));
  };
  const rest = moves.length > MOST_MOVES && h("li.muted", {}, `and ${moves.length - MOST_MOVES} more`);
  return h("ul.list.moves", {}, moves.slice(0, MOST_MOVES).map(row), rest);
}

// The best value and the bound, closing in on each other.
function curves({ history, stage_elapsed: elapsed }) {
  const known = history.filter(([, best, bound]) => best !== null && (bound > 0 || !history.at(-1)[2]));
  const values = known.flatMap(([, best, bound]) => [best, bound]);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const curve = (index, kind) => {
    const steps = known.map((
      point,
    ) => [(100 * point[0]) / elapsed, 34 - (28 * (point[index] - low)) / (high - low || 1)]);
    const path = steps.map(([x, y], k) => (k ? `H${x}V${y}` : `M${x} ${y}`)).join("");
    return svg("path", { class: kind, d: path && `${path}H100` });
  };
  const frame = { class: "curves", viewBox: "0 0 100 40", preserveAspectRatio: "none", "aria-hidden": true };
  return svg("svg", frame, curve(2, "bound"), curve(1, "best"));
}

function progress(run) {
  const clock = `${run.elapsed.toFixed(1)} s${run.seconds ? ` of ${run.seconds} s` : ""}`;
  const pair = [["Best so far", run.best], ["Bound", run.bound]].map(([name, text]) =>
    facts([[name, text || "none yet"]])
  );
  return [h("p.muted", {}, `${run.stage} · ${clock}`), h(".pair", {}, pair), curves(run)];
}

const wordsOf = ({ headline, explanation }) => [h("p", {}, h("b", {}, headline)), h("p.muted", {}, explanation)];

// Of a search that found nothing, or a scenario's first balance.
function news(session) {
  const { verdict, applied } = session.run;
  const close = iconButton("close", "Close", () => session.dismiss());
  return [
    h("header", {}, h("h2", {}, applied ? "Solved" : "No balance"), badge(verdict), h(".spacer"), close),
    wordsOf(verdict),
  ];
}

function cautions({ outdated, edited, broken }) {
  if (outdated) {
    return "The settings or the pins have changed since the search began. The proposal can still become a scenario.";
  }
  return [
    broken && `It does not fit your other settings. ${broken}`,
    edited && "You have changed the scenario since the search began. The moves below lead from how it is now.",
  ].filter(Boolean).join(" ");
}

function proposal(session, reveal) {
  const { run, line } = session;
  const { verdict, moves, crews } = run;
  const show = (task) => {
    session.watch(true);
    reveal({ task });
  };
  const placed = moves.filter(([, from]) => from === null).length;
  const count = [
    moves.length > placed && counted(moves.length - placed, "move"),
    placed && `${counted(placed, "task")} newly placed`,
  ];
  const unmoved = run.same ? "This is the balance that you have" : "No task changes its station, only its place there";
  return [
    h(
      "header",
      {},
      h("h2", {}, "Proposal"),
      badge(verdict),
      h(".spacer"),
      button("Discard", () => session.dismiss(), { kind: "bare" }),
    ),
    wordsOf(verdict),
    cautions(run) && h("p.note", {}, cautions(run)),
    h(
      ".row",
      {},
      button("Accept", () => session.edit("accept"), { kind: "primary", disabled: run.outdated }),
      button("Keep as scenario", () => askScenario(session, true)),
    ),
    h("h3", {}, count.filter(Boolean).join(", ") || (crews.length ? "No task changes its station" : unmoved)),
    crews.length && h("ul.list.crews", {}, crews.map((text) => h("li.muted", {}, text))),
    moveList(moves, line, !run.outdated && show),
  ];
}

export function runCard(session, reveal) {
  const card = h("section.card.run");
  const figures = h(".figures");
  let shown = null;
  const stop = () => call("stop", { line: session.id }).then(() => session.pulse());
  session.addEventListener("change", () => {
    const { run, ownRun, state } = session;
    card.hidden = !run;
    if (!run) return;
    if (!ownRun) {
      const { name } = state.scenarios.find(({ id }) => id === run.scenario) ?? {};
      const text = run.state === "done"
        ? `The solver has finished with “${name}”.`
        : `The solver is at work on “${name}”.`;
      refill(card, text, () => [h("p", {}, text), h(".row", {}, button("Go there", () => session.load(run.scenario)))]);
    } else if (run.state === "done") {
      refill(card, [run.mark, state.key], () => {
        say(`${run.verdict.label}. ${run.verdict.headline}`);
        return run.proposed ? proposal(session, reveal) : news(session);
      });
    } else {
      const isStopping = run.state === "stopping";
      const stopping = button(isStopping ? "Stopping…" : "Stop and keep the best", stop, {
        symbol: "stop",
        disabled: isStopping,
      });
      refill(
        card,
        [run.id, run.state],
        () => [h("header", {}, h("i.spinner"), h("h2", {}, "Solving")), figures, stopping],
      );
      fill(figures, progress(run));
    }
    // The button that began the search is disabled, so the next step takes the focus.
    const stage = `${run.id} ${run.state}`;
    const isAdrift = document.activeElement === document.body || document.activeElement.disabled;
    if (stage !== shown && isAdrift && ownRun) card.querySelector(".primary, [data-key^=Stop]")?.focus();
    shown = stage;
  });
  return card;
}
