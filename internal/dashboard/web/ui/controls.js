// Labelled inputs and buttons.
import { rows, v1 } from "../api.js";
import { el } from "./dom.js";
import { failure } from "./notices.js";

/** @param {string} label @param {HTMLElement} input */
export const field = (label, input) => el("label", { className: "field" }, el("span", {}, label), input);

/** @typedef {string | string[]} Option A value, or a value and its text. */

/** @param {Option[]} options @param {string} chosen */
const optionsOf = (options, chosen) =>
  options.map((option) => {
    const [value, text = value] = [option].flat();
    return el("option", { value, selected: value === chosen }, text);
  });

/** Falls back on the first option. @param {Option[]} options @param {string} chosen */
export const select = (options, chosen) => el("select", {}, optionsOf(options, chosen));

/** Gives a list other options. @param {HTMLSelectElement} input @param {Option[]} options @param {string} chosen */
export const offer = (input, options, chosen) => input.replaceChildren(...optionsOf(options, chosen));

/**
 * A date input that acts once its date is whole. While a year is being typed it reads 0002, then 0020.
 * @param {string} id @param {string} value @param {(date: string) => void} act
 */
export function dateInput(id, value, act) {
  const input = el("input", { type: "date", id, value, max: "9999-12-31" });
  input.onchange = (event) => {
    event.stopPropagation();
    if (!input.validity.badInput && !input.value.startsWith("0")) act(input.value);
  };
  return input;
}

/** A text input that suggests values. @param {string} id @param {string} value @param {() => Promise<string[]>} load */
export function suggesting(id, value, load) {
  const list = el("datalist", { id: `${id}-options` });
  const input = el("input", { id, value, type: "text", autocomplete: "off" });
  input.setAttribute("list", list.id);
  input.addEventListener(
    "focus",
    async () => {
      const values = await load().catch(() => []); // Typing works without suggestions.
      list.replaceChildren(...values.map((value) => el("option", { value })));
      input.after(list);
    },
    { once: true },
  );
  return input;
}

/** An input for the id of a series. @param {string} id @param {string} value */
export const seriesInput = (id, value) =>
  suggesting(id, value, async () => /** @type {{id: string}[]} */ (await rows(v1("series"))).map(({ id }) => id));

/** A button that waits for its action, and shows a failure below its row. @param {string} text @param {() => Promise<unknown>} act */
export function action(text, act, className = "") {
  const button = el("button", { type: "button", className }, text);
  /** @type {HTMLElement | undefined} */
  let shown;
  button.onclick = async () => {
    if (button.ariaDisabled === "true") return;
    shown?.remove();
    button.ariaDisabled = "true"; // The disabled attribute would drop the focus.
    await act().catch((error) => button.parentElement?.after((shown = failure(error))));
    button.ariaDisabled = "false";
  };
  return button;
}

/** Something chosen, which a click takes away. @param {string} label @param {() => void} onclick */
export const chip = (label, onclick) =>
  el("button", { type: "button", className: "chip", ariaLabel: `Remove ${label}`, onclick }, `${label} ×`);
