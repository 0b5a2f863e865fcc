// A task that has been picked up, by mouse or by key. It shows where the task may go, and what the loads would become.

import { call } from "./api.js";
import { captionOf, nameOf, placeOf } from "./board.js";
import { fill, h, icon } from "./dom.js";
import { say } from "./overlays.js";

const TONES = ["good", "full", "bad"];
const KEPT = "Keeps the rules";
const MOST_MODELS = 6;
const MOST_ASKED = 80; // places in one call, so that a drop never waits long behind it

export class Carry {
  constructor(session, chart, task) {
    Object.assign(this, { session, chart, task });
    this.board = session.state.board;
    this.home = placeOf(this.board, task);
    this.slot = this.home;
    this.outcomes = new Map(); // by station: for each lane, for each position
    this.marker = h(".marker");
    this.outlines = [h(".would"), h(".would")]; // of the loads that the target and the source would have
    this.tip = h(".tip");
    this.drawn = [];
    this.marked = [];
    session.carrying = true;
    document.body.append(this.tip);
    this.mark(chart.root, "receiving");
    this.markTasks();
  }

  // The task, and its neighbours in the order of the work.
  markTasks() {
    const { before, after } = this.session.line.tasks[this.task];
    for (const [kind, tasks] of Object.entries({ carried: [this.task], before, after })) {
      tasks.forEach((each) => this.mark(document.querySelector(`[data-task="${each}"]:not(.${kind})`), kind));
    }
  }

  // Until the task is put down.
  mark(element, kind) {
    if (!element) return;
    element.classList.add(kind);
    this.marked.push([element, kind]);
  }

  // The tasks of a lane, without the one that is carried.
  others(station, lane) {
    return (this.board.stations[station]?.lanes[lane] ?? []).filter((task) => task !== this.task);
  }

  // [start, height] of each of those, as they are drawn.
  extents(station, lane) {
    const blocks = this.board.stations[station]?.blocks ?? [];
    const others = blocks.filter(([kind, own, , , task]) => kind === "task" && own === lane && task !== this.task);
    return others.map((block) => block.slice(2, 4));
  }

  // The height at which each position's marker stands.
  levels(station, lane) {
    const extents = this.extents(station, lane);
    const floor = this.session.line.layout === "u" && lane ? this.levels(station, 0).at(-1) : 0;
    return [extents[0]?.[0] ?? floor, ...extents.map(([start, size]) => start + size)];
  }

  // Asks about the stations in view, the nearest first.
  async look() {
    if (this.asking || this.ended) return;
    const [first, last] = this.chart.visible();
    const near = this.slot?.station ?? first;
    const wanted = new Set([near, ...Array.from({ length: last - first + 1 }, (_, index) => first + index)]);
    const stations = [...wanted].filter((k) => !this.outcomes.has(k)).sort((a, b) =>
      Math.abs(a - near) - Math.abs(b - near)
    );
    if (!stations.length) return;
    this.asking = true;
    let places = 0;
    const isWithin = (k) => (places += (this.board.stations[k]?.lanes.flat().length ?? 0) + 1) <= MOST_ASKED;
    const asked = stations.filter((k, index) => isWithin(k) || !index);
    const answer = await call("drops", { ...this.session.address, task: this.task, stations: asked });
    this.asking = false;
    if (this.ended) return;
    this.source = answer.source;
    for (const k of asked) {
      this.outcomes.set(k, answer.stations[k]);
      if (answer.stations[k]) this.drawHints(k, answer.stations[k]);
    }
    this.markTasks();
    this.show();
    this.look();
  }

  // A column shows its best place, and has a dot for each place that keeps the order of the work.
  drawHints(k, lanes) {
    const column = this.chart.columnOf(k);
    const best = lanes.flat().reduce((a, b) =>
      (TONES.indexOf(b.tone) - TONES.indexOf(a.tone) || b.height - a.height) < 0 ? b : a
    );
    const dots = lanes.flatMap((outcomes, lane) => {
      const levels = this.levels(k, lane);
      return outcomes.map(({ tone }, position) =>
        tone !== "bad" && h(`i.dot.${tone}.lane${lane}`, { vars: { at: levels[position] } })
      );
    });
    const hints = h(`.places.${best.tone}`, {}, dots);
    const offer = h(
      `.offer.${best.tone}`,
      {},
      h("b", {}, best.tone === "bad" ? "" : best.load),
      h("small", {}, best.faults[0] ?? "Fits"),
    );
    this.mark(column, `offers-${best.tone}`);
    column.querySelector(".hints").append(hints, offer);
    this.drawn.push(hints, offer);
  }

