// @ts-check
/** @file What an editor shows of the line, and the changes that it sends. */

import { call } from "../api.js";

/** @typedef {import("../session.js").Session} Session */
/** @typedef {{ task?: number, station?: number }} Selection */

/**
 * One tab's editor. `draw` is called at each change while its tab is open.
 *
 * @typedef {object} Pane
 * @property {HTMLElement} root
 * @property {() => void} draw
 * @property {(task: number) => void} [reveal] Scrolls to a task and gives it the focus.
 */

const STALE = "The line was changed elsewhere, so this was not done. You now see it as it is.";

/**
 * One of the server's `VIEWS`, which is fetched anew when the line has changed.
 *
 * A change names rows by their places in the view. So changes wait for each other, and each is put into words only
 * when the view is up to date.
 *
 * @template View
 */
export class Feed {
  /**
   * @param {Session} session
   * @param {string} name
   * @param {(view: View) => void} onView Is given each new view.
   */
  constructor(session, name, onView) {
    this.session = session;
    this.name = name;
    this.onView = onView;
    this.version = "";
    this.values = {}; // the view's arguments
    /** @type {Promise<unknown>} */
    this.queue = Promise.resolve();
  }

  get wantedVersion() {
    const { key, scenario } = this.session.state;
    return `${key} ${scenario.id} ${scenario.revision}`;
  }

  get isCurrent() {
    return this.version === this.wantedVersion;
  }

  /**
   * Runs `work` after all earlier work has ended, well or not.
   *
   * @template Outcome
   * @param {() => Promise<Outcome>} work
   */
  inTurn(work) {
    const done = this.queue.then(work);
    this.queue = done.catch(() => {});
    return done;
  }

  async fetchIfBehind() {
    while (!this.isCurrent) {
      const version = this.wantedVersion;
      const view = await call("editor", { ...this.session.address, view: this.name, values: this.values });
      this.version = version;
      this.onView(view);
    }
  }

  /** Brings the view up to date. */
  refresh() {
    return this.inTurn(() => this.fetchIfBehind());
  }

  /** @param {object} values The view's arguments from now on. */
  askWith(values) {
    return this.inTurn(() => {
      this.values = values;
      this.version = "";
      return this.fetchIfBehind();
    });
  }

  /**
   * Makes a change, and resolves once the view shows it. It rejects with the reason if the change is refused.
   *
   * @param {string} change One of the server's `EDITS`, or "undo" or "redo".
   * @param {() => object} values
   */
  send(change, values = () => ({})) {
    return this.session.whileSaving(() => this.inTurn(async () => {
      await this.fetchIfBehind();
      /** @type {unknown} */
      const isMade = await this.session.edit(change, values());
      await this.fetchIfBehind();
      if (!isMade) throw new Error(STALE);
    }));
  }
}
