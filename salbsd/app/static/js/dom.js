// Making elements. Text only ever becomes text nodes, so nothing that a user wrote is read as markup.

const SVG = "http://www.w3.org/2000/svg";
const ICONS = {
  alert: "M12 4 2.5 20h19zM12 10v4.5M12 17v.5",
  back: "M14 6l-6 6 6 6",
  check: "M5 12.5l4.5 4.5L19 7.5",
  close: "M6 6l12 12M18 6 6 18",
  compare: "M4 5h6v14H4zM14 9h6v10h-6z",
  down: "M7 10l5 5 5-5",
  download: "M12 4v11M7.5 10.5 12 15l4.5-4.5M5 19.5h14",
  help: "M12 21a9 9 0 1 0 0-18 9 9 0 0 0 0 18M9.5 9.5a2.5 2.5 0 1 1 3.7 2.2c-.8.5-1.2 1-1.2 1.8M12 16.5v.5",
  improve: "M3 17l6-6 4 4 8-8M15 7h6v6",
  mend: "M4 8h15M15.5 4.5 19 8l-3.5 3.5M20 16H5M8.5 12.5 5 16l3.5 3.5",
  minus: "M5 12h14",
  pin: "M9 3.5h6l-.8 6.5 3.3 4.5h-11L9.8 10zM12 14.5V21",
  play: "M7.5 5v14l11-7z",
  plus: "M12 5v14M5 12h14",
  redo: "M15 5l5 5-5 5M20 10H9.5a5 5 0 0 0 0 10H12",
  search: "M10.5 17a6.5 6.5 0 1 0 0-13 6.5 6.5 0 0 0 0 13M15.5 15.5 20 20",
  settings: "M4 7h9M17 7h3M4 17h3M11 17h9M15 9a2 2 0 1 0 0-4 2 2 0 0 0 0 4M9 19a2 2 0 1 0 0-4 2 2 0 0 0 0 4",
  stop: "M7 7h10v10H7z",
  trash: "M5 7h14M10 7V4.5h4V7M7 7l.8 13h8.4L17 7",
  undo: "M9 5l-5 5 5 5M4 10h10.5a5 5 0 0 1 0 10H12",
  upload: "M12 15V4M7.5 8.5 12 4l4.5 4.5M5 15v4.5h14V15",
};

const present = (children) => children.flat(Infinity).filter((child) => child);

// h("button.primary", {onclick, title, vars: {top: 3}}, "Solve"). Children that are null, false, 0 or "" are left out.
export function h(spec, attributes, ...children) {
  const [tag, ...classes] = spec.split(".");
  const element = document.createElement(tag || "div");
  element.className = classes.filter(Boolean).join(" ");
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name === "vars") setVars(element, value);
    else if (name.startsWith("on")) element[name] = value;
    else if (name.startsWith("aria-") ? value !== undefined : value || value === 0 || value === "") {
      element.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : value);
    }
  }
  element.append(...present(children));
  return element;
}

export function setVars(element, vars) {
  for (const [name, value] of Object.entries(vars)) element.style.setProperty(`--${name}`, value);
}

// Replaces an element's children. A control with the same data-key keeps the focus and the caret.
export function fill(element, ...children) {
  const { dataset, selectionStart, selectionEnd } = element.contains(document.activeElement)
    ? document.activeElement
    : {};
  element.replaceChildren(...present(children));
  const heir = dataset?.key && element.querySelector(`[data-key="${CSS.escape(dataset.key)}"]`);
  if (heir) heir.focus({ preventScroll: true });
  if (heir && Number.isInteger(selectionStart)) heir.setSelectionRange(selectionStart, selectionEnd);
}

// Fills an element only if what it shows has changed, so that no click is lost; and not while a value is half typed.
export function refill(element, shown, make) {
  const mark = JSON.stringify(shown);
  const typed = document.activeElement;
  if (
    element.mark === mark || (typed.type === "text" && typed.value !== typed.defaultValue && element.contains(typed))
  ) return;
  element.mark = mark;
  fill(element, make());
}

addEventListener("change", ({ target }) => target.type === "text" && (target.defaultValue = target.value), true);

export function svg(tag, attributes, ...children) {
  const element = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export function icon(name) {
  return svg(
    "svg",
    { class: `icon icon-${name}`, viewBox: "0 0 24 24", "aria-hidden": true },
    svg("path", { d: ICONS[name] }),
  );
}

export function button(text, onclick, { kind = "", symbol, ...attributes } = {}) {
  return h(
    `button.${kind}`,
    { type: "button", onclick, "data-key": text, ...attributes },
    symbol && icon(symbol),
    text,
  );
}

export function iconButton(symbol, label, onclick, attributes) {
  return button("", onclick, {
    kind: "bare",
    symbol,
    title: label,
    "aria-label": label,
    "data-key": label,
    ...attributes,
  });
}

export function field(label, control, hint) {
  control.dataset.key ??= label;
  control.setAttribute("aria-label", label);
  return h("label.field", {}, h("span", {}, label), control, hint && h("small", {}, hint));
}

// choices: [value, text] pairs.
export function select(choices, value, onchange) {
  const options = choices.map(([own, text]) =>
    h("option", { value: own, selected: String(own) === String(value) }, text)
  );
  return h("select", { onchange: (event) => onchange?.(event.target.value) }, options);
}

export const facts = (pairs) => h("dl.facts", {}, pairs.map(([name, text]) => [h("dt", {}, name), h("dd", {}, text)]));

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const isTyping = (event) => Boolean(event.target.closest?.("input, textarea, select, dialog"));

export const pageTitle = (text) => h("h1", {}, h("span.cut", { title: text }, text));

export function logo() {
  const image = h("img", { src: new URL("../icon.svg", import.meta.url), alt: "" });
  return h("a.logo", { href: "#/", title: "All lines" }, image, h("b", {}, "salbsd"));
}
