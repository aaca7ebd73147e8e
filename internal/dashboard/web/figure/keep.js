// Saves what a figure shows, such as a scenario, in its monitor's definition.
import { refresh } from "../address.js";
import { changeMonitor } from "../api.js";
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
    await changeMonitor(id, (definition) => {
      const kept = /** @type {{name: string}[]} */ (definition[field] ?? []);
      if (kept.some((other) => other.name.toLowerCase() === name.toLowerCase())) {
        throw new Error(`There is a ${noun} "${name}" already. Choose another name.`);
      }
      return { ...definition, [field]: [...kept, { ...item, name }] };
    });
    refresh();
  }

  return box("controls keep", input, action(`Save as ${noun}`, save));
}
