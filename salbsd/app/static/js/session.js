/** @file One open line: what the server last said of it, and what is selected. */

import { call, Gone, Refusal, repeat } from "./api.js";
import { clearToast, toast } from "./overlays.js";

const BEAT_MS = 200;
const BEATS_AT_REST = 5; // while no search runs, only every fifth beat asks the server
const STALE = "This scenario was changed elsewhere, so your last step was not taken. You now see it as it is.";

/** A selected task may have another number once tasks have come or gone. One that is renamed keeps its number. */
function followed(selection, before, after) {
  const name = before.tasks[selection.task]?.name;
  if (name === undefined) return selection;
  const task = after.tasks.findIndex((each) => each.name === name);
  if (task >= 0) return { ...selection, task };
  return before.tasks.length === after.tasks.length ? selection : {};
}

/**
 * The editor's state, from which all its parts draw. It fires three events:
 *
 * - "change", whenever there may be something new to draw;
 * - "saving", when a change sets out for the server and when it is answered;
 * - "cancelcarrying", when a task that is being carried must be put back.
 */
export class Session extends EventTarget {
  constructor(lineId) {
    super();
    this.lineId = lineId;
    this.state = null; // the open scenario, as `Calls.state` gives it
    this.line = null; // its `line_view`, which the server sends only when it changes
    this.run = null; // the line's search, or the scenario's proposal
    this.runBoard = null; // the solver's best balance, or its proposal
    this.wantsToWatch = false; // whether the chart should show that in place of the planner's
    this.selection = {}; // {task}, {station} or {}
    this.isCarrying = false;
    this.hasEditedSinceRun = false;
    this.unansweredEdits = 0;
    this.outsideChanges = 0; // how often the open scenario has changed other than by this page's edits
    this.queue = Promise.resolve();
  }

  /** The arguments that name the open scenario in a call. */
  get address() {
    return { line: this.lineId, scenario: this.state.scenario.id };
  }

  get isSaving() {
    return this.unansweredEdits > 0;
  }

  /** Whether any task has a station in the planner's balance. */
  get hasBalance() {
    return this.state.board.unplaced.length < this.line.tasks.length;
  }

  get isSolving() {
    return Boolean(this.run) && this.run.state !== "done";
  }

  /** The run, if it is the open scenario's; or null. */
  get ownRun() {
    return this.run?.scenario === this.state.scenario.id ? this.run : null;
  }

  get canWatch() {
    return Boolean(this.ownRun && this.runBoard && !this.run.outdated);
  }

  /** Whether the chart shows the solver's balance, which cannot be edited. */
  get isWatching() {
    return this.wantsToWatch && this.canWatch;
  }

  /** The balance that the chart shows. */
  get board() {
    return this.isWatching ? this.runBoard : this.state.board;
  }

  /** Has all parts draw. */
  notify() {
    const { task, station } = this.selection;
    if (station >= this.board.stations.length || task >= this.line.tasks.length) this.selection = {};
    this.dispatchEvent(new Event("change"));
  }

  cancelCarrying() {
    this.dispatchEvent(new Event("cancelcarrying"));
  }

  select(selection) {
    this.selection = selection;
    this.notify();
  }

  watch(wantsToWatch) {
    this.wantsToWatch = wantsToWatch;
    this.notify();
  }

  /** Runs `work` after all earlier work has ended, well or not. So each answer is newer than the one before. */
  inTurn(work) {
    const done = this.queue.then(work);
    this.queue = done.catch(() => {});
    return done;
  }

  /** Counts `work` as a change that is on its way, until it has ended. */
  async whileSaving(work) {
    this.unansweredEdits += 1;
    this.dispatchEvent(new Event("saving"));
    try {
      return await work();
    } finally {
      this.unansweredEdits -= 1;
      this.dispatchEvent(new Event("saving"));
    }
  }

  /** Resolves once no change is on its way. */
  async settled() {
    while (this.isSaving) {
      await new Promise((resume) => this.addEventListener("saving", resume, { once: true }));
    }
  }

  isShowing({ id, revision }) {
    return id === this.state?.scenario.id && revision === this.state.scenario.revision;
  }

  /** An unchanged scenario keeps its board, so that a drag goes on. */
  takeState(state) {
    const isUnchanged = this.isShowing(state.scenario) && state.key === this.state.key;
    if (state.line && this.line) this.selection = followed(this.selection, this.line, state.line);
    this.line = state.line ?? this.line;
    this.state = isUnchanged ? { ...state, board: this.state.board } : state;
    this.notify();
  }

