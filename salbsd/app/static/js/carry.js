/**
 * @file A task that has been picked up, by mouse or by key. It shows where the task may go, and what the loads would
 * become. An `outcome` is what the server says of one slot: see `Drops` in drops.py.
 */

import { call } from "./api.js";
import { blocksOf, captionOf, isSameSlot, slotOf, stationName } from "./board.js";
import { fill, h, icon } from "./dom.js";
import { announce } from "./overlays.js";

const TONES = ["good", "full", "bad"]; // the best first
const MOST_MODELS = 6; // in the tip
const MOST_SLOTS_ASKED = 80; // in one call, so that a drop never waits long behind it

/** The outcome with the best tone, and among those the lowest load. */
function bestOf(outcomes) {
  return outcomes.reduce((best, other) => {
    const byTone = TONES.indexOf(other.tone) - TONES.indexOf(best.tone);
    const isBetter = byTone < 0 || (byTone === 0 && other.height < best.height);
    return isBetter ? other : best;
  });
}

/** One task from its picking up until `drop` or `end`, with all that is drawn for it. */
export class Carry {
  constructor(session, chart, task) {
    this.session = session;
    this.chart = chart;
    this.task = task;
    this.board = session.state.board;
    this.home = slotOf(this.board, task);
    this.slot = this.home; // where it would be put down
    this.tipPoint = undefined;

    this.outcomes = new Map(); // by station: for each lane, for each position
    this.homeOutcome = null; // of the station that the task leaves
    this.isAsking = false;
    this.hasEnded = false;

    this.marker = h(".marker");
    this.targetOutline = h(".would"); // of the load that the station would have
    this.homeOutline = h(".would");
    this.tip = h(".tip");
    this.shownAim = undefined;
    this.hints = [];
    this.addedClasses = []; // [element, class]

    session.isCarrying = true;
    document.body.append(this.tip);
    this.addClass(chart.root, "receiving");
    this.highlightTasks();
  }

  /** Highlights the task, and its neighbours in the order of the work. */
  highlightTasks() {
    const { before, after } = this.session.line.tasks[this.task];
    for (const [name, tasks] of Object.entries({ carried: [this.task], before, after })) {
      for (const task of tasks) {
        const element = document.querySelector(`[data-task="${task}"]:not(.${name})`);
        if (element) this.addClass(element, name);
      }
    }
  }

  /** Gives an element a class until the task is put down. */
  addClass(element, name) {
    element.classList.add(name);
    this.addedClasses.push([element, name]);
  }

  /** The tasks of a lane, without the one that is carried. */
  otherTasks(station, lane) {
    const tasks = this.board.stations[station]?.lanes[lane] ?? [];
    return tasks.filter((task) => task !== this.task);
  }

  /** The blocks that are drawn for `otherTasks`. */
  otherBlocks(station, lane) {
    if (!this.board.stations[station]) return [];
    const blocks = blocksOf(this.chart.board.stations[station]); // which may be one model's
    return blocks.filter((block) => block.kind === "task" && block.lane === lane && block.task !== this.task);
  }

  /** The height at which each position's marker stands. A U-line's exit leg is stacked on its entrance leg. */
  markerLevels(station, lane) {
    const blocks = this.otherBlocks(station, lane);
    const isExitLeg = this.session.line.layout === "u" && lane === 1;
    const floor = isExitLeg ? this.markerLevels(station, 0).at(-1) : 0;
    return [blocks[0]?.start ?? floor, ...blocks.map(({ start, height }) => start + height)];
  }

  hintLayer(station) {
    return this.chart.columnOf(station).querySelector(".hints");
  }

  /** The next stations to ask about: those in view without outcomes, the nearest first, as many as one call takes. */
  stationsToAsk() {
    const [first, last] = this.chart.visibleRange();
    const near = this.slot?.station ?? first;
    const wanted = new Set([near]);
    for (let station = first; station <= last; station++) wanted.add(station);
    const unknown = [...wanted].filter((station) => !this.outcomes.has(station));
    unknown.sort((a, b) => Math.abs(a - near) - Math.abs(b - near));

    const chosen = [];
    let slots = 0;
    for (const station of unknown) {
      slots += (this.board.stations[station]?.lanes.flat().length ?? 0) + 1;
      if (chosen.length && slots > MOST_SLOTS_ASKED) break;
      chosen.push(station);
    }
    return chosen;
  }

  /** Fetches and draws outcomes until all in view are known. After a failed call, the next `aim` tries again. */
  async fetchOutcomes() {
    if (this.isAsking || this.hasEnded) return;
    const stations = this.stationsToAsk();
    if (!stations.length) return;
    let answer;
    this.isAsking = true;
    try {
      answer = await call("drops", { ...this.session.address, task: this.task, stations });
    } finally {
      this.isAsking = false;
    }
    if (this.hasEnded) return;
    this.homeOutcome = answer.source;
    for (const station of stations) {
      const lanes = answer.stations[station];
      this.outcomes.set(station, lanes);
      if (lanes) this.drawHints(station, lanes);
    }
    this.highlightTasks();
    this.drawAim();
    this.fetchOutcomes();
  }

  /** A column shows its best outcome, and has a dot for each slot that keeps the order of the work. */
  drawHints(station, lanes) {
    const best = bestOf(lanes.flat());
    const dots = [];
    for (const [lane, outcomes] of lanes.entries()) {
      const levels = this.markerLevels(station, lane);
      for (const [position, { tone }] of outcomes.entries()) {
        if (tone !== "bad") dots.push(h(`i.dot.${tone}.lane${lane}`, { vars: { at: levels[position] } }));
      }
    }
    const places = h(`.places.${best.tone}`, {}, dots);
    const load = h("b", {}, best.tone === "bad" ? "" : best.load);
    const offer = h(`.offer.${best.tone}`, {}, load, h("small", {}, best.faults[0] ?? "Fits"));
    this.addClass(this.chart.columnOf(station), `offers-${best.tone}`);
    this.hintLayer(station).append(places, offer);
    this.hints.push(places, offer);
  }

