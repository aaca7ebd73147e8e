// A formula, typed or made from one of the schema's recipes.
import { select } from "../ui/controls.js";
import { box, el, fill } from "../ui/dom.js";
import { isObject, unused } from "./json.js";
import { assign, button, frame, idOf, listIn, objectIn } from "./slot.js";
/** @import { Recipe } from "./schema.js" */
/** @import { Slot } from "./slot.js" */

const operand = /\{([^}]+)\}/g;
/** The words that the parser keeps for itself. */
const reserved = /^(in|not|and|or|true|false|nil|let|if|else|matches|contains|startsWith|endsWith)$/;

/** @param {string} name */
function written(name) {
  const plain = name.split(".").every((part) => /^[A-Za-z_]\w*$/.test(part) && !reserved.test(part));
  return plain ? name : `\`${name}\``;
}

/** The indicators before this formula's own. @param {Slot} item The object that has the formula. */
function operandsOf(item) {
  const siblings = item.parent ? listIn(item.parent) : [];
  const later = siblings.slice(siblings.indexOf(objectIn(item))).map((other) => isObject(other) && (other.name ?? ""));
  return item.form.indicators.map(({ name }) => name).filter((name) => name && !later.includes(name));
}

/** @param {Slot} slot */
export function formulaInput(slot) {
  const id = idOf(slot.path);
  const item = slot.parent ?? slot;
  const recipes = slot.schema["x-recipes"] ?? [];
  const input = el("input", { type: "text", id, className: "code", value: String(slot.get() ?? "") });
  Object.assign(input, { autocomplete: "off", spellcheck: false });
  input.oninput = () => slot.set(input.value.trim() || undefined);

  const names = box("controls names");
  const recipeForm = box("operands");
  function showNames() {
    /** @param {string} name */
    const insert = (name) => {
      input.setRangeText(written(name), input.selectionStart ?? 0, input.selectionEnd ?? 0, "end");
      slot.set(input.value);
      input.focus();
    };
    const chips = operandsOf(item).map((name) => button(name, () => insert(name), `Insert ${name}`, "chip"));
    fill(names, chips.length > 0 && el("small", {}, "Insert"), chips);
  }
  slot.form.onIndicators.push(showNames);
  showNames();

  /** What the last recipe filled in, which the next may replace. @type {Record<string, string | undefined>} */
  let given = {};
  /** Fills in the formula, and the fields beside it that the user has not. @param {Record<string, string>} fills */
  function take(fills) {
    const own = objectIn(item);
    const taken = slot.form.indicators.map(({ name }) => name).filter((name) => name !== own.name);
    /** @type {Record<string, string>} */
    const offered = { ...fills, name: unused(fills.name, taken) };
    const free = Object.keys({ ...given, ...fills }).filter(
      (name) => name === slot.name || own[name] === undefined || own[name] === given[name],
    );
    given = Object.fromEntries(free.map((name) => [name, offered[name]]));
    assign(item, given);
    for (const name of free) {
      const shown = document.getElementById(idOf(`${item.path}.${name}`));
      if (shown instanceof HTMLInputElement) shown.value = given[name] ?? "";
    }
  }
  /** @param {Recipe} recipe */
  function showRecipe({ fills, about }) {
    const parts = [...new Set([...fills[slot.name].matchAll(operand)].map(([, part]) => part))];
    // Nothing is chosen for the user: the wrong series in a ratio still gives a plausible number.
    const lists = parts.map((_, i) =>
      Object.assign(select([["", "Choose…"], ...operandsOf(item)], ""), { id: `${id}-operand-${i}`, onchange: apply }),
    );
    function apply() {
      if (lists.some((list) => !list.value)) return;
      const formula = fills[slot.name].replace(operand, (_, part) => written(lists[parts.indexOf(part)].value));
      take({ ...fills, [slot.name]: formula });
    }
    fill(
      recipeForm,
      lists.map((list, i) => box("entry", el("label", { htmlFor: list.id }, parts[i]), list)),
      el("p", { className: "terms" }, about),
    );
  }

  const list = select([["", "Choose…"], ...recipes.map(({ title }) => title)], "");
  list.id = `${id}-recipe`;
  list.onchange = () => (list.value ? showRecipe(recipes[list.selectedIndex - 1]) : fill(recipeForm));
  const start = box("entry wide", el("label", { htmlFor: list.id }, "Start from"), list);
  return [recipes.length > 0 && box("recipe", start, recipeForm), frame(slot, [input, names], "whole")];
}
