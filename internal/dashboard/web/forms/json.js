// Definitions as values, and as the text that people edit.

/** @typedef {null | boolean | number | string | JsonList | JsonObject} Json */
/** @typedef {Json[]} JsonList */
/** @typedef {{[name: string]: Json}} JsonObject */

/** @param {unknown} value @returns {value is JsonObject} */
export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** A text that is the same for equal values, whatever the order of their members. @param {Json | undefined} value */
export const canonical = (value) =>
  JSON.stringify(value, (_, member) =>
    isObject(member) ? Object.fromEntries(Object.entries(member).sort(([a], [b]) => (a < b ? -1 : 1))) : member,
  );

/** @param {Json | undefined} a @param {Json | undefined} b */
export const same = (a, b) => canonical(a) === canonical(b);

/** Puts each small object on one line, as a list of components is easier to read so. @param {JsonObject} definition */
export const layOut = (definition) =>
  JSON.stringify(definition, null, 2).replace(/(?<=\n {4})\{\n[^]*?\n {4}\}/g, (item) => item.replace(/\n\s*/g, " "));

/** A value in words, with an item of a list on each line. @param {Json | undefined} value @returns {string} */
export function spelled(value) {
  if (Array.isArray(value)) return value.map(spelled).join(value.some(isObject) ? "\n" : " ") || "an empty list";
  if (!isObject(value)) return String(value ?? "nothing");
  const members = Object.entries(value).map(([name, member]) => `${name.replaceAll("_", " ")} ${spelled(member)}`);
  return `(${members.join(", ")})`;
}

/** It throws an error that says what is wrong. @param {string} text */
export function parseObject(text) {
  const value = JSON.parse(text, (name, member) => {
    // It would be written back as null, which leaves the field out.
    if (typeof member === "number" && !Number.isFinite(member)) throw new Error(`The number in "${name}" is too large`);
    return member;
  });
  if (!isObject(value)) throw new Error("It must be one object, between braces");
  return value;
}

/** The steps of a place such as components[2].series. @param {string} path */
export const stepsOf = (path) => path.split(/[.[\]]+/).filter(Boolean);

/** @param {Json | undefined} value @param {string} path */
export function valueAt(value, path) {
  for (const step of stepsOf(path)) {
    value = Array.isArray(value) ? value[Number(step)] : isObject(value) ? value[step] : undefined;
  }
  return value;
}

/** Calls back with each object within a value. @param {Json | undefined} value @param {(object: JsonObject) => void} visit */
export function eachObject(value, visit) {
  if (isObject(value)) visit(value);
  if (typeof value === "object" && value !== null) for (const member of Object.values(value)) eachObject(member, visit);
}

/** Adds a number to a name that is taken. @param {string} name @param {string[]} taken */
export function unused(name, taken, joint = "_") {
  const folded = new Set(taken.map((other) => other.toLowerCase()));
  let free = name;
  for (let n = 2; folded.has(free.toLowerCase()); n++) free = `${name}${joint}${n}`;
  return free;
}
