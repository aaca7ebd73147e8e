// One edit from its start to its saving: the draft, its history, and others' saves meanwhile.
import { absent, forEditing, Problem, request } from "../api.js";
import { dropDraft, findDraft, keepDraft } from "./drafts.js";
import { same } from "./json.js";
import { merge } from "./merge.js";
/** @import { Draft } from "./drafts.js" */
/** @import { JsonObject } from "./json.js" */

/**
 * @typedef {object} Resource Something that is read with GET and written with PUT.
 * @property {string} noun
 * @property {(id: string) => string} path
 * @property {(reply: JsonObject) => JsonObject} definitionIn
 */

/** @param {Resource} resource @param {string} id */
async function fetchStored(resource, id) {
  const { row, etag } = await forEditing(resource.path(id));
  return { definition: resource.definitionIn(row), etag };
}

export class Editing {
  /** What the user should know of how the draft came to be as it is. */
  news = "";
  /** @type {(() => void)[]} */
  listeners = [];
  /** @type {Draft[]} */
  #history = [];
  /** The input that made the last change. All its keystrokes are one step to undo. @type {unknown} */
  #lastAuthor;

  /** @param {Resource} resource @param {string} key @param {Draft} start */
  constructor(resource, key, start) {
    this.resource = resource;
    this.key = key;
    this.start = start;
    this.draft = findDraft(key) ?? start;
    if (this.draft !== start) {
      this.news = "These are the changes that you had not saved.";
      keepDraft(key, this.draft);
    }
  }

  /** @param {JsonObject} definition @returns {Draft} */
  static draftOf(definition, id = "", etag = "") {
    return { address: location.hash, id, definition, base: definition, etag, clashes: [], sources: [], notes: {} };
  }

  /** @param {Resource} resource @param {string} id */
  static async ofStored(resource, id) {
    const key = `${resource.noun}/${id}`;
    const kept = findDraft(key);
    const stored = await fetchStored(resource, id).catch((error) => (kept ? absent(error) : Promise.reject(error)));
    const start = Editing.draftOf(stored?.definition ?? kept?.base ?? {}, id, stored?.etag);
    const editing = new Editing(resource, key, start);
    if (kept) editing.#catchUp(stored);
    return editing;
  }

  get changed() {
    const { definition, id, text, sources } = this.draft;
    const { start } = this;
    return (
      text !== undefined || id !== start.id || !same(definition, start.definition) || !same(sources, start.sources)
    );
  }

  get canUndo() {
    return this.#history.length > 0;
  }

  /** @param {Partial<Draft>} changes @param {unknown} [author] */
  change(changes, author) {
    const next = { ...this.draft, ...changes };
    if (JSON.stringify(next) === JSON.stringify(this.draft)) return;
    if (!author || author !== this.#lastAuthor) this.#history.push(this.draft);
    this.#lastAuthor = author;
    this.#take(next);
  }

  undo() {
    this.#lastAuthor = undefined;
    this.#take(this.#history.pop() ?? this.draft);
  }

  discard() {
    this.news = "";
    this.change({ text: undefined, ...this.start });
  }

  /** Takes a definition as where the edit starts, such as a first suggestion. @param {Partial<Draft>} changes */
  restart(changes) {
    this.start = { ...this.start, ...changes };
    this.#take({ ...this.draft, ...changes });
  }

  /** @param {Draft} draft */
  #take(draft) {
    this.draft = draft;
    if (this.changed) keepDraft(this.key, draft);
    else dropDraft(this.key);
    for (const listener of this.listeners) listener();
  }

  /** Puts the user's changes on top of what is stored now. @param {{definition: JsonObject, etag: string} | null} stored */
  #catchUp(stored) {
    const { noun } = this.resource;
    const { base, definition, text, id } = this.draft;
    if (!stored) {
      this.news = `Someone has deleted this ${noun}. Saving will create it again, with your changes.`;
      this.#take({ ...this.draft, etag: "" });
      return;
    }
    this.start = Editing.draftOf(stored.definition, id, stored.etag);
    if (same(base, stored.definition)) {
      this.#take({ ...this.draft, etag: stored.etag });
    } else if (text === undefined) {
      // JSON that can't be read is merged once it can, when its old ETag is refused.
      const { merged, clashes } = merge(base, definition, stored.definition);
      this.news = `Someone else has saved this ${noun} meanwhile. The form now has their changes and yours: check it, then save.`;
      this.#take({ ...this.draft, definition: merged, base: stored.definition, etag: stored.etag, clashes });
    }
  }

  /** Reports whether it is saved. If not, someone else came first, and the draft has caught up. @param {string} id */
  async save(id) {
    const { definition, etag } = this.draft;
    const headers = new Headers(etag ? { "If-Match": etag } : { "If-None-Match": "*" });
    try {
      await request(this.resource.path(id), {}, { method: "PUT", headers, body: JSON.stringify(definition) });
    } catch (error) {
      if (!(error instanceof Problem && error.status === 412) || !this.key.startsWith(`${this.resource.noun}/`))
        throw error;
      this.news = "It was not saved, as it had been written to meanwhile. Save again.";
      this.#catchUp(await fetchStored(this.resource, id).catch(absent));
      return false;
    }
    dropDraft(this.key);
    return true;
  }
}
