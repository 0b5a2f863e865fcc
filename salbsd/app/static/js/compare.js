/** @file Two scenarios side by side, on one scale. A `side` is one scenario's state, as `Calls.state` gives it. */

import { call } from "./api.js";
import { originsOf } from "./board.js";
import { Chart } from "./chart.js";
import { drawLegend } from "./column.js";
import { button, counted, h, icon, logo, pageTitle, select } from "./dom.js";
import { exportFile } from "./header.js";
import { badge, moveList } from "./run.js";

const LAYOUTS = { straight: "Straight", u: "U-line", "two-sided": "Two-sided" };

/** A side's figures by name. One that does not apply is empty. */
function figuresOf({ board, form, line }) {
  const corrected = line.tasks.filter((task) => task.was).length;
  return {
    ...board.measures,
    "Broken rules": String(board.n_faults),
    "Without a station": board.unplaced.length ? counted(board.unplaced.length, "task") : "",
    Layout: LAYOUTS[form.layout],
    Mix: form.mix.join(" : "),
    "Corrected times": corrected ? String(corrected) : "",
  };
}

function figureTable(sides) {
  const [first, second] = sides.map(figuresOf);
  const names = Object.keys({ ...first, ...second }).filter((name) => first[name] || second[name]);
  const rows = names.map((name) => {
    const cells = [first, second].map((figures) => h("td", {}, figures[name] || "–"));
    return h(first[name] === second[name] ? "tr" : "tr.differs", {}, h("th", {}, name), cells);
  });
  const headings = sides.map(({ scenario }) => h("th", { title: scenario.name }, scenario.name));
  return h("table.versus", {}, h("thead", {}, h("tr", {}, h("td"), headings)), h("tbody", {}, rows));
}

/** As in the report, a task that has a station on only one side is not counted as moved. */
function movesHeading(moves) {
  const moved = moves.filter(([, from, to]) => from !== null && to !== null).length;
  const words = [];
  if (moved) words.push(`${counted(moved, "task")} in another station`);
  if (moved < moves.length) words.push(`${counted(moves.length - moved, "task")} placed in only one`);
  return words.join(", ") || "Each task has the same station";
}

/** Has one chart follow the other, while that one has the pointer or the focus. */
function scrollAlong(leader, follower) {
  leader.root.onscroll = () => {
    const { scrollLeft } = leader.root;
    if (follower.root.scrollLeft !== scrollLeft && leader.root.matches(":hover, :focus")) {
      follower.root.scrollLeft = scrollLeft;
    }
  };
}

/** One side's chart, under a list from which `choose` is given another scenario's id. */
function half({ id: lineId, board, line, scenario, scenarios }, chart, label, choose) {
  const choice = select(scenarios.map(({ id, name }) => [id, name]), scenario.id, choose);
  choice.ariaLabel = label;
  const headline = h("span.cut.muted", {}, board.verdict.headline);
  const edit = h("a", { href: `#/line/${lineId}/${scenario.id}` }, "Edit");
  const summary = h(".summary", {}, choice, badge(board.verdict), headline, h(".spacer"), edit);
  const legend = h(".legend");
  drawLegend(legend, line);
  return h("section.stage", {}, summary, h(".area", {}, chart.root), h("footer", {}, legend));
}

function halves([before, after], moves) {
  const top = Math.max(before.board.top, after.board.top);
  const beforeChart = new Chart();
  const afterChart = new Chart();
  beforeChart.draw(before.board, before.line, { top });
  afterChart.draw(after.board, after.line, { top, origins: originsOf(moves) });
  scrollAlong(beforeChart, afterChart);
  scrollAlong(afterChart, beforeChart);

  const goTo = (first, second) => {
    location.hash = `#/compare/${before.id}/${first}/${second}`;
  };
  const widthOf = ({ board, line }) => board.stations.length * line.lanes.length;
  return h(
    ".halves",
    { vars: { columns: Math.max(widthOf(before), widthOf(after), 1) } },
    half(before, beforeChart, "First scenario", (id) => goTo(id, after.scenario.id)),
    half(after, afterChart, "Second scenario", (id) => goTo(before.scenario.id, id)),
  );
}

/** The screen at #/compare/LINE/FIRST/SECOND. */
export async function compareScreen(_signal, lineId, firstId, secondId) {
  const first = Number(firstId);
  const second = Number(secondId);
  const { sides, moves } = await call("compare", { line: lineId, first, second });
  document.title = `${sides[0].name} – salbsd`;

  const back = h("a.back", { href: `#/line/${lineId}/${second}` }, icon("back"), "Back to the chart");
  const exportBoth = () => exportFile({ line: lineId, scenario: second, kind: "report", before: first });
  const report = button("Report with both", exportBoth, { symbol: "download" });
  const bar = h("header.bar", {}, logo(), pageTitle(sides[0].name), back, h(".spacer"), report);
  const panel = h(
    "aside.panel",
    {},
    h("section.card", {}, figureTable(sides)),
    h("section.card", {}, h("header", {}, h("h2", {}, movesHeading(moves))), moveList(moves, sides[1].line)),
  );
  return h(".screen", {}, bar, h("main.editor.comparing", {}, halves(sides, moves), panel));
}