  // slot: {station, lane, position}, or null for nowhere. `point` places the tip, which is else beside the marker.
  aim(slot, point) {
    Object.assign(this, { slot, point });
    this.show();
    this.look();
  }

  show() {
    const { slot, home, marker, tip } = this;
    const outcome = slot && this.outcomes.get(slot.station)?.[slot.lane]?.[slot.position];
    const shown = JSON.stringify([slot, outcome]);
    if (shown !== this.shown) {
      this.shown = shown;
      [marker, ...this.outlines].forEach((element) => element.remove());
      if (outcome) this.outline(0, slot.station, outcome);
      if (outcome && home && home.station !== slot.station) this.outline(1, home.station, this.source);
      if (slot) {
        marker.className = `marker lane${slot.lane} ${outcome?.tone ?? ""}`;
        marker.style.setProperty("--at", this.levels(slot.station, slot.lane)[slot.position]);
        this.chart.columnOf(slot.station).querySelector(".hints").append(marker);
      }
      this.drawTip(outcome);
    }
    const { right: x, top: y } = this.point ?? marker.getBoundingClientRect();
    const left = x + tip.offsetWidth + 24 < innerWidth ? x + 16 : x - tip.offsetWidth - 16;
    tip.style.translate = `${left}px ${Math.max(8, Math.min(y + 12, innerHeight - tip.offsetHeight - 8))}px`;
  }

  drawTip(outcome) {
    const { slot, home, board } = this;
    const title = [
      h("h3", {}, captionOf(this.session.line.tasks[this.task])),
      slot && h("small", {}, this.describe(slot)),
    ];
    if (!outcome) return fill(this.tip, title);
    const change = (k, { load }) => {
      const loads = h("span", {}, `${board.stations[k]?.load ?? 0} → `, h("b", {}, load));
      return h("p", {}, `Station ${nameOf(board, k)}`, loads);
    };
    const { models } = this.session.line;
    const byModel = outcome.models.slice(0, MOST_MODELS).map((load, k) =>
      h("p.model", {}, models[k], h("span", {}, load))
    );
    const source = home && home.station !== slot.station && change(home.station, this.source);
    const [tone, symbol, rules] = outcome.faults.length ? ["bad", "alert", outcome.faults] : ["good", "check", [KEPT]];
    fill(
      this.tip,
      title,
      change(slot.station, outcome),
      byModel,
      source,
      rules.map((text) => h(`p.${tone}`, {}, icon(symbol), text)),
    );
    say(`Station ${nameOf(board, slot.station)}, ${this.describe(slot)}. Load ${outcome.load}. ${rules.join(". ")}.`);
  }

  outline(index, station, { height, tone = "" }) {
    const element = this.outlines[index];
    element.className = `would ${tone}`;
    element.style.setProperty("--size", Math.min(height, this.chart.top));
    this.chart.columnOf(station).querySelector(".hints").append(element);
  }

  describe({ station, lane, position }) {
    const { line } = this.session;
    const previous = this.others(station, lane)[position - 1];
    const place = previous === undefined ? "First" : `After ${line.tasks[previous].label}`;
    const opens = !this.board.stations[station]?.workers && "Opens the station";
    return [opens, line.lanes[lane], place].filter(Boolean).join(" · ");
  }

  // The hints stay until `clear`.
  release() {
    this.ended = true;
    this.session.carrying = false;
    this.tip.remove();
  }

  clear() {
    [this.marker, ...this.outlines, ...this.drawn].forEach((element) => element.remove());
    this.marked.splice(0).forEach(([element, kind]) => element.classList.remove(kind));
  }

  end() {
    this.release();
    this.clear();
  }

  // The hints go in the same frame in which the task arrives.
  async drop() {
    const { slot, home, task, session } = this;
    if (!slot || ["station", "lane", "position"].every((key) => slot[key] === home?.[key])) return this.end();
    this.release();
    session.addEventListener("change", () => this.clear(), { once: true });
    if (await session.edit("move", { task, ...slot }).finally(() => this.clear())) {
      say(`Moved to station ${nameOf(this.board, slot.station)}. ${session.state.board.verdict.label}.`);
    }
  }
}
