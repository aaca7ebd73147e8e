// The axes of a chart.
import { day, minus } from "../format.js";
import { colour } from "./colours.js";
/** @import uPlot from "uplot" */

/** Date labels by the distance between ticks, with the year on a second line where it changes. */
const dateLabels = [
  [365 * day, "{YYYY}", null, null, null, null, null, null, 1],
  [28 * day, "{MMM}", "\n{YYYY}", null, null, null, null, null, 1],
  [0, "{D} {MMM}", "\n{YYYY}", null, null, null, null, null, 1],
];
const dateSteps = [1, 2, 7, 14, 30, 60, 90, 180, 365, 2 * 365, 5 * 365, 10 * 365, 25 * 365, 50 * 365, 100 * 365].map((days) => days * day);

/** @param {string} [xLabel] Without it, the x axis has dates. @returns {uPlot.Axis[]} */
export function axes(xLabel) {
  const font = "12px system-ui, sans-serif";
  const [stroke, rule] = [() => colour("muted"), { stroke: () => colour("rule"), width: 1 }];
  /** @type {uPlot.Axis.DynamicValues} */
  const numbers = (_, ticks, _axis, _space, step) => {
    const [digits, exponent] = Number(step.toPrecision(3)).toExponential().split("e");
    const places = Math.min(Math.max((digits.split(".")[1]?.length ?? 0) - Number(exponent), 0), 20);
    return ticks.map((tick) => minus((tick + 0).toLocaleString("en", { minimumFractionDigits: places, maximumFractionDigits: places })));
  };
  const across = xLabel ? { label: xLabel, labelFont: font, labelSize: 18, size: 28, values: numbers } : { size: 44, values: dateLabels, incrs: dateSteps };
  return [
    { font, stroke, space: 60, grid: { show: false }, border: { show: true, stroke, width: 1 }, ticks: { stroke, width: 1, size: 4 }, ...across },
    { font, stroke, space: 36, grid: rule, ticks: { show: false }, values: numbers, size: (_, labels) => 14 + 7.5 * Math.max(4, ...(labels ?? []).map(({ length }) => length)) },
  ];
}
