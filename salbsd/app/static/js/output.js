// @ts-check
/** @file The side panel's card on what the line will make. While it is open, it follows each change of the balance. */

import { call } from "./api.js";
import { field, fill, h, select } from "./dom.js";

/**
 * @typedef {object} Output What `Calls.output` answers.
 * @property {"good" | "open" | "bad"} tone
 * @property {string} headline
 * @property {string[]} findings
 */

const BUFFERS = [0, 1, 2, 3, 5, 10].map((places) => [places, places ? String(places) : "None"]);

/**
 * Makes the card, which is folded until the planner opens it.
 *
 * @param {any} session
 * @returns {HTMLElement}
 */
export function outputCard(session) {
  let buffers = 0;
  let answered = ""; // the question that the card shows the answer to
  let isAsking = false;
  const answer = h(".answer", { "aria-live": "polite" });
  const question = () => JSON.stringify([session.state.scenario, session.state.key, buffers]);

  /**
   * @param {string} asked
   * @param {Output} output
   */
  const show = (asked, { tone, headline, findings }) => {
    const sentences = findings.map((sentence) => h("p.muted", {}, sentence));
    fill(answer, headline && h(`p.headline.${tone}`, {}, headline), sentences);
    answered = asked;
  };

  /** @param {boolean} isBusy */
  const setAsking = (isBusy) => {
    isAsking = isBusy;
    answer.setAttribute("aria-busy", String(isBusy));
  };

  /** One question is on its way at a time. If the balance has changed by the answer, the next follows. */
  const update = async () => {
    card.hidden = !session.hasBalance || session.isWatching;
    if (card.hidden || !fold.open || isAsking || question() === answered) return;
    const asked = question();
    setAsking(true);
    try {
      show(asked, await call("output", { ...session.address, buffers }));
    } finally {
      setAsking(false);
    }
    await update();
  };

  const places = select(BUFFERS, buffers, (/** @type {string} */ value) => {
    buffers = Number(value);
    return update();
  });
  const heading = h("summary", {}, h("h2", {}, "What will it make?"));
  const fold = h("details", { ontoggle: update }, heading, answer, field("Buffer places between stations", places, ""));
  const card = h("section.card.output", { hidden: true }, fold);
  session.addEventListener("change", update);
  return card;
}
