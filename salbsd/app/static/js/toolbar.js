/** @file The goal, and the three things that can be asked of the solver. */

import { button, field, h, refill, resetInput, select } from "./dom.js";
import { showSettings } from "./settings.js";

const TIME_LIMITS = [[3, "3 s"], [10, "10 s"], [60, "1 min"], [600, "10 min"], ["", "No limit"]];
const ACTIONS = {
  solve: {
    text: "Balance from scratch",
    symbol: "play",
    title: "Find the best balance, wherever the tasks are now. Only pinned tasks stay.",
  },
  improve: {
    text: "Improve with few moves",
    symbol: "improve",
    title: "Find the best balance, and reach it from yours with as few moves as can be. Pinned tasks stay.",
  },
  mend: {
    text: "Fix broken rules",
    symbol: "mend",
    title: "Place any task that has no station, and make this balance keep every rule, with the fewest moves.",
  },
};

/** A setting as its field shows it. A takt time that follows from a demand is rounded, as in the chart. */
function shownValue({ form, board }, name) {
  return name === "cycle_time" && board.cycle ? board.cycle.text : form[name];
}

/** A field for one of the scenario's settings. A value that is not saved gives way to the one that is. */
function settingField(session, name, label, placeholder) {
  const value = shownValue(session.state, name);
  const input = h("input", { value, placeholder, autocomplete: "off", "data-key": name });
  input.onchange = async () => {
    try {
      await session.edit("conditions", { [name]: input.value });
    } catch (error) {
      resetInput(input, shownValue(session.state, name));
      throw error;
    }
  };
  return field(label, input);
}

/** The settings that are changed most often, and the question for the solver. The question is not saved. */
class Toolbar {
  constructor(session) {
    this.session = session;
    this.chosenGoal = null;
    this.seconds = sessionStorage.seconds ?? "10"; // empty for no limit
    this.moves = "";

    this.settingsRow = h(".row");
    this.questionRow = h(".row");
    this.buttons = {};
    for (const [action, { text, symbol, title }] of Object.entries(ACTIONS)) {
      this.buttons[action] = button(text, () => this.start(action), { symbol, title });
    }
    const title = "Demand, workers, mix and layout";
    const settings = button("Settings", () => showSettings(session), { symbol: "settings", title });
    this.actionsRow = h(".row");
    this.root = h(".toolbar", {}, this.settingsRow, settings, h(".spacer"), this.questionRow, this.actionsRow);
  }

  /** "count" for the fewest stations or workers, which needs a takt time; or "cycle" for the shortest cycle time. */
  get goal() {
    const { form } = this.session.state;
    if (!form.cycle_time) return "cycle";
    if (this.chosenGoal) return this.chosenGoal;
    // With a limit on the workers, the usual question is how fast they can go.
    return form.n_workers || form.n_stations ? "cycle" : "count";
  }

  /** The limit on moves, where it applies. Text that is no number is sent as it is, for the server to refuse. */
  maxMoves(action) {
    const typed = this.moves.trim();
    if (!typed || action !== "improve" || this.goal !== "cycle") return null;
    return /^\d+$/.test(typed) ? Number(typed) : typed;
  }

  async start(action) {
    await this.session.settled(); // a value that was just typed may change the goal
    const seconds = Number(this.seconds) || null;
    await this.session.startRun(action, { goal: this.goal, seconds, max_moves: this.maxMoves(action) });
  }

  draw() {
    this.drawSettings();
    this.drawQuestion();
    this.drawButtons();
  }

  /** Where each station has one worker, a limit on the workers is enough. */
  drawSettings() {
    const { session } = this;
    const { state: { form, scenario }, line } = session;
    const sharesStations = line.max_parallel > 1 || line.layout === "two-sided";
    refill(this.settingsRow, [form, scenario.id, sharesStations], () => [
      settingField(session, "cycle_time", line.unit ? `Takt time (${line.unit})` : "Takt time", "none"),
      settingField(session, "n_workers", "Workers", "any"),
      (sharesStations || form.n_stations) && settingField(session, "n_stations", "Stations", "any"),
    ]);
  }

  drawQuestion() {
    const { state, line, hasBalance } = this.session;
    const hasTakt = Boolean(state.form.cycle_time);
    refill(this.questionRow, [this.goal, hasTakt, line.max_parallel, hasBalance], () => [
      this.goalField(hasTakt),
      this.goal === "cycle" && hasBalance && this.movesField(),
      this.timeLimitField(),
    ]);
  }

  goalField(hasTakt) {
    const goals = [];
    if (hasTakt) goals.push(["count", this.session.line.max_parallel > 1 ? "Fewest workers" : "Fewest stations"]);
    goals.push(["cycle", "Shortest cycle time"]);
    const choose = (goal) => {
      this.chosenGoal = goal;
      this.draw();
    };
    return field("Goal", select(goals, this.goal, choose));
  }

  movesField() {
    const input = h("input", { value: this.moves, placeholder: "any", title: "The most tasks that may be moved" });
    input.oninput = () => {
      this.moves = input.value;
    };
    return field("Moves", input);
  }

  timeLimitField() {
    const choose = (seconds) => {
      this.seconds = seconds;
      sessionStorage.seconds = seconds;
    };
    return field("Time limit", select(TIME_LIMITS, this.seconds, choose));
  }

  /** The button that suits the state of the balance comes first and stands out. With no balance it is alone. */
  drawButtons() {
    const { state, hasBalance, isSolving } = this.session;
    let suggested = "solve";
    if (hasBalance) suggested = state.board.verdict.tone === "bad" ? "mend" : "improve";
    for (const [action, element] of Object.entries(this.buttons)) {
      element.disabled = isSolving;
      element.classList.toggle("primary", action === suggested);
    }
    const others = hasBalance ? ["mend", "improve", "solve"].filter((action) => action !== suggested) : [];
    if (suggested === "improve") others.reverse();
    const order = [suggested, ...others];
    refill(this.actionsRow, order, () => order.map((action) => this.buttons[action]));
  }
}

/** Makes the toolbar, which keeps itself up to date. */
export function toolbar(session) {
  const bar = new Toolbar(session);
  session.addEventListener("change", () => bar.draw());
  return bar.root;
}
