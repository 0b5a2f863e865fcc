/**
 * @file Which screen the address shows, and files that are dropped or pasted on any of them.
 *
 * A screen is an async function that resolves to its element. It is given a signal that aborts when the screen is
 * left, and the parts of the address after its name. The element gets the event "shown" once it is in the page.
 */

import { call, Gone, Refusal, repeat } from "./api.js";
import { compareScreen } from "./compare.js";
import { button, h, isTyping, logo } from "./dom.js";
import { editorScreen } from "./editor.js";
import { openFile } from "./files.js";
import { homeScreen, openRows } from "./home.js";
import { clearToast, toast } from "./overlays.js";
import { previewScreen } from "./preview.js";
import { updateScreen } from "./update.js";

const SCREENS = new Map([
  ["line", editorScreen],
  ["file", previewScreen],
  ["update", updateScreen],
  ["compare", compareScreen],
]);
const PING_MS = 2000;

let currentVisit = new AbortController();

function failedScreen(message) {
  const actions = h(".row", {}, button("Try again", showScreen), h("a", { href: "#/" }, "See all lines"));
  const notice = h(".notice", {}, h("h1", {}, "This cannot be opened"), h("p", {}, message), actions);
  return h(".screen", {}, h("header.bar", {}, logo()), h("main.centred", {}, notice));
}

/** An address without a screen becomes the one that the server starts with. */
async function completeAddress() {
  const { line, upload } = await call("start");
  if (location.hash) return;
  let address = "#/";
  if (line) address = `#/line/${line}`;
  else if (upload) address = `#/file/${upload}`;
  history.replaceState(null, "", address);
}

/** Leaves the present screen, and shows the one that the address names. */
async function showScreen() {
  currentVisit.abort();
  currentVisit = new AbortController();
  const { signal } = currentVisit;
  let screen;
  let isEditor = false;
  try {
    if (!location.hash) await completeAddress();
    const [name, ...parts] = location.hash.slice(2).split("/");
    const makeScreen = SCREENS.get(name) ?? homeScreen;
    screen = await makeScreen(signal, ...parts);
    isEditor = makeScreen === editorScreen;
  } catch (error) {
    if (!(error instanceof Refusal)) window.reportError(error);
    screen = failedScreen(error.message);
  }
  if (signal.aborted) return;
  clearToast();
  document.getElementById("screen").replaceChildren(screen);
  screen.dispatchEvent(new Event("shown"));
  // The editor's own calls show whether the server is there.
  if (!isEditor) repeat(() => call("ping"), PING_MS, signal);
}

function showDropping(event, isOver) {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.toggle("dropping", isOver);
}

function onDrop(event) {
  showDropping(event, false);
  const { files } = event.dataTransfer;
  if (files.length > 1) toast("Drop one file. Its preview takes a second one, with the precedences.");
  else if (files.length) openFile(files[0]);
}

function onPaste(event) {
  if (isTyping(event)) return;
  const text = event.clipboardData.getData("text/plain");
  const { files } = event.clipboardData;
  if (text.trim().includes("\n")) openRows(text);
  else if (files.length) openFile(files[0]);
}

/** Shows why an action failed, so that none needs a handler of its own for that. */
function onRejection(event) {
  if (event.reason instanceof Refusal) event.preventDefault();
  if (!(event.reason instanceof Gone)) toast(event.reason.message);
}

addEventListener("hashchange", showScreen);
addEventListener("dragover", (event) => showDropping(event, true));
addEventListener("dragleave", (event) => {
  const leavesWindow = !event.relatedTarget;
  if (leavesWindow) showDropping(event, false);
});
addEventListener("drop", onDrop);
addEventListener("paste", onPaste);
addEventListener("unhandledrejection", onRejection);
showScreen();
