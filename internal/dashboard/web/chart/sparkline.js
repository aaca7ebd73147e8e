// A small line without axes, for the overview.
import { svg } from "./svg.js";
/** @import { Values } from "../figure/types.js" */

const [width, height] = [300, 56];

/** @param {Values} values @param {number[]} levels Drawn where they are within the range of the values. */
export function sparkline(values, levels) {
  const present = values.filter((value) => value !== null);
  const [low, high] = [Math.min(...present), Math.max(...present)];
  /** @param {number} value */
  const y = (value) => (height - 2 - ((height - 4) * (value - low)) / (high - low || 1)).toFixed(1);
  const steps = values.map((value, i) =>
    value === null
      ? ""
      : `${typeof values[i - 1] === "number" ? "L" : "M"}${((width * i) / (values.length - 1 || 1)).toFixed(1)} ${y(value)}`,
  );
  const drawing = svg("svg", {
    class: "sparkline",
    viewBox: `0 0 ${width} ${height}`,
    preserveAspectRatio: "none",
    "aria-hidden": "true",
  });
  for (const level of levels.filter((level) => low <= level && level <= high)) {
    drawing.append(svg("path", { class: "level", d: `M0 ${y(level)}H${width}` }));
  }
  drawing.append(svg("path", { d: steps.join("") }));
  return drawing;
}
