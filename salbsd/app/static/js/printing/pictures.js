// @ts-check
/** @file Choosing and showing a task's picture, or the sheets' logo. */

import { addressOf, call, uploadFile } from "../api.js";
import { button, fill, h, iconButton } from "../dom.js";

/** @typedef {import("../session.js").Session} Session */

const FILE_TYPES = "image/png,image/jpeg,image/gif,image/webp,image/bmp";

/**
 * Sets or removes a picture.
 * @param {Session} session
 * @param {string | null} task The task's id, or null for the logo.
 * @param {File | null} file
 */
export async function storePicture(session, task, file) {
  const upload = file && await uploadFile(file);
  await call("set_picture", { line: session.lineId, task, upload });
}

/**
 * Makes a picture's thumbnail, with the buttons that add, replace and remove it.
 * @param {string} noun What the buttons call it.
 * @param {string | null} address Where the picture is, if there is one.
 * @param {(file: File | null) => unknown} store
 */
export function pictureControls(noun, address, store) {
  const chooser = /** @type {HTMLInputElement} */ (h("input", { type: "file", accept: FILE_TYPES, hidden: true }));
  chooser.onchange = (event) => {
    event.stopPropagation();
    const file = chooser.files?.[0];
    chooser.value = ""; // so that the same file can be chosen again
    return file && store(file);
  };
  const choose = button(address ? "Replace" : `Add a ${noun}`, () => chooser.click(), { "data-key": noun });
  const remove = address && iconButton("trash", `Remove the ${noun}`, () => store(null), {});
  const thumbnail = address && h("img", { src: address, alt: `The ${noun}` });
  return h(".picture-controls", {}, thumbnail, chooser, choose, remove);
}

/**
 * Makes the part of a task's card with its picture for the work instructions. It fills itself.
 * @param {Session} session
 * @param {string} task The task's id.
 */
export function taskPicture(session, task) {
  const part = h(".task-picture");
  const line = session.lineId;
  const draw = async () => {
    const { picture } = await call("picture_name", { line, task });
    fill(part, pictureControls("picture", picture && addressOf("picture", { line, task, picture }), store));
  };
  /** @param {File | null} file */
  const store = async (file) => {
    await storePicture(session, task, file);
    await session.pulse();
    await draw();
  };
  draw();
  return part;
}
