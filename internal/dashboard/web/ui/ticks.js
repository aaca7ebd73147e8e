// A group of boxes to tick.
import { el } from "./dom.js";

/**
 * @param {string} name Starts the id of each box. @param {string} label
 * @param {string[][]} options Each is a value and its text. @param {string[]} ticked
 */
export function ticks(name, label, options, ticked) {
  const inputs = options.map(([value]) =>
    el("input", { type: "checkbox", id: `${name}-${value}`, value, checked: ticked.includes(value) }),
  );
  const element = el(
    "fieldset",
    { className: "ticked" },
    el("legend", {}, label),
    inputs.map((input, i) => el("label", {}, input, options[i][1])),
  );
  return { element, inputs, values: () => inputs.filter((input) => input.checked).map((input) => input.value) };
}
