// The inputs for single values.
import { select } from "../ui/controls.js";
import { box, el } from "../ui/dom.js";
import { numberField, numbersField, readNumber } from "../ui/number.js";
import { eachObject } from "./json.js";
import { labelOf, typeOf, wordFor } from "./schema.js";
import { assign, button, frame, idOf, listIn, memberOf } from "./slot.js";
/** @import { NumberField } from "../ui/number.js" */
/** @import { Json } from "./json.js" */
/** @import { Slot } from "./slot.js" */

/** The text of the option that leaves a field out. @param {Slot} slot @param {(value: string) => string} word */
function unset({ required, schema }, word) {
  if (required) return "Choose…";
  return schema.default === undefined
    ? (schema["x-choices"]?.[""] ?? "Default")
    : `${word(String(schema.default))} (default)`;
}

/** Whether a field applies, given its neighbours. @param {Slot} slot */
export function applies({ schema, parent }) {
  const when = schema["x-when"];
  if (!when || !parent) return true;
  const other = memberOf(parent, when.field);
  return when.values.includes(String(other.get() ?? other.schema.default));
}

/** @param {Slot} slot */
export function enumInput(slot) {
  const { schema, parent } = slot;
  const chosen = String(slot.get() ?? "");
  const values = [...new Set([...(schema.enum ?? []).map(String), chosen])].filter(Boolean);
  /** @param {string} value */
  const word = (value) => wordFor(schema, value);
  const input = select([["", unset(slot, word)], ...values.map((value) => [value, word(value)])], chosen);
  input.id = idOf(slot.path);
  input.onchange = () => {
    slot.set(schema.enum?.find((value) => String(value) === input.value) ?? (input.value || undefined));
    for (const [name, other] of Object.entries(parent?.schema.properties ?? {})) {
      if (parent && other["x-when"]?.field === slot.name && !applies(memberOf(parent, name))) {
        assign(parent, { [name]: undefined });
      }
    }
    slot.form.redraw();
  };
  return frame(slot, input);
}

/** A tick box could not tell "no" from a default that depends on the data. @param {Slot} slot */
export function booleanInput(slot) {
  /** @param {string} value */
  const word = (value) => (value === "true" ? "Yes" : "No");
  const options = [["", unset(slot, word)], ...["true", "false"].map((value) => [value, word(value)])];
  const input = select(options, String(slot.get() ?? ""));
  input.id = idOf(slot.path);
  input.onchange = () => slot.set(input.value ? input.value === "true" : undefined);
  return frame(slot, input);
}

/**
 * A text that is refused stays in the definition as a string. So it survives a reload, and the server refuses it too.
 * @param {Slot} slot @param {NumberField<Json>} field @param {string[]} [words] That may stand for a number.
 */
function bind(slot, { input, read }, words = []) {
  input.addEventListener("input", () => {
    try {
      slot.set(words.includes(input.value.trim()) ? input.value.trim() : read());
    } catch {
      slot.set(input.value);
    }
  });
}

/** A number, or where the schema allows it a word such as auto. @param {Slot} slot */
export function numberInput(slot) {
  const { schema } = slot;
  const forms = schema.oneOf ?? [schema];
  const words = forms.flatMap((form) => form.enum?.map(String) ?? []);
  const whole = !forms.some((form) => typeOf(form) === "number");
  const field = numberField(idOf(slot.path), /** @type {number | string | undefined} */ (slot.get()), (text) => {
    const value = words.includes(text.trim()) ? 0 : readNumber(text);
    if (whole && !Number.isSafeInteger(value)) throw new Error("Give a whole number.");
    return value;
  });
  field.input.placeholder = String(schema.default ?? (words.length > 0 ? `A number, or ${words.join(" or ")}` : ""));
  bind(slot, field, words);
  return frame(slot, field.element);
}

/** @param {Slot} slot */
export function numbersInput(slot) {
  const field = numbersField(idOf(slot.path), /** @type {(number | null)[] | string | undefined} */ (slot.get()));
  field.input.placeholder = "Numbers with spaces between";
  bind(slot, field);
  return frame(slot, field.element, "wide");
}

