// The page around a form: its id, the JSON behind it, undoing and saving.
import { Problem } from "../api.js";
import { action } from "../ui/controls.js";
import { box, el, fill, link, note } from "../ui/dom.js";
import { failure, notice } from "../ui/notices.js";
import { elementAt, plainly, showFault } from "./faults.js";
import { fieldsOf } from "./fields.js";
import { isObject, layOut, parseObject, spelled, unused, valueAt } from "./json.js";
import { withTheirs } from "./merge.js";
import { inWords, placeInWords } from "./schema.js";
import { button, placed } from "./slot.js";
import "./style.js";
/** @import { Cause } from "../api.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { Catalog } from "./catalog.js" */
/** @import { Editing } from "./editing.js" */
/** @import { Json, JsonObject } from "./json.js" */
/** @import { Schema } from "./schema.js" */
/** @import { Form, Slot } from "./slot.js" */

/**
 * @typedef {object} Setup
 * @property {Editing} editing
 * @property {Catalog} catalog
 * @property {() => Schema | undefined} schema That of the draft as it is.
 * @property {{taken: string[], from: () => Json | undefined}} [naming] For a new one: the ids in use, and what its own is made from.
 * @property {string[]} [only] The only fields to show.
 * @property {(id: string) => string} next The address to go to once it is saved.
 */

/** @param {Json | undefined} words */
const slug = (words) =>
  String(words ?? "")
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu)
    ?.join("-")
    .slice(0, 60) ?? "";

export class Workbench {
  #fields = box("form");
  #text = el("textarea", { id: "definition", rows: 28, spellcheck: false, ariaLabel: "Definition, in JSON" });
  #textFault = el("div", {});
  #id = el("input", { type: "text", id: "id", autocomplete: "off", spellcheck: false });
  #messages = el("div", { className: "messages" });
  #state = el("span", { className: "note" });
  #undo = button("Undo", () => this.#step(() => this.editing.undo()));
  #discard = button("Discard changes", () => this.#step(() => this.editing.discard()));
  #tabs = [button("Form", () => this.#showJSON(false)), button("JSON", () => this.#showJSON(true))];
  #inJSON = false;
  /** Until the first try at saving, an empty field is only unfinished. */
  #tried = false;
  /** @type {Cause | undefined} */
  #fault;
  /** @type {unknown} */
  #refusal;

