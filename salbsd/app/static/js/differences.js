// @ts-check
/** @file The list of what a new version of a file would change, with the planner's choices. */

import { counted, h, icon } from "./dom.js";

/**
 * What `differences_view` in updates.py gives. Each choice has the `key` by which it is sent back.
 *
 * @typedef {object} Differences
 * @property {number} revision The line's, for which they hold.
 * @property {{task: string, text: string, time: string}[]} added
 * @property {{task: string, text: string, time: string}[]} removed
 * @property {{subject: string, column: string, old: string, new: string}[]} changed
 * @property {{old: string, new: string, text: string}[]} renamed Tasks that look renamed.
 * @property {{key: number, subject: string, column: string, was: string, app: string, file: string}[]} conflicts
 * @property {string} stations A sentence on the file's Station column, if that is offered as a scenario.
 * @property {string[]} notes The warnings on the file.
 */
/**
 * @typedef {object} Choices
 * @property {Record<string, string>} renamed The new id of each task that was renamed, by its old one.
 * @property {number[]} keep The keys of the conflicts in which the app's value stays.
 * @property {boolean} add_scenario Whether the file's Station column becomes a scenario.
 */

const MOST_ROWS = 300; // of a list that needs no choice

/** @param {string} text */
function cell(text) {
  return text ? h("td", {}, text) : h("td.muted", {}, "blank");
}

/**
 * @param {string} title
 * @param {string} hint
 * @param {string[]} headings
 * @param {HTMLElement[]} rows
 * @param {number} count How many rows there are, including those that are left out.
 */
function section(title, hint, headings, rows, count = rows.length) {
  if (!count) return null;
  const head = h("thead", {}, h("tr", {}, headings.map((heading) => h("th", { scope: "col" }, heading))));
  return h(
    "section.card",
    { "aria-label": title },
    h("header", {}, h("h2", {}, title), h("span.badge", {}, count.toLocaleString("en"))),
    hint && h("p.muted", {}, hint),
    h("table", {}, head, h("tbody", {}, rows)),
    count > rows.length && h("p.muted", {}, `And ${(count - rows.length).toLocaleString("en")} more.`),
  );
}

/**
 * @param {string} title
 * @param {string} hint
 * @param {Differences["added"]} tasks
 */
function taskSection(title, hint, tasks) {
  const rows = tasks.slice(0, MOST_ROWS).map(({ task, text, time }) => (
    h("tr", {}, h("th", { scope: "row" }, task), h("td", {}, text), h("td", {}, time))
  ));
  return section(title, hint, ["Task", "Description", "Time"], rows, tasks.length);
}

/** @param {Differences["changed"]} changed */
function changedSection(changed) {
  const rows = changed.slice(0, MOST_ROWS).map((each) => (
    h("tr", {}, h("th", { scope: "row" }, each.subject), h("td", {}, each.column), cell(each.old), cell(each.new))
  ));
  return section("Changed in the file", "", ["Task", "What", "Now", "After the update"], rows, changed.length);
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
      if (target.checked) choices.renamed[each.old] = each.new;
      else delete choices.renamed[each.old];
      onRename();
    };
    const checked = Object.hasOwn(choices.renamed, each.old);
    const box = option(`${each.old} is now ${each.new}`, { type: "checkbox", checked, onchange, "data-key": each.old });
    return h("tr", {}, h("td", {}, box), h("td", {}, each.text));
  });
  const hint = "A ticked task keeps its stations and its pins. Otherwise the old one goes, and the new one is added.";
  return section("Tasks that look renamed", hint, ["The same task?", "Description"], rows);
}

/**
 * @param {Differences["conflicts"]} conflicts
 * @param {Choices} choices
 */
function conflictSection(conflicts, choices) {
  const rows = conflicts.map(({ key, subject, column, was, app, file }) => {
    const radio = (/** @type {string} */ text, /** @type {boolean} */ keeps) => {
      const onchange = () => {
        choices.keep = choices.keep.filter((other) => other !== key);
        if (keeps) choices.keep.push(key);
      };
      const attributes = { type: "radio", name: `conflict ${key}`, checked: choices.keep.includes(key) === keeps };
      const label = `${subject}, ${column}: ${keeps ? "keep" : "take"} ${text || "blank"}`;
      return h("td", {}, option(text || "blank", { ...attributes, onchange, "aria-label": label }));
    };
    const about = [h("th", { scope: "row" }, subject), h("td", {}, column), cell(was)];
    return h("tr", {}, about, radio(app, true), radio(file, false));
  });
  const headings = ["Task", "What", "In the last file", "Keep yours", "Take the file's"];
  return section("Changed both here and in the file", "Choose the value that holds.", headings, rows);
}

/**
 * @param {string} sentence
 * @param {Choices} choices
 */
function stationSection(sentence, choices) {
  if (!sentence) return null;
  const onchange = (/** @type {{target: HTMLInputElement}} */ { target }) => {
    choices.add_scenario = target.checked;
  };
  return h(
    "section.card",
    {},
    h("h2", {}, "The file's stations"),
    h("p.muted", {}, sentence),
    option("Add the file's balance as a new scenario", { type: "checkbox", checked: choices.add_scenario, onchange }),
  );
}

/** @param {Differences} differences */
function headline({ added, removed, changed, conflicts, renamed, stations }) {
  const counts = [
    added.length && `${counted(added.length, "task")} new`,
    removed.length && `${counted(removed.length, "task")} gone`,
    renamed.length && `${counted(renamed.length, "task")} perhaps renamed`,
    changed.length && `${counted(changed.length, "value")} changed`,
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
  const promise = "Nothing has changed yet. Each scenario keeps its stations and pins, and Undo takes the update back.";
  return [
    h("div", {}, h("h1", {}, headline(differences)), h("p.muted", {}, promise)),
    notes.map((note) => h("p.note", {}, icon("alert"), note)),
    conflictSection(conflicts, choices),
    renamedSection(renamed, choices, onRename),
    stationSection(stations, choices),
    taskSection("New tasks", "They wait without a station, unless the file's Station column places them in Today.", added),
    taskSection("Tasks that are gone", "They leave every scenario.", removed),
    changedSection(changed),
  ];
}
