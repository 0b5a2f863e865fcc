// How a file is understood: its cells with their faults, and the options that change the reading.

import { call, upload as sendFile } from "./api.js";
import { button, counted, facts, field, fill, h, icon, iconButton, logo, pageTitle, refill, select } from "./dom.js";
import { chooseFile, openFile } from "./home.js";

const COLUMNS = ["task", "time", "predecessor", "successor", "station"].map((use) => `${use}_column`);
const FIRST = ["sheet", "header_row", ...COLUMNS, "time_unit", "in_order", "arcs"];
const MANY_COLUMNS = ["position_column"];
const UNITS = { s: "Seconds", min: "Minutes", h: "Hours", ms: "Milliseconds" };

class Preview {
  constructor(upload) {
    this.upload = upload;
    this.options = {};
    this.arcs = null;
    this.asked = 0;
    this.offered = new Set();
    this.open = {}; // which folds are
    this.parts = {
      title: h(".row.tight.cut"),
      open: h(".row"),
      form: h("aside.options"),
      verdict: h(".verdicts"),
      tabs: h("nav.sheets"),
      grid: h(".grid"),
    };
  }

  get request() {
    return { upload: this.upload, options: this.options, arcs: this.arcs?.id };
  }

  async read() {
    const number = ++this.asked;
    this.parts.verdict.ariaBusy = true;
    const found = await call("preview", this.request);
    if (number !== this.asked) return;
    this.found = found;
    this.sheet = found.faults[0]?.cells[0]?.[0] ?? found.table?.sheet ?? 0;
    this.draw();
    this.parts.verdict.ariaBusy = false;
  }

  // Another sheet or header row has other columns.
  set(name, value) {
    const stale = (key) =>
      (["sheet", "header_row"].includes(name) && key.endsWith("_column")) || (name === "sheet" && key === "header_row");
    this.options = Object.fromEntries(Object.entries(this.options).filter(([key]) => !stale(key)));
    this.options[name] = value;
    return this.read();
  }

  draw() {
    const { found, parts } = this;
    const accept = async () => {
      if (this.isOpening) return;
      this.isOpening = true;
      const { line } = await call("accept_file", this.request).finally(() => (this.isOpening = false));
      location.hash = `#/line/${line}`;
    };
    document.title = `${found.name} – salbsd`;
    fill(parts.title, pageTitle(found.name));
    refill(
      parts.open,
      !found.facts,
      () => [
        button("Choose another file", () => chooseFile(openFile)),
        button("Open the line", accept, { kind: "primary", disabled: !found.facts }),
      ],
    );
    const controls = (test) =>
      found.options.filter((option) => test(option.name) && (found.sheets.length || !option.tables));
    const inOrder = (names) =>
      names.flatMap((name) => controls((other) => other === name)).map((option) => this.control(option));
    const kind = found.options.filter((option) => option.kind_of_line).map(({ name }) => name);
    const rest = controls((name) => !FIRST.includes(name) && !kind.includes(name)).map(({ name }) => name);
    // An option that a message offers comes out of its fold, and stays there.
    for (const { name, label } of found.options) {
      if ([...found.faults, ...found.notes].some(({ text }) => text.includes(`“${label}”`)) && !FIRST.includes(name)) {
        this.offered.add(name);
      }
    }
    const fold = (title, names) => {
      const ontoggle = (event) => (this.open[title] = event.target.open);
      return h(
        "details",
        { open: this.open[title], ontoggle },
        h("summary", {}, title),
        inOrder(names.filter((name) => !this.offered.has(name))),
      );
    };
    const offered = this.offered.size && h(".offered", {}, inOrder([...this.offered]));
    refill(
      parts.form,
      this.asked,
      () => [
        h("h2", {}, "How to read it"),
        offered,
        inOrder(FIRST),
        fold("Kind of line", kind),
        fold("More options", rest),
      ],
    );
    fill(
      parts.verdict,
      this.verdict(),
      found.notes.length && h("ul.messages.notes", {}, found.notes.map((note) => this.message(note))),
    );
    this.drawSheet();
  }

  control({ name, label, help, choices, flag }) {
    const { found } = this;
    const value = this.options[name] ?? "";
    const set = (chosen) => this.set(name, chosen);
    const pick = (automatic, pairs) =>
      field(label, select([["", automatic ? `${automatic} (found)` : "Automatic"], ...pairs], value, set));
    if (name === "arcs") return this.secondFile();
    if (flag) {
      const box = h("input", {
        type: "checkbox",
        checked: Boolean(value),
        "data-key": name,
        onchange: () => set(box.checked),
      });
      return h("label.check", { title: help }, box, label);
    }
    if (name.endsWith("sheet")) {
      const names = found.sheets.filter((sheet) => sheet.name).map((sheet) => [sheet.name, sheet.name]);
      if (name === "sheet") return names.length > 1 && pick(!value && found.sheets[found.table?.sheet]?.name, names);
      return pick("", [...names, ["none", "None"]]);
    }
    if (name === "header_row") {
      const rows = (found.sheets[found.table?.sheet ?? this.sheet]?.rows ?? []).map((
        [row],
      ) => [row + 1, `Row ${row + 1}`]);
      return pick(value === "" && found.table && !found.table.across && `Row ${found.table.header + 1}`, [[
        0,
        "No headings",
      ], ...rows]);
    }
    if (name.endsWith("_column") && !MANY_COLUMNS.includes(name)) {
      const columns = found.table?.columns ?? [];
      const used = columns.filter((column) => `${column.use}_column` === name).map((column) => column.label);
      const pairs = columns.map((column) => [column.value, column.label]);
      return pick(!value && used.join(", "), name === "time_column" ? pairs : [...pairs, ["none", "None"]]);
    }
    if (choices.length) {
      return pick(
        name === "time_unit" && !value && (UNITS[found.unit] ?? found.unit),
        choices.map((choice) => [choice, UNITS[choice] ?? choice]),
      );
    }
    return field(label, h("input", { value, onchange: (event) => set(event.target.value) }), help);
  }

