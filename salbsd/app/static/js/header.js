/** @file The editor's top bar: the line, its scenarios, undo and the exports. */

import { call, download } from "./api.js";
import { button, h, icon, iconButton, logo, refill } from "./dom.js";
import { fileButton } from "./files.js";
import { showKeys } from "./keys.js";
import { askName, clearToast, confirmDeleting, menu, toast } from "./overlays.js";
import { printButton } from "./printing/print.js";
import { taskFinder } from "./search.js";

/** The first of "Plan A" to "Plan Z" that no scenario has. */
function suggestedName(scenarios) {
  const taken = scenarios.map(({ name }) => name);
  const names = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"].map((letter) => `Plan ${letter}`);
  return names.find((name) => !taken.includes(name));
}

/** Asks for a name, and makes a new scenario from the open one, or from its proposal. */
export function askNewScenario(session, fromProposal) {
  const { scenario, scenarios } = session.state;
  const title = fromProposal ? "Keep the proposal as a scenario" : `New scenario, as a copy of “${scenario.name}”`;
  const { address } = session;
  askName(title, suggestedName(scenarios), "Create", async (name) => {
    const copy = await call("copy_scenario", { ...address, name, proposal: fromProposal });
    if (fromProposal) await session.dismiss();
    await session.load(copy.scenario);
  });
}

function showScenarioMenu(session, anchor) {
  const { scenario, scenarios } = session.state;
  const { address } = session; // as it is now, since the page goes to another scenario if this one is deleted
  const rename = async (name) => {
    await call("rename_scenario", { ...address, name });
    await session.load(scenario.id);
  };
  const remove = async () => {
    await call("delete_scenario", address);
    await session.load(null);
  };
  const items = [
    { text: "Rename", action: () => askName("Rename the scenario", scenario.name, "Rename", rename) },
    { text: "Duplicate", action: () => askNewScenario(session, false) },
  ];
  if (scenarios.length > 1) {
    const askToRemove = () => confirmDeleting(`“${scenario.name}”`, "Undo brings it back.", remove);
    items.push({ text: "Delete", action: askToRemove });
  }
  menu(anchor, items);
}

/** Saves an export, and says what came of it. `values` are the arguments of `Calls.export`. */
export async function exportFile(values) {
  toast("Preparing the file…", "busy");
  try {
    const { name, warning } = await download(values);
    if (warning) toast(warning, "open");
    else toast(`Exported ${name}`, "good");
  } catch (error) {
    clearToast();
    throw error;
  }
}

function showExportMenu(session, anchor) {
  const item = (text, hint, kind) => ({ text, hint, action: () => exportFile({ ...session.address, kind }) });
  const items = [
    item("Report with work instructions", "HTML", "report"),
    item("Workbook", "Excel", "workbook"),
    item("Table of tasks", "CSV", "table"),
    item("Line and balance", "JSON", "json"),
    { heading: "Charts" },
    item("Yamazumi chart", "PNG", "yamazumi-png"),
    item("Yamazumi chart", "SVG", "yamazumi-svg"),
    item("Yamazumi chart", "PDF", "yamazumi-pdf"),
    item("Precedence graph", "SVG", "precedence-svg"),
  ];
  if (session.line.layout !== "straight") items.push(item("Picture of the layout", "SVG", "layout-svg"));
  menu(anchor, items);
}

/** The line's name, as a button that renames it. */
function lineTitle(session) {
  const title = h("h1");
  const rename = async (name) => {
    await call("rename_line", { line: session.lineId, name });
    await session.load(session.state.scenario.id);
  };
  const onclick = () => askName("Rename the line", session.state.name, "Rename", rename);
  session.addEventListener("change", () => {
    const { name } = session.state;
    document.title = `${name} – salbsd`;
    refill(title, name, () => h("button.cut", { onclick, title: `${name}\nRename the line` }, name));
  });
  return title;
}

/** A press on a scenario's tab opens it, and one on the open scenario's tab shows its menu. */
function scenarioTab(session, { id, name }) {
  const isOpen = id === session.state.scenario.id;
  const onclick = (event) => (isOpen ? showScenarioMenu(session, event.currentTarget) : session.load(id));
  const attributes = { onclick, "aria-pressed": isOpen, "data-key": id, title: name };
  return h("button", attributes, h("span.cut", {}, name), isOpen && icon("down"));
}

function scenarioTabs(session) {
  const tabs = h("nav.scenarios", { "aria-label": "Scenarios" });
  const scrollToOpenTab = () => {
    tabs.querySelector("[aria-pressed=true]").scrollIntoView({ block: "nearest", inline: "nearest" });
  };
  session.addEventListener("change", () => {
    const { scenario, scenarios } = session.state;
    refill(tabs, [scenario.id, scenarios], () => {
      requestAnimationFrame(scrollToOpenTab);
      return scenarios.map((each) => scenarioTab(session, each));
    });
  });
  return tabs;
}

/** Compares the open scenario with the first of the others, the older on top. */
function goToComparison(session) {
  const { scenario, scenarios } = session.state;
  const other = scenarios.find(({ id }) => id !== scenario.id);
  const [older, newer] = [scenario.id, other.id].sort((a, b) => a - b);
  location.hash = `#/compare/${session.lineId}/${older}/${newer}`;
}

function scenarioButtons(session) {
  const row = h(".row.tight");
  session.addEventListener("change", () => {
    const canCompare = session.state.scenarios.length > 1;
    refill(row, canCompare, () => [
      iconButton("plus", "New scenario", () => askNewScenario(session, false)),
      canCompare && button("Compare", () => goToComparison(session), { kind: "bare", symbol: "compare" }),
    ]);
  });
  return row;
}

function savingSign(session) {
  const sign = h("span.saving");
  const draw = () => refill(sign, session.isSaving, () => (session.isSaving ? "Saving…" : [icon("check"), "Saved"]));
  session.addEventListener("saving", draw);
  session.addEventListener("change", draw);
  return sign;
}

function undoButtons(session) {
  const row = h(".row.tight");
  session.addEventListener("change", () => {
    const { scenario, undo_label: undoLabel, redo_label: redoLabel } = session.state;
    const canUndo = scenario.can_undo && !session.isWatching;
    const canRedo = scenario.can_redo && !session.isWatching;
    const options = (isPossible, verb, label) => ({ disabled: !isPossible, title: label ? `${verb}: ${label}` : verb });
    refill(row, [canUndo, canRedo, undoLabel, redoLabel], () => [
      iconButton("undo", "Undo", () => session.edit("undo"), options(canUndo, "Undo", undoLabel)),
      iconButton("redo", "Redo", () => session.edit("redo"), options(canRedo, "Redo", redoLabel)),
    ]);
  });
  return row;
}

function exportButton(session) {
  const options = { symbol: "download", "aria-haspopup": "menu" };
  const element = button("Export", () => showExportMenu(session, element), options);
  session.addEventListener("change", () => {
    element.disabled = session.isWatching || !session.hasBalance;
  });
  return element;
}

/** Makes the top bar, which keeps itself up to date. */
export function header(session, reveal) {
  return h(
    "header.bar",
    {},
    logo(),
    lineTitle(session),
    scenarioTabs(session),
    scenarioButtons(session),
    h(".spacer"),
    savingSign(session),
    undoButtons(session),
    taskFinder(session, reveal),
    fileButton(session),
    printButton(session),
    exportButton(session),
    iconButton("help", "Keys", showKeys),
  );
}
