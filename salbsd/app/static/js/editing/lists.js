// @ts-check
/** @file The tabs Restrictions, Models, Setups and Stations. Each is a few lists that the server describes. */

import { button, fill, h, icon, iconButton } from "../dom.js";
import { Feed } from "./feed.js";

/**
 * @typedef {object} Heading As `Heading` in editing/lists.py, as are the next two.
 * @property {string} label
 * @property {string} example What an empty field shows.
 * @property {"text" | "number" | "wide" | "shown"} kind
 * @property {string[]} suggestions
 */

/**
 * @typedef {object} Entry
 * @property {string} key What the server knows it by.
 * @property {string[]} cells
 * @property {string} fault
 * @property {[string, string][]} actions Each has a name and a label.
 */

/**
 * @typedef {object} Listing
 * @property {string} name
 * @property {string} title
 * @property {string} explanation
 * @property {Heading[]} headings
 * @property {Entry[]} entries
 * @property {string} adding The text of the button that adds an entry, if one can be added.
 * @property {string} note
 */

const FIRST_SHOWN = 100; // entries of one list
/** @type {Record<string, string | undefined>} */
const ACTION_ICONS = { remove: "trash" };
const TRACKS = { text: "minmax(110px, 1fr)", number: "128px", wide: "minmax(160px, 2fr)", shown: "minmax(70px, 1fr)" };

/** One entry's fields, or the blank ones that add an entry. They last as long as it does, and so does their focus. */
class EntryRow {
  /**
   * @param {List} list
   * @param {Entry | null} entry
   */
  constructor(list, entry) {
    this.list = list;
    this.entry = entry;
    /** @type {HTMLInputElement[]} A cell that is only shown is an output. */
    this.fields = list.listing.headings.map((heading, column) => this.makeField(heading, column));
    this.actions = h(".row.tight");
    this.shownActions = "";
    this.fault = h("p.fault", { role: "alert" });
    this.refusal = "";
    /** @type {HTMLElement} */
    this.root = h(entry ? ".listed" : ".listed.adding", {}, this.fields, this.actions, this.fault);
    if (!entry) fill(this.actions, button(list.listing.adding, () => this.add(), { symbol: "plus" }));
  }

  /**
   * @param {Heading} heading
   * @param {number} column
   */
  makeField({ label, example, kind, suggestions }, column) {
    if (kind === "shown") return h("output.cut");
    const { name, title } = this.list.listing;
    const input = h(`input.${kind}-field`, {
      placeholder: example,
      autocomplete: "off",
      "aria-label": `${title}: ${label}${this.entry ? "" : ", new"}`,
      list: suggestions.length ? `${name}-${column}` : undefined,
    });
    input.onchange = () => this.entry && this.save();
    input.onkeydown = (/** @type {KeyboardEvent} */ event) => {
      if (event.key === "Enter" && !this.entry) this.add();
      if (event.key === "Escape") this.revert();
      const isStep = (event.ctrlKey || event.metaKey) && ["z", "y"].includes(event.key.toLowerCase());
      if (!isStep || input.value !== (this.entry?.cells[column] ?? "")) return; // a field undoes its own typing
      event.preventDefault();
      this.list.feed.send(event.key === "z" ? "undo" : "redo");
    };
    return input;
  }

  get typed() {
    return this.fields.map(({ value }) => value);
  }

  /**
   * Shows an entry as the server has it. A field that is being typed in, or was refused, keeps its text.
   *
   * @param {Entry} entry
   */
  show(entry) {
    const earlier = this.entry?.cells ?? [];
    this.entry = entry;
    for (const [column, field] of this.fields.entries()) {
      const isHalfTyped = field.value !== earlier[column] && field.value !== field.defaultValue;
      if (!this.refusal && !(isHalfTyped && field === document.activeElement)) field.value = entry.cells[column];
    }
    if (this.shownActions !== String(entry.actions)) {
      this.shownActions = String(entry.actions);
      fill(this.actions, entry.actions.map(([action, label]) => {
        const act = () => this.sendOnce(action);
        const symbol = ACTION_ICONS[action];
        return symbol ? iconButton(symbol, label, act) : button(label, act, { kind: "bare" });
      }));
    }
    this.drawFault();
  }

  drawFault() {
    const text = this.refusal || this.entry?.fault;
    fill(this.fault, text && [icon("alert"), text]);
    this.root.classList.toggle("refused", Boolean(this.refusal));
  }

  revert() {
    this.refusal = "";
    for (const [column, field] of this.fields.entries()) field.value = this.entry?.cells[column] ?? "";
    this.drawFault();
  }

