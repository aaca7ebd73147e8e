// Draws a figure from its description. Nothing here knows a kind of monitor.
import { chart } from "../chart/chart.js";
import { box, el, note } from "../ui/dom.js";
import { badge, warnings } from "../ui/notices.js";
import { table } from "../ui/table.js";
import { bars } from "./bars.js";
import { grid } from "./grid.js";
import { network } from "./network.js";
/** @import { Child } from "../ui/dom.js" */
/** @import { Column } from "../ui/table.js" */
/** @import { Cell, Figure, Part, Table } from "./types.js" */

/** @typedef {(control: string, date: string) => void} Pick Acts on a click on a date. */

/** All of a figure but its title. @param {Figure} figure @param {Pick} [onPick] @returns {Child[]} */
export function drawFigure(figure, onPick) {
  /** @type {HTMLElement[]} */
  const parts = [];
  const charts = figure.parts.filter((part) => part.chart && !part.small).length;
  figure.parts.forEach((part, i) => {
    const height = part.small ? 190 : charts > 1 ? 240 : 320;
    const name = [figure.title, part.heading].filter(Boolean).join(": ");
    const drawn = box("part", part.heading && el("h3", {}, part.heading), drawing(part, name, height, onPick));
    if (!part.small) parts.push(drawn);
    else if (figure.parts[i - 1]?.small) parts[parts.length - 1].append(drawn);
    else parts.push(box("multiples", drawn));
  });
  const beneath = [figure.reading, ...(figure.notes ?? [])].filter(Boolean).join(" ");
  return [
    figure.subtitle && el("p", { className: "subtitle" }, figure.subtitle),
    warnings(figure.warnings ?? []),
    ...parts,
    beneath && note(beneath),
  ];
}

/** @param {Part} part @param {string} name @param {number} height @param {Pick} [onPick] */
function drawing(part, name, height, onPick) {
  if (part.chart) {
    const control = part.chart.picks;
    return chart(part.chart, { name, height, onPick: control && onPick ? (date) => onPick(control, date) : undefined });
  }
  if (part.bars) return bars(part.bars);
  if (part.grid) return grid(part.grid);
  if (part.network) return network(part.network);
  if (part.table) return cells(part.table);
  return el("p", { className: "finding" }, part.text);
}

/** @param {Table} description */
function cells({ headings, rows, fold }) {
  /** @type {Column<Cell[]>[]} */
  const columns = headings.map((heading, j) => [
    heading,
    ({ [j]: { text, tone } }) => (tone ? badge(text, tone) : text),
    rows.some((row) => row[j].numeric) ? "number" : undefined,
  ]);
  return table(rows, columns, fold || rows.length);
}
