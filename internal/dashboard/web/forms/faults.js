// Puts the server's refusals in the form's words, at their fields.
import { capital } from "../format.js";
import { el } from "../ui/dom.js";
import { isWithin } from "./slot.js";
/** @import { Cause } from "../api.js" */

/** The validator's phrases. The kinds' own messages are plain already. @type {[RegExp, string][]} */
const phrases = [
  [/^expected number <= (.*)/, "Give at most $1"],
  [/^expected number >= (.*)/, "Give at least $1"],
  [/^expected number < (.*)/, "Give less than $1"],
  [/^expected number > (.*)/, "Give more than $1"],
  [/^expected number$/, "Give a number"],
  [/^expected integer$/, "Give a whole number"],
  [/^expected array length >= (.*)/, "Add at least $1"],
  [/^expected array length <= (.*)/, "There can be at most $1"],
  [/^expected length >= 1$/, "This is needed"],
  [/^expected length <= (.*)/, "Use at most $1 characters"],
  [/^expected string to be (a date written as YYYY-MM-DD|RFC 3339 date).*/, "Give a whole date, such as 2020-12-31"],
  [/^give exactly one source:.*/, "Choose one series or indicator"],
  [/^give exactly one of (above, below|above and below).*/, "Give the level at which it is breached"],
];

/** @param {Cause} cause @returns {Cause} */
export function plainly({ location, message }) {
  const path = location.replace(/^body\.?/, "");
  const missing = /^expected required property (\S+) to be present/.exec(message)?.[1];
  if (missing) return { location: path ? `${path}.${missing}` : missing, message: "This is needed." };
  const [phrase, words] = phrases.find(([phrase]) => phrase.test(message)) ?? [];
  const text = capital(phrase && words ? message.replace(phrase, words) : message);
  return { location: path, message: text.endsWith(".") ? text : `${text}.` };
}

/** The element of a path, or else the nearest one around it. @param {Element} form @param {string} path */
export function elementAt(form, path) {
  const around = [.../** @type {NodeListOf<HTMLElement>} */ (form.querySelectorAll("[data-path]"))].filter((element) =>
    isWithin(path, element.dataset.path ?? ""),
  );
  return around.at(-1);
}

/** Shows one fault, in place of the last. @param {Element} form @param {Cause} [fault] */
export function showFault(form, fault) {
  for (const old of form.querySelectorAll(".fault")) old.remove();
  for (const old of form.querySelectorAll(".faulty")) old.classList.remove("faulty");
  const element = fault && elementAt(form, fault.location);
  if (!element) return;
  element.classList.add("faulty");
  // A number field that has refused its text says why better than the server can.
  if (element.matches(".entry") && element.querySelector("[aria-invalid=true]")) return;
  const message = el("p", { className: "fault", role: "alert" }, fault.message);
  if (element.matches("fieldset")) element.querySelector("legend")?.after(message);
  else element.append(message);
}
