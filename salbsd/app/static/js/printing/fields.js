// @ts-check
/** @file The fields of the dialog Print. Each hands its change on as soon as it is made. */

import { field, h, iconButton, select } from "../dom.js";

/**
 * What `SheetOptions.settings` in Python gives. A setting at its default is left out.
 * @typedef {object} Settings
 * @property {string | null} [paper]
 * @property {boolean} [landscape]
 * @property {string[]} [columns]
 * @property {string[]} [details]
 * @property {string | null} [date]
 * @property {string} [revision]
 * @property {string} [prepared_by]
 * @property {string} [approved_by]
 * @property {Record<string, string>} [words]
 */
/** @typedef {{heading: string, place: string}} Column Its place is "column", "detail" or "hidden". */
/** @typedef {(changes: Settings) => unknown} Save */

const PAPERS = [["", "A4 or Letter"], ["A4", "A4"], ["Letter", "Letter"]];
const ORIENTATIONS = [["", "Portrait"], ["landscape", "Landscape"]];
const PLACES = [["detail", "Under the description"], ["column", "In a column"], ["hidden", "Not shown"]];
const MOST_CHARACTERS = 200; // as in options.py

/**
 * @param {string | null | undefined} value
 * @param {string} placeholder
 * @param {(text: string) => unknown} onchange
 */
function textInput(value, placeholder, onchange) {
  const attributes = { value: value ?? "", placeholder, maxlength: MOST_CHARACTERS, autocomplete: "off" };
  const input = /** @type {HTMLInputElement} */ (h("input", attributes));
  input.onchange = () => onchange(input.value);
  return input;
}

/**
 * Makes the fields of the paper and of the header.
 * @param {Settings} settings
 * @param {Save} save
 */
export function pageFields(settings, save) {
  /** @param {string} paper */
  const setPaper = (paper) => save({ paper: paper || null });
  /** @param {string} orientation */
  const turn = (orientation) => save({ landscape: Boolean(orientation) });
  return h(
    ".fields",
    {},
    field("Paper", select(PAPERS, settings.paper ?? "", setPaper)),
    field("Orientation", select(ORIENTATIONS, settings.landscape ? "landscape" : "", turn)),
    field("Date", textInput(settings.date, "Today", (date) => save({ date: date || null }))),
    field("Revision", textInput(settings.revision, "", (revision) => save({ revision }))),
    field("Prepared by", textInput(settings.prepared_by, "", (name) => save({ prepared_by: name }))),
    field("Approved by", textInput(settings.approved_by, "", (name) => save({ approved_by: name }))),
  );
}

/**
 * Makes a row for each of the line's own columns, with its place and the buttons that move it among its like.
 * @param {Column[]} columns
 * @param {Save} save
 */
export function columnRows(columns, save) {
  /** @param {Column[]} changed */
  const saveAll = (changed) => {
    /** @param {string} place */
    const headingsAt = (place) => changed.filter((each) => each.place === place).map((each) => each.heading);
    return save({ columns: headingsAt("column"), details: headingsAt("detail") });
  };
  return columns.map(({ heading, place }, index) => {
    /** @param {string} newPlace */
    const setPlace = (newPlace) => {
      columns[index] = { heading, place: newPlace }; // a second change may come before the rows are drawn anew
      return saveAll(columns);
    };
    /**
     * @param {number} step
     * @param {string} word
     */
    const mover = (step, word) => {
      const swapped = [...columns];
      [swapped[index], swapped[index + step]] = [columns[index + step], columns[index]];
      const disabled = place === "hidden" || columns[index + step]?.place !== place;
      return iconButton("down", `Move ${heading} ${word}`, () => saveAll(swapped), { kind: `bare.${word}`, disabled });
    };
    const choice = select(PLACES, place, setPlace);
    choice.dataset.key = `place of ${heading}`;
    choice.setAttribute("aria-label", `Place of ${heading}`);
    return h("li", {}, h("span.cut", { title: heading }, heading), choice, mover(-1, "up"), mover(1, "down"));
  });
}

/**
 * Makes a field for each word that can be replaced.
 * @param {string[]} words
 * @param {Record<string, string>} own
 * @param {Save} save
 */
export function wordFields(words, own, save) {
  /** @type {HTMLInputElement[]} */
  const inputs = words.map((word) => textInput(Object.hasOwn(own, word) ? own[word] : "", "", saveWords));
  function saveWords() {
    const entries = words.map((word, index) => [word, inputs[index].value.trim()]);
    return save({ words: Object.fromEntries(entries.filter(([, text]) => text)) });
  }
  return words.map((word, index) => {
    inputs[index].setAttribute("aria-label", `In place of “${word}”`);
    return h("label", {}, h("span", {}, word), inputs[index]);
  });
}
