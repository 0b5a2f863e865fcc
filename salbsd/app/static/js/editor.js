/**
 * @file The screen on which a line is balanced. It puts the parts together, and keeps the chart and the focus up to
 * date. A `selection` is {task}, {station} or {}. The other parts are given `reveal`, which selects and scrolls to one.
 */

import { originsOf, slotOf, titleOf } from "./board.js";
import { Chart } from "./chart.js";
import { drawLegend } from "./column.js";
import { button, counted, facts, h, refill, sketch } from "./dom.js";
import { Tabs } from "./editing/tabs.js";
import { header } from "./header.js";
import { inspector } from "./inspector.js";
import { listenToKeys, SELECTABLE } from "./keys.js";
import { Looks } from "./looks.js";
import { Overview } from "./overview.js";
import { listenToPointer } from "./pointer.js";
import { badge, runCard } from "./run.js";
import { Session } from "./session.js";
import { toolbar } from "./toolbar.js";
import { Zoom } from "./zoom.js";

const HEADLINE_MEASURES = ["Stations", "Workers", "Highest load", "Efficiency", "Value-adding", "Output an hour"];
const MOST_IN_TRAY = 150;

function scrollToAndFocus(element) {
  element?.scrollIntoView({ block: "nearest", inline: "nearest" });
  element?.focus({ preventScroll: true });
}

/** The verdict's badge, and the first sentence of its explanation where that says more than the badge. */
function verdictLine(verdict) {
  const firstSentence = verdict.explanation.split(/(?<=\.) /)[0];
  const words = h(`span.${verdict.tone}`, { title: verdict.explanation }, verdict.label !== "Valid" && firstSentence);
  return h(".verdict", {}, badge(verdict), words);
}

/** A task in the tray. */
function trayChip(line, task) {
  const taskView = line.tasks[task];
  const attributes = { "data-task": task, "data-key": task, tabindex: -1, role: "button", title: titleOf(taskView) };
  const description = taskView.text && h("span.cut", {}, taskView.text);
  return h(".loose", attributes, h("b", {}, taskView.label), description, h("small", {}, taskView.time));
}

/** The chart with what surrounds it: the summary, the overview, the tray of tasks without a station, and the legend. */
class ChartPane {
  constructor(session) {
    this.session = session;
    this.drawnBoard = null;
    this.drawnMoves = "";
    this.isDrawing = false;
    this.tabStop = null; // the one task or station that is in the order of the Tab key

    this.chart = new Chart();
    this.overview = new Overview(this.chart);
    this.summary = h(".summary");
    this.tray = h(".tray");
    this.blank = h(".blank");
    this.legend = h(".legend");
    this.looks = new Looks(session, () => this.redraw());
    const footer = h("footer", {}, this.legend, this.looks.root, new Zoom(this.chart.root).root);
    this.area = h(".area", {}, this.chart.root, this.overview.root, this.blank, this.tray);
    this.root = h("section.stage", {}, this.summary, this.area, footer);

    this.area.addEventListener("focusin", ({ target }) => this.selectFocused(target));
    this.chart.root.addEventListener("view", () => {
      if (this.drawnBoard && !this.root.hidden) this.drawSelection(false);
    });
  }

  /** The Tab key may land on a task or a station, which is then the selection. */
  selectFocused(element) {
    const { session } = this;
    if (this.isDrawing || session.isCarrying || !element.matches(SELECTABLE)) return;
    const { task } = element.dataset;
    const selection = task ? { task: Number(task) } : { station: Number(element.parentElement.dataset.station) };
    if (JSON.stringify(selection) !== JSON.stringify(session.selection)) session.select(selection);
  }

  /** The element of a selection, or null. */
  elementOf({ task, station }) {
    if (task !== undefined) {
      const slot = slotOf(this.drawnBoard, task);
      const holder = slot ? this.chart.columnOf(slot.station) : this.tray;
      return holder.querySelector(`[data-task="${task}"]`);
    }
    if (station !== undefined) return this.chart.columnOf(station).querySelector(".foot");
    return null;
  }

  reveal(selection) {
    this.session.select(selection);
    scrollToAndFocus(this.elementOf(selection));
  }

  draw() {
    const { session } = this;
    if (session.board !== this.drawnBoard && session.isCarrying) session.cancelCarrying();
    const hadFocus = this.area.contains(document.activeElement) && document.activeElement.matches(SELECTABLE);
    this.isDrawing = true;
    this.root.classList.toggle("empty", !session.board.stations.length);
    this.drawChart();
    this.root.classList.toggle("watching", session.isWatching);
    this.drawSummary();
    this.drawBlank();
    this.drawTray();
    this.drawSelection(hadFocus);
    this.isDrawing = false;
  }

  /** Draws the same board again, in other colours or for another model. */
  redraw() {
    this.drawnMoves = "";
    if (!this.root.hidden) this.draw();
  }

