// A place in a definition, and the frame that a form puts around its input.
import { box, el } from "../ui/dom.js";
import { canonical, isObject } from "./json.js";
import { helpOf, labelOf, resolve } from "./schema.js";
/** @import { Child } from "../ui/dom.js" */
/** @import { Catalog, Label } from "./catalog.js" */
/** @import { Json, JsonObject } from "./json.js" */
/** @import { Schema } from "./schema.js" */

/**
 * @typedef {object} Form What all the fields of one form share.
 * @property {() => JsonObject} definition
 * @property {Catalog} catalog
 * @property {Label[]} indicators Those that the definition would have.
 * @property {string} headline
 * @property {Record<string, string>} notes The reasons for a suggestion, by noteKey.
 * @property {Set<string>} opened The paths whose further fields are unfolded.
 * @property {string} revealed A path that is shown even if it would be folded away.
 * @property {(focus?: string) => void} redraw With the path to put the focus in.
 * @property {(() => void)[]} onIndicators Called when those change.
 */

/**
 * A slot changes only its own part of the definition, so the form loses nothing that it does not know.
 * @typedef {object} Slot
 * @property {Form} form
 * @property {Slot} [parent]
 * @property {string} path As the server's errors give it, such as components[2].series.
 * @property {string} name
 * @property {Schema} schema
 * @property {boolean} required
 * @property {() => Json | undefined} get
 * @property {(value: Json | undefined) => void} set Undefined removes the field.
 */

/** @param {Slot} slot @returns {JsonObject} */
export function objectIn(slot) {
  const value = slot.get();
  return isObject(value) ? value : {};
}

/** @param {Slot} slot @returns {Json[]} */
export function listIn(slot) {
  const value = slot.get();
  return Array.isArray(value) ? value : [];
}

/** Changes several fields of an object as one step. @param {Slot} slot @param {Record<string, Json | undefined>} changes */
export function assign(slot, changes) {
  const members = Object.entries({ ...objectIn(slot), ...changes }).filter(([, value]) => value !== undefined);
  slot.set(/** @type {JsonObject} */ (Object.fromEntries(members)));
}

/** @param {Slot} parent @param {string} name @returns {Slot} */
export const memberOf = (parent, name) => ({
  form: parent.form,
  parent,
  path: parent.path ? `${parent.path}.${name}` : name,
  name,
  schema: resolve(parent.schema.properties?.[name]),
  required: parent.schema.required?.includes(name) ?? false,
  // The server takes null for a field that is left out.
  get: () => (Object.hasOwn(objectIn(parent), name) ? (objectIn(parent)[name] ?? undefined) : undefined),
  set: (value) => assign(parent, { [name]: value }),
});

/** @param {Slot} parent @param {number} index @returns {Slot} */
export const itemOf = (parent, index) => ({
  form: parent.form,
  parent,
  path: `${parent.path}[${index}]`,
  name: parent.name,
  schema: { "x-picks": parent.schema["x-picks"], ...resolve(parent.schema.items) },
  required: true,
  get: () => listIn(parent)[index],
  set: (value) => parent.set(listIn(parent).with(index, value ?? "")),
});

/** @param {string} path */
export const idOf = (path) => `field-${path}`;

/** Whether a path is another, or lies within it. @param {string} path @param {string} outer */
export const isWithin = (path, outer) => path === outer || path.startsWith(`${outer}.`) || path.startsWith(`${outer}[`);

/** A note follows its item when that moves, and goes once the value is changed. @param {string} path @param {Json | undefined} value */
export const noteKey = (path, value) => `${path.replace(/\[\d+\]/g, "[]")}=${canonical(value)}`;

/** @param {Slot} slot */
export function noteOf({ form, path, get }) {
  const text = form.notes[noteKey(path, get())];
  return text !== undefined && el("p", { className: "reason" }, text);
}

/** Marks the element in which an error about a path is shown. @template {HTMLElement} T @param {T} element @param {string} path */
export function placed(element, path) {
  element.dataset.path = path;
  return element;
}

/** A label, an input and its help. @param {Slot} slot @param {Child | Child[]} input */
export function frame(slot, input, className = "", label = labelOf(slot.name, slot.schema)) {
  const id = idOf(slot.path);
  const help = helpOf(slot.schema);
  const element = box(
    `entry ${className}`,
    el("label", { htmlFor: id, id: `${id}-label` }, label),
    input,
    help && el("small", { className: "help", id: `${id}-help` }, help),
    noteOf(slot),
  );
  const control = element.querySelector("input, select, textarea");
  if (control && slot.required) control.ariaRequired = "true";
  if (control && help) {
    control.setAttribute("aria-describedby", `${control.getAttribute("aria-describedby") ?? ""} ${id}-help`.trim());
  }
  return placed(element, slot.path);
}

/** @param {string} text @param {() => void} onclick @param {string} [about] */
export const button = (text, onclick, about = "", className = "") =>
  el("button", { type: "button", onclick, className, ...(about && { title: about, ariaLabel: about }) }, text);
