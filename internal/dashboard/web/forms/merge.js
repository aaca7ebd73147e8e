// Joins two sets of changes to one definition.
import { canonical, isObject, same } from "./json.js";
/** @import { Json, JsonObject } from "./json.js" */

/**
 * @typedef {object} Clash A place that both have changed, differently.
 * @property {string[]} steps The names of members, and of the items of lists.
 * @property {Json} [mine]
 * @property {Json} [theirs]
 */

/** A list as an object, if each item has a name of its own. @param {Json | undefined} list */
function byName(list = []) {
  if (!Array.isArray(list)) return undefined;
  const entries = list.map((item) => [isObject(item) && item.name, item]);
  const named = new Map(/** @type {[string, Json][]} */ (entries.filter(([name]) => typeof name === "string")));
  return named.size === list.length ? named : undefined;
}

/** Whether the names that two lists share are in the same order. @param {Map<string, Json>} a @param {Map<string, Json>} b */
const inOneOrder = (a, b) =>
  same(
    [...a.keys()].filter((name) => b.has(name)),
    [...b.keys()].filter((name) => a.has(name)),
  );

/** Mine, less the items that they have removed, and with those that they have added. @param {Json[][]} lists */
function joinAsSets([base, mine, theirs]) {
  const [before, own, now] = [base, mine, theirs].map((list) => new Set(list.map(canonical)));
  const kept = mine.filter((item) => now.has(canonical(item)) || !before.has(canonical(item)));
  return [...kept, ...theirs.filter((item) => !before.has(canonical(item)) && !own.has(canonical(item)))];
}

/**
 * Takes the changes of both from a base. Where they clash it keeps mine, and lists the place.
 * @param {JsonObject} base @param {JsonObject} mine @param {JsonObject} theirs
 * @param {boolean} [listsAreSets] As in a suggestion, which only adds and removes items, in an order that means nothing.
 */
export function merge(base, mine, theirs, listsAreSets = false) {
  /** @type {Clash[]} */
  const clashes = [];

  /** @param {Map<string, Json>[]} versions @param {string[]} steps @returns {[string, Json][]} */
  function members([base, mine, theirs], steps) {
    return [...new Set([...mine.keys(), ...theirs.keys()])].flatMap((name) => {
      const value = join(base.get(name), mine.get(name), theirs.get(name), [...steps, name]);
      return value === undefined ? [] : [[name, value]];
    });
  }

  /** @param {Json | undefined} base @param {Json | undefined} mine @param {Json | undefined} theirs @param {string[]} steps @returns {Json | undefined} */
  function join(base, mine, theirs, steps) {
    if (same(mine, base)) return theirs;
    if (same(theirs, base) || same(theirs, mine)) return mine;
    if (isObject(base) && isObject(mine) && isObject(theirs)) {
      const versions = [base, mine, theirs].map((object) => new Map(Object.entries(object)));
      return Object.fromEntries(members(versions, steps));
    }
    const lists = [base, mine, theirs].map((list) => list ?? []);
    if (listsAreSets && lists.every((list) => Array.isArray(list))) return joinAsSets(lists);
    // Items without names can't be told apart, and the order of a list can matter to a model.
    const [a, b, c] = [base, mine, theirs].map((list) => byName(list));
    if (a && b && c && inOneOrder(a, b) && inOneOrder(a, c)) return members([a, b, c], steps).map(([, item]) => item);
    clashes.push({ steps, mine, theirs });
    return mine;
  }
  return { merged: /** @type {JsonObject} */ (join(base, mine, theirs, [])), clashes };
}

/** A definition with their side of a clash. @param {Json | undefined} value @param {Clash} clash @returns {Json | undefined} */
export function withTheirs(value, { steps: [step, ...steps], theirs }) {
  if (step === undefined) return theirs;
  const isList = Array.isArray(value);
  const members = isList ? byName(value) : isObject(value) && new Map(Object.entries(value));
  if (!members) return value;
  const changed = withTheirs(members.get(step), { steps, theirs });
  if (changed === undefined) members.delete(step);
  else members.set(step, changed);
  return isList ? [...members.values()] : Object.fromEntries(members);
}