  /** Points the task at a slot, or with null at none. The tip stands at `tipPoint`, {x, y}, or beside the marker. */
  aim(slot, tipPoint) {
    this.slot = slot;
    this.tipPoint = tipPoint;
    this.drawAim();
    this.fetchOutcomes();
  }

  drawAim() {
    const { slot } = this;
    const outcome = slot && this.outcomes.get(slot.station)?.[slot.lane]?.[slot.position];
    const aim = JSON.stringify([slot, outcome]);
    if (aim !== this.shownAim) {
      this.shownAim = aim;
      this.drawMarker(outcome);
      this.drawTip(outcome);
    }
    this.placeTip();
  }

  get leavesItsStation() {
    return Boolean(this.home) && this.home.station !== this.slot.station;
  }

  drawMarker(outcome) {
    const { slot, marker } = this;
    this.removeMarker();
    if (!slot) return;
    if (outcome) {
      this.drawOutline(this.targetOutline, slot.station, outcome);
      if (this.leavesItsStation) this.drawOutline(this.homeOutline, this.home.station, this.homeOutcome);
    }
    marker.className = `marker lane${slot.lane} ${outcome?.tone ?? ""}`;
    marker.style.setProperty("--at", this.markerLevels(slot.station, slot.lane)[slot.position]);
    this.hintLayer(slot.station).append(marker);
  }

  removeMarker() {
    this.marker.remove();
    this.targetOutline.remove();
    this.homeOutline.remove();
  }

  drawOutline(outline, station, { height, tone = "" }) {
    outline.className = `would ${tone}`;
    outline.style.setProperty("--size", Math.min(height, this.chart.top));
    this.hintLayer(station).append(outline);
  }

  drawTip(outcome) {
    const { slot, tip } = this;
    const { tasks, models } = this.session.line;
    const title = [h("h3", {}, captionOf(tasks[this.task])), slot && h("small", {}, this.describe(slot))];
    if (!outcome) {
      fill(tip, title);
      return;
    }
    const modelRows = outcome.models
      .slice(0, MOST_MODELS)
      .map((load, model) => h("p.model", {}, models[model], h("span", {}, load)));
    const homeRow = this.leavesItsStation && this.loadRow(this.home.station, this.homeOutcome);
    const isSound = !outcome.faults.length;
    const rules = isSound ? ["Keeps the rules"] : outcome.faults;
    const ruleRows = rules.map((text) => h(isSound ? "p.good" : "p.bad", {}, icon(isSound ? "check" : "alert"), text));
    fill(tip, title, this.loadRow(slot.station, outcome), modelRows, homeRow, ruleRows);

    const where = `Station ${stationName(this.board, slot.station)}, ${this.describe(slot)}`;
    announce(`${where}. Load ${outcome.load}. ${rules.join(". ")}.`);
  }

  /** A station's load as it is, and as it would be. */
  loadRow(station, outcome) {
    const loads = h("span", {}, `${this.board.stations[station]?.load ?? 0} → `, h("b", {}, outcome.load));
    return h("p", {}, `Station ${stationName(this.board, station)}`, loads);
  }

  /** Puts the tip to the right of its point if there is room, and keeps it within the window. */
  placeTip() {
    const { tip } = this;
    let point = this.tipPoint;
    if (!point) {
      const marker = this.marker.getBoundingClientRect();
      point = { x: marker.right, y: marker.top };
    }
    const fitsOnTheRight = point.x + tip.offsetWidth + 24 < innerWidth;
    const left = fitsOnTheRight ? point.x + 16 : point.x - tip.offsetWidth - 16;
    const top = Math.max(8, Math.min(point.y + 12, innerHeight - tip.offsetHeight - 8));
    tip.style.translate = `${left}px ${top}px`;
  }

  /** A slot in words, such as "Exit · After 120". */
  describe({ station, lane, position }) {
    const { line } = this.session;
    const words = [];
    if (!this.board.stations[station]?.workers) words.push("Opens the station");
    if (line.lanes[lane]) words.push(line.lanes[lane]);
    const previous = this.otherTasks(station, lane)[position - 1];
    words.push(previous === undefined ? "First" : `After ${line.tasks[previous].label}`);
    return words.join(" · ");
  }

  /** Lets go of the task. The hints stay until `clear`. */
  release() {
    this.hasEnded = true;
    this.session.isCarrying = false;
    this.tip.remove();
  }

  clear() {
    this.removeMarker();
    for (const hint of this.hints) hint.remove();
    for (const [element, name] of this.addedClasses) element.classList.remove(name);
    this.addedClasses = [];
  }

  /** Leaves the task where it was. */
  end() {
    this.release();
    this.clear();
  }

  /** Moves the task to its slot. The hints go in the same frame in which it arrives. */
  async drop() {
    const { slot, task, session } = this;
    if (!slot || isSameSlot(slot, this.home)) {
      this.end();
      return;
    }
    this.release();
    session.addEventListener("change", () => this.clear(), { once: true });
    try {
      const isMade = await session.edit("move", { task, ...slot });
      const name = stationName(this.board, slot.station);
      if (isMade) announce(`Moved to station ${name}. ${session.state.board.verdict.label}.`);
    } finally {
      this.clear();
    }
  }
}
