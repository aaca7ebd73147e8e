// The ways to start a monitor: from chosen data, from an example, or from an empty form.
import { addressOf } from "../address.js";
import { rows, v1 } from "../api.js";
import { listed } from "../format.js";
import { textOf } from "../forms/catalog.js";
import { draftsOf } from "../forms/drafts.js";
import { kinds, loadSchemas } from "../forms/schema.js";
import { chosenParams, chosenSources } from "../forms/suggestion.js";
import { box, el, link, note } from "../ui/dom.js";
import { notice } from "../ui/notices.js";
/** @import { JsonObject } from "../forms/json.js" */
/** @import { Schema } from "../forms/schema.js" */

/** @typedef {{id: string, kind: string, title: string, description: string, definition: JsonObject}} Template */

/** @param {string} kind @param {Schema} schema @param {Template[]} own */
function card(kind, schema, own) {
  const example = own.find(({ id }) => id === kind.replaceAll("_", "-")) ?? own[0];
  const others = own.filter((template) => template !== example);
  const form = addressOf(["edit"], { kind, ...(schema["x-suggests"] && chosenParams()) });
  /** @param {Template} template */
  const filledIn = ({ id }) => addressOf(["edit"], { template: id });
  const items = others.map((template) => el("li", {}, link(filledIn(template), `${template.title} (${template.id})`)));
  return el(
    "article",
    { className: "card kind" },
    el("h3", {}, schema.title),
    note(schema.description || example?.description),
    others.length > 0 && el("details", {}, el("summary", { className: "note" }, "More examples"), el("ul", {}, items)),
    box(
      "controls tags",
      schema["x-suggests"] ? link(form, "Build from my data", "button primary") : link(form, "Empty form", "button"),
      example && link(filledIn(example), "Start from an example", "button"),
    ),
  );
}

export async function templates() {
  /** @type {[Template[], import("../forms/catalog.js").Source[], unknown]} */
  const [all, chosen] = await Promise.all([rows(v1("templates")), chosenSources(), loadSchemas()]);
  /** @param {boolean} suggested */
  const cards = (suggested) =>
    [...kinds()]
      .filter(([, schema]) => Boolean(schema["x-suggests"]) === suggested)
      .map(([kind, schema]) =>
        card(
          kind,
          schema,
          all.filter((template) => template.kind === kind),
        ),
      );
  const unfinished = [...draftsOf("new monitor"), ...draftsOf("monitor/")].map(({ address, id, definition }) =>
    link(`./${address}`, String(definition.title || id || definition.kind)),
  );
  return box(
    "starts",
    el("h1", {}, "New monitor"),
    unfinished.length > 0 && notice("past", "Not saved yet:", unfinished),
    el("h2", {}, "Suggested from your data"),
    note(
      chosen.length > 0
        ? `You have chosen ${listed(chosen.map(textOf))}.`
        : "You choose the series, and the rest is filled in for you to check.",
    ),
    box("cards", cards(true)),
    el("h2", {}, "Other models"),
    box("cards", cards(false)),
  );
}