  /** For a state that is not the outcome of one of this page's edits. */
  takeOutsideState(state) {
    if (!this.isShowing(state.scenario)) this.outsideChanges += 1;
    this.takeState(state);
  }

  /** Opens a scenario, or with null the one that was changed last. */
  async load(scenarioId) {
    await this.inTurn(async () => {
      this.takeOutsideState(await call("state", { line: this.lineId, scenario: scenarioId, known: this.state?.key }));
    });
    await this.pulse();
  }

  /** Makes one of the changes that `Calls.edit` knows, and resolves to whether it was made. */
  async edit(change, values = {}) {
    const seen = { scenario: this.state.scenario, outsideChanges: this.outsideChanges };
    this.unansweredEdits += 1;
    this.hasEditedSinceRun = true;
    this.dispatchEvent(new Event("saving"));
    try {
      const isMade = await this.inTurn(() => this.sendEdit(change, values, seen));
      if (!isMade) toast(STALE, "open");
      else if (this.state.warnings?.length) toast(this.state.warnings.join("\n"), "open");
      else clearToast();
      // A proposal's moves now lead from elsewhere, and the outcome of a search without one is old news.
      if (this.ownRun?.proposed || this.ownRun?.unsaved) await this.pulse();
      else if (isMade && this.ownRun?.state === "done") await this.dismiss();
      return isMade;
    } finally {
      this.unansweredEdits -= 1;
      this.dispatchEvent(new Event("saving"));
    }
  }

  /**
   * An edit builds on this page's earlier edits. But if another tab's change has arrived while it waited, it is sent
   * for the revision that the planner had `seen`, which the server then refuses.
   */
  async sendEdit(change, values, seen) {
    const { id, revision } = seen.outsideChanges === this.outsideChanges ? this.state.scenario : seen.scenario;
    const address = { line: this.lineId, scenario: id };
    const state = await call("edit", { ...address, revision, change, values, known: this.state.key });
    if (state.stale) this.takeOutsideState(state);
    else this.takeState(state);
    return !state.stale;
  }

  /** Starts a search. `action` and `values` are the arguments of `Calls.run`. */
  startRun(action, values) {
    return this.inTurn(async () => {
      const pulse = await call("run", { ...this.address, action, ...values });
      clearToast();
      this.wantsToWatch = !this.state.board.stations.length;
      this.hasEditedSinceRun = false;
      await this.takePulse(pulse);
    });
  }

  /** Discards the proposal, or the outcome of a finished search. */
  async dismiss() {
    await this.inTurn(() => call("dismiss", this.address));
    await this.pulse();
  }

  /** Asks what has changed without this page's doing. */
  pulse() {
    return this.inTurn(async () => {
      await this.takePulse(await call("pulse", { ...this.address, seen: this.run?.mark }));
    });
  }

  async takePulse({ run, revision }) {
    const isBehind = revision !== this.state.revision;
    const state = isBehind ? await call("state", { ...this.address, known: this.state.key }) : null;
    const earlierRun = this.run;
    this.takeRun(run);
    if (state) this.takeOutsideState(state);
    else if (this.run !== earlierRun) this.notify();
  }

  /** The server sends a run's board, and all of a proposal, only when its `mark` is new to the page. */
  takeRun(run) {
    const hasNewMark = run?.mark !== this.run?.mark;
    const isKnownProposal = this.run?.proposed && this.run.id === run?.id;
    if (hasNewMark) this.runBoard = run?.board ?? null;
    if (hasNewMark || run?.state !== "done") this.run = run && { ...run, board: undefined };
    // A new proposal is shown at once, unless the planner is at work on the chart.
    const isAtWork = this.isCarrying || this.hasEditedSinceRun;
    if (run?.proposed && !isKnownProposal && !isAtWork) this.wantsToWatch = true;
  }

  /** Follows the solver and other tabs, until the signal aborts. */
  keepUp(signal) {
    let beats = 0;
    const beat = async () => {
      beats += 1;
      if (!this.isSolving && beats % BEATS_AT_REST !== 0) return;
      try {
        await this.pulse();
      } catch (error) {
        if (error instanceof Refusal && !(error instanceof Gone)) toast(error.message);
        throw error;
      }
    };
    repeat(beat, BEAT_MS, signal);
  }
}
