// A ranking, with a horizontal bar for each name.
import { swatch } from "../chart/legend.js";
import { number, signed } from "../format.js";
import { box, el } from "../ui/dom.js";
/** @import { Bars } from "./types.js" */

/** @param {Bars} description */
export function bars({ names, unit, layers, totals, signed: changes }) {
  const rows = names.map((name, i) => {
    const present = layers.flatMap(({ values }) => values[i] ?? []);
    const sum = (/** @type {number[]} */ values) => values.reduce((a, b) => a + b, 0);
    return {
      name,
      left: sum(present.filter((value) => value < 0)),
      right: sum(present.filter((value) => value > 0)),
    };
  });
  const low = Math.min(0, ...rows.map(({ left }) => left));
  const range = Math.max(0, ...rows.map(({ right }) => right)) - low || 1;
  const share = (/** @type {number} */ size) => `${(100 * size) / range}%`;
  const write = changes ? signed : number;

  /** @param {number} i */
  function track(i) {
    const axis = box("axis");
    axis.style.left = share(-low);
    const ends = { left: 0, right: 0 };
    const pieces = layers.map(({ label, values, colour }) => {
      const value = values[i] ?? 0;
      const side = value < 0 ? "left" : "right";
      const piece = el("div", { title: `${label}: ${write(values[i])}` });
      const fill = changes && layers.length === 1 ? (value > 0 ? "line-3" : "line-0") : colour;
      piece.style.left = share(Math.min(ends[side], ends[side] + value) - low);
      piece.style.width = share(Math.abs(value));
      piece.style.background = `var(--${fill})`;
      ends[side] += value;
      return piece;
    });
    return box("track", pieces, axis);
  }

  const body = rows.map(({ name }, i) =>
    el("tr", {}, el("th", { scope: "row" }, name), el("td", {}, track(i)), el("td", {}, totals[i])),
  );
  const keys = layers.map(({ label, colour }) => el("span", {}, swatch(colour, "area"), label));
  return box(
    "bars",
    layers.length > 1 && box("legend", keys),
    unit && box("unit", unit),
    el("table", {}, el("tbody", {}, body)),
  );
}
