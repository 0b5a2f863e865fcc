/** @file Making elements. Text only ever becomes text nodes, so nothing that a user wrote is read as markup. */

const SVG = "http://www.w3.org/2000/svg";
const ICONS = {
  alert: "M12 4 2.5 20h19zM12 10v4.5M12 17v.5",
  ascending: "M12 19V5M6.5 10.5 12 5l5.5 5.5",
  back: "M14 6l-6 6 6 6",
  chart: "M5 20v-9M12 20V4M19 20V8",
  check: "M5 12.5l4.5 4.5L19 7.5",
  close: "M6 6l12 12M18 6 6 18",
  column: "M4 4.5h8v15H4zM18.5 9v6M15.5 12h6",
  compare: "M4 5h6v14H4zM14 9h6v10h-6z",
  copy: "M9 9h11v11H9zM5 15H4V4h11v1",
  descending: "M12 5v14M6.5 13.5 12 19l5.5-5.5",
  down: "M7 10l5 5 5-5",
  download: "M12 4v11M7.5 10.5 12 15l4.5-4.5M5 19.5h14",
  file: "M6 3.5h8l4 4v13H6zM13.5 3.5V8H18",
  filter: "M4 6h16M7 12h10M10 18h4",
  fit: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  help: "M12 21a9 9 0 1 0 0-18 9 9 0 0 0 0 18M9.5 9.5a2.5 2.5 0 1 1 3.7 2.2c-.8.5-1.2 1-1.2 1.8M12 16.5v.5",
  improve: "M3 17l6-6 4 4 8-8M15 7h6v6",
  mend: "M4 8h15M15.5 4.5 19 8l-3.5 3.5M20 16H5M8.5 12.5 5 16l3.5 3.5",
  merge: "M3 6h4l5 6-5 6H3M12 12h9M17.5 8.5 21 12l-3.5 3.5",
  minus: "M5 12h14",
  more: "M5.5 11.5v1M12 11.5v1M18.5 11.5v1",
  network: "M3 9.5h5v5H3zM16 4h5v5h-5zM16 15h5v5h-5zM8 11l8-4.5M8 13l8 4.5",
  pin: "M9 3.5h6l-.8 6.5 3.3 4.5h-11L9.8 10zM12 14.5V21",
  play: "M7.5 5v14l11-7z",
  plus: "M12 5v14M5 12h14",
  print: "M7 9V4h10v5M7 17H4V9h16v8h-3M7 14h10v6H7z",
  redo: "M15 5l5 5-5 5M20 10H9.5a5 5 0 0 0 0 10H12",
  search: "M10.5 17a6.5 6.5 0 1 0 0-13 6.5 6.5 0 0 0 0 13M15.5 15.5 20 20",
  settings: "M4 7h9M17 7h3M4 17h3M11 17h9M15 9a2 2 0 1 0 0-4 2 2 0 0 0 0 4M9 19a2 2 0 1 0 0-4 2 2 0 0 0 0 4",
  split: "M3 12h8l6-6h4M11 12l6 6h4",
  stop: "M7 7h10v10H7z",
  table: "M4 5h16v14H4zM4 10h16M10 5v14",
  trash: "M5 7h14M10 7V4.5h4V7M7 7l.8 13h8.4L17 7",
  undo: "M9 5l-5 5 5 5M4 10h10.5a5 5 0 0 1 0 10H12",
  upload: "M12 15V4M7.5 8.5 12 4l4.5 4.5M5 15v4.5h14V15",
};

const shownIn = new WeakMap(); // by element: what `refill` last filled it for, as JSON

/** Flattens nested lists, and leaves out null, undefined, false, 0 and "". */
function present(children) {
  return children.flat(Infinity).filter(Boolean);
}

/** An ARIA attribute spells out true and false. Any other is there for true, and absent for false. */
function setAttribute(element, name, value) {
  if (value === undefined) return;
  if (name.startsWith("aria-")) element.setAttribute(name, value);
  else if (value === true) element.setAttribute(name, "");
  else if (value !== false && value !== null) element.setAttribute(name, value);
}

/**
 * Makes an element, as in h("button.primary", { onclick, title, vars: { top: 3 } }, "Solve").
 *
 * `spec` is a tag and its classes, where no tag means a div. An attribute that starts with "on" is a handler, and
 * `vars` has CSS variables. Children may be nested lists, and those that are null, false, 0 or "" are left out.
 */
export function h(spec, attributes, ...children) {
  const [tag, ...classes] = spec.split(".");
  const element = document.createElement(tag || "div");
  element.className = classes.filter(Boolean).join(" ");
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name === "vars") setVars(element, value);
    else if (name.startsWith("on")) element[name] = value;
    else setAttribute(element, name, value);
  }
  element.append(...present(children));
  return element;
}

