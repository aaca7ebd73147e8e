// The fields that set a figure's parameters. Their values live in the address.
import { param, paramList, remember } from "../address.js";
import { chip, dateInput, field, select, seriesInput } from "../ui/controls.js";
import { box, el, fill, listen } from "../ui/dom.js";
import { numberField } from "../ui/number.js";
/** @import { Child } from "../ui/dom.js" */
/** @import { Control, Panel } from "./types.js" */

/** More lines than colours can't be told apart. */
const mostChosen = 8;

/** The name of a control's value in the address. @param {Panel} panel @param {Control} control */
export const keyOf = (panel, { name, shared }) => (shared ? name : `${panel.name}.${name}`);

/** Records a value, and tells the panels that have the control. @param {string} key @param {string | string[]} value */
export function setControl(key, value) {
  remember({ [key]: value });
  dispatchEvent(new Event(`control:${key}`));
}

/** @param {Control} control */
export const optionsOf = ({ options = [] }) => options.map(({ value, label }) => [value, label]);

/** @param {string} key @param {Control} control @returns {Child} */
export function controlField(key, control) {
  const value = () => param(key) || control.default;
  const set = (/** @type {string} */ text) => setControl(key, text);
  if (control.type === "several") return several(key, control);
  if (control.type === "number") {
    const { element, input, read } = numberField(key, value());
    input.onchange = () => input.ariaInvalid !== "true" && set(String(read() ?? ""));
    return Object.assign(field(control.label, element), { title: control.help });
  }
  if (control.type === "choice" && optionsOf(control).length < 2) return null;
  let input;
  if (control.type === "date") {
    input = dateInput(key, value(), set);
  } else {
    input = control.type === "choice" ? select(optionsOf(control), value()) : seriesInput(key, value());
    input.id = key;
    input.onchange = ({ target }) => set(/** @type {HTMLInputElement} */ (target).value.trim());
  }
  // Another panel, or a click on a chart, may set it too.
  listen(input, `control:${key}`, () => input !== document.activeElement && (input.value = value()));
  return Object.assign(field(control.label, input), { title: control.help });
}

/** @param {string} key @param {Control} control */
function several(key, control) {
  const options = control.options ?? [];
  if (options.length < 2) return null;
  const known = (/** @type {string} */ name) => options.find(({ value }) => value === name);
  const usual = known(control.default) ? [control.default] : control.default.split(",");
  const chosen = () => (paramList(key).length > 0 ? paramList(key) : usual);
  const chips = box("controls");
  const list = select([["", "Choose…"], ...optionsOf(control)], "");
  list.id = key;

  /** @param {string[]} names */
  function choose(names) {
    setControl(key, [...new Set(names)].slice(-mostChosen));
    showChips();
  }

  function showChips() {
    const names = chosen();
    const chipOf = (/** @type {string} */ name) =>
      chip(known(name)?.label ?? name, () => choose(names.filter((other) => other !== name)));
    fill(chips, names.length > 1 && names.map(chipOf));
  }

  showChips();
  const add = el("button", { type: "button", onclick: () => list.value && choose([...chosen(), list.value]) }, "Add");
  const only = el("button", { type: "button", onclick: () => list.value && choose([list.value]) }, "Show alone");
  return box("controls", chips, field(control.label, list), box("segmented", add, only));
}
