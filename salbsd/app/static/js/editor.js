// The screen on which a line is balanced. It puts the parts together, and keeps the chart and the focus up to date.

import { placeOf, titleOf } from "./board.js";
import { Chart } from "./chart.js";
import { drawLegend } from "./column.js";
import { button, counted, facts, h, iconButton, refill, setVars } from "./dom.js";
import { header } from "./header.js";
import { inspector } from "./inspector.js";
import { listenToKeys } from "./keys.js";
import { Overview } from "./overview.js";
import { listenToPointer } from "./pointer.js";
import { badge, runCard } from "./run.js";
import { Session } from "./session.js";
import { toolbar } from "./toolbar.js";

const HEADLINE = ["Stations", "Workers", "Highest load", "Efficiency", "Output an hour"];
const MOST_IN_TRAY = 150;
const ZOOMS = [[14, 1], [44, 1], [84, 1], [132, 1], [132, 2], [180, 4]]; // the narrowest column, and the chart's height

class Stage {
  constructor(session) {
    this.session = session;
    this.chart = new Chart();
    this.overview = new Overview(this.chart);
    this.zoom = 2;
    Object.assign(this, {
      summary: h(".summary"),
      tray: h(".tray"),
      blank: h(".blank"),
      legend: h(".legend"),
      zooms: h(".row.tight"),
    });
    this.area = h(".area", {}, this.chart.root, this.overview.root, this.blank, this.tray);
    this.root = h("section.stage", {}, this.summary, this.area, h("footer", {}, this.legend, this.zooms));
    this.area.addEventListener("focusin", ({ target }) => this.follow(target));
    this.chart.root.addEventListener("view", () => this.board && this.drawSelection(false));
    this.setZoom(this.zoom);
  }

  setZoom(zoom) {
    const [narrowest, tall] = ZOOMS[zoom];
    const { root } = this.chart;
    const middle = (root.scrollLeft + root.clientWidth / 2) / root.scrollWidth;
    root.dataset.zoom = this.zoom = zoom;
    setVars(root, { narrowest: `${narrowest}px`, tall });
    root.scrollLeft = middle * root.scrollWidth - root.clientWidth / 2;
    refill(this.zooms, zoom, () => [
      iconButton("minus", "Zoom out", () => this.setZoom(zoom - 1), { disabled: !zoom }),
      iconButton("plus", "Zoom in", () => this.setZoom(zoom + 1), { disabled: zoom === ZOOMS.length - 1 }),
    ]);
  }

  // The Tab key may land on a task, which is then the selection.
  follow(target) {
    const { session } = this;
    if (this.isDrawing || session.carrying || !target.matches("[data-task], .stations .foot")) return;
    const { task } = target.dataset;
    const selected = task ? { task: Number(task) } : { station: Number(target.parentElement.dataset.station) };
    if (JSON.stringify(selected) !== JSON.stringify(session.selected)) session.select(selected);
  }

  elementOf({ task, station }) {
    if (task === undefined) return station === undefined ? null : this.chart.columnOf(station).querySelector(".foot");
    const place = placeOf(this.board, task);
    return (place ? this.chart.columnOf(place.station) : this.tray).querySelector(`[data-task="${task}"]`);
  }

  reveal(selected) {
    this.session.select(selected);
    const element = this.elementOf(selected);
    element?.scrollIntoView({ block: "nearest", inline: "nearest" });
    element?.focus({ preventScroll: true });
  }

  draw() {
    const { session } = this;
    const { board, line, isWatching, run } = session;
    if (board !== this.board && session.carrying) session.dispatchEvent(new Event("overtaken"));
    const hadFocus = document.activeElement.matches(".area [data-task], .area .stations .foot");
    const moves = isWatching && run.proposed ? run.moves : [];
    this.isDrawing = true;
    this.root.classList.toggle("empty", !board.stations.length);
    if (board !== this.board || JSON.stringify(moves) !== this.moves) {
      Object.assign(this, { board, moves: JSON.stringify(moves) });
      this.chart.draw(board, line, {
        editable: !isWatching,
        moved: new Map(moves.map(([task, from]) => [task, from])),
      });
      this.overview.draw(board);
      drawLegend(this.legend, line);
    }
    this.root.classList.toggle("watching", isWatching);
    this.drawSummary();
    this.drawTray();
    this.drawSelection(hadFocus);
    this.isDrawing = false;
  }

