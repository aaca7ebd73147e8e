// Tables that show their first rows, and more on request.
import { number } from "../format.js";
import { box, el } from "./dom.js";
/** @import { Child } from "./dom.js" */

/** @template T @typedef {[heading: string, cell: (item: T) => Child | Child[], className?: "number"]} Column */

/** @template T @param {T[]} items @param {Column<T>[]} columns */
export function table(items, columns, firstRows = 50) {
  const body = el("tbody", {});
  const more = el("button", { type: "button", onclick: extend });
  function extend() {
    const shown = body.rows.length;
    for (const item of items.slice(shown, shown + Math.max(firstRows, shown > 0 ? 50 : 0))) {
      body.append(
        el(
          "tr",
          {},
          columns.map(([, cell, className = ""]) => el("td", { className }, cell(item))),
        ),
      );
    }
    more.hidden = body.rows.length === items.length;
    more.textContent = `Show more (${number(items.length - body.rows.length)} left)`;
  }
  extend();
  const head = el(
    "tr",
    {},
    columns.map(([heading, , className = ""]) => el("th", { scope: "col", className }, heading)),
  );
  return box("table", box("scroll", el("table", {}, el("thead", {}, head), body)), more);
}
