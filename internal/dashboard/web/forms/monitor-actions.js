// Retitles, pauses, resumes and deletes a monitor.
import { addressOf, refresh } from "../address.js";
import { changeMonitor, get, request, rows, v1 } from "../api.js";
import { el } from "../ui/dom.js";
import { notice } from "../ui/notices.js";
import { ask, override, textEntry } from "./dialog.js";
import { eachObject } from "./json.js";
/** @import { JsonObject } from "./json.js" */

/** @param {string} id */
export async function retitleMonitor(id) {
  /** @type {{definition: JsonObject}} */
  const { definition } = await get(v1("monitors", id));
  const title = textEntry("new-title", "Title", String(definition.title ?? ""));
  const group = textEntry("new-group", "Group in the overview", String(definition.group ?? ""));
  ask(`Retitle ${id}`, [title.element, group.element], "Save", async () => {
    const words = { title: title.input.value.trim() || undefined, group: group.input.value.trim() || undefined };
    await changeMonitor(id, (definition) => ({ ...definition, ...words }));
    refresh();
  });
}

/** @param {string} id */
export function pauseMonitor(id) {
  const note = textEntry("pause-note", "Why (optional)", "");
  const effect =
    "Until it is resumed, its thresholds are not watched, nor are those of the monitors that read it. It will then take in all that has changed.";
  ask(`Pause the monitor ${id}?`, [el("p", {}, effect), note.element], "Pause monitor", () =>
    request(v1("monitors", id, "pause"), { note: note.input.value.trim() }, { method: "POST" }).then(refresh),
  );
}

/** @param {string} id */
export const resumeMonitor = (id) => request(v1("monitors", id, "resume"), {}, { method: "POST" }).then(refresh);

/** @param {string} id */
export async function deleteMonitor(id) {
  /** @type {{id: string, definition: JsonObject}[]} */
  const all = await rows(v1("monitors"));
  const readers = new Set();
  for (const other of all) eachObject(other.definition, ({ monitor }) => monitor === id && readers.add(other.id));
  const force = override("Delete it all the same. They keep their last results, and wait.");
  const content = [
    el(
      "p",
      {},
      "All that it has published goes with it, its past versions too. This can't be undone. Its series stay.",
    ),
    readers.size > 0 && notice("warn", `These monitors read it: ${[...readers].join(", ")}.`, force.element),
  ];
  async function remove() {
    if (readers.size > 0 && !force.input.checked)
      throw new Error("Change the monitors that read it first, or tick the box.");
    await request(v1("monitors", id), { force: force.input.checked ? "true" : "" }, { method: "DELETE" });
    location.assign(addressOf([]));
  }
  ask(`Delete the monitor ${id}?`, content, "Delete monitor", remove, "danger");
}