  secondFile() {
    const use = async (file) => {
      this.arcs = file && { id: await sendFile(file), name: file.name };
      await this.read();
    };
    if (!this.arcs) {
      return button("Second file, with precedences", () => chooseFile(use), { kind: "link", symbol: "plus" });
    }
    return h(
      ".row",
      {},
      h("span.cut", {}, `Precedences: ${this.arcs.name}`),
      iconButton("close", "Remove the second file", () => use(null)),
    );
  }

  verdict() {
    const { facts: understood, faults } = this.found;
    if (understood) {
      return h(
        "section.understood",
        {},
        h("h2", {}, icon("check"), "This is what was understood"),
        h(".row", {}, understood.map((pair) => facts([pair]))),
      );
    }
    const advice = this.found.sheets.length ? "Change how the file is read, or correct it and drop it here again." : "";
    const title = h(
      "h2",
      {},
      icon("alert"),
      faults.length > 1 ? `The file has ${counted(faults.length, "fault")}` : "The file cannot be read as it is",
      h("small", {}, advice),
    );
    return h(
      "section.refused",
      { role: "alert" },
      title,
      h("ul.messages", {}, faults.map((fault) => this.message(fault))),
    );
  }

  message({ text, cells }) {
    const show = () => {
      const [sheet, row, column] = cells[0];
      this.sheet = sheet;
      this.drawSheet();
      const cell = this.parts.grid.querySelector(`[data-cell="${row} ${column}"]`);
      cell?.scrollIntoView({ block: "center", inline: "center" });
      cell?.focus();
    };
    return h("li", {}, cells.length ? h("button", { onclick: show }, text) : text);
  }

  drawSheet() {
    const { found, parts } = this;
    const sheet = found.sheets[this.sheet];
    const tab = ({ name }, number) => {
      const show = () => {
        this.sheet = number;
        this.drawSheet();
      };
      const isFaulty = found.faults.some(({ cells }) => cells.some(([own]) => own === number));
      return button(name, show, { "aria-pressed": number === this.sheet, symbol: isFaulty && "alert" });
    };
    fill(parts.tabs, found.sheets.length > 1 && found.sheets.map(tab));
    parts.grid.hidden = !sheet;
    if (!sheet) return;
    const table = found.table?.sheet === this.sheet && !found.table.across ? found.table : null;
    const marks = new Map();
    for (const [kind, messages] of [["noted", found.notes], ["faulty", found.faults]]) {
      for (const { text, cells } of messages) cells.forEach((cell) => marks.set(cell.join(" "), { kind, text }));
    }
    const head = sheet.letters.map((letter, column) =>
      h("th", {}, letter, table?.columns[column]?.use && h("span.use", {}, table.columns[column].use))
    );
    const cellOf = (row) => (text, column) => {
      const mark = marks.get(`${this.sheet} ${row} ${column}`);
      const kind = mark?.kind ?? (table && row >= table.header && table.columns[column]?.use ? "used" : "");
      return h(`td.${kind}`, mark && { title: mark.text, tabindex: -1, "data-cell": `${row} ${column}` }, text);
    };
    const rowOf = ([row, cells]) => {
      const choose = () => {
        if (sheet.name && found.sheets.length > 1) this.options.sheet = sheet.name;
        return this.set("header_row", row + 1);
      };
      const number = h(
        "button",
        { onclick: choose, title: "Use this row as the headings", tabindex: -1 },
        String(row + 1),
      );
      return h(row === table?.header ? "tr.headings" : "tr", {}, h("th", {}, number), cells.map(cellOf(row)));
    };
    const rest = sheet.n_rows - sheet.rows.length;
    const more = rest > 0 &&
      h("p.muted", {}, `${counted(rest, "more row")} of the sheet ${rest > 1 ? "are" : "is"} not shown.`);
    fill(
      parts.grid,
      h("table", {}, h("thead", {}, h("tr", {}, h("th"), head)), h("tbody", {}, sheet.rows.map(rowOf))),
      more,
    );
  }
}

export async function previewScreen(_signal, upload) {
  const preview = new Preview(upload);
  await preview.read();
  const { title, open, form, verdict, tabs, grid } = preview.parts;
  return h(
    ".screen",
    {},
    h("header.bar", {}, logo(), title, h(".spacer"), open),
    h("main.preview", {}, form, h(".sheet", {}, verdict, tabs, grid)),
  );
}
