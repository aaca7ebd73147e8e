// Badges, warnings, and the empty and error states.
import { capital } from "../format.js";
import { box, el } from "./dom.js";
import { whereInPage } from "./remedies.js";
/** @import { Child } from "./dom.js" */

/** @typedef {"good" | "warn" | "bad" | "simulated" | "past" | "plain"} Tone */

/** @param {string} text @param {Tone} [tone] */
export const badge = (text, tone = "plain") => el("span", { className: `badge ${tone}` }, text);

/** @param {Tone} tone @param {(Child | Child[])[]} children */
export const notice = (tone, ...children) => box(`notice ${tone}`, ...children);

/** @param {(Child | Child[])[]} children */
export const empty = (...children) => box("empty", ...children);

/** @param {unknown} error @param {() => void} [retry] */
export function failure(error, retry) {
  const text = capital(error instanceof Error ? error.message : String(error));
  const again = retry && el("button", { type: "button", onclick: retry }, "Try again");
  return el("div", { className: "notice bad", role: "alert" }, el("span", {}, text, whereInPage(text)), again);
}

/** @param {string[]} list */
export function warnings(list) {
  const items = el(
    "ul",
    {},
    list.map((text) => el("li", {}, capital(text), whereInPage(text))),
  );
  return (
    list.length > 0 &&
    notice("warn", list.length > 3 ? el("details", {}, el("summary", {}, `${list.length} warnings`), items) : items)
  );
}
