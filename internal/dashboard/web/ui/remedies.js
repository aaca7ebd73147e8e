// The server's messages name routes and fields, which suits scripts. This says where they are in the page.
import { el } from "./dom.js";

const advice = /\b(?:set|raise|lower|use)(?: its| the)? ([a-z]+(?:_[a-z]+)+)/gi;

/** @type {[RegExp, string][]} */
const places = [
  [/\bPATCH its units/, "To change its units here, open it under Series and press Retitle."],
  [/\bPATCH\b(?! its units)/, "To change that here, open it under Series and press Calendar."],
  [/\bDELETE \/v1\/series\/\{id\}(?!\/)/, "To delete it here, tick it under Series and press Delete."],
  [/\bset from to\b/, "In the monitor's form, that is “Sample from” under More settings."],
];

/** The labels come from the API's description, which is fetched only if a message needs it. @param {string[]} names */
async function fieldsInWords(names) {
  const { labelInForms, loadSchemas } = await import("../forms/schema.js");
  await loadSchemas();
  return names.flatMap((name) => {
    const label = labelInForms(name);
    return label ? `In the monitor's form, ${name} is “${label}”. It may be folded under More or More settings.` : [];
  });
}

/** @param {string} message */
export function whereInPage(message) {
  const known = places.filter(([phrase]) => phrase.test(message)).map(([, words]) => words);
  const names = [...new Set(Array.from(message.matchAll(advice), ([, name]) => name))];
  if (known.length + names.length === 0) return false;
  const hint = el("small", { className: "remedy" }, known.join(" "));
  if (names.length > 0) {
    fieldsInWords(names).then(
      (sentences) => (hint.textContent = [...known, ...sentences].join(" ")),
      () => {}, // The message stands without it.
    );
  }
  return hint;
}
