// @ts-check
/** @file What brings a line into the app and takes it out: New line, Open, Update from file and Save as. */

import { call, download, uploadFile } from "./api.js";
import { button, h } from "./dom.js";
import { askName, clearToast, menu, toast } from "./overlays.js";

/** @typedef {import("./session.js").Session} Session */

/** @param {string} lineId */
function showLine(lineId) {
  location.hash = `#/line/${lineId}`;
}

/**
 * Shows the browser's file picker, and gives `use` the file unless the planner cancels.
 *
 * @param {(file: File) => unknown} use
 */
export function chooseFile(use) {
  const input = h("input", { type: "file" });
  input.onchange = () => {
    if (input.files.length) use(input.files[0]);
  };
  input.click();
}

/**
 * Opens a project file as a line of its own, and goes to the preview of any other file. During an update, such a file
 * takes the place of the one that is shown.
 *
 * @param {File} file
 */
export async function openFile(file) {
  const upload = await uploadFile(file);
  const [, screen, lineId] = location.hash.split("/");
  if (file.name.toLowerCase().endsWith(".salbsd")) {
    const { line } = await call("open_project", { upload });
    showLine(line);
  } else if (screen === "update") {
    location.replace(`#/update/${lineId}/${upload}`);
  } else {
    // A file that is dropped on an open line may be its new version, which the preview then offers.
    location.hash = screen === "line" ? `#/file/${upload}/${lineId}` : `#/file/${upload}`;
  }
}

/** Asks for a name, and opens a line without tasks. */
export function askNewLine() {
  askName("New line", "New line", "Create", async (/** @type {string} */ name) => {
    const { line } = await call("new_line", { name });
    showLine(line);
  });
}

/**
 * Asks for a name, and copies a line with all its scenarios.
 *
 * @param {string} lineId
 * @param {string} name The line's present name.
 * @param {(copyId: string) => unknown} use
 */
export function askCopy(lineId, name, use) {
  askName(`Copy “${name}”`, `${name.slice(0, 73)} (copy)`, "Copy", async (/** @type {string} */ typed) => {
    const { line } = await call("copy_line", { line: lineId, name: typed });
    await use(line);
  });
}

/**
 * Asks for a file's name, and has the browser save the whole project under it.
 *
 * @param {string} lineId
 * @param {string} name The line's name.
 */
export function askSaveAs(lineId, name) {
  askName("Save as a .salbsd file", name, "Save", async (/** @type {string} */ typed) => {
    const saved = await download({ line: lineId, name: typed }, "save_as");
    toast(`Saved ${saved.name}`, "good");
  });
}

/**
 * Has the planner choose a new version of a line's file, and goes to the differences.
 *
 * @param {string} lineId
 */
export function chooseUpdate(lineId) {
  chooseFile(async (file) => {
    toast("Reading the file…", "busy");
    const upload = await uploadFile(file).finally(clearToast);
    location.hash = `#/update/${lineId}/${upload}`;
  });
}

/**
 * Makes the editor's button File. Its menu waits for the changes that are on their way.
 *
 * @param {Session} session
 */
export function fileButton(session) {
  const { lineId } = session;
  const show = async () => {
    await session.settled();
    const { name } = session.state;
    menu(element, [
      { text: "Update from file…", hint: "A new version", action: () => chooseUpdate(lineId) },
      { text: "Save as…", hint: "One file to hand over", action: () => askSaveAs(lineId, name) },
      { text: "Copy this line…", action: () => askCopy(lineId, name, showLine) },
      { heading: "Another line" },
      { text: "New line…", action: askNewLine },
      { text: "Open…", hint: ".salbsd, or a spreadsheet", action: () => chooseFile(openFile) },
    ]);
  };
  const element = button("File", show, { symbol: "file", "aria-haspopup": "menu" });
  return element;
}
