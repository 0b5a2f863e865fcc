// The first screen: a new line from a file, from pasted rows or from an example, and the saved lines.

import { call, upload } from "./api.js";
import { button, counted, fill, h, icon, iconButton, logo } from "./dom.js";
import { confirmDeleting, dialog } from "./overlays.js";

const EXAMPLES = [
  ["line", "Cargo bike", "Tool changes and walks", [9, 10, 8, 10, 9]],
  ["appliances", "Washing machines", "Three models in a mix", [8, 10, 7, 9, 10]],
  ["sewing", "Polo shirt", "Parallel workers", [10, 7, 9, 10, 6]],
  ["u-cell", "Pump cell", "A U-line", [10, 5, 4, 5, 10]],
  ["two-sided", "Tractor cab", "A two-sided line", [9, 7, 0, 10, 8]],
];

export async function openFile(file) {
  location.hash = `#/file/${await upload(file)}`;
}

export const openRows = (text) => openFile(new File([text], "Pasted rows.txt"));

export function chooseFile(take) {
  const input = h("input", { type: "file", onchange: () => input.files.length && take(input.files[0]) });
  input.click();
}

function askRows() {
  const placeholder = "Task\tTime (s)\tPredecessors\nA\t12\nB\t20\tA";
  const rows = h("textarea", {
    name: "rows",
    rows: 12,
    placeholder,
    autofocus: true,
    wrap: "off",
    "aria-label": "Rows",
  });
  const hint = h("p.muted", {}, "Copy the rows in your spreadsheet, with their headings, and paste them here.");
  dialog("Paste rows", [hint, rows], { action: "Preview", wide: true, submit: (form) => openRows(form.get("rows")) });
}

function exampleCard([name, title, kind, bars]) {
  const onclick = async () => {
    location.hash = `#/line/${(await call("example", { name, title: `${title} (invented)` })).line}`;
  };
  const sketch = h("span.sketch", {}, bars.map((size) => h("i", { vars: { size } })));
  return h("button.example", { onclick }, sketch, h("b", {}, title), h("small", {}, kind));
}

function savedRow(line, refresh) {
  if (line.fault) return h("li.broken", {}, icon("alert"), h("p", {}, line.fault));
  const when = new Date(line.saved_at * 1000).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const size = `${counted(line.n_tasks, "task")} · ${counted(line.n_scenarios, "scenario")}`;
  const remove = () =>
    confirmDeleting(
      `“${line.name}”`,
      "All its scenarios go with it. The file that it was read from stays.",
      async () => {
        await call("delete_line", { line: line.id });
        await refresh();
      },
    );
  const link = h("a", { href: `#/line/${line.id}` }, h("b", {}, line.name), h("span", {}, size), h("span", {}, when));
  return h("li", {}, link, iconButton("trash", `Delete ${line.name}`, remove));
}

export async function homeScreen() {
  const saved = h("section.saved");
  const refresh = async () => {
    const { lines, folder } = await call("home");
    const rows = lines.map((line) => savedRow(line, refresh));
    const place = h(
      "p.muted.place",
      {},
      `Everything stays on this computer. Each change is saved at once in ${folder}.`,
    );
    fill(saved, rows.length && [h("h2", {}, "Your lines"), h("ul", {}, rows)], place);
  };
  await refresh();
  document.title = "salbsd";
  const zone = h(
    "section.zone",
    {},
    icon("upload"),
    h("h2", {}, "Drop a spreadsheet here"),
    h("p.muted", {}, "A row for each task, with its time and its predecessors. Excel, ODS, CSV, ALB or JSON."),
    h(
      ".row",
      {},
      button("Choose a file", () => chooseFile(openFile), { kind: "primary" }),
      button("Paste rows", askRows),
    ),
  );
  const main = h(
    ".home",
    {},
    h("h1", {}, "Balance a line"),
    h("p.lead", {}, "Move tasks by hand, with a solver that proves its answers and moves as little as it can."),
    zone,
    h("section", {}, h("h2", {}, "Or open an invented example"), h(".examples", {}, EXAMPLES.map(exampleCard))),
    saved,
  );
  return h(".screen", {}, h("header.bar", {}, logo()), h("main.scrolls", {}, main));
}
