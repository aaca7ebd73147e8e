// Declares a source, or changes one.
import { addressOf } from "../address.js";
import { rows, v1 } from "../api.js";
import { Editing } from "./editing.js";
import { bodyOf, loadSchemas } from "./schema.js";
import { Workbench } from "./workbench.js";
/** @import { Resource } from "./editing.js" */

const schema = () => bodyOf("/v1/sources/{id}");

/** @type {Resource} */
const resource = {
  noun: "source",
  path: (id) => v1("sources", id),
  definitionIn: (row) =>
    Object.fromEntries(Object.entries(row).filter(([name, value]) => schema().properties?.[name] && value)),
};

/** @param {string} [existing] The id of the source to change. */
export async function sourceEditor(existing) {
  /** @type {[{id: string}[], unknown]} */
  const [all] = await Promise.all([rows(v1("sources")), loadSchemas()]);
  const editing = existing
    ? await Editing.ofStored(resource, existing)
    : new Editing(resource, "new source", Editing.draftOf({}));
  const bench = new Workbench({
    editing,
    catalog: { series: [], indicators: [], channels: [], monitorIds: [], labelled: Promise.resolve() },
    schema,
    naming: existing ? undefined : { taken: all.map(({ id }) => id), from: () => editing.draft.definition.code },
    next: () => addressOf(["sources"]),
  });
  // Only saving checks a source, so a refusal is out of date once something is changed.
  editing.listeners.push(() => bench.report());
  return bench.page(existing ? `Edit the source ${existing}` : "New source", {
    about: "A source keeps one series current from its publisher. The first pull starts when you save.",
  });
}
