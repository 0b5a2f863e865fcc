// The dialog with all that a scenario may change about its line.

import { field, h, select } from "./dom.js";
import { dialog } from "./overlays.js";

const LAYOUTS = [["straight", "Straight"], ["u", "U-line"], ["two-sided", "Two-sided"]];
const TAKT = ["demand", "available_time", "efficiency"];

export function showSettings(session) {
  const { form } = session.state;
  const { unit, models } = session.line;
  const input = (name, placeholder, value = form[name]) =>
    h("input", { name, value, placeholder, autocomplete: "off" });
  const group = (legend, ...content) => h("fieldset", {}, h("legend", {}, legend), h(".fields", {}, content));
  const takt = input("cycle_time", "", form.demand ? "" : form.cycle_time);
  const demand = [input("demand", ""), input("available_time", ""), input("efficiency", "100%")];
  // A takt time is either typed or worked out, so typing the one clears the other.
  takt.oninput = () => demand.forEach((each) => (each.value = ""));
  demand.forEach((each) => (each.oninput = () => (takt.value = "")));
  takt.placeholder = form.demand ? form.cycle_time : "";
  const layout = select(LAYOUTS, form.layout);
  layout.name = "layout";
  const content = [
    group(
      "Pace: a takt time, or the demand that gives one",
      field("Takt time", takt, unit && `In ${unit}`),
      field("Demand", demand[0], "Pieces"),
      field("Available time", demand[1], unit ? "Such as 7.5 h" : "To make them in"),
      field("Efficiency", demand[2], "The usable share"),
    ),
    group(
      "Workers",
      field("Workers", input("n_workers", "any"), "At most, in all"),
      field("Stations", input("n_stations", "any"), "At most"),
      field("Workers a station", input("max_parallel", "1"), "At most, in parallel"),
      field("Tools a worker", input("max_tools", "any"), "At most"),
    ),
    group("Shape", field("Layout", layout)),
    models.length
      ? group(
        "Mix: the demand for each model",
        models.map((model, index) => field(model, input("mix", "0", form.mix[index]))),
        field("Peak", input("peak", "no limit"), "For one model, as 120%"),
      )
      : h("p.muted", {}, "This line has one model. For several, give a Mix when you open the file."),
  ];
  const submit = async (typed) => {
    const values = { ...Object.fromEntries(typed), mix: typed.getAll("mix") };
    const pace = ["cycle_time", ...TAKT];
    // A takt time such as 100/3 is shown rounded, and stays exact unless it is typed anew.
    if (!form.demand && pace.every((name) => values[name] === form[name])) pace.forEach((name) => delete values[name]);
    await session.edit("conditions", values);
  };
  dialog(`Settings of “${session.state.scenario.name}”`, content, { action: "Apply", wide: true, submit });
}