  /**
   * Resolves to whether the server did it. If not, the row says why.
   *
   * @param {string} action
   * @param {string[]} [cells]
   */
  async send(action, cells = []) {
    const { feed, listing } = this.list;
    this.refusal = "";
    try {
      await feed.send("entry", () => ({ listing: listing.name, action, key: this.entry?.key ?? "", cells }));
    } catch (error) {
      this.refusal = /** @type {Error} */ (error).message;
      if (action === "change") this.refusal += " Esc brings back what is saved.";
    }
    this.drawFault();
    return !this.refusal;
  }

  /**
   * As `send`, but it does nothing while another press is on its way, which may shift the list's rows.
   *
   * @param {string} action
   * @param {string[]} [cells]
   */
  async sendOnce(action, cells) {
    if (this.list.root.ariaBusy === "true") return false;
    this.list.root.ariaBusy = "true";
    const isDone = await this.send(action, cells);
    this.list.root.ariaBusy = "false";
    return isDone;
  }

  save() {
    return this.send("change", this.typed);
  }

  async add() {
    if (!await this.sendOnce("add", this.typed)) return;
    this.revert();
    this.fields[0].focus();
  }
}

/** One listing: its title, its entries, and the row that adds one. */
class List {
  /**
   * @param {Feed<Listing[]>} feed
   * @param {Listing} listing
   */
  constructor(feed, listing) {
    this.feed = feed;
    this.listing = listing;
    this.most = FIRST_SHOWN;
    /** @type {EntryRow[]} */
    this.rows = [];
    this.entries = h(".entries");
    this.more = h("p");
    this.note = h("p.note");
    this.suggestions = h("div");
    const { title, explanation, headings, adding } = listing;
    const tracks = headings.map(({ kind }) => TRACKS[kind]).join(" ");
    const labels = h(".listed.labels", {}, headings.map(({ label, kind }) => h(`span.${kind}-field`, {}, label)));
    const addingRow = adding && new EntryRow(this, null).root;
    const table = h(".listing-table", { vars: { tracks } }, labels, this.entries, addingRow);
    const about = h("header", {}, h("h2", {}, title), h("p.muted", {}, explanation));
    const attributes = { "aria-label": title, "data-listing": listing.name };
    /** @type {HTMLElement} */
    this.root = h("section.listing", attributes, about, h("div", {}, table, this.more, this.note, this.suggestions));
  }

  /** @param {Listing} listing */
  show(listing) {
    this.listing = listing;
    const shown = listing.entries.slice(0, this.most);
    const isSameList = shown.length === this.rows.length;
    const hadFocus = this.entries.contains(document.activeElement);
    for (const row of this.rows.splice(shown.length)) row.root.remove();
    for (const [place, entry] of shown.entries()) {
      if (!this.rows[place]) this.entries.append((this.rows[place] = new EntryRow(this, entry)).root);
      if (!isSameList) this.rows[place].refusal = ""; // it may be another entry's row now
      this.rows[place].show(entry);
    }
    if (hadFocus && !this.entries.contains(document.activeElement)) this.root.querySelector("input")?.focus();

    const rest = listing.entries.length - shown.length;
    const showMore = () => {
      this.most *= 5;
      this.show(this.listing);
    };
    fill(this.more, rest > 0 && button(`Show more of the other ${rest}`, showMore, { kind: "link" }));
    this.note.textContent = listing.note;
    this.note.hidden = !listing.note;
    fill(this.suggestions, listing.headings.map(({ suggestions }, column) => (
      h("datalist", { id: `${listing.name}-${column}` }, suggestions.map((value) => h("option", { value })))
    )));
  }
}

/** A tab that is made of lists. Each changed field is saved at once, as one step of undo. */
export class Lists {
  /**
   * @param {import("./feed.js").Session} session
   * @param {string} view One of the server's `VIEWS`.
   */
  constructor(session, view) {
    this.feed = new Feed(session, view, (/** @type {Listing[]} */ listings) => this.take(listings));
    /** @type {List[]} */
    this.lists = [];
    this.shape = "";
    this.page = h(".listings");
    /** @type {HTMLElement} */
    this.root = h("section.stage", {}, this.page);
  }

  draw() {
    if (!this.feed.isCurrent) this.feed.refresh();
  }

  /** @param {Listing[]} listings */
  take(listings) {
    const shapes = listings.map(({ name, adding, headings }) => [name, adding, headings.map(({ label }) => label)]);
    if (JSON.stringify(shapes) !== this.shape) {
      this.shape = JSON.stringify(shapes);
      this.lists = listings.map((listing) => new List(this.feed, listing));
      fill(this.page, this.lists.map(({ root }) => root));
    }
    for (const [place, list] of this.lists.entries()) list.show(listings[place]);
  }
}
