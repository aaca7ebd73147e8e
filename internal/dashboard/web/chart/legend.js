// The legend, which doubles as the readout of the values under the cursor.
import { level, number, period } from "../format.js";
import { box, el } from "../ui/dom.js";
import { areaOpacity, bandOpacity } from "./layers.js";
/** @import { Chart, Values } from "../figure/types.js" */

/** @param {string} name @param {string} shape */
export function swatch(name, shape, opacity = 1) {
  const mark = el("span", { className: `swatch ${shape}` });
  Object.assign(mark.style, { color: `var(--${name})`, opacity });
  return mark;
}

/** @param {Chart} chart */
export function legend(chart) {
  const { dates, x = [], lines = [], bands = [], levels = [], shading, provisional_from: provisional } = chart;
  /** How many bands of its colour a band lies within, itself included. @param {number} i */
  const depth = (i) => bands.slice(0, i + 1).filter(({ colour }) => colour === bands[i].colour).length;
  /** A line that has only some of the dates is read at the last of them. @param {Values} values @param {number} i */
  function nearestBefore(values, i) {
    let at = i;
    while (at >= 0 && values[at] === null) at--;
    return at < 0 || !dates ? "–" : `${number(values[at])} (${period(dates[at], chart.frequency)})`;
  }
  const entries = [
    ...lines.map(({ label, values, colour, shape, right, joined }) => ({
      label: label && right ? `${label}, right axis` : label,
      mark: swatch(colour, shape ?? "line", shape === "area" ? areaOpacity : 1),
      /** @param {number} i */
      read: (i) => (joined && values[i] === null ? nearestBefore(values, i) : number(values[i])),
    })),
    ...bands.map(({ label, lower, upper, colour }, k) => ({
      label,
      mark: swatch(colour, "area", 1 - (1 - bandOpacity) ** depth(k)),
      /** @param {number} i */
      read: (i) => (lower[i] === null ? "–" : `${number(lower[i])} to ${number(upper[i])}`),
    })),
  ]
    .filter(({ label }) => label)
    .map((entry) => ({ ...entry, value: el("b", {}) }));

  /** @param {number} i */
  function where(i) {
    if (!dates) return `At ${number(x[i])}`;
    const name = chart.periods?.[i] ?? period(dates[i], chart.frequency);
    return provisional && dates[i] >= provisional ? `${name} (provisional)` : name;
  }

  const position = el("strong", { className: "position" });
  const element = box(
    "legend",
    position,
    entries.map(({ mark, label, value }) => el("span", {}, mark, label, value)),
    levels.map(
      ({ label, value, threshold }) =>
        label &&
        el("span", {}, threshold ? swatch("alert", "dashed") : swatch("muted", "thin"), `${label}: ${level(value)}`),
    ),
    shading && el("span", {}, swatch("muted", "area", 0.25), shading.label),
    provisional && el("span", {}, swatch("provisional", "area", 0.5), "Provisional"),
  );
  const readouts = [{ value: position, read: where }, ...entries];

  // Room for the longest text keeps the legend, and the chart beneath it, still under the cursor.
  const sample = Array.from({ length: 100 }, (_, k) => Math.round((k * ((dates ?? x).length - 1)) / 99));
  for (const { value, read } of readouts) {
    value.style.minWidth = `${0.9 * Math.max(...sample.map((i) => read(i).length))}ch`;
  }

  /** @param {number} i */
  function show(i) {
    for (const { value, read } of readouts) value.textContent = read(i);
  }
  return { element, show };
}
