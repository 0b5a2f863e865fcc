// @ts-check
/** @file The screen on which a line is updated from a new version of its file. */

import { call } from "./api.js";
import { differencesList } from "./differences.js";
import { button, fill, h, logo, pageTitle } from "./dom.js";
import { chooseUpdate } from "./files.js";
import { toast } from "./overlays.js";
import { Preview } from "./preview.js";

/** @typedef {import("./differences.js").Choices} Choices */
/** @typedef {import("./differences.js").Differences} Differences */
/** @typedef {{options?: Record<string, unknown>, arcs?: string}} HowToRead Without options, as the last file was. */

const STALE = "The line was changed elsewhere, so nothing was updated. These are the differences now.";

/** One update. It shows the differences, or else the file's preview, where the planner says how to read it. */
class Update {
  /**
   * @param {string} lineId
   * @param {string} upload
   */
  constructor(lineId, upload) {
    this.address = { line: lineId, upload };
    /** @type {HowToRead} */
    this.howToRead = {};
    /** @type {Choices} */
    this.choices = { renamed: new Map(), keep: new Set(), addScenario: false };
    this.revision = 0;
    this.isApplying = false;
    /** @type {Promise<unknown>} The last request for the differences. */
    this.comparing = Promise.resolve();
    /** @type {Preview | null} */
    this.preview = null;
    /** @type {HTMLElement} */
    this.root = h(".screen", {});
    this.list = h(".differences", {});
  }

  /** Has the file compared with the line, after any earlier request, and shows what came of it. */
  compare() {
    const request = async () => {
      const renamed = Object.fromEntries(this.choices.renamed);
      const answer = await call("differences", { ...this.address, ...this.howToRead, renamed });
      document.title = `Update ${answer.line_name} – salbsd`;
      this.howToRead.options = answer.options;
      if (answer.differences) this.showDifferences(answer);
      else await this.showPreview(answer.fault);
    };
    const done = this.comparing.then(request);
    this.comparing = done.catch(() => {});
    return done;
  }

  /** @param {{line_name: string, file_name: string, differences: Differences}} answer */
  showDifferences({ line_name: lineName, file_name: fileName, differences }) {
    const { keep, addScenario } = this.choices;
    this.choices.keep = new Set(differences.conflicts.map(({ key }) => key).filter((key) => keep.has(key)));
    this.choices.addScenario = addScenario && Boolean(differences.stations);
    this.revision = differences.revision;
    fill(this.list, differencesList(differences, this.choices, () => this.compare()));
    if (this.list.isConnected) return;
    const bar = h(
      "header.bar",
      {},
      logo(),
      pageTitle(`Update “${lineName}”`),
      h("span.muted.cut", {}, `from ${fileName}`),
      h(".spacer", {}),
      button("How the file is read", () => this.showPreview(""), { kind: "bare" }),
      button("Cancel", () => this.leave(), {}),
      button("Update the line", () => this.apply(), { kind: "primary" }),
    );
    fill(this.root, bar, h("main.scrolls", {}, this.list));
  }

  /** @param {string} fault Why the file cannot update the line, where the preview does not say so. */
  async showPreview(fault) {
    this.preview ??= new Preview(this.address.upload, (/** @type {boolean} */ isUnderstood) => [
      button("Cancel", () => this.leave(), {}),
      button("Choose another file", () => chooseUpdate(this.address.line), {}),
      button("Show the differences", () => this.leavePreview(), { kind: "primary", disabled: !isUnderstood }),
    ]);
    this.preview.values = { ...this.howToRead.options };
    this.preview.objection = fault;
    await this.preview.read();
    fill(this.root, this.preview.parts());
  }

  leavePreview() {
    const { options, arcs } = /** @type {Preview} */ (this.preview).request;
    this.howToRead = { options, arcs };
    this.choices.renamed.clear();
    return this.compare();
  }

  /** A double click updates only once. */
  async apply() {
    if (this.isApplying) return;
    this.isApplying = true;
    try {
      await this.comparing;
      const { renamed, keep, addScenario } = this.choices;
      const choices = { renamed: Object.fromEntries(renamed), keep: [...keep], add_scenario: addScenario };
      const values = { ...this.address, ...this.howToRead, ...choices, revision: this.revision };
      const { stale } = await call("update", values);
      if (stale) {
        await this.compare();
        toast(STALE, "open");
      } else {
        this.leave();
      }
    } finally {
      this.isApplying = false;
    }
  }

  leave() {
    location.replace(`#/line/${this.address.line}`);
  }
}

/**
 * The screen at #/update/LINE/UPLOAD.
 *
 * @param {AbortSignal} _signal
 * @param {string} lineId
 * @param {string} upload
 */
export async function updateScreen(_signal, lineId, upload) {
  const update = new Update(lineId, upload);
  await update.compare();
  return update.root;
}
