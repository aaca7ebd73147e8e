// Lays out the fields of a schema: the usual ones and those with a value first, and the rest folded away.
import { number } from "../format.js";
import { select } from "../ui/controls.js";
import { box, el, fill } from "../ui/dom.js";
import { formulaInput } from "./formula.js";
import * as inputs from "./inputs.js";
import { isObject, unused } from "./json.js";
import { channelsInput, hasSource, indicatorInput, seriesInput, sourceFields, sourceInput } from "./references.js";
import { helpOf, inWords, labelOf, namesOf, readsSeries, resolve, typeOf, wordFor } from "./schema.js";
import { assign, button, idOf, isWithin, itemOf, listIn, memberOf, noteOf, objectIn, placed } from "./slot.js";
/** @import { Child } from "../ui/dom.js" */
/** @import { Json, JsonObject } from "./json.js" */
/** @import { Slot } from "./slot.js" */

/** A panel can have thousands of inputs, which are drawn only on request. */
const itemsAtFirst = 40;

/** These say nothing of which of its own fields a kind finds usual. */
const sharedByKinds = ["title", "thresholds", "renamed"];

/** @param {Slot} slot */
const isNumbers = ({ schema }) => ["number", "integer"].includes(typeOf(resolve(schema.items)) ?? "");

/** Whether a field takes a section of its own. @param {Slot} slot */
function isSection(slot) {
  const { schema } = slot;
  if (typeOf(schema) !== "array") return schema.properties !== undefined;
  return !isNumbers(slot) && !resolve(schema.items).enum && schema["x-picks"] !== "channels";
}

/** Whether an input could show the value without changing it. @param {Slot} slot */
function fits(slot) {
  const value = slot.get();
  const type = slot.schema.oneOf ? "number" : typeOf(slot.schema);
  if (value === undefined) return true;
  if (type === "object") return isObject(value);
  if (type === "number" || type === "integer") return typeof value === "number" || typeof value === "string";
  if (type !== "array") return typeof value === type;
  if (!isNumbers(slot)) return Array.isArray(value);
  return typeof value === "string" || (Array.isArray(value) && value.every((x) => x === null || typeof x === "number"));
}

/** @param {Slot} slot @returns {Child | Child[]} */
function field(slot) {
  const { schema } = slot;
  const type = typeOf(schema);
  const picks = schema["x-picks"];
  const options = resolve(schema.items).enum?.map((value) => [value, wordFor(schema, String(value))].map(String));
  if (!fits(slot))
    return inputs.rawValue(slot, "This is not what the field takes. Remove it, or change it under JSON.");
  if (isSection(slot)) return type === "array" ? list(slot) : section(slot);
  if (picks === "channels") return channelsInput(slot);
  if (options) return inputs.severalInput(slot, options, { unset: "Default", empty: "None" });
  if (type === "array") return inputs.numbersInput(slot);
  if (schema.enum) return inputs.enumInput(slot);
  if (type === "number" || type === "integer" || schema.oneOf) return inputs.numberInput(slot);
  if (type === "boolean") return inputs.booleanInput(slot);
  if (type !== "string") return inputs.rawValue(slot, "Change this under JSON.");
  if (picks === "series") return seriesInput(slot);
  if (picks === "indicator") return indicatorInput(slot);
  if (picks === "formula") return formulaInput(slot);
  return schema.format === "date" ? inputs.dateInput(slot) : inputs.textInput(slot);
}

