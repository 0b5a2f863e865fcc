// One open line: what the server last said of it, and what is selected. It fires "change" whenever that differs.

import { call, Gone, Refusal, repeat } from "./api.js";
import { clearToast, toast } from "./overlays.js";

export class Session extends EventTarget {
  constructor(id) {
    super();
    this.id = id;
    this.state = null;
    this.line = null;
    this.run = null;
    this.runBoard = null; // the solver's best balance, or its proposal
    this.watching = false; // whether the chart shows that in place of the planner's
    this.selected = {}; // {task} or {station}
    this.carrying = false;
    this.hasEdited = false; // since the search began
    this.saving = 0;
    this.queue = Promise.resolve();
  }

  get address() {
    return { line: this.id, scenario: this.state.scenario.id };
  }

  get ownRun() {
    return this.run?.scenario === this.state.scenario.id ? this.run : null;
  }

  get canWatch() {
    return Boolean(this.ownRun && this.runBoard && !this.run.outdated);
  }

  get isWatching() {
    return this.watching && this.canWatch;
  }

  get board() {
    return this.isWatching ? this.runBoard : this.state.board;
  }

  changed() {
    if (this.selected.station >= this.board.stations.length) this.selected = {};
    this.dispatchEvent(new Event("change"));
  }

  // Calls go one after the other, so that each answer is newer than the one before.
  inTurn(work) {
    const done = this.queue.then(work);
    this.queue = done.catch(() => {});
    return done;
  }

  // Resolves once no change is on its way.
  async settled() {
    while (this.saving) await new Promise((resume) => this.addEventListener("saving", resume, { once: true }));
  }

  take(state) {
    const isSame = ["id", "revision"].every((key) => state.scenario[key] === this.state?.scenario[key]);
    this.line = state.line ?? this.line;
    this.state = isSame ? { ...state, board: this.state.board } : state; // so that a drag goes on
    this.changed();
  }

  async load(scenario) {
    await this.inTurn(async () => this.take(await call("state", { line: this.id, scenario, known: this.state?.key })));
    await this.pulse();
  }

  // Returns whether the change was made.
  async edit(change, values = {}) {
    this.saving += 1;
    this.hasEdited = true;
    this.dispatchEvent(new Event("saving"));
    try {
      const isMade = await this.inTurn(async () => {
        const { key: known, scenario } = this.state;
        const state = await call("edit", { ...this.address, revision: scenario.revision, change, values, known });
        this.take(state);
        return !state.stale;
      });
      if (isMade) clearToast();
      else {toast(
          "This scenario was changed elsewhere, so your last step was not taken. You now see it as it is.",
          "open",
        );}
      if (this.ownRun?.proposed) await this.pulse();
      else if (isMade && this.ownRun?.state === "done") await this.dismiss();
      return isMade;
    } finally {
      this.saving -= 1;
      this.dispatchEvent(new Event("saving"));
    }
  }

  select(selected) {
    this.selected = selected;
    this.changed();
  }

  watch(watching) {
    this.watching = watching;
    this.changed();
  }

  start(action, values) {
    return this.inTurn(async () => {
      const pulse = await call("run", { ...this.address, action, ...values });
      clearToast();
      this.watching = !this.state.board.stations.length;
      this.hasEdited = false;
      await this.takePulse(pulse);
    });
  }

  async dismiss() {
    await this.inTurn(() => call("dismiss", this.address));
    await this.pulse();
  }

  async takePulse({ run, revision }) {
    const isBehind = revision !== this.state.revision;
    const state = isBehind && (await call("state", { ...this.address, known: this.state.key }));
    const before = this.run;
    const isNews = run?.mark !== before?.mark;
    if (isNews) this.runBoard = run?.board ?? null;
    if (isNews || run?.state !== "done") this.run = run && { ...run, board: undefined };
    // A proposal is shown at once, unless the planner is at work on the chart.
    if (run?.proposed && !(before?.proposed && before.id === run.id)) {
      this.watching ||= !this.carrying && !this.hasEdited;
    }
    if (state) this.take(state);
    else if (this.run !== before) this.changed();
  }

  pulse() {
    return this.inTurn(async () => this.takePulse(await call("pulse", { ...this.address, seen: this.run?.mark })));
  }

  // Follows the solver, and other tabs.
  keepUp(signal) {
    let beats = 0;
    const beat = async () => {
      if ((!this.run || this.run.state === "done") && ++beats % 5) return;
      try {
        await this.pulse();
      } catch (error) {
        if (error instanceof Refusal && !(error instanceof Gone)) toast(error.message);
        throw error;
      }
    };
    repeat(beat, () => 200, signal);
  }
}
