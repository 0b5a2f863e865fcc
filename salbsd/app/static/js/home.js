/** @file The first screen: a new line from a file, pasted rows, an example or nothing, and the saved lines. */

import { call } from "./api.js";
import { button, h, icon, logo, sketch } from "./dom.js";
import { askNewLine, chooseFile, openFile } from "./files.js";
import { savedLines } from "./lines.js";
import { dialog } from "./overlays.js";

// `name` is that of a file in app/examples, and `bars` are the heights in its sketch.
const EXAMPLES = [
  { name: "line", title: "Cargo bike", kind: "Tool changes and walks", bars: [9, 10, 8, 10, 9] },
  { name: "appliances", title: "Washing machines", kind: "Three models in a mix", bars: [8, 10, 7, 9, 10] },
  { name: "sewing", title: "Polo shirt", kind: "Parallel workers", bars: [10, 7, 9, 10, 6] },
  { name: "u-cell", title: "Pump cell", kind: "A U-line", bars: [10, 5, 4, 5, 10] },
  { name: "two-sided", title: "Tractor cab", kind: "A two-sided line", bars: [9, 7, 0, 10, 8] },
];

/** Goes to the preview of rows that were copied from a spreadsheet. */
export function openRows(text) {
  return openFile(new File([text], "Pasted rows.txt"));
}

function askRows() {
  const rows = h("textarea", {
    name: "rows",
    rows: 12,
    placeholder: "Task\tTime (s)\tPredecessors\nA\t12\nB\t20\tA",
    autofocus: true,
    wrap: "off",
    "aria-label": "Rows",
  });
  const hint = h("p.muted", {}, "Copy the rows in your spreadsheet, with their headings, and paste them here.");
  const submit = (formData) => openRows(formData.get("rows"));
  dialog("Paste rows", [hint, rows], { action: "Preview", wide: true, submit });
}

function dropZone() {
  const choose = button("Choose a file", () => chooseFile(openFile), { kind: "primary" });
  return h(
    "section.zone",
    {},
    icon("upload"),
    h("h2", {}, "Drop a spreadsheet here"),
    h("p.muted", {}, "A row for each task, with its time and its predecessors. Excel, ODS, CSV, ALB or JSON."),
    h("p.muted", {}, "A .salbsd file opens with all its scenarios."),
    h(".row", {}, choose, button("Paste rows", askRows), button("New line", askNewLine)),
  );
}

function exampleCard({ name, title, kind, bars }) {
  const onclick = async () => {
    const { line: lineId } = await call("example", { name, title: `${title} (invented)` });
    location.hash = `#/line/${lineId}`;
  };
  return h("button.example", { onclick }, sketch(bars), h("b", {}, title), h("small", {}, kind));
}

/** The screen at #/, and at any address that names no other. */
export async function homeScreen() {
  const saved = await savedLines();
  document.title = "salbsd";
  const hasLines = Boolean(saved.querySelector("li"));
  const cards = h(".examples", {}, EXAMPLES.map(exampleCard));
  const examples = h("section", {}, h("h2", {}, "Or open an invented example"), cards);
  const content = h(
    ".home",
    {},
    h("h1", {}, "Balance a line"),
    h("p.lead", {}, "Move tasks by hand, with a solver that proves its answers and moves as little as it can."),
    dropZone(),
    hasLines ? [saved, examples] : [examples, saved],
  );
  return h(".screen", {}, h("header.bar", {}, logo()), h("main.scrolls", {}, content));
}
