// @ts-check
/** @file The list of what a new version of a file would change, with the planner's choices. */

import { button, counted, h, icon } from "./dom.js";

/** @typedef {{task: string, text: string}} ListedTask */
/** @typedef {{subject: string, column: string, old: string, new: string}} Change */
/**
 * What `differences_view` in updates.py gives. A long list that needs no choice has only its first `rows`.
 *
 * @typedef {object} Differences
 * @property {number} revision The line's, for which they hold.
 * @property {{rows: ListedTask[], count: number}} added
 * @property {{rows: ListedTask[], count: number}} removed
 * @property {{rows: Change[], count: number}} changed
 * @property {{old: string, new: string, text: string}[]} renamed Tasks that look renamed.
 * @property {(Change & {key: string})[]} conflicts Values that were changed both in the app and in the file.
 * @property {string} stations A sentence on the file's Station column, if that is offered as a scenario.
 * @property {string[]} notes The warnings on the file and on the update.
 */
/**
 * @typedef {object} Choices
 * @property {Map<string, string>} renamed The new id of each task that was renamed, by its old one.
 * @property {Set<string>} keep The keys of the conflicts in which the app's value stays.
 * @property {boolean} addScenario Whether the file's Station column becomes a scenario.
 */

const FEW = 3; // choices, above which a button makes them all at once

/** @param {string} text */
function cell(text) {
  return text ? h("td", {}, text) : h("td.muted", {}, "blank");
}

/**
 * @param {string} title
 * @param {number} count
 * @param {...unknown} content
 */
function section(title, count, ...content) {
  if (!count) return null;
  const header = h("header", {}, h("h2", {}, title), h("span.badge", {}, count.toLocaleString("en")));
  return h("section.card", { "aria-label": title }, header, content);
}

/**
 * @param {string[]} headings
 * @param {HTMLElement[]} rows
 * @param {number} count How many rows there are, including those that are left out.
 */
function table(headings, rows, count = rows.length) {
  const head = h("thead", {}, h("tr", {}, headings.map((heading) => h("th", { scope: "col" }, heading))));
  const rest = count > rows.length && h("p.muted", {}, `And ${(count - rows.length).toLocaleString("en")} more.`);
  return [h("table", {}, head, h("tbody", {}, rows)), rest];
}

/**
 * @param {string} heading
 * @param {...HTMLElement} cells
 */
function row(heading, ...cells) {
  return h("tr", {}, h("th", { scope: "row" }, heading), cells);
}

/**
 * @param {string} title
 * @param {string} hint
 * @param {Differences["added"]} tasks
 */
function taskSection(title, hint, { rows, count }) {
  const listed = rows.map(({ task, text }) => row(task, h("td", {}, text)));
  return section(title, count, h("p.muted", {}, hint), table(["Task", "Description"], listed, count));
}

/** @param {Differences["changed"]} changed */
function changedSection({ rows, count }) {
  const listed = rows.map((each) => row(each.subject, h("td", {}, each.column), cell(each.old), cell(each.new)));
  return section("Changed in the file", count, table(["Task", "What", "Now", "After the update"], listed, count));
}

/**
 * @param {string} text
 * @param {Record<string, unknown>} attributes Those of its input.
 */
function option(text, attributes) {
  return h("label.check", {}, h("input", attributes), text);
}

/**
 * @param {Differences["renamed"]} renamed
 * @param {Choices} choices
 * @param {() => unknown} onRename
 */
function renamedSection(renamed, choices, onRename) {
  const rows = renamed.map((each) => {
    const onchange = (/** @type {{target: HTMLInputElement}} */ { target }) => {
      if (target.checked) choices.renamed.set(each.old, each.new);
      else choices.renamed.delete(each.old);
      onRename();
    };
    const attributes = { type: "checkbox", checked: choices.renamed.has(each.old), onchange, "data-key": each.old };
    return row(each.old, h("td", {}, option(`Is now ${each.new}`, attributes)), h("td", {}, each.text));
  });
  const tickAll = () => {
    for (const each of renamed) choices.renamed.set(each.old, each.new);
    onRename();
  };
  return section(
    "Tasks that look renamed",
    rows.length,
    h("p.muted", {}, "A ticked task keeps its stations and its pins. Otherwise it goes, and the other one is new."),
    rows.length > FEW && h(".row", {}, button("Tick all", tickAll, {})),
    table(["Task", "The same task?", "Description"], rows),
  );
}

