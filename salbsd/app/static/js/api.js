// Calls to the server, and the notice that it is gone.

import { fill, h, icon } from "./dom.js";

const ROOT = new URL("../../", import.meta.url);

// An answer that a planner can act on, as against a fault in the page.
export class Refusal extends Error {}
export class Gone extends Refusal {}

function setGone(gone) {
  const notice = document.getElementById("gone");
  if (notice.hidden === !gone) return;
  notice.hidden = !gone;
  document.body.classList.toggle("gone", gone);
  const advice = ["Your changes are saved. To go on, start ", h("code", {}, "salbsd app"), " again."];
  fill(notice, gone && [icon("alert"), h("p", {}, h("b", {}, "The salbsd server has stopped. "), advice)]);
}

async function post(path, body) {
  let response;
  try {
    response = await fetch(new URL(path, ROOT), { method: "POST", body });
    if (response.status === 403) throw new Error("another server has taken the port");
    const isJson = response.headers.get("Content-Type") === "application/json";
    response = isJson ? await response.json() : { headers: response.headers, blob: await response.blob() };
  } catch {
    setGone(true);
    throw new Gone("The server has stopped, so this was not done.");
  }
  setGone(false);
  if (response.error) throw new Refusal(response.error);
  return response;
}

export const call = (name, values = {}) => post(`call/${name}`, JSON.stringify(values));

export async function upload(file) {
  try {
    await file.slice(0, 1).arrayBuffer();
  } catch {
    throw new Refusal(`${file.name} cannot be read. If it is a folder, drop a file from it.`);
  }
  await call("admit", { name: file.name, size: file.size });
  return (await post(`upload?name=${encodeURIComponent(file.name)}`, file)).upload;
}

// Saves an export, and returns its name and what it could not hold.
export async function download(values) {
  const { headers, blob } = await call("export", values);
  const [name, warning] = ["X-Name", "X-Warning"].map((key) => decodeURIComponent(headers.get(key)));
  const link = h("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  return { name, warning };
}

// Runs `work` again and again, with the pause that `pause` gives, until the signal ends it.
export async function repeat(work, pause, signal) {
  while (!signal.aborted) {
    await new Promise((resume) => setTimeout(resume, document.body.classList.contains("gone") ? 3000 : pause()));
    try {
      if (!signal.aborted) await work();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  }
}
