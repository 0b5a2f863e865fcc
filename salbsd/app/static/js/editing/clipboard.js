// @ts-check
/** @file Blocks of cells as spreadsheets put them on the clipboard: with tabs, line breaks and quotes. */

// A quoted cell, which may hold tabs and line breaks, or a plain one; and then what ends it.
const CELL = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/y;

/**
 * Splits a text into rows of cells. The line break after the last row adds none.
 *
 * @param {string} text
 */
export function parseBlock(text) {
  const plain = text.replace(/\r\n?/g, "\n").replace(/\n+$/, "");
  /** @type {string[][]} */
  const rows = [[]];
  CELL.lastIndex = 0;
  for (let match = CELL.exec(plain); match; match = CELL.exec(plain)) {
    const [, quoted, unquoted, end] = match;
    rows[rows.length - 1].push(quoted?.replaceAll('""', '"') ?? unquoted);
    if (!end) break;
    if (end === "\n") rows.push([]);
  }
  return rows;
}

/**
 * Joins rows of cells to a text that `parseBlock` and spreadsheets read back.
 *
 * @param {string[][]} rows
 */
export function writeBlock(rows) {
  const quoted = (/** @type {string} */ cell) => (/^"|[\t\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return rows.map((cells) => cells.map(quoted).join("\t")).join("\n");
}