/** Fields of which exactly one is given: a list of them, and the chosen one. @param {Slot} parent @param {Slot[]} members @returns {Child[]} */
function either(parent, members) {
  const { form } = parent;
  const given = members.filter((member) => member.get() !== undefined);
  if (given.length > 1) return members.flatMap(field);
  const chosen = given[0] ?? members.find(({ path }) => form.opened.has(`${path}?`)) ?? members[0];
  const options = members.map(({ name, schema }) => [name, labelOf(name, schema)]);
  const input = Object.assign(select(options, chosen.name), { id: `${idOf(members[0].path)}-either` });
  input.onchange = () => {
    const next = members[input.selectedIndex];
    for (const { path } of members) form.opened.delete(`${path}?`);
    form.opened.add(`${next.path}?`);
    const carried = isSection(chosen) ? undefined : chosen.get();
    assign(parent, { [chosen.name]: undefined, [next.name]: isSection(next) ? {} : carried });
    form.redraw();
  };
  const caption = box("entry broad", el("label", { htmlFor: input.id }, members[0].schema["x-either"]), input);
  if (isSection(chosen)) return [caption, section({ ...chosen, required: true })];
  const title = parent.schema["x-either"] ? inWords(parent.name) : "Level";
  return [caption, field({ ...chosen, schema: { ...chosen.schema, title } })].flat();
}

/** Whether a field is shown without being asked for. @param {Slot} slot @param {Slot} parent */
function inFront(slot, parent) {
  const { schema, form } = slot;
  if (slot.get() !== undefined || isWithin(form.revealed, slot.path) || noteOf(slot)) return true;
  if (schema["x-when"]) return inputs.applies(slot) && (schema["x-picks"] === "series" || schema.enum !== undefined);
  if (slot.required || schema["x-basic"] || schema["x-either"]) return true;
  const fields = Object.entries(parent.schema.properties ?? {});
  const told = fields.some(([name, other]) => other["x-basic"] && !sharedByKinds.includes(name));
  // Where the kind has not said which fields are usual, they are those of a short object, and the data.
  return !told && (fields.length <= 4 || (readsSeries(schema) && !sharedByKinds.includes(slot.name)));
}

/** @param {Slot} parent @param {Slot[]} members @returns {Child[]} */
function layOut(parent, members) {
  /** @param {Slot} member */
  function draw(member) {
    const caption = member.schema["x-either"];
    const rivals = members.filter(({ schema }) => caption && schema["x-either"] === caption);
    if (rivals.length === 0) return field(member);
    return member === rivals[0] ? either(parent, rivals) : [];
  }
  /** @param {Slot} member */
  const comesLast = (member) =>
    member.schema["x-picks"] === "channels" || (isSection(member) && !member.schema["x-either"]);
  return [...members.filter((member) => !comesLast(member)), ...members.filter(comesLast)].flatMap(draw);
}

/**
 * The fields of an object, and a button that unfolds the rest.
 * @param {Slot} slot @param {string[]} [only] The names of the only ones to show.
 * @returns {{front: HTMLElement, more?: Child, folded?: Child}}
 */
export function fieldsOf(slot, only) {
  const { form, schema, path } = slot;
  const pickedTogether = hasSource(slot) && sourceFields.every((name) => fits(memberOf(slot, name)));
  const members = namesOf(schema)
    .filter((name) => !(pickedTogether && sourceFields.includes(name)) && !schema.properties?.[name].const)
    .map((name) => memberOf(slot, name));
  if (only)
    return {
      front: box(
        "entries",
        layOut(
          slot,
          members.filter(({ name }) => only.includes(name)),
        ),
      ),
    };
  const front = members.filter((member) => inFront(member, slot));
  const rest = members.filter((member) => !front.includes(member) && inputs.applies(member));
  const unknown = Object.keys(objectIn(slot))
    .filter((name) => !Object.hasOwn(schema.properties ?? {}, name))
    .map((name) => inputs.rawValue(memberOf(slot, name), "The form does not know this field, and keeps it as it is."));

  const folded = box("entries folded-entries");
  const more = button(path ? "More" : "More settings", toggle, "", "more");
  more.id = `${idOf(path)}-more`;
  function toggle() {
    if (!form.opened.delete(path)) form.opened.add(path);
    form.redraw();
  }
  more.ariaExpanded = String(form.opened.has(path));
  if (form.opened.has(path)) fill(folded, layOut(slot, rest));
  return {
    front: box("entries", pickedTogether && sourceInput(slot), layOut(slot, front), unknown),
    more: rest.length > 0 && more,
    folded: rest.length > 0 && form.opened.has(path) && folded,
  };
}

