/** @file The dialog with all that a scenario may change about its line. */

import { field, h, select } from "./dom.js";
import { dialog } from "./overlays.js";

const PACE = ["cycle_time", "demand", "available_time", "efficiency"];

function textInput(name, value, placeholder) {
  return h("input", { name, value, placeholder, autocomplete: "off" });
}

function group(legend, ...fields) {
  return h("fieldset", {}, h("legend", {}, legend), h(".fields", {}, fields));
}

/** The takt time is either typed or worked out from the demand, so typing the one clears the other. */
function paceGroup(form, unit) {
  const isWorkedOut = Boolean(form.demand);
  const takt = textInput("cycle_time", isWorkedOut ? "" : form.cycle_time, isWorkedOut ? form.cycle_time : "");
  const demand = textInput("demand", form.demand, "");
  const availableTime = textInput("available_time", form.available_time, "");
  const efficiency = textInput("efficiency", form.efficiency, "100%");
  const parts = [demand, availableTime, efficiency];
  takt.oninput = () => {
    for (const part of parts) part.value = "";
  };
  for (const part of parts) {
    part.oninput = () => {
      takt.value = "";
    };
  }
  return group(
    "Pace: a takt time, or the demand that gives one",
    field("Takt time", takt, unit && `In ${unit}`),
    field("Demand", demand, "Pieces"),
    field("Available time", availableTime, unit ? "Such as 7.5 h" : "To make them in"),
    field("Efficiency", efficiency, "The usable share"),
  );
}

/** The fields of one group, as the server lists them from the declared settings of a line. */
function declaredFields(fields, groupName, form) {
  return fields.filter((each) => each.group === groupName).map(({ name, label, hint, blank, choices }) => {
    const control = choices ? select(choices, form[name]) : textInput(name, form[name], blank);
    control.name = name;
    return field(label, control, hint);
  });
}

/** Each group of declared settings, but for that of the mix. */
function declaredGroups(fields, form) {
  const names = new Set(fields.map((each) => each.group).filter((name) => name !== "Mix"));
  return [...names].map((name) => group(name, declaredFields(fields, name, form)));
}

/** `note` says whether the takt time follows the models' demands. */
function mixGroup(fields, form, models, note) {
  if (!models.length) {
    return h("p.muted", {}, "This line has one model. For several, give a Mix when you open the file.");
  }
  const mix = group(
    "Mix: the demand for each model",
    models.map((model, index) => field(model, textInput("mix", form.mix[index], "0"))),
    declaredFields(fields, "Mix", form),
  );
  mix.append(h("p.muted.mix-note", {}, note));
  return mix;
}

function valuesOf(formData) {
  return { ...Object.fromEntries(formData), mix: formData.getAll("mix") };
}

/**
 * The values that the planner has changed, with the whole pace if any part of it is among them.
 *
 * The others are not sent. So what another tab has set meanwhile stays, and a takt time such as 100/3, which is shown
 * rounded, stays exact.
 */
function changesBetween(shown, typed) {
  const names = Object.keys(typed).filter((name) => JSON.stringify(typed[name]) !== JSON.stringify(shown[name]));
  if (names.some((name) => PACE.includes(name))) names.push(...PACE);
  return Object.fromEntries(names.map((name) => [name, typed[name]]));
}

/** Opens the settings of the session's scenario. */
export function showSettings(session) {
  const { form, scenario, mix_note: mixNote } = session.state;
  const { unit, models, fields } = session.line;
  const content = [paceGroup(form, unit), ...declaredGroups(fields, form), mixGroup(fields, form, models, mixNote)];
  const submit = async (formData) => {
    const isMade = await session.edit("conditions", changesBetween(shown, valuesOf(formData)));
    if (!isMade) throw new Error("This scenario was just changed elsewhere. Press Apply again to set these values.");
  };
  const box = dialog(`Settings of “${scenario.name}”`, content, { action: "Apply", wide: true, submit });
  const shown = valuesOf(new FormData(box.querySelector("form")));
}
