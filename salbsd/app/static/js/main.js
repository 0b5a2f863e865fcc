// Which screen the address shows, and files that are dropped or pasted on any of them.

import { call, Gone, Refusal, repeat } from "./api.js";
import { compareScreen } from "./compare.js";
import { h, isTyping, logo } from "./dom.js";
import { editorScreen } from "./editor.js";
import { homeScreen, openFile, openRows } from "./home.js";
import { clearToast, toast } from "./overlays.js";
import { previewScreen } from "./preview.js";

const SCREENS = { line: editorScreen, file: previewScreen, compare: compareScreen };
let leaving = new AbortController();

function failedScreen(message) {
  const card = h(
    ".notice",
    {},
    h("h1", {}, "This cannot be opened"),
    h("p", {}, message),
    h("a", { href: "#/" }, "See all lines"),
  );
  return h(".screen", {}, h("header.bar", {}, logo()), h("main.centred", {}, card));
}

// A screen is an async function of a signal that ends with it, and of the parts of the address.
async function route() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const [name, ...parts] = location.hash.slice(2).split("/");
  let screen;
  try {
    screen = await (Object.hasOwn(SCREENS, name) ? SCREENS[name] : homeScreen)(signal, ...parts);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    screen = failedScreen(error.message);
  }
  if (signal.aborted) return;
  clearToast();
  document.getElementById("screen").replaceChildren(screen);
  screen.dispatchEvent(new Event("shown"));
  if (name !== "line") repeat(() => call("ping"), () => 2000, signal);
}

function showDropping(event, isOver) {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.toggle("dropping", isOver);
}

addEventListener("hashchange", route);
addEventListener("dragover", (event) => showDropping(event, true));
addEventListener("dragleave", (event) => event.relatedTarget || showDropping(event, false));
addEventListener("drop", (event) => {
  showDropping(event, false);
  if (event.dataTransfer.files.length > 1) {
    toast("Drop one file. Its preview takes a second one, with the precedences.");
  } else if (event.dataTransfer.files.length) openFile(event.dataTransfer.files[0]);
});
addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  if (isTyping(event)) return;
  if (text.trim().includes("\n")) openRows(text);
  else if (event.clipboardData.files.length) openFile(event.clipboardData.files[0]);
});
// So that no action needs a handler of its own for a refusal.
addEventListener("unhandledrejection", (event) => {
  if (event.reason instanceof Refusal) event.preventDefault();
  if (!(event.reason instanceof Gone)) toast(event.reason.message);
});

if (!location.hash) {
  const { line, upload } = await call("start");
  history.replaceState(null, "", line ? `#/line/${line}` : upload ? `#/file/${upload}` : "#/");
}
route();
