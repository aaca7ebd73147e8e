// Declares a monitor, from chosen data, a template or nothing, or changes one.
import { addressOf, param, paramList, query } from "../address.js";
import { get, v1 } from "../api.js";
import { loadCatalog } from "../forms/catalog.js";
import { Editing } from "../forms/editing.js";
import { same } from "../forms/json.js";
import { previewPanel } from "../forms/preview.js";
import { kinds, labelOf, loadSchemas } from "../forms/schema.js";
import { chosenParams, suggestionPanel } from "../forms/suggestion.js";
import { Workbench } from "../forms/workbench.js";
import { link } from "../ui/dom.js";
/** @import { Resource } from "../forms/editing.js" */
/** @import { JsonObject } from "../forms/json.js" */
/** @import { Template } from "./templates.js" */

/** @type {Resource} */
const resource = {
  noun: "monitor",
  path: (id) => v1("monitors", id),
  definitionIn: (row) => /** @type {JsonObject} */ (row.definition),
};

/** @param {Editing} editing */
const schemaOf = (editing) => kinds().get(String(editing.draft.definition.kind));

/** @param {string} id */
const pageOf = (id) => addressOf(["monitors", id], { as_of: "" });

/** @param {string} [existing] The id of the monitor to change. */
export async function editor(existing) {
  return existing ? changing(existing) : creating();
}

async function creating() {
  /** @type {[Template | "", import("../forms/catalog.js").Catalog, unknown]} */
  const [template, catalog] = await Promise.all([
    param("template") && get(v1("templates", param("template"))),
    loadCatalog(),
    loadSchemas(),
  ]);
  const kind = template ? template.kind : param("kind") || [...kinds().keys()][0];
  const key = `new monitor${query({ kind, template: param("template"), ...chosenParams() })}`;
  const editing = new Editing(resource, key, Editing.draftOf(template ? template.definition : { kind }));
  const bench = new Workbench({
    editing,
    catalog,
    schema: () => schemaOf(editing),
    naming: { taken: catalog.monitorIds, from: () => editing.draft.definition.title ?? kind },
    next: pageOf,
  });
  const schema = kinds().get(kind);
  const wants = !template && schema?.["x-suggests"];
  return bench.page(`New monitor: ${schema?.title ?? kind}`, {
    about: template ? `${template.description} Put your own series in place of its examples.` : schema?.description,
    above: wants && (await suggestionPanel(bench, kind, wants)),
    aside: previewPanel(bench, "", Boolean(wants)),
  });
}

/** @param {string} id */
async function changing(id) {
  const [editing, catalog] = await Promise.all([Editing.ofStored(resource, id), loadCatalog(id), loadSchemas()]);
  const { definition, base } = editing.draft;
  const asked = paramList("only");
  // A page of a few fields must not save an earlier change to another unseen.
  const othersChanged = Object.keys({ ...definition, ...base }).some(
    (name) => !asked.includes(name) && !same(definition[name], base[name]),
  );
  const only = asked.length > 0 && !othersChanged ? asked : undefined;
  const bench = new Workbench({ editing, catalog, only, schema: () => schemaOf(editing), next: pageOf });
  const schema = schemaOf(editing);
  const name = base.title || id;
  return bench.page(only ? `${labelOf(only[0], schema?.properties?.[only[0]])} of ${name}` : `Edit ${name}`, {
    about: [
      `${schema?.title} · `,
      link(pageOf(id), id),
      only && " · ",
      only && link(addressOf(["edit", id]), "All settings"),
    ],
    aside: previewPanel(bench, id, false),
  });
}