/** Sets an element's CSS variables, which are named without their dashes. */
export function setVars(element, vars) {
  for (const [name, value] of Object.entries(vars)) element.style.setProperty(`--${name}`, value);
}

/** Replaces an element's children. A new control with the data-key of the focused one takes its focus and caret. */
export function fill(element, ...children) {
  const focused = element.contains(document.activeElement) ? document.activeElement : {};
  const { dataset, selectionStart, selectionEnd } = focused;
  element.replaceChildren(...present(children));
  const successor = dataset?.key && element.querySelector(`[data-key="${CSS.escape(dataset.key)}"]`);
  if (!successor) return;
  successor.focus({ preventScroll: true });
  if (Number.isInteger(selectionStart)) successor.setSelectionRange(selectionStart, selectionEnd);
}

// A text field's default value is the one that was entered last. So the two differ just while a value is half typed.
addEventListener("change", ({ target }) => {
  if (target.type === "text") target.defaultValue = target.value;
}, true);

function hasHalfTypedValue(element) {
  const focused = document.activeElement;
  return focused.type === "text" && focused.value !== focused.defaultValue && element.contains(focused);
}

/** Puts a value into a text field, as one that has been entered. */
export function resetInput(input, value) {
  input.defaultValue = value;
  input.value = value;
}

/**
 * Fills an element with what `make` returns, but only if `shown`, which is all that this depends on, has changed.
 *
 * A control that is replaced would lose a click or a half-typed value, so it waits for the latter too.
 */
export function refill(element, shown, make) {
  const json = JSON.stringify(shown);
  if (shownIn.get(element) === json || hasHalfTypedValue(element)) return;
  shownIn.set(element, json);
  fill(element, make());
}

/** Has the next `refill` of an element fill it, whatever it shows now. */
export function forgetShown(element) {
  shownIn.delete(element);
}

/** Makes an SVG element. */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Draws one of `ICONS`. */
export function icon(name) {
  const attributes = { class: `icon icon-${name}`, viewBox: "0 0 24 24", "aria-hidden": true };
  return svg("svg", attributes, svg("path", { d: ICONS[name] }));
}

/** Makes a button. Of the options, `kind` is its class and `symbol` its icon, and the others are attributes. */
export function button(text, onclick, options) {
  const { kind = "", symbol, ...attributes } = options ?? {};
  const defaults = { type: "button", onclick, "data-key": text };
  return h(`button.${kind}`, { ...defaults, ...attributes }, symbol && icon(symbol), text);
}

/** Makes a button that shows only an icon, and has its label as a tooltip. */
export function iconButton(symbol, label, onclick, options) {
  const defaults = { kind: "bare", symbol, title: label, "aria-label": label, "data-key": label };
  return button("", onclick, { ...defaults, ...options });
}

/** Puts a label above a control, and a hint below it if there is one. */
export function field(label, control, hint) {
  control.dataset.key ??= label;
  control.setAttribute("aria-label", label);
  return h("label.field", {}, h("span", {}, label), control, hint && h("small", {}, hint));
}

/** Makes a drop-down list of [value, text] pairs. `onchange` is given the new value, as text. */
export function select(choices, chosen, onchange) {
  const options = choices.map(([value, text]) => (
    h("option", { value, selected: String(value) === String(chosen) }, text)
  ));
  return h("select", { onchange: (event) => onchange?.(event.target.value) }, options);
}

/** Makes a list of [name, text] pairs. */
export function facts(pairs) {
  return h("dl.facts", {}, pairs.map(([name, text]) => [h("dt", {}, name), h("dd", {}, text)]));
}

/** Draws a small bar chart as an ornament, from heights of 0 to 10. */
export function sketch(heights) {
  return h("span.sketch", {}, heights.map((size) => h("i", { vars: { size } })));
}

/** Words a count, such as "1 task" or "1,200 tasks". */
export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Whether a key or a paste is meant for a field or a dialog, and so not for the page. */
export function isTyping(event) {
  return Boolean(event.target.closest?.("input, textarea, select, dialog"));
}

/** Makes a screen's heading, which is cut off if it is long. */
export function pageTitle(text) {
  return h("h1", {}, h("span.cut", { title: text }, text));
}

/** Makes the logo, which leads to the list of lines. */
export function logo() {
  const image = h("img", { src: new URL("../icon.svg", import.meta.url), alt: "" });
  return h("a.logo", { href: "#/", title: "All lines" }, image, h("b", {}, "salbsd"));
}
