// Saves what a figure shows, such as a scenario, in its monitor's definition.
import { refresh } from "../address.js";
import { request, v1 } from "../api.js";
import { action } from "../ui/controls.js";
import { box, el } from "../ui/dom.js";
/** @import { Keep } from "./types.js" */

/** @param {string} id @param {Keep} keep */
export function keepField(id, { noun, field, item }) {
  const label = `Name of the ${noun}`;
  const input = el("input", { type: "text", id: `${noun}-name`, placeholder: label, ariaLabel: label, maxLength: 100 });

  async function save() {
    const name = input.value.trim();
    if (!name) throw new Error(`Give the ${noun} a name.`);
    // The definition may be newer than the page.
    const reply = await request(v1("monitors", id), {});
    /** @type {{definition: Record<string, {name: string}[] | undefined>}} */
    const { definition } = await reply.json();
    const kept = definition[field] ?? [];
    if (kept.some((other) => other.name.toLowerCase() === name.toLowerCase())) {
      throw new Error(`There is a ${noun} "${name}" already. Choose another name.`);
    }
    const body = JSON.stringify({ ...definition, [field]: [...kept, { ...item, name }] });
    await request(
      v1("monitors", id),
      {},
      { method: "PUT", body, headers: { "If-Match": reply.headers.get("ETag") ?? "" } },
    );
    refresh();
  }

  return box("controls keep", input, action(`Save as ${noun}`, save));
}
