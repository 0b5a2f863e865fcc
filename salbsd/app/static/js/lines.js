// @ts-check
/** @file The list of the saved lines, on the first screen. */

import { call } from "./api.js";
import { counted, fill, h, icon, iconButton } from "./dom.js";
import { askCopy, askSaveAs, chooseUpdate } from "./files.js";
import { askName, confirmDeleting, menu } from "./overlays.js";

/**
 * One line, as `Store.listing` gives it. One that cannot be read has only its `fault`.
 *
 * @typedef {object} Entry
 * @property {string} id
 * @property {string} name
 * @property {string} file_name The file that it was last read from, if that is known.
 * @property {number} n_tasks
 * @property {number} n_scenarios
 * @property {number} saved_at In seconds since 1970.
 * @property {string} [folder] The name of its folder, if that is not its id.
 * @property {string} [fault]
 */

/**
 * What tells a line from others of its name. The folder differs even where all else is the same.
 *
 * @param {Entry} entry
 * @param {Entry[]} namesakes All lines of that name, the last changed first.
 */
function distinction(entry, namesakes) {
  const folder = `in the folder “${entry.folder ?? entry.id}”`;
  if (namesakes.length < 2) return entry.folder ? folder : "";
  return `${entry === namesakes[0] ? "the latest" : "an earlier one"} of this name, ${folder}`;
}

/**
 * @param {Entry} entry
 * @param {() => Promise<void>} refresh
 */
function actionsOf({ id, name }, refresh) {
  const rename = async (/** @type {string} */ typed) => {
    await call("rename_line", { line: id, name: typed });
    await refresh();
  };
  return [
    { text: "Rename…", action: () => askName("Rename the line", name, "Rename", rename) },
    { text: "Copy…", action: () => askCopy(id, name, refresh) },
    { text: "Update from file…", action: () => chooseUpdate(id) },
    { text: "Save as…", action: () => askSaveAs(id, name) },
  ];
}

/**
 * @param {Entry} entry
 * @param {Entry[]} entries
 * @param {() => Promise<void>} refresh
 */
function row(entry, entries, refresh) {
  if (entry.fault) return h("li.broken", {}, icon("alert"), h("p", {}, entry.fault));
  const which = distinction(entry, entries.filter(({ name }) => name === entry.name));
  const fullName = which ? `${entry.name}, ${which}` : entry.name;
  const when = new Date(entry.saved_at * 1000).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const size = `${counted(entry.n_tasks, "task")} · ${counted(entry.n_scenarios, "scenario")}`;
  const link = h(
    "a",
    { href: `#/line/${entry.id}` },
    h("b", {}, entry.name),
    h("span", {}, size),
    h("span", {}, when),
    entry.file_name && h("small.cut", {}, `From ${entry.file_name}`),
    which && h("small.cut.which", {}, which[0].toUpperCase() + which.slice(1)),
  );
  const remove = async () => {
    await call("delete_line", { line: entry.id });
    await refresh();
  };
  const consequence = "All its scenarios go with it. The file that it was read from stays.";
  const quotedName = which ? `“${entry.name}”, ${which}` : `“${entry.name}”`;
  const askToRemove = () => confirmDeleting(quotedName, consequence, remove);
  const showMenu = () => menu(more, actionsOf(entry, refresh));
  const more = iconButton("more", `Rename, copy or save ${fullName}`, showMenu, { "aria-haspopup": "menu" });
  return h("li", {}, link, more, iconButton("trash", `Delete ${fullName}`, askToRemove, {}));
}

/** Makes the list, which follows its own changes. */
export async function savedLines() {
  const section = h("section.saved", {});
  const refresh = async () => {
    /** @type {{lines: Entry[], folder: string}} */
    const { lines, folder } = await call("home");
    const rows = lines.map((entry) => row(entry, lines, refresh));
    const place = `Everything stays on this computer. Each change is saved at once in ${folder}.`;
    fill(section, rows.length && [h("h2", {}, "Your lines"), h("ul", {}, rows)], h("p.muted.place", {}, place));
  };
  await refresh();
  return section;
}
