// Bars either side of zero, for the cells of a table.
import { box } from "../ui/dom.js";

/** Returns a maker of bars on one scale. @param {number[]} values */
export function barsFor(values) {
  const largest = Math.max(...values.map(Math.abs)) || 1;
  /** @param {number} value */
  return (value) => {
    const bar = box(value < 0 ? "negative" : "positive");
    bar.style.width = `${(50 * Math.abs(value)) / largest}%`;
    return box("bar", bar);
  };
}
