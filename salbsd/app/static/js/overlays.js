// What lies over the screen: messages, dialogs and menus.

import { button, h, icon, iconButton } from "./dom.js";

// All but good news stays until it is closed or the next message comes.
export function toast(text, tone = "bad") {
  const close = iconButton("close", "Close the message", () => note.remove());
  const note = h(
    `.toast.${tone}`,
    {},
    tone === "busy" ? h("i.spinner") : icon(tone === "good" ? "check" : "alert"),
    h("p", {}, text),
    close,
  );
  document.getElementById("toasts").replaceChildren(note);
  if (tone === "good") setTimeout(() => note.remove(), 4000);
}

export function clearToast() {
  document.getElementById("toasts").replaceChildren();
}

// For screen readers.
export function say(text) {
  document.getElementById("spoken").textContent = text;
}

// `submit` may refuse by throwing: the dialog then stays open, and shows why.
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

export function askName(title, value, action, submit) {
  const input = h("input", {
    name: "name",
    value,
    maxlength: 80,
    autofocus: true,
    autocomplete: "off",
    "aria-label": "Name",
  });
  dialog(title, input, { action, submit: (form) => submit(form.get("name")) });
}

export function confirmDeleting(what, consequence, submit) {
  dialog(`Delete ${what}?`, h("p", {}, consequence), { action: "Delete", kind: "danger", submit });
}

// items: {text, hint, action}, or {heading}. Those that are false are left out.
export function menu(anchor, items) {
  const choose = (item) => () => {
    box.hidePopover();
    item.action();
  };
  const entry = (item) =>
    item.heading
      ? h("h3", {}, item.heading)
      : h("button", { role: "menuitem", onclick: choose(item) }, item.text, item.hint && h("small", {}, item.hint));
  const box = h(".menu", { popover: "auto", role: "menu" }, items.filter(Boolean).map(entry));
  box.ontoggle = (event) => event.newState === "closed" && box.remove();
  box.onkeydown = (event) => {
    const all = [...box.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    event.stopPropagation();
    if (!step) return;
    event.preventDefault();
    all.at((all.indexOf(document.activeElement) + step) % all.length).focus();
  };
  document.body.append(box);
  box.showPopover();
  const { left, bottom } = anchor.getBoundingClientRect();
  box.style.left = `${Math.max(8, Math.min(left, innerWidth - box.offsetWidth - 8))}px`;
  box.style.top = `${bottom + 6}px`;
  box.querySelector("button").focus();
}
