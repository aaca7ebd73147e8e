// A heat map.
import { heat } from "../chart/colours.js";
import { level, minus, number } from "../format.js";
import { box, el } from "../ui/dom.js";
/** @import { Grid, Scale } from "./types.js" */

/** Beyond so many columns a cell has no room for its number. */
const mostWritten = 24;

/** @param {Grid} description */
export function grid({ rows, columns, values, heat: shares, decimals, scales = [] }) {
  const crowded = columns.length > 8;
  // The columns of a matrix are its rows, which are too long to write twice.
  const shared = columns.filter((name, j) => name === rows[j]).length;
  const numbered = (/** @type {number} */ i) => i < shared && rows[i] === columns[i] && shared > 1;

  /** @param {number} i @param {number} j */
  function cell(i, j) {
    const value = values[i][j];
    const share = shares[i][j];
    const td = el("td", {
      className: i === j && numbered(i) ? "diagonal" : "",
      title: `${rows[i]}, ${columns[j]}: ${value === null ? "absent" : number(value)}`,
    });
    if (value === null) td.textContent = "·";
    else if (columns.length <= mostWritten) td.textContent = written(value, decimals, crowded);
    if (share !== null) {
      td.style.background = heat(share);
      td.style.color = Math.abs(share - 0.5) > 0.4 ? "#fff" : "#111";
    }
    return td;
  }

  const heads = columns.map((name, j) =>
    el("th", { scope: "col", title: name, ariaLabel: name }, numbered(j) ? `${j + 1}` : name),
  );
  const body = rows.map((name, i) =>
    el(
      "tr",
      {},
      el("th", { scope: "row", title: name }, `${name} `, numbered(i) && el("b", {}, `${i + 1}`)),
      columns.map((_, j) => cell(i, j)),
    ),
  );
  const className = crowded ? "heat-map crowded" : "heat-map";
  return el(
    "div",
    {},
    box(
      "scroll",
      el("table", { className }, el("thead", {}, el("tr", {}, el("td", {}), heads)), el("tbody", {}, body)),
    ),
    scales.length > 0 && key(scales),
  );
}

/** A crowded cell has no room for the zero before the point. @param {number} value @param {number} decimals @param {boolean} crowded */
function written(value, decimals, crowded) {
  const text = value.toFixed(decimals).replace(/^-([0.]+)$/, "$1");
  return minus(crowded ? text.replace(/^(-?)0\./, "$1.") : text);
}

/** Scales over the same colours share a ramp. @param {Scale[]} scales */
function key(scales) {
  return box(
    "scale",
    scales.flatMap(({ label, low, high, warm }, i) => {
      const ticks = [low, (low + high) / 2, high].map((value) => el("span", {}, level(value)));
      const row = [el("span", {}, label), box("ticks", ticks)];
      return i > 0 && !scales[i - 1].warm === !warm ? row : [el("span", {}), ramp(warm), ...row];
    }),
  );
}

/** @param {boolean} [warm] */
function ramp(warm) {
  const element = box("ramp");
  const steps = (warm ? [3, 4, 5, 6] : [0, 1, 2, 3, 4, 5, 6]).map((step) => heat(step / 6));
  element.style.background = `linear-gradient(to right, ${steps})`;
  return element;
}