/** @param {Slot} slot @param {Child[]} tools */
function row(slot, tools) {
  const isGroup = slot.schema.properties !== undefined && fits(slot);
  const { front, more, folded } = isGroup ? fieldsOf(slot) : { front: box("entries plain", field(slot)) };
  const content = box("content", front, isGroup && noteOf(slot), folded);
  return box("item", isGroup ? placed(content, slot.path) : content, box("tools", more, tools));
}

/** @param {Slot} slot @param {(Child | Child[])[]} content */
function titled(slot, ...content) {
  const help = helpOf(slot.schema);
  const legend = el("legend", {}, labelOf(slot.name, slot.schema));
  return placed(el("fieldset", {}, legend, help && el("p", { className: "note" }, help), ...content), slot.path);
}

/** An object. If it is optional, an empty one may mean something, so it is switched on and off. @param {Slot} slot */
function section(slot) {
  const { form, path } = slot;
  const label = labelOf(slot.name, slot.schema);
  /** @param {JsonObject | undefined} value */
  const turn = (value) => () => {
    slot.set(value);
    form.redraw(path);
  };
  if (slot.get() === undefined && !slot.required) {
    return titled(slot, noteOf(slot), button("Set up", turn({}), `Set up: ${label}`));
  }
  return titled(slot, row(slot, [!slot.required && button("✕", turn(undefined), `Remove: ${label}`, "tool")]));
}

/**
 * One that watches an indicator starts with a name and the indicator in view, so that its preview needs only a level.
 * @param {Slot} list @returns {Json}
 */
function newItem(list) {
  const { properties } = resolve(list.schema.items);
  if (!properties) return "";
  const watching = Object.keys(properties).find((name) => properties[name]["x-picks"] === "indicator");
  if (!watching || !list.form.headline) return {};
  const taken = listIn(list).map((item) => String(isObject(item) && item.name));
  return { ...(properties.name && { name: unused("alert", taken) }), [watching]: list.form.headline };
}

/** @param {Slot} slot */
function list(slot) {
  const { form, path, schema } = slot;
  const label = labelOf(slot.name, schema);
  const { length } = listIn(slot);
  /** @param {Json[]} items @param {string} focus */
  function store(items, focus) {
    slot.set(items.length > 0 ? items : undefined);
    form.redraw(focus);
  }
  const showAll = () => {
    form.opened.add(path);
    form.redraw();
  };
  const add = () => {
    form.opened.add(path);
    store([...listIn(slot), newItem(slot)], `${path}[${length}]`);
  };
  /** @param {number} i */
  const moveUp = (i) =>
    store(listIn(slot).toSpliced(i - 1, 2, listIn(slot)[i], listIn(slot)[i - 1]), `${path}[${i - 1}]`);
  const shown = form.opened.has(path) || form.revealed.startsWith(`${path}[`) ? length : Math.min(length, itemsAtFirst);
  const rows = Array.from({ length: shown }, (_, i) =>
    row(itemOf(slot, i), [
      length > 1 &&
        Object.assign(
          button("↑", () => moveUp(i), `Move up: ${label} ${i + 1}`, "tool"),
          { disabled: i === 0 },
        ),
      button("✕", () => store(listIn(slot).toSpliced(i, 1), `${path}+`), `Remove: ${label} ${i + 1}`, "tool"),
    ]),
  );
  const adding = /^\w+[^s]s$/.test(label) && !label.endsWith("ies") ? `Add ${label.slice(0, -1).toLowerCase()}` : "Add";
  const buttons = box(
    "controls",
    shown < length && button(`Show all ${number(length)}`, showAll),
    length < (schema.maxItems ?? Infinity) && button(adding, add, adding === "Add" ? `Add to: ${label}` : ""),
  );
  return titled(slot, noteOf(slot), rows, placed(buttons, `${path}+`));
}
