// @ts-check
/** @file A pasted block whose first row has headings, which say where its columns go. */

import { folded } from "../search.js";

/** @typedef {{ key: string, label: string }} Known */

/**
 * Parts a heading into its name and the unit in brackets after it, both without case.
 *
 * @param {string} heading
 */
function partsOf(heading) {
  const [, name, unit = ""] = /^(.*?)(?:[([]([^([]*)[)\]])?$/s.exec(folded(heading).trim()) ?? ["", ""];
  return { name: name.trim(), unit: unit.trim() };
}

/**
 * The column that a heading names, if any, and the unit that its numbers need. Only times may be in another unit.
 *
 * @param {string} heading
 * @param {Known[]} known
 */
function columnNamed(heading, known) {
  const { name, unit } = partsOf(heading);
  for (const { key, label } of known) {
    const own = partsOf(label);
    if (own.name !== name) continue;
    if (!unit || unit === own.unit) return { key, unit: "" };
    if (key.split(":")[0] === "time") return { key, unit };
  }
  return null;
}

/**
 * Gives the keys of the columns that a block's first row names, and its other rows; or null without headings.
 *
 * A heading that the table lacks becomes a carried column.
 *
 * @param {string[][]} block
 * @param {Known[]} known
 */
export function byHeadings([headings, ...rows], known) {
  const columns = headings.map((heading) => columnNamed(heading, known));
  if (columns.filter(Boolean).length < Math.min(2, headings.length)) return null;
  const keys = headings.map((heading, column) => columns[column]?.key ?? (heading.trim() && `data:${heading.trim()}`));
  const lines = rows.map((cells) => cells.map((text, column) => {
    const unit = columns[column]?.unit;
    return unit && /\d$/.test(text.trim()) ? `${text} ${unit}` : text;
  }));
  return { keys, lines };
}
