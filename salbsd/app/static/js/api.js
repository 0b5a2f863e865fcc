/** @file Calls to the server, and the notice that it is gone. */

import { fill, h, icon } from "./dom.js";

const ROOT = new URL("../../", import.meta.url); // it ends in the token
const PAUSE_WHILE_GONE_MS = 3000;
const DOWNLOAD_LIFETIME_MS = 60000;

/** An answer that a planner can act on, as against a fault in the page. */
export class Refusal extends Error {}

/** The server did not answer. The page's banner says so, so this needs no message of its own. */
export class Gone extends Refusal {}

function showGone(isGone) {
  const banner = document.getElementById("gone");
  const wasGone = !banner.hidden;
  if (isGone === wasGone) return;
  banner.hidden = !isGone;
  document.body.classList.toggle("gone", isGone);
  const advice = ["Your changes are saved. To go on, start ", h("code", {}, "salbsd app"), " again."];
  fill(banner, isGone && [icon("alert"), h("p", {}, h("b", {}, "The salbsd server has stopped. "), advice)]);
}

/** Resolves to the answer's JSON, or to the {headers, blob} of a file. */
async function fetchAnswer(path, body) {
  const response = await fetch(new URL(path, ROOT), { method: "POST", body });
  if (response.status === 403) throw new Error("another server has taken the port");
  if (response.headers.get("Content-Type") === "application/json") return response.json();
  if (!response.ok) return { error: `salbsd could not do this (status ${response.status}).` };
  return { headers: response.headers, blob: await response.blob() };
}

async function post(path, body) {
  let answer;
  try {
    answer = await fetchAnswer(path, body);
  } catch {
    showGone(true);
    throw new Gone("The server has stopped, so this was not done.");
  }
  showGone(false);
  if (answer.error) throw Object.assign(new Refusal(answer.error), answer.details);
  return answer;
}

/** Calls a method of `Calls` in calls.py, and resolves to its answer. It rejects with a `Refusal`. */
export function call(name, values = {}) {
  return post(`call/${name}`, JSON.stringify(values));
}

/** The address of one of the server's own pages or pictures. Values that are null are left out. */
export function addressOf(path, values) {
  const query = new URLSearchParams(Object.entries(values).filter(([, value]) => value !== null));
  return new URL(`${path}?${query}`, ROOT).href;
}

/** Sends a file to the server, and resolves to the key under which it waits for its preview. */
export async function uploadFile(file) {
  try {
    await file.slice(0, 1).arrayBuffer();
  } catch {
    throw new Refusal(`${file.name} cannot be read. If it is a folder, drop a file from it.`);
  }
  await call("admit", { name: file.name, size: file.size });
  const { upload } = await post(`upload?name=${encodeURIComponent(file.name)}`, file);
  return upload;
}

/** Has the browser save a call's file, and resolves to its name and a warning on what it could not hold. */
export async function download(values, callName = "export") {
  const { headers, blob } = await call(callName, values);
  const name = decodeURIComponent(headers.get("X-Name"));
  const warning = decodeURIComponent(headers.get("X-Warning"));
  const link = h("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_LIFETIME_MS);
  return { name, warning };
}

/** Runs `work` again and again, with a pause between, until the signal ends it. No failure ends it. */
export async function repeat(work, pauseMs, signal) {
  while (!signal.aborted) {
    const isGone = document.body.classList.contains("gone");
    await new Promise((resume) => setTimeout(resume, isGone ? PAUSE_WHILE_GONE_MS : pauseMs));
    try {
      if (!signal.aborted) await work();
    } catch (error) {
      if (!(error instanceof Refusal)) window.reportError(error);
    }
  }
}
