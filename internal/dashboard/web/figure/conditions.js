// The conditions of a scenario: rows of a variable, a way to set it, and its values.
import { paramList } from "../address.js";
import { select } from "../ui/controls.js";
import { box, el, note } from "../ui/dom.js";
import { numbersField } from "../ui/number.js";
import { keyOf, optionsOf } from "./controls.js";
/** @import { Control, Panel } from "./types.js" */

/** @param {Control} control */
export const isCondition = ({ type }) => type.endsWith("condition");

/** @typedef {{control: Control, option: string, value: string}} Condition */

/** An option may have a colon of its own. @param {Control} control @param {string} text @returns {Condition} */
function parse(control, text) {
  const fitting = optionsOf(control).filter(([option]) => `${text}:`.startsWith(`${option}:`));
  const [option = ""] = fitting.map(([value]) => value).sort((a, b) => b.length - a.length);
  return { control, option, value: text.slice(option.length + 1) };
}

/** @param {Panel} panel */
export function conditionsField(panel) {
  const controls = panel.controls.filter(isCondition);
  const list = box("conditions");
  /** @type {Set<() => [Control, string] | null>} */
  const readers = new Set();
  let made = 0;

  /** @param {Condition} condition */
  function add(condition) {
    const { element, read } = row(controls, condition, made++);
    const onclick = () => {
      readers.delete(read);
      element.remove();
    };
    element.firstElementChild?.append(el("button", { type: "button", onclick }, "Remove"));
    readers.add(read);
    list.append(element);
  }

  const blank = { control: controls[0], option: "", value: "" };
  const given = controls.flatMap((control) => paramList(keyOf(panel, control)).map((text) => parse(control, text)));
  (given.length > 0 ? given : [blank]).forEach(add);

  /** The parameters of the address. It throws if a number is refused. */
  function read() {
    const entries = [...readers].map((one) => one()).filter((entry) => entry !== null);
    const textsOf = (/** @type {Control} */ control) => entries.flatMap(([of, text]) => (of === control ? [text] : []));
    return Object.fromEntries(controls.map((control) => [keyOf(panel, control), textsOf(control)]));
  }

  return { element: list, more: el("button", { type: "button", onclick: () => add(blank) }, "Add a condition"), read };
}

/** @param {Control[]} controls @param {Condition} condition @param {number} n Tells its inputs' ids apart. */
function row(controls, condition, n) {
  const option = select(optionsOf(condition.control), condition.option);
  const way = select(
    controls.map(({ name, label }) => [name, label]),
    condition.control.name,
  );
  Object.assign(option, { id: `variable-${n}`, ariaLabel: "Variable" });
  Object.assign(way, { id: `way-${n}`, ariaLabel: "How it is set" });
  const isDate = condition.control.type === "date_condition";
  const steps = condition.value.split(/[;,]/).map((text) => (text === "" ? null : Number(text)));
  const numbers = numbersField(`values-${n}`, isDate || condition.value === "" ? "" : steps);
  Object.assign(numbers.input, { ariaLabel: "Values", placeholder: "0.3 0.5 0.4" });
  const date = el("input", { type: "date", id: `date-${n}`, ariaLabel: "From", value: isDate ? condition.value : "" });
  const help = note(
    "Give a value for each period ahead, with spaces between them, and _ for a period that is left free.",
  );
  const control = () => controls[way.selectedIndex];

  function showWay() {
    numbers.element.hidden = control().type !== "numbers_condition";
    date.hidden = control().type !== "date_condition";
    help.hidden = numbers.element.hidden;
  }

  /** @returns {[Control, string] | null} Null if no value is given. */
  function read() {
    if (control().type === "condition") return [control(), option.value];
    const value = control().type === "date_condition" ? date.value : numbers.read()?.join(";");
    return value ? [control(), `${option.value}:${value}`] : null;
  }

  way.onchange = showWay;
  showWay();
  return { element: box("condition", box("controls", option, way, numbers.element, date), help), read };
}