  /** @param {Setup} setup */
  constructor(setup) {
    this.setup = setup;
    this.editing = setup.editing;
    /** @type {Form} */
    this.form = {
      definition: () => this.editing.draft.definition,
      catalog: setup.catalog,
      indicators: [],
      headline: "",
      notes: {},
      opened: new Set(),
      revealed: "",
      redraw: (focus) => this.redraw(focus),
      onIndicators: [],
    };
    this.#inJSON = this.editing.draft.text !== undefined;
    this.#text.oninput = this.#text.onchange = () => this.#readText();
    this.#id.oninput = this.#id.onchange = () => this.editing.change({ id: this.#id.value.trim() }, this.#id);
    this.editing.listeners.push(() => this.#showState());
  }

  /** @param {string} title @param {{about?: Child | Child[], above?: Child, aside?: Child}} parts */
  page(title, { about, above, aside }) {
    const { naming } = this.setup;
    const save = action(naming ? `Create ${this.editing.resource.noun}` : "Save", () => this.#save(), "primary");
    // On a narrow screen the preview comes after all the fields.
    const jump = aside instanceof Element && button("To the preview", () => aside.scrollIntoView(), "", "jump");
    const bar = box("bar-of-form", box("segmented", this.#tabs), jump, this.#state, this.#undo, this.#discard, save);
    const panel = box("panel", this.#fields, this.#text, this.#textFault);
    this.redraw();
    return box(
      "workbench",
      box("heading", box("", el("h1", {}, title), about && note(about))),
      bar,
      this.#messages,
      box(aside ? "beside" : "alone", box("", above, panel), aside),
    );
  }

  /** Draws the form again from the draft, and keeps the user's place. @param {string} [focus] A path to move it to. */
  redraw(focus) {
    const { draft } = this.editing;
    const focused = document.activeElement?.id;
    this.form.notes = draft.notes;
    this.form.onIndicators = [];
    fill(this.#fields, !this.#inJSON && this.#drawFields());
    this.#text.value = draft.text ?? layOut(draft.definition);
    this.#text.hidden = !this.#inJSON;
    this.#tabs.forEach((tab, i) => (tab.ariaPressed = String(this.#inJSON === (i === 1))));
    this.#showState();
    this.#showMessages();
    showFault(this.#fields, this.#fault);
    const within = focus === undefined ? undefined : elementAt(this.#fields, focus);
    const target = within?.querySelector("input, select, button") ?? document.getElementById(focused ?? "");
    if (target instanceof HTMLElement) target.focus({ preventScroll: !within });
    if (within && target instanceof HTMLInputElement) target.select();
  }

  #drawFields() {
    const schema = this.setup.schema();
    if (!schema) return [note("The definition names no kind of monitor that there is. Correct it under JSON.")];
    /** @type {Slot} */
    const root = {
      form: this.form,
      path: "",
      name: "",
      schema,
      required: true,
      get: () => this.editing.draft.definition,
      // The fields that one click changes are one step to undo, and so is all that is typed into one input.
      set: (value) => this.editing.change({ definition: /** @type {JsonObject} */ (value) }, this.#author()),
    };
    const { front, more, folded } = fieldsOf(root, this.setup.only);
    if (this.setup.naming) {
      const help = el(
        "small",
        { className: "help" },
        "Its name in addresses and downloads. It can't be changed later.",
      );
      const entry = placed(box("entry", el("label", { htmlFor: "id" }, "Id"), this.#id, help), "id");
      const title = front.querySelector(":scope > [data-path=title]");
      if (title) title.after(entry);
      else front.append(entry);
    }
    return [front, more, folded];
  }

  /** @type {object | undefined} */
  #click;
  #author() {
    if (document.activeElement?.matches("input:not([type=checkbox])")) return document.activeElement;
    queueMicrotask(() => (this.#click = undefined));
    return (this.#click ??= {});
  }

  /** @param {() => void} act */
  #step(act) {
    act();
    this.#fault = this.#refusal = undefined;
    this.#inJSON ||= this.editing.draft.text !== undefined;
    this.redraw();
  }

  #readText() {
    try {
      this.editing.change({ definition: parseObject(this.#text.value), text: undefined }, this.#text);
    } catch {
      this.editing.change({ text: this.#text.value }, this.#text);
    }
  }

  /** Why the JSON can't be read, or nothing. */
  #unreadable() {
    const { text } = this.editing.draft;
    try {
      if (text !== undefined) parseObject(text);
      return "";
    } catch (error) {
      return `The JSON can't be read: ${/** @type {Error} */ (error).message}. Correct it, or press Undo.`;
    }
  }

  /** @param {boolean} inJSON */
  #showJSON(inJSON) {
    this.#refusal = this.#unreadable() || undefined;
    if (!this.#refusal) this.#inJSON = inJSON;
    this.redraw();
  }

  #chosenId() {
    const { naming } = this.setup;
    const made = slug(naming?.from());
    return this.editing.draft.id || (made && unused(made, naming?.taken ?? [], "-"));
  }

  #showState() {
    const { changed, canUndo, draft } = this.editing;
    this.#state.textContent = changed ? "Not saved yet. This browser keeps your changes." : "";
    this.#undo.disabled = !canUndo;
    this.#discard.hidden = !changed;
    if (document.activeElement !== this.#id) this.#id.value = draft.id;
    this.#id.placeholder = this.#chosenId();
    fill(this.#textFault, this.#unreadable() && el("p", { className: "fault" }, this.#unreadable()));
  }

  #showMessages() {
    const { news, draft } = this.editing;
    /** @param {Json | undefined} value */
    const shown = (value) => el("i", {}, spelled(value));
    const other = this.setup.naming ? "The suggestion" : "The other version";
    const clashes = draft.clashes.map((clash) => {
      /** @param {boolean} theirs */
      const settle = (theirs) => () =>
        this.#step(() => {
          const { definition, clashes } = this.editing.draft;
          this.editing.change({
            definition: theirs ? /** @type {JsonObject} */ (withTheirs(definition, clash)) : definition,
            clashes: clashes.filter((other) => other !== clash),
          });
        });
      return notice(
        "warn",
        box(
          "clash",
          el("b", {}, clash.steps.map(inWords).join(" › ")),
          box("", "You have ", shown(clash.mine)),
          box("", `${other} has `, shown(clash.theirs)),
        ),
        button("Keep mine", settle(false)),
        button("Take the other", settle(true)),
      );
    });
    const refusal = this.#refusal !== undefined && failure(this.#refusal);
    fill(this.#messages, news && notice("past", news), clashes, refusal);
  }

  /** A fault as a link to its field. @param {Cause} fault */
  faultLink(fault) {
    const place = placeInWords(this.setup.schema() ?? {}, fault.location);
    const goTo = Object.assign(link("", place), { onclick: () => (this.#reveal(fault), false) });
    return el("span", {}, place && [goTo, ": "], fault.message);
  }

  /** Takes what a check of the draft has found, and marks the field unless it is only unfinished. @param {Cause} [fault] */
  report(fault) {
    const value = fault && valueAt(this.editing.draft.definition, fault.location);
    const filledIn = value !== undefined && !isObject(value);
    this.#fault = this.#tried || filledIn ? fault : undefined;
    showFault(this.#fields, this.#fault);
    if (fault || this.#refusal === undefined) return;
    this.#refusal = undefined;
    this.#showMessages();
  }

  /** @param {Cause} fault */
  #reveal(fault) {
    this.#fault = fault;
    this.form.revealed = fault.location;
    if (fault.location === "id") this.#inJSON = false;
    this.redraw(fault.location);
    elementAt(this.#fields, fault.location)?.scrollIntoView({ block: "center" });
  }

  /** What keeps the draft from being sent. @param {string} id @returns {Cause | undefined} */
  #ownFault(id) {
    const { noun } = this.editing.resource;
    if (this.#unreadable()) return { location: "", message: this.#unreadable() };
    if (this.editing.draft.clashes.length > 0)
      return { location: "", message: "First choose between the versions above." };
    if (!id) return { location: "id", message: `Give the ${noun} an id, such as us-stress.` };
    if (this.setup.naming?.taken.some((other) => other.toLowerCase() === id.toLowerCase())) return this.#taken(id);
    return undefined;
  }

  /** @param {string} id @returns {Cause} */
  #taken(id) {
    return { location: "id", message: `There is a ${this.editing.resource.noun} "${id}" already. Choose another id.` };
  }

  async #save() {
    const id = this.#chosenId();
    this.#tried = true;
    this.#refusal = undefined;
    let fault = this.#ownFault(id);
    // What is typed while the request is under way would be in neither the saved version nor a draft.
    this.#fields.inert = this.#text.inert = true;
    try {
      if (!fault && (await this.editing.save(id))) return location.assign(this.setup.next(id));
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      const cause = error.causes[0] ?? { location: "", message: error.message };
      fault = error.status === 412 ? this.#taken(id) : plainly(cause);
    } finally {
      this.#fields.inert = this.#text.inert = false;
    }
    const place = fault && placeInWords(this.setup.schema() ?? {}, fault.location);
    this.#refusal = fault && `Not saved. ${place && `${place}: `}${fault.message}`;
    if (fault) this.#reveal(fault);
    else this.redraw();
    if (!fault || this.#inJSON || !elementAt(this.#fields, fault.location)) scrollTo(0, 0);
  }
}