/** Half a date is kept as this, which the server refuses. Leaving it out would silently widen a sample. */
const unfinishedDate = "unfinished date";

/** @param {Slot} slot */
export function dateInput(slot) {
  const value = String(slot.get() ?? "");
  const input = el("input", { type: "date", id: idOf(slot.path), value, max: "9999-12-31" });
  if (input.value !== value) return textInput(slot);
  const store = () => slot.set(input.validity.badInput ? unfinishedDate : input.value || undefined);
  input.oninput = store;
  input.onkeyup = store;
  return frame(slot, input);
}

/** The names that the definition gives its inputs, or else what it has in fields of this name. @param {Slot} slot */
function suggestionsFor({ form, name, path, schema }) {
  const ofInputs = schema["x-picks"] === "input" || path.endsWith("]");
  const found = new Set();
  eachObject(form.definition(), (object) => {
    const source = object.series ?? (object.monitor && object.indicator);
    if (ofInputs && source) found.add(object.name ?? source);
    if (!ofInputs && path.includes("[") && name !== "name") found.add(object[name]);
  });
  return [...found].filter((value) => typeof value === "string");
}

/** @param {Slot} slot */
export function textInput(slot) {
  const id = idOf(slot.path);
  const list = el("datalist", { id: `${id}-options` });
  const input = el("input", { type: "text", id, value: String(slot.get() ?? ""), autocomplete: "off" });
  input.placeholder = String(slot.schema.default ?? "");
  if (suggestionsFor(slot).length > 0) input.setAttribute("list", list.id);
  input.onfocus = () => list.replaceChildren(...suggestionsFor(slot).map((value) => el("option", { value })));
  input.oninput = () => slot.set(input.value.trim() || undefined);
  return frame(slot, [input, list], slot.name === "title" ? "wide" : "");
}

/**
 * Tick boxes for a list, which may also be left out or empty.
 * @param {Slot} slot @param {string[][]} options Each a value and its text.
 * @param {{unset: string, empty: string}} words
 */
export function severalInput(slot, options, words) {
  const chosen = listIn(slot).map(String);
  const unknown = chosen.filter((value) => !options.some(([known]) => known === value));
  /** @param {string} key @param {string} text @param {boolean} checked @param {() => Json | undefined} next */
  function tick(key, text, checked, next) {
    const input = el("input", { type: "checkbox", id: `${idOf(slot.path)}-${key}`, checked });
    input.onchange = () => {
      slot.set(next());
      slot.form.redraw();
    };
    return el("label", {}, input, text);
  }
  /** Taking the last one away goes back to the default, so that nobody is left untold by accident. @param {string} value */
  function toggled(value) {
    const next = chosen.includes(value) ? chosen.filter((other) => other !== value) : [...chosen, value];
    return next.length > 0 ? next : undefined;
  }
  const isEmpty = slot.get() !== undefined && chosen.length === 0;
  const ticks = box(
    "ticks-row",
    !slot.required && tick("unset", words.unset, slot.get() === undefined, () => undefined),
    [...options, ...unknown.map((value) => [value, value])].map(([value, text]) =>
      tick(`is-${value}`, text, chosen.includes(value), () => toggled(value)),
    ),
    !slot.schema.minItems && tick("empty", words.empty, isEmpty, () => (isEmpty ? undefined : [])),
  );
  ticks.role = "group";
  ticks.setAttribute("aria-labelledby", `${idOf(slot.path)}-label`);
  return frame(slot, ticks, "whole ticked");
}

/** Shows a value that the form has no input for, and leaves it as it is. @param {Slot} slot @param {string} why */
export function rawValue(slot, why) {
  const remove = () => {
    slot.set(undefined);
    slot.form.redraw();
  };
  const value = slot.get();
  const shown = value !== undefined && [
    el("code", {}, JSON.stringify(value)),
    button("Remove", remove, `Remove: ${labelOf(slot.name, slot.schema)}`),
  ];
  return frame(slot, box("controls", shown, el("small", {}, why)), "whole");
}