  drawSummary() {
    const { session } = this;
    const { board: { verdict, measures }, canWatch, isWatching, run, line, state } = session;
    const theirs = run?.state === "done" ? "Proposal" : "Solver's best";
    refill(this.summary, [verdict, measures, canWatch, isWatching, theirs], () => [
      h(
        ".verdict",
        {},
        badge(verdict),
        h(
          `span.${verdict.tone}`,
          { title: verdict.explanation },
          verdict.label !== "Valid" && verdict.explanation.split(/(?<=\.) /)[0],
        ),
      ),
      HEADLINE.filter((name) => name in measures).map((name) => facts([[name, measures[name]]])),
      canWatch &&
      h(
        ".switch",
        {},
        button("Yours", () => session.watch(false), { "aria-pressed": !isWatching }),
        button(theirs, () => session.watch(true), { "aria-pressed": isWatching }),
      ),
    ]);
    const hasGoal = state.form.cycle_time || state.form.n_workers || state.form.n_stations;
    refill(this.blank, [line.work, Boolean(hasGoal)], () => [
      h("span.sketch", {}, [7, 10, 5, 9, 8].map((size) => h("i", { vars: { size } }))),
      h("h2", {}, `${counted(line.tasks.length, "task")} with ${line.work} of work`),
      h(
        "p.muted",
        {},
        hasGoal
          ? "Press Solve to find the best balance. You can then move any task by hand."
          : "Set a takt time or a number of workers above, and press Solve.",
      ),
      button("Or start by hand, with an empty station", () => session.edit("add_station", { station: 0 }), {
        kind: "link",
      }),
    ]);
  }

  drawTray() {
    const { board: { unplaced }, line, selected, state } = this.session;
    const start = Math.max(0, unplaced.indexOf(selected.task));
    const first = start - (start % MOST_IN_TRAY);
    const shown = unplaced.slice(first, first + MOST_IN_TRAY);
    const chip = (task) => {
      const own = line.tasks[task];
      const attributes = { "data-task": task, "data-key": task, tabindex: -1, role: "button", title: titleOf(own) };
      return h(
        ".loose",
        attributes,
        h("b", {}, own.label),
        own.text && h("span.cut", {}, own.text),
        h("small", {}, own.time),
      );
    };
    this.tray.hidden = !unplaced.length;
    refill(this.tray, [shown, unplaced.length, state.key], () => [
      h(
        "h3",
        {},
        `${counted(unplaced.length, "task")} without a station`,
        shown.length < unplaced.length && h("small", {}, ` · ${shown.length} are shown, and Find reaches the others`),
      ),
      h(".chips", {}, shown.map(chip)),
    ]);
  }

  // One element of the chart is in the order of the Tab key.
  drawSelection(hadFocus) {
    const element = this.elementOf(this.session.selected);
    const entry = element ?? this.area.querySelector("[data-task], .stations .foot");
    if (this.entry && this.entry !== entry) this.entry.tabIndex = -1;
    if (this.entry !== element) this.entry?.classList.remove("selected");
    this.entry = entry;
    if (entry) entry.tabIndex = 0;
    element?.classList.add("selected");
    if (hadFocus && !this.area.contains(document.activeElement)) {
      entry?.scrollIntoView({ block: "nearest", inline: "nearest" });
      entry?.focus({ preventScroll: true });
    }
  }
}

export async function editorScreen(signal, id, scenario) {
  const session = new Session(id);
  await session.load(Number(scenario) || null);
  const stage = new Stage(session);
  const reveal = (selected) => stage.reveal(selected);
  const panel = h("aside.panel", {}, runCard(session, reveal), inspector(session, reveal));
  const screen = h(".screen", {}, header(session, reveal), toolbar(session), h("main.editor", {}, stage.root, panel));
  session.addEventListener("change", () => {
    const address = `#/line/${id}/${session.state.scenario.id}`;
    if (!signal.aborted && location.hash !== address) history.replaceState(null, "", address);
    stage.draw();
  });
  signal.addEventListener("abort", () => session.dispatchEvent(new Event("overtaken")));
  screen.addEventListener("shown", () => session.changed());
  listenToPointer(session, stage.chart, stage.area);
  listenToKeys(session, stage.chart, reveal, signal);
  session.keepUp(signal);
  return screen;
}
