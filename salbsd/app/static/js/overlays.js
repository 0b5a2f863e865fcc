/** @file What lies over the screen: messages, dialogs and menus. */

import { button, h, icon, iconButton } from "./dom.js";

const GOOD_NEWS_MS = 4000;
const MOST_NAME = 80; // characters, as in calls.py
const MENU_MARGIN = 8; // pixels from the window's edge

/**
 * Shows a message in place of the last. Its tone is "bad", "open" for a warning, "good" or "busy".
 *
 * All but good news stays until it is closed or the next message comes.
 */
export function toast(text, tone = "bad") {
  const sign = tone === "busy" ? h("i.spinner") : icon(tone === "good" ? "check" : "alert");
  const close = iconButton("close", "Close the message", () => message.remove());
  const message = h(`.toast.${tone}`, {}, sign, h("p", {}, text), close);
  document.getElementById("toasts").replaceChildren(message);
  if (tone === "good") setTimeout(() => message.remove(), GOOD_NEWS_MS);
}

/** Removes the message, if there is one. */
export function clearToast() {
  document.getElementById("toasts").replaceChildren();
}

/** Has a screen reader say something that is not shown as text. */
export function announce(text) {
  document.getElementById("spoken").textContent = text;
}

/**
 * Opens a modal dialog, and returns its element. `action` is the text of its main button, and `kind` that one's class.
 *
 * `submit` is given the form's data, and may refuse by throwing: the dialog then stays open, and shows why.
 */
export function dialog(title, content, { submit, action = "OK", kind = "primary", wide } = {}) {
  const fault = h("p.fault", { role: "alert" });
  const onsubmit = async (event) => {
    event.preventDefault();
    try {
      await submit?.(new FormData(form));
      box.close();
    } catch (error) {
      fault.textContent = error.message;
    }
  };
  const buttons = [submit && button("Cancel", () => box.close()), h(`button.${kind}`, { type: "submit" }, action)];
  const form = h("form", { onsubmit }, h("h2", {}, title), h(".content", {}, content), fault, h("footer", {}, buttons));
  const box = h(wide ? "dialog.wide" : "dialog", { "aria-label": title, onclose: () => box.remove() }, form);
  document.body.append(box);
  box.showModal();
  box.querySelector("input[autofocus]")?.select();
  return box;
}

/** Asks for a name, starting from `value`, and gives it to `submit`. */
export function askName(title, value, action, submit) {
  const input = h("input", {
    name: "name",
    value,
    maxlength: MOST_NAME,
    autofocus: true,
    autocomplete: "off",
    "aria-label": "Name",
  });
  dialog(title, input, { action, submit: (formData) => submit(formData.get("name")) });
}

/** Asks whether to delete something, and calls `remove` if so. */
export function confirmDeleting(what, consequence, remove) {
  dialog(`Delete ${what}?`, h("p", {}, consequence), { action: "Delete", kind: "danger", submit: remove });
}

/** The arrows go round a menu's items. No key reaches the chart behind it. */
function onMenuKey(box, event) {
  event.stopPropagation();
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const items = [...box.querySelectorAll("button")];
  const next = (items.indexOf(document.activeElement) + step) % items.length;
  items.at(next).focus();
}

/** Opens a menu under an element, or as low as the window allows. An item is {text, hint, action}, or {heading}. */
export function menu(anchor, items) {
  const entryOf = ({ heading, text, hint, action }) => {
    if (heading) return h("h3", {}, heading);
    const onclick = () => {
      box.hidePopover();
      action();
    };
    return h("button", { role: "menuitem", onclick }, text, hint && h("small", {}, hint));
  };
  const box = h(".menu", { popover: "auto", role: "menu" }, items.map(entryOf));
  box.ontoggle = (event) => {
    if (event.newState === "closed") box.remove();
  };
  box.onkeydown = (event) => onMenuKey(box, event);
  document.body.append(box);
  box.showPopover();

  const { left, bottom } = anchor.getBoundingClientRect();
  const furthestLeft = innerWidth - box.offsetWidth - MENU_MARGIN;
  box.style.left = `${Math.max(MENU_MARGIN, Math.min(left, furthestLeft))}px`;
  const lowest = innerHeight - box.offsetHeight - MENU_MARGIN;
  box.style.top = `${Math.max(MENU_MARGIN, Math.min(bottom + 6, lowest))}px`;
  box.querySelector("button").focus();
}
