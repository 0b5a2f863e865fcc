// The editor's top bar: the line, its scenarios, undo and the exports.

import { call, download } from "./api.js";
import { button, h, icon, iconButton, logo, refill } from "./dom.js";
import { showKeys } from "./keys.js";
import { askName, confirmDeleting, menu, toast } from "./overlays.js";
import { searchBox } from "./search.js";

export function askScenario(session, proposal) {
  const taken = session.state.scenarios.map(({ name }) => name);
  const name = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"].map((letter) => `Plan ${letter}`).find((each) =>
    !taken.includes(each)
  );
  const title = proposal
    ? "Keep the proposal as a scenario"
    : `New scenario, as a copy of “${session.state.scenario.name}”`;
  askName(title, name, "Create", async (typed) => {
    const { scenario } = await call("copy_scenario", { ...session.address, name: typed, proposal });
    if (proposal) await session.dismiss();
    await session.load(scenario);
  });
}

function scenarioMenu(session, anchor) {
  const { scenario, scenarios } = session.state;
  const then = (name) => async (values) => {
    await call(name, { ...session.address, ...values });
    await session.load(scenario.id);
  };
  const rename = () =>
    askName("Rename the scenario", scenario.name, "Rename", (name) => then("rename_scenario")({ name }));
  const remove = () => confirmDeleting(`“${scenario.name}”`, "This cannot be undone.", () => then("delete_scenario")());
  menu(anchor, [
    { text: "Rename", action: rename },
    { text: "Duplicate", action: () => askScenario(session, false) },
    scenarios.length > 1 && { text: "Delete", action: remove },
  ]);
}

export async function save(values) {
  toast("Preparing the file…", "busy");
  const { name, warning } = await download(values);
  toast(warning || `Exported ${name}`, warning ? "open" : "good");
}

function exportMenu(session, anchor) {
  const item = (text, hint, kind) => ({ text, hint, action: () => save({ ...session.address, kind }) });
  menu(anchor, [
    item("Report with work instructions", "HTML", "report"),
    item("Workbook", "Excel", "workbook"),
    item("Table of tasks", "CSV", "table"),
    item("Line and balance", "JSON", "json"),
    { heading: "Charts" },
    ...["png", "svg", "pdf"].map((form) => item("Yamazumi chart", form.toUpperCase(), `yamazumi-${form}`)),
    item("Precedence graph", "SVG", "precedence-svg"),
    session.line.layout !== "straight" && item("Picture of the layout", "SVG", "layout-svg"),
  ]);
}

function scenarioTabs(session) {
  const { scenario, scenarios } = session.state;
  const tab = ({ id, name }) => {
    const isOpen = id === scenario.id;
    const onclick = (event) => (isOpen ? scenarioMenu(session, event.currentTarget) : session.load(id));
    return h(
      "button",
      { onclick, "aria-pressed": isOpen, "data-key": id, title: name },
      h("span.cut", {}, name),
      isOpen && icon("down"),
    );
  };
  return scenarios.map(tab);
}

export function header(session, reveal) {
  const [title, tabs, more, steps, saved] = [
    h("h1"),
    h("nav.scenarios", { "aria-label": "Scenarios" }),
    h(".row.tight"),
    h(".row.tight"),
    h("span.saving"),
  ];
  const rename = () =>
    askName("Rename the line", session.state.name, "Rename", async (name) => {
      await call("rename_line", { line: session.id, name });
      await session.load(session.state.scenario.id);
    });
  const compare = () => {
    const { scenario, scenarios } = session.state;
    const pair = [scenarios.find(({ id }) => id !== scenario.id).id, scenario.id].sort((a, b) => a - b);
    location.hash = `#/compare/${session.id}/${pair.join("/")}`;
  };
  const exporting = button("Export", () => exportMenu(session, exporting), {
    symbol: "download",
    "aria-haspopup": "menu",
  });
  const drawSaved = () => refill(saved, !session.saving, () => (session.saving ? "Saving…" : [icon("check"), "Saved"]));
  session.addEventListener("saving", drawSaved);
  session.addEventListener("change", () => {
    const { name, scenario, scenarios, board } = session.state;
    const isAlone = scenarios.length < 2;
    document.title = `${name} – salbsd`;
    refill(title, name, () => h("button.cut", { onclick: rename, title: `${name}\nRename the line` }, name));
    refill(tabs, [scenario.id, scenarios], () => {
      requestAnimationFrame(() =>
        tabs.querySelector("[aria-pressed=true]").scrollIntoView({ block: "nearest", inline: "nearest" })
      );
      return scenarioTabs(session);
    });
    refill(more, isAlone, () => [
      iconButton("plus", "New scenario", () => askScenario(session, false)),
      !isAlone && button("Compare", compare, { kind: "bare", symbol: "compare" }),
    ]);
    refill(steps, [scenario.can_undo, scenario.can_redo, session.isWatching], () => [
      iconButton("undo", "Undo", () => session.edit("undo"), { disabled: !scenario.can_undo || session.isWatching }),
      iconButton("redo", "Redo", () => session.edit("redo"), { disabled: !scenario.can_redo || session.isWatching }),
    ]);
    exporting.disabled = session.isWatching || board.unplaced.length === session.line.tasks.length;
    drawSaved();
  });
  return h(
    "header.bar",
    {},
    logo(),
    title,
    tabs,
    more,
    h(".spacer"),
    saved,
    steps,
    searchBox(session, reveal),
    exporting,
    iconButton("help", "Keys", showKeys),
  );
}
