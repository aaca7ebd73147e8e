// Unsaved edits, which the browser keeps until they are saved or discarded.
/** @import { Source } from "./catalog.js" */
/** @import { JsonObject } from "./json.js" */
/** @import { Clash } from "./merge.js" */

/**
 * @typedef {object} Draft
 * @property {string} address Of the page that edits it.
 * @property {string} id Empty while a new one's id follows its title.
 * @property {JsonObject} definition
 * @property {JsonObject} base What was stored, or suggested, before the user's changes.
 * @property {string} etag Of what was stored. Empty for a new one.
 * @property {string} [text] JSON that can't be read yet.
 * @property {Clash[]} clashes
 * @property {Source[]} sources What a suggestion is made from.
 * @property {Record<string, string>} notes
 */

/** Behind a proxy, several services can share an origin. */
const prefix = `sysrisk.draft:${location.pathname}:`;

/** For a browser that refuses to store. @type {Map<string, string>} */
const unstored = new Map();
addEventListener("beforeunload", (event) => unstored.size > 0 && event.preventDefault());

/** The tab's own copy comes first, so that two tabs keep their edits apart. The other outlives the tab. */
const stores = [() => sessionStorage, () => localStorage];

/** @template T @param {(store: Storage) => T} use @returns {(T | undefined)[]} */
const inEach = (use) =>
  stores.map((store) => {
    try {
      return use(store());
    } catch {
      return undefined; // It is full, or switched off.
    }
  });

/** @param {string} key @returns {Draft | undefined} */
export function findDraft(key) {
  const text = unstored.get(key) ?? inEach((store) => store.getItem(prefix + key)).find(Boolean);
  return text ? JSON.parse(text) : undefined;
}

/** @param {string} key @param {Draft} draft */
export function keepDraft(key, draft) {
  const text = JSON.stringify(draft);
  const [kept] = inEach((store) => {
    store.setItem(prefix + key, text);
    return true;
  });
  if (kept) unstored.delete(key);
  else unstored.set(key, text);
}

/** Another tab's edit under the same key stays. @param {string} key */
export function dropDraft(key) {
  const [own] = inEach((store) => store.getItem(prefix + key));
  unstored.delete(key);
  inEach((store) => own && store.getItem(prefix + key) === own && store.removeItem(prefix + key));
}

/** Those whose keys start so. @param {string} start */
export function draftsOf(start) {
  const stored = inEach((store) => Object.keys(store)).flatMap((keys) => keys ?? []);
  const keys = stored.filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length));
  return [...new Set([...unstored.keys(), ...keys])].flatMap((key) => (key.startsWith(start) && findDraft(key)) || []);
}