/**
 * @param {Differences["conflicts"]} conflicts
 * @param {Choices} choices
 */
function conflictSection(conflicts, choices) {
  const rows = conflicts.map((each) => {
    const radio = (/** @type {string} */ text, /** @type {boolean} */ keeps) => option(text || "blank", {
      type: "radio",
      name: each.key,
      value: keeps ? "keep" : "take",
      checked: choices.keep.has(each.key) === keeps,
      onchange: () => (keeps ? choices.keep.add(each.key) : choices.keep.delete(each.key)),
      "aria-label": `${each.subject}, ${each.column}: ${keeps ? "keep" : "take"} ${text || "blank"}`,
    });
    const cells = [each.column, radio(each.old, true), radio(each.new, false)];
    return row(each.subject, ...cells.map((content) => h("td", {}, content)));
  });
  const forAll = (/** @type {string} */ text, /** @type {string} */ value) => button(text, () => {
    for (const each of rows) each.querySelector(`[value=${value}]`).click();
  }, {});
  return section(
    "Changed both here and in the file",
    rows.length,
    rows.length > FEW && h(".row", {}, forAll("Keep all of yours", "keep"), forAll("Take all of the file's", "take")),
    table(["Task", "What", "Keep yours", "Take the file's"], rows),
  );
}

/**
 * @param {string} sentence
 * @param {Choices} choices
 */
function stationSection(sentence, choices) {
  if (!sentence) return null;
  const onchange = (/** @type {{target: HTMLInputElement}} */ { target }) => {
    choices.addScenario = target.checked;
  };
  return h(
    "section.card",
    {},
    h("h2", {}, "The file's stations"),
    h("p.muted", {}, sentence),
    option("Add the file's balance as a new scenario", { type: "checkbox", checked: choices.addScenario, onchange }),
  );
}

/**
 * @param {Differences} differences
 * @param {Choices} choices
 */
function headline({ added, removed, changed, conflicts, stations }, choices) {
  const counts = [
    added.count && `${counted(added.count, "task")} new`,
    removed.count && `${counted(removed.count, "task")} gone`,
    choices.renamed.size && `${counted(choices.renamed.size, "task")} renamed`,
    changed.count && `${counted(changed.count, "value")} changed`,
    conflicts.length && `${counted(conflicts.length, "value")} to choose`,
  ].filter(Boolean);
  if (counts.length) return counts.join(", ");
  return stations ? "Only the stations differ" : "The file changes nothing";
}

/**
 * Lists the differences, with those first that need a choice. Its controls write into `choices`.
 *
 * @param {Differences} differences
 * @param {Choices} choices
 * @param {() => unknown} onRename It is called when a task is taken as renamed, or no longer, which changes the list.
 */
export function differencesList(differences, choices, onRename) {
  const { added, removed, changed, renamed, conflicts, stations, notes } = differences;
  const promise = "Nothing has changed yet. Each scenario keeps its stations and pins, and you can undo the update.";
  return [
    h("div", {}, h("h1", {}, headline(differences, choices)), h("p.muted", {}, promise)),
    notes.map((note) => h("p.note", {}, icon("alert"), note)),
    conflictSection(conflicts, choices),
    renamedSection(renamed, choices, onRename),
    stationSection(stations, choices),
    taskSection("New tasks", "They wait without a station, unless the file places them in Today.", added),
    taskSection("Tasks that are gone", "They leave every scenario.", removed),
    changedSection(changed),
  ];
}
