// @ts-check
/** @file How the chart looks: what colours its tasks, and whether it shows the mean or one model. Neither is saved. */

import { call, download, Gone, Refusal } from "./api.js";
import { button, h, refill, select } from "./dom.js";
import { toast } from "./overlays.js";

const MOVED = "Moved";

/**
 * @typedef {{ name: string, colour: string, hatched: boolean }} Swatch
 * @typedef {{ swatches: Swatch[], parts: [number, number][][] }} Colouring As `Colouring` in colouring.py.
 * @typedef {{ name: string, before: number | null }} ColourChoice A column, or the moves since a scenario.
 */

/** @type {ColourChoice} */
const PLAIN = { name: "", before: null };

/**
 * All that one model's bar of a station depends on, besides the line.
 *
 * @param {any} stationView
 */
function contentOf({ order, lanes, workers }) {
  return JSON.stringify({ order, lanes, workers });
}

/** The controls under the chart, and the colours and bars that the server has sent for them. */
export class Looks {
  /**
   * @param {any} session
   * @param {() => void} redraw Has the chart drawn again.
   */
  constructor(session, redraw) {
    this.session = session;
    this.redraw = redraw;
    this.root = h(".row.looks", {});
    /** @type {ColourChoice} */
    this.colourBy = PLAIN;
    /** @type {[string, string][]} */
    this.columnNames = [];
    /** @type {Colouring | null} */
    this.colouring = null;
    this.coloursAsked = "";
    /** @type {string | null} The model's name, or null for the mean. */
    this.model = null;
    /** @type {Map<string, object | null>} The model's bars by `contentOf`, with null for one that is on its way. */
    this.bars = new Map();
    this.barsAsked = "";
  }

  /** Asks for what has gone out of date, and draws the controls. */
  update() {
    const { state, line, isWatching } = this.session;
    if (!line.models.includes(this.model)) this.model = null;
    const hasMoves = this.colourBy.before !== null;
    const wanted = JSON.stringify([state.key, this.colourBy, hasMoves && [state.scenario.id, state.revision]]);
    if (wanted !== this.coloursAsked) {
      this.coloursAsked = wanted;
      this.quietly(this.fetchColours(wanted));
    }
    const choices = this.colourChoices();
    refill(this.root, [choices, this.colourBy, line.models, this.model, isWatching], () => [
      choices.length > 1 && this.colourField(choices),
      line.models.length > 1 && this.modelField(),
      button("Copy picture", () => this.copyPicture(), {
        kind: "bare",
        disabled: isWatching,
        title: isWatching ? "Accept the proposal first" : "Copy the whole chart as a picture, for a slide",
      }),
    ]);
  }

  /**
   * An answer may be refused because the line has changed meanwhile. The page then asks again by itself.
   *
   * @param {Promise<void>} request
   */
  async quietly(request) {
    try {
      await request;
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof Gone)) throw error;
    }
  }

  /** @param {string} asked */
  async fetchColours(asked) {
    const { choices, colouring } = await call("colouring", { ...this.session.address, ...this.colourBy });
    if (asked !== this.coloursAsked) return;
    const changesChart = Boolean(colouring || this.colouring);
    this.columnNames = choices;
    this.colouring = colouring;
    if (!colouring) this.colourBy = PLAIN;
    if (changesChart) this.redraw();
    else this.update();
  }

  /** Each way to colour the tasks, as [value, text]. */
  colourChoices() {
    /** @type {{ scenario: { id: number }, scenarios: { id: number, name: string }[] }} */
    const { scenario, scenarios } = this.session.state;
    const choices = [[JSON.stringify(PLAIN), "No colours"]];
    for (const [name, text] of this.columnNames) choices.push([JSON.stringify({ name, before: null }), text]);
    for (const { id, name } of scenarios) {
      const isOffered = id !== scenario.id || id === this.colourBy.before;
      if (isOffered) choices.push([JSON.stringify({ name: MOVED, before: id }), `Moved since ${name}`]);
    }
    return choices;
  }

  /** @param {string[][]} choices */
  colourField(choices) {
    return labelled("Colour by", select(choices, JSON.stringify(this.colourBy), (/** @type {string} */ value) => {
      this.colourBy = JSON.parse(value);
      this.update();
    }));
  }

  modelField() {
    /** @type {string[]} */
    const models = this.session.line.models;
    const choices = [["", "Mean of the mix"], ...models.map((name) => [name, name])];
    return labelled("Show", select(choices, this.model ?? "", (/** @type {string} */ value) => {
      this.model = value || null;
      this.redraw();
    }));
  }

  /**
   * The board as the chart shows it. A station has its mean until the server has timed it for the chosen model.
   *
   * @param {any} board
   */
  shownBoard(board) {
    if (this.model === null) return board;
    const asked = JSON.stringify([this.session.state.key, this.model]);
    if (asked !== this.barsAsked) this.bars = new Map();
    this.barsAsked = asked;
    /** @type {any[]} */
    const means = board.stations;
    const missing = means.filter(({ workers }) => workers).map(contentOf).filter((key) => !this.bars.has(key));
    if (missing.length) this.quietly(this.fetchBars(missing));
    const stations = means.map((mean) => ({ ...mean, models: [], ...this.bars.get(contentOf(mean)) }));
    const limit = Math.max(board.cycle?.height ?? 0, board.peak?.height ?? 0);
    const top = stations.reduce((highest, { height }) => Math.max(highest, height), limit);
    return { ...board, stations, top: top || board.top };
  }

  /** @param {string[]} contents */
  async fetchBars(contents) {
    const { bars, session } = this;
    for (const content of contents) bars.set(content, null);
    const model = session.line.models.indexOf(this.model);
    const stations = contents.map((content) => JSON.parse(content));
    try {
      const { columns } = await call("model_columns", { ...session.address, model, stations });
      for (const [index, content] of contents.entries()) bars.set(content, columns[index]);
    } catch (error) {
      for (const content of contents) bars.delete(content);
      throw error;
    }
    if (bars === this.bars) this.redraw();
  }

  /** The clipboard is given a promise, since a browser takes a picture only while the click is fresh. */
  async copyPicture() {
    const { name, before } = this.colourBy;
    const values = { ...this.session.address, colour_by: name || null, before, model: this.model };
    toast("Drawing the picture…", "busy");
    const picture = call("chart_picture", values).then(({ blob }) => new Blob([blob], { type: "image/png" }));
    try {
      await navigator.clipboard.write([new window.ClipboardItem({ "image/png": picture })]);
      toast("The chart is copied. Paste it into a slide.", "good");
    } catch {
      await picture; // if it was the server that refused, this says why
      const file = await download(values, "chart_picture");
      toast(`The browser does not allow copying, so the chart is saved as ${file.name}.`, "open");
    }
  }
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
function labelled(label, control) {
  control.dataset.key = label;
  control.setAttribute("aria-label", label);
  return h("label", {}, h("span", {}, label), control);
}
