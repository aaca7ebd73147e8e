// The axes of a chart.
import { day, isoDate, minus, period } from "../format.js";
import { colour } from "./colours.js";
/** @import uPlot from "uplot" */
/** @import { Chart } from "../figure/types.js" */
/** @import { Frequency } from "../types.js" */

const month = 30.44 * day;
const monthSteps = [1, 2, 3, 6, 12, 24, 60, 120, 300, 600, 1200, 6000, 12_000];
const wholeSteps = [1, 2, 5, 10, 20, 50, 100, 200, 500];
const leastMonths = { daily: 0, weekly: 0, monthly: 1, quarterly: 3, semiannual: 6, annual: 12 };

/** Ticks on round years and whole periods, which uPlot's own are not. @param {Frequency} frequency @returns {uPlot.Axis} */
function dateAxis(frequency) {
  /** How the last ticks are named. */
  let named = frequency;
  /** @param {uPlot} plot @param {number} _ @param {number} from @param {number} to */
  function splits(plot, _, from, to) {
    const perPixel = (to - from) / Math.max(plot.bbox.width / devicePixelRatio, 1);
    const ticks = [];
    if (leastMonths[frequency] === 0 && 100 * perPixel < month / 2) {
      named = "daily";
      for (let time = Math.ceil(from / day) * day; time <= to; time += Math.ceil((100 * perPixel) / day) * day)
        ticks.push(time);
      return ticks;
    }
    const step =
      monthSteps.find((n) => n >= leastMonths[frequency] && n * month >= (n < 12 ? 90 : 50) * perPixel) ?? 120_000;
    named = step >= 12 ? "annual" : leastMonths[frequency] > 1 ? frequency : "monthly";
    for (let n = Math.floor((12 * new Date(from * 1000).getUTCFullYear()) / step) * step; ; n += step) {
      const time = new Date(0).setUTCFullYear(0, n, 1) / 1000;
      if (!(time <= to)) return ticks;
      if (time >= from) ticks.push(time);
    }
  }
  return { splits, values: (_, ticks) => ticks.map((time) => period(isoDate(time), named)) };
}

/** As many decimals as the distance between ticks needs. @type {uPlot.Axis.DynamicValues} */
function numbers(_, ticks, _axis, _space, step) {
  const [digits, exponent] = Number(step.toPrecision(3)).toExponential().split("e");
  const places = Math.min(Math.max((digits.split(".")[1]?.length ?? 0) - Number(exponent), 0), 20);
  return ticks.map((tick) =>
    minus((tick + 0).toLocaleString("en", { minimumFractionDigits: places, maximumFractionDigits: places })),
  );
}

/** @param {Chart & {x: number[]}} spec @returns {uPlot.Axis[]} */
export function axes({ x, dates, x_label: label, frequency = "daily", lines = [] }) {
  const font = "12px system-ui, sans-serif";
  const stroke = () => colour("muted");
  const steps = x.every(Number.isInteger) && x.length > 2 ? { incrs: wholeSteps, space: 40 } : {};
  const across = dates ? dateAxis(frequency) : { label, labelFont: font, labelSize: 18, values: numbers, ...steps };
  /** @type {uPlot.Axis} */
  const left = {
    font,
    stroke,
    space: 36,
    grid: { stroke: () => colour("rule"), width: 1 },
    ticks: { show: false },
    values: numbers,
    size: (_, labels) => 14 + 7.5 * Math.max(4, ...(labels ?? []).map(({ length }) => length)),
  };
  return [
    {
      font,
      stroke,
      size: 28,
      space: 60,
      grid: { show: false },
      border: { show: true, stroke, width: 1 },
      ticks: { stroke, width: 1, size: 4 },
      ...across,
    },
    left,
    ...(lines.some(({ right }) => right) ? [{ ...left, scale: "right", side: 1, grid: { show: false } }] : []),
  ];
}
