// Finding a task by its name or its description.

import { nameOf, placeOf, titleOf } from "./board.js";
import { fill, h, icon } from "./dom.js";

const MOST_FOUND = 12;
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("ı", "i");

// The task with just this name comes first.
function matches(tasks, text) {
  const wanted = folded(text).trim();
  const words = wanted.split(/\s+/);
  const rank = (
    task,
  ) => (folded(tasks[task].name) === wanted ? 0 : folded(tasks[task].name).startsWith(wanted) ? 1 : 2);
  const has = (title) => words.every((word) => title.includes(word));
  return [...tasks.keys()].filter((task) => has(folded(titleOf(tasks[task])))).sort((a, b) => rank(a) - rank(b));
}

export function searchBox(session, reveal) {
  let found = [];
  let active = 0;
  const list = h(".found", { role: "listbox", id: "found", hidden: true });
  const choose = (task) => {
    input.value = "";
    reveal({ task });
  };
  const option = (task, index) => {
    const place = placeOf(session.board, task);
    const onpointerdown = (event) => {
      event.preventDefault();
      choose(task);
    };
    const where = h("small", {}, place ? `Station ${nameOf(session.board, place.station)}` : "No station");
    return h(
      "",
      { role: "option", id: `found-${index}`, "aria-selected": index === active, onpointerdown },
      h("span.cut", {}, titleOf(session.line.tasks[task])),
      where,
    );
  };
  const draw = () => {
    list.hidden = !input.value.trim() || document.activeElement !== input;
    input.ariaExpanded = !list.hidden;
    if (list.hidden) return;
    input.setAttribute("aria-activedescendant", `found-${active}`);
    const rest = found.length > MOST_FOUND
      ? `and ${found.length - MOST_FOUND} more`
      : !found.length && "No task has this name.";
    fill(list, found.slice(0, MOST_FOUND).map(option), rest && h("p.muted", {}, rest));
  };
  const oninput = () => {
    [found, active] = [input.value.trim() ? matches(session.line.tasks, input.value) : [], 0];
    draw();
  };
  const onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Enter" && found.length && input.value.trim()) choose(found[active]);
    else if (event.key === "Escape") input.blur();
    else if (step) active = Math.max(0, Math.min(found.length - 1, MOST_FOUND - 1, active + step));
    else return;
    event.preventDefault();
    draw();
  };
  const names = {
    placeholder: "Find a task",
    "aria-label": "Find a task",
    role: "combobox",
    "aria-controls": "found",
    autocomplete: "off",
  };
  const input = h("input", { ...names, oninput, onkeydown, onfocus: oninput, onblur: draw });
  return h(".search", {}, icon("search"), input, list);
}
