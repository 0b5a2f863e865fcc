/** @file Finding a task by its name or its description. */

import { slotOf, stationName, titleOf } from "./board.js";
import { fill, h, icon } from "./dom.js";

const MOST_SHOWN = 12;

/** Text without case and accents, and with Turkish's dotless i as an i. */
export function folded(text) {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("ı", "i");
}

/** The tasks that have all words of a text. One with just that name is first, then those whose names start so. */
function matchingTasks(line, text) {
  const wanted = folded(text).trim();
  const words = wanted.split(/\s+/);
  const hasAllWords = (task) => {
    const title = folded(titleOf(line.tasks[task]));
    return words.every((word) => title.includes(word));
  };
  const rank = (task) => {
    const name = folded(line.tasks[task].name);
    if (name === wanted) return 0;
    return name.startsWith(wanted) ? 1 : 2;
  };
  return [...line.tasks.keys()].filter(hasAllWords).sort((a, b) => rank(a) - rank(b));
}

/** A field, with the list of the tasks that match it. */
class TaskFinder {
  constructor(session, reveal) {
    this.session = session;
    this.reveal = reveal;
    this.found = [];
    this.active = 0; // the place in `found` that Enter chooses
    this.list = h(".found", { role: "listbox", id: "found", hidden: true });
    this.input = h("input", {
      placeholder: "Find a task",
      "aria-label": "Find a task",
      role: "combobox",
      "aria-controls": "found",
      autocomplete: "off",
      oninput: () => this.find(),
      onfocus: () => this.find(),
      onblur: () => this.draw(),
      onkeydown: (event) => this.onKey(event),
    });
    this.root = h(".search", {}, icon("search"), this.input, this.list);
  }

  get text() {
    return this.input.value.trim();
  }

  find() {
    this.found = this.text ? matchingTasks(this.session.line, this.text) : [];
    this.active = 0;
    this.draw();
  }

  choose(task) {
    this.input.value = "";
    this.reveal({ task });
  }

  onKey(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const lastShown = Math.min(this.found.length, MOST_SHOWN) - 1;
    if (event.key === "Enter" && this.found.length && this.text) this.choose(this.found[this.active]);
    else if (event.key === "Escape") this.input.blur();
    else if (step) this.active = Math.max(0, Math.min(lastShown, this.active + step));
    else return;
    event.preventDefault();
    this.draw();
  }

  option(task, index) {
    const { board, line } = this.session;
    const slot = slotOf(board, task);
    const onpointerdown = (event) => {
      event.preventDefault(); // or the field would lose the focus, and the list would close first
      this.choose(task);
    };
    const attributes = { role: "option", id: `found-${index}`, "aria-selected": index === this.active, onpointerdown };
    const where = slot ? `Station ${stationName(board, slot.station)}` : "No station";
    return h("div", attributes, h("span.cut", {}, titleOf(line.tasks[task])), h("small", {}, where));
  }

  draw() {
    const { input, list, found } = this;
    list.hidden = !this.text || document.activeElement !== input;
    input.ariaExpanded = !list.hidden;
    if (list.hidden) return;
    input.setAttribute("aria-activedescendant", `found-${this.active}`);
    const rows = found.slice(0, MOST_SHOWN).map((task, index) => this.option(task, index));
    if (!found.length) rows.push(h("p.muted", {}, "No task has this name."));
    if (found.length > MOST_SHOWN) rows.push(h("p.muted", {}, `and ${found.length - MOST_SHOWN} more`));
    fill(list, rows);
  }
}

/** Makes the top bar's field Find a task. */
export function taskFinder(session, reveal) {
  return new TaskFinder(session, reveal).root;
}
