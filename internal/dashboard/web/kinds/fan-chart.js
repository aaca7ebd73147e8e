// The percentiles of a forecast at each horizon, after the history of what is forecast.
import { param } from "../address.js";
import { get, known, rows, v1 } from "../api.js";
import { chart, column, zeroLine } from "../chart/chart.js";
import { nth } from "../chart/colours.js";
import { number, period, timeOf } from "../format.js";
import { box, el } from "../ui/dom.js";
import { badge } from "../ui/notices.js";
import { panel } from "../ui/panel.js";
import { table } from "../ui/table.js";
/** @import { Band, Line } from "../chart/chart.js" */
/** @import { Row } from "../types.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { Column } from "../ui/table.js" */
/** @import { Standing } from "../views/standing.js" */

/** @typedef {{data: Row[], target: string, cumulative: boolean, origin: string, provisional: boolean}} Forecast */

/** The widest first. Each is painted over the last, so the fan darkens inwards. */
const ranges = [["05", "95"], ["10", "90"], ["25", "75"]];

/** @param {Row[]} list With the columns q05 to q95. @returns {Band[]} */
export const fanBands = (list) => ranges.map(([low, high], i) =>
  ({ label: `${Number(low)}–${high}%`, lower: column(list, `q${low}`), upper: column(list, `q${high}`), colour: nth(0), opacity: 0.14 + 0.07 * i }));

/** @param {Standing} standing @param {Child[]} controls */
export function fanChartPanel({ monitor: { id }, frequency }, controls) {
  const params = () => ({ origin: param("origin") });
  const downloads = { name: `${id}-fan-chart`, csv: v1("monitors", id, "fan-chart"), image: v1("charts", "fan-chart", id), params };
  return panel({ title: "Fan chart", controls, downloads }, async () => {
    /** @type {[Forecast, Row[]]} */
    const [fan, target] = await Promise.all([get(downloads.csv, known(params())), rows(v1("monitors", id, "target"), known())]);
    const past = target.filter(({ date }) => String(date) <= fan.origin).slice(-Math.max(20, 3 * fan.data.length));
    // The fan opens from the last value only if that is the origin's, and not an older one.
    const opened = past.map((row) => (row.date !== fan.origin ? row : { ...row, ...Object.fromEntries(["50", ...ranges.flat()].map((level) => [`q${level}`, row.value])) }));
    const list = [...opened, ...fan.data];
    /** @type {Line[]} */
    const lines = [
      { label: fan.target, values: column(list, "value"), colour: "ink", width: 1.75 },
      { label: "median", values: column(list, "q50"), colour: nth(0), width: 2 },
    ];
    if (fan.data.some(({ outcome }) => outcome !== null)) lines.push({ label: "outcome", values: column(list, "outcome"), colour: nth(3), shape: "points" });
    const yLabel = fan.cumulative ? `${fan.target}; forecasts are of its average up to each date` : "";
    return [
      box("controls", el("span", { className: "note" }, `From ${period(fan.origin, frequency)}`, param("origin") && ", with today's coefficients"), fan.provisional && badge("Provisional", "warn")),
      chart({ name: "Fan chart", x: list.map(({ date }) => timeOf(date)), frequency, yLabel, lines, bands: fanBands(list), levels: [zeroLine], resting: past.length, height: 340 }),
      table(fan.data, [["Horizon", ({ horizon, date }) => `${horizon}: ${period(date, frequency)}`], ...numbers], 8),
    ];
  });
}

/** @type {Column<Row>[]} */
const numbers = [["q05", "5%"], ["q25", "25%"], ["q50", "Median"], ["q75", "75%"], ["q95", "95%"], ["es05", "Shortfall at 5%"]]
  .map(([name, heading]) => [heading, (row) => number(row[name]), "number"]);
