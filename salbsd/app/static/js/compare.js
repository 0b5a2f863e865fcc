// Two scenarios side by side, on one scale.

import { call } from "./api.js";
import { Chart } from "./chart.js";
import { drawLegend } from "./column.js";
import { button, counted, h, icon, logo, pageTitle, select } from "./dom.js";
import { save } from "./header.js";
import { badge, moveList } from "./run.js";

const LAYOUTS = { straight: "Straight", u: "U-line", "two-sided": "Two-sided" };

function figuresOf({ board, form, line }) {
  const corrected = line.tasks.filter((task) => task.was).length;
  return {
    ...board.measures,
    "Broken rules": String(board.n_faults),
    "Without a station": board.unplaced.length && counted(board.unplaced.length, "task"),
    Layout: LAYOUTS[form.layout],
    Mix: form.mix.join(" : "),
    "Corrected times": corrected && String(corrected),
  };
}

function table(sides) {
  const figures = sides.map(figuresOf);
  const names = Object.keys({ ...figures[0], ...figures[1] }).filter((name) => figures.some((own) => own[name]));
  const row = (name) =>
    h(
      figures[0][name] === figures[1][name] ? "tr" : "tr.differs",
      {},
      h("th", {}, name),
      figures.map((own) => h("td", {}, own[name] || "–")),
    );
  const head = h("tr", {}, h("td"), sides.map(({ scenario }) => h("th", { title: scenario.name }, scenario.name)));
  return h("table.versus", {}, h("thead", {}, head), h("tbody", {}, names.map(row)));
}

export async function compareScreen(_signal, line, ...chosen) {
  const [first, second] = chosen.map(Number);
  const { sides, moves } = await call("compare", { line, first, second });
  const top = Math.max(...sides.map(({ board }) => board.top));
  const charts = sides.map(() => new Chart());
  const columns = Math.max(...sides.map(({ board, line: own }) => board.stations.length * own.lanes.length), 1);
  const half = ({ board, line: own, scenario, scenarios }, side) => {
    const [chart, other] = side ? charts.toReversed() : charts;
    const legend = h(".legend");
    drawLegend(legend, own);
    chart.root.onscroll = () =>
      other.root.scrollLeft !== chart.root.scrollLeft && chart.root.matches(":hover, :focus") &&
      (other.root.scrollLeft = chart.root.scrollLeft);
    const pick = select(scenarios.map(({ id, name }) => [id, name]), scenario.id, (id) => {
      location.hash = `#/compare/${line}/${side ? `${first}/${id}` : `${id}/${second}`}`;
    });
    pick.ariaLabel = side ? "Second scenario" : "First scenario";
    chart.draw(board, own, { top, moved: new Map(side ? moves.map(([task, from]) => [task, from]) : []) });
    const open = h("a", { href: `#/line/${line}/${scenario.id}` }, "Edit");
    return h(
      "section.stage",
      {},
      h(
        ".summary",
        {},
        pick,
        badge(board.verdict),
        h("span.cut.muted", {}, board.verdict.headline),
        h(".spacer"),
        open,
      ),
      h(".area", {}, chart.root),
      h("footer", {}, legend),
    );
  };
  document.title = `${sides[0].name} – salbsd`;
  const back = h("a.back", { href: `#/line/${line}/${second}` }, icon("back"), "Back to the chart");
  const report = button("Report with both", () => save({ line, scenario: second, kind: "report", before: first }), {
    symbol: "download",
  });
  const changes = moves.length
    ? `${counted(moves.length, "task")} in another station`
    : "Each task has the same station";
  const panel = h(
    "aside.panel",
    {},
    h("section.card", {}, table(sides)),
    h("section.card", {}, h("header", {}, h("h2", {}, changes)), moveList(moves, sides[1].line)),
  );
  const bar = h("header.bar", {}, logo(), pageTitle(sides[0].name), back, h(".spacer"), report);
  return h(
    ".screen",
    {},
    bar,
    h("main.editor.comparing", {}, h(".halves", { vars: { columns } }, sides.map(half)), panel),
  );
}
