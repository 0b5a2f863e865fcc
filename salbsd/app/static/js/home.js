/** @file The first screen: a new line from a file, from pasted rows or from an example, and the saved lines. */

import { call, uploadFile } from "./api.js";
import { button, counted, fill, h, icon, iconButton, logo, sketch } from "./dom.js";
import { confirmDeleting, dialog } from "./overlays.js";

// `name` is that of a file in app/examples, and `bars` are the heights in its sketch.
const EXAMPLES = [
  { name: "line", title: "Cargo bike", kind: "Tool changes and walks", bars: [9, 10, 8, 10, 9] },
  { name: "appliances", title: "Washing machines", kind: "Three models in a mix", bars: [8, 10, 7, 9, 10] },
  { name: "sewing", title: "Polo shirt", kind: "Parallel workers", bars: [10, 7, 9, 10, 6] },
  { name: "u-cell", title: "Pump cell", kind: "A U-line", bars: [10, 5, 4, 5, 10] },
  { name: "two-sided", title: "Tractor cab", kind: "A two-sided line", bars: [9, 7, 0, 10, 8] },
];

/** Uploads a file, and goes to its preview. */
export async function openFile(file) {
  const upload = await uploadFile(file);
  location.hash = `#/file/${upload}`;
}

/** Goes to the preview of rows that were copied from a spreadsheet. */
export function openRows(text) {
  return openFile(new File([text], "Pasted rows.txt"));
}

/** Shows the browser's file picker, and gives `use` the file unless the planner cancels. */
export function chooseFile(use) {
  const input = h("input", { type: "file" });
  input.onchange = () => {
    if (input.files.length) use(input.files[0]);
  };
  input.click();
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
    h(".row", {}, choose, button("Paste rows", askRows)),
  );
}

function exampleCard({ name, title, kind, bars }) {
  const onclick = async () => {
    const { line: lineId } = await call("example", { name, title: `${title} (invented)` });
    location.hash = `#/line/${lineId}`;
  };
  return h("button.example", { onclick }, sketch(bars), h("b", {}, title), h("small", {}, kind));
}

/** One entry of `Store.listing`. A copy has its original's name, so it is shown with its folder. */
function savedRow(entry, refresh) {
  if (entry.fault) return h("li.broken", {}, icon("alert"), h("p", {}, entry.fault));
  const name = entry.folder ? `${entry.name}, in the folder “${entry.folder}”` : entry.name;
  const when = new Date(entry.saved_at * 1000).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const size = `${counted(entry.n_tasks, "task")} · ${counted(entry.n_scenarios, "scenario")}`;
  const remove = async () => {
    await call("delete_line", { line: entry.id });
    await refresh();
  };
  const consequence = "All its scenarios go with it. The file that it was read from stays.";
  const askToRemove = () => confirmDeleting(entry.folder ? name : `“${name}”`, consequence, remove);
  const cells = [h("b", {}, entry.name), h("span", {}, size), h("span", {}, when)];
  if (entry.folder) cells.push(h("small.cut", {}, `In the folder “${entry.folder}”`));
  const link = h("a", { href: `#/line/${entry.id}` }, cells);
  return h("li", {}, link, iconButton("trash", `Delete ${name}`, askToRemove));
}

async function savedLines() {
  const section = h("section.saved");
  const refresh = async () => {
    const { lines, folder } = await call("home");
    const rows = lines.map((entry) => savedRow(entry, refresh));
    const place = `Everything stays on this computer. Each change is saved at once in ${folder}.`;
    fill(section, rows.length && [h("h2", {}, "Your lines"), h("ul", {}, rows)], h("p.muted.place", {}, place));
  };
  await refresh();
  return section;
}

/** The screen at #/, and at any address that names no other. */
export async function homeScreen() {
  const saved = await savedLines();
  document.title = "salbsd";
  const content = h(
    ".home",
    {},
    h("h1", {}, "Balance a line"),
    h("p.lead", {}, "Move tasks by hand, with a solver that proves its answers and moves as little as it can."),
    dropZone(),
    h("section", {}, h("h2", {}, "Or open an invented example"), h(".examples", {}, EXAMPLES.map(exampleCard))),
    saved,
  );
  return h(".screen", {}, h("header.bar", {}, logo()), h("main.scrolls", {}, content));
}