  drawChart() {
    this.looks.update();
    const { board, line, isWatching, run } = this.session;
    const moves = isWatching && run.proposed ? run.moves : [];
    if (board === this.drawnBoard && JSON.stringify(moves) === this.drawnMoves) return;
    this.drawnBoard = board;
    this.drawnMoves = JSON.stringify(moves);
    const { colouring, model } = this.looks;
    const shown = this.looks.shownBoard(board);
    this.chart.draw(shown, line, { editable: !isWatching, origins: originsOf(moves), colouring, model });
    this.overview.draw(shown);
    drawLegend(this.legend, line, { colouring, model });
  }

  /** The verdict, the main measures, and the switch between the planner's balance and the solver's. */
  drawSummary() {
    const { session } = this;
    const { canWatch, isWatching, run } = session;
    const { verdict, measures } = session.board;
    const solversLabel = run?.state === "done" ? "Proposal" : "Solver's best";
    refill(this.summary, [verdict, measures, canWatch, isWatching, solversLabel], () => {
      const names = HEADLINE_MEASURES.filter((name) => name in measures);
      const parts = [verdictLine(verdict), names.map((name) => facts([[name, measures[name]]]))];
      if (canWatch) {
        const yours = button("Yours", () => session.watch(false), { "aria-pressed": !isWatching });
        const solvers = button(solversLabel, () => session.watch(true), { "aria-pressed": isWatching });
        parts.push(h(".switch", {}, yours, solvers));
      }
      return parts;
    });
  }

  /** What stands in the chart's place while there is no station. */
  drawBlank() {
    const { session } = this;
    const { line, state: { form } } = session;
    const hasGoal = Boolean(form.cycle_time || form.n_workers || form.n_stations);
    let advice = hasGoal
      ? "Press “Balance from scratch” to find the best balance. You can then move any task by hand."
      : "Set a takt time or a number of workers above, and press “Balance from scratch”.";
    if (session.state.n_missing && hasGoal) advice = "Finish the line under Tasks, and press “Balance from scratch”.";
    const addStation = () => session.edit("add_station", { station: 0 });
    refill(this.blank, [line.tasks.length, line.work, advice], () => [
      sketch([7, 10, 5, 9, 8]),
      h("h2", {}, counted(line.tasks.length, "task"), line.work && ` with ${line.work} of work`),
      h("p.muted", {}, line.tasks.length ? advice : "Type or paste the line's tasks under Tasks."),
      line.work && button("Or start by hand, with an empty station", addStation, { kind: "link" }),
    ]);
  }

  /** Of many tasks without a station, the tray shows the page that has the selected one. */
  drawTray() {
    const { board: { unplaced }, line, selection, state } = this.session;
    const selectedAt = Math.max(0, unplaced.indexOf(selection.task));
    const first = selectedAt - (selectedAt % MOST_IN_TRAY);
    const shown = unplaced.slice(first, first + MOST_IN_TRAY);
    this.tray.hidden = !unplaced.length;
    refill(this.tray, [shown, unplaced.length, state.key], () => {
      const heading = h("h3", {}, `${counted(unplaced.length, "task")} without a station`);
      if (shown.length < unplaced.length) {
        heading.append(h("small", {}, ` · ${shown.length} are shown, and Find reaches the others`));
      }
      return [heading, h(".chips", {}, shown.map((task) => trayChip(line, task)))];
    });
  }

  /** Marks the selection and makes it the chart's tab stop. If drawing took the focus from the chart, it returns. */
  drawSelection(hadFocus) {
    const selected = this.elementOf(this.session.selection);
    const tabStop = selected ?? this.area.querySelector(SELECTABLE);
    if (this.tabStop && this.tabStop !== tabStop) this.tabStop.tabIndex = -1;
    if (this.tabStop !== selected) this.tabStop?.classList.remove("selected");
    this.tabStop = tabStop;
    if (tabStop) tabStop.tabIndex = 0;
    selected?.classList.add("selected");
    if (hadFocus && !this.area.contains(document.activeElement)) scrollToAndFocus(tabStop);
  }
}

/** The screen at #/line/LINE/SCENARIO. Without a scenario it shows the one that was changed last. */
export async function editorScreen(signal, lineId, scenarioId) {
  const session = new Session(lineId);
  await session.load(Number(scenarioId) || null);
  const pane = new ChartPane(session);
  const tabs = new Tabs(session, pane);
  const reveal = (selection) => tabs.reveal(selection);
  const panel = h("aside.panel", {}, runCard(session, reveal), inspector(session, reveal));
  const screen = h(".screen", {}, header(session, reveal), toolbar(session), h("main.editor", {}, tabs.root, panel));

  session.addEventListener("change", () => {
    const address = `#/line/${lineId}/${session.state.scenario.id}`;
    if (!signal.aborted && location.hash !== address) history.replaceState(null, "", address);
    tabs.draw();
  });
  screen.addEventListener("shown", () => session.notify());
  signal.addEventListener("abort", () => session.cancelCarrying());
  // The browser asks before it closes a tab whose changes have not all reached the server.
  addEventListener("beforeunload", (event) => {
    if (session.isSaving) event.preventDefault();
  }, { signal });
  listenToPointer(session, pane.chart, pane.area);
  listenToKeys(session, pane.chart, reveal, signal);
  session.keepUp(signal);
  return screen;
}
