// Turns a chart's lines and bands into the series that uPlot paints, from the back to the front.
import uPlot from "../third_party/uplot/uPlot.esm.js";
import { colour } from "./colours.js";
/** @import { Chart, Line, Values } from "../figure/types.js" */

/** @typedef {{values: Values, series: uPlot.Series}} Layer */

/** Each band is as light as this, so those within others look darker. */
export const bandOpacity = 0.17;
export const areaOpacity = 0.25;

/** Each band's upper and lower edge come first. @param {Chart} chart @returns {Layer[]} */
export function layersOf({ bands = [], lines = [] }) {
  const spanGaps = lines.some(({ joined }) => joined);
  const edges = bands.flatMap(({ upper, lower }) =>
    [upper, lower].map((values) => ({
      values,
      series: { width: 0, stroke: "transparent", points: { show: false }, spanGaps },
    })),
  );
  const stacked = lines.filter(({ shape }) => shape === "stack");
  const others = lines.filter(({ shape }) => shape !== "stack");
  const filled = (/** @type {Line} */ { shape }) => Number(shape === "area" || shape === "bars");
  return [
    ...edges,
    ...stack(stacked, (value) => Math.max(value, 0)),
    ...stack(stacked, (value) => Math.min(value, 0)),
    ...others
      .toSorted((a, b) => filled(b) - filled(a))
      .map((line) => ({ values: line.values, series: seriesOf(line) })),
  ];
}

/**
 * The tallest comes first, so that each lower one is painted over it.
 * @param {Line[]} lines @param {(value: number) => number} side Keeps the values of one sign. @returns {Layer[]}
 */
function stack(lines, side) {
  /** @type {Values | undefined} */
  let total;
  const drawn = lines[0]?.values.map((_, i) => lines.some(({ values }) => values[i] !== null));
  return lines
    .filter(({ values }) => values.some((value) => side(value ?? 0) !== 0))
    .map(({ values, colour: name, joined }) => {
      const below = total;
      total = values.map((value, i) => (drawn[i] ? (below?.[i] ?? 0) + side(value ?? 0) : null));
      const series = { fill: () => colour(name), width: 0, fillTo: 0, points: { show: false }, spanGaps: joined };
      return { values: total, series };
    })
    .reverse();
}

/** @param {Line} line @returns {uPlot.Series} */
function seriesOf({ shape, values, colour: name, right, joined }) {
  const stroke = () => colour(name);
  const common = { stroke, scale: right ? "right" : "y", spanGaps: joined, points: { show: false } };
  switch (shape) {
    case "area":
      return { ...common, fill: () => colour(name, areaOpacity), width: 0, fillTo: 0 };
    case "bars":
      return { ...common, fill: stroke, width: 0, paths: uPlot.paths.bars?.({ size: [0.9, Infinity] }) };
    case "dots":
      return { ...common, paths: () => null, points: { show: true, size: 6, fill: stroke } };
  }
  const present = values.flatMap((value, i) => (value === null ? [] : [i]));
  // A value between two gaps has no line to show it.
  const alone = present.filter((i) =>
    joined ? present.length === 1 : (values[i - 1] ?? values[i + 1] ?? null) === null,
  );
  return {
    ...common,
    width: present.length > 2000 ? 1 : 1.75,
    dash: shape === "dashed" ? [6, 4] : undefined,
    points: { show: false, filter: alone.length ? alone : null, size: 5, fill: stroke },
  };
}
