// Who sends to whom: nodes on a circle, with arrows between them.
import { swatch } from "../chart/legend.js";
import { svg } from "../chart/svg.js";
import { number } from "../format.js";
import { box, el } from "../ui/dom.js";
/** @import { Network } from "./types.js" */

/** @typedef {{x: number, y: number}} Point */

const ring = 170;
const longestName = 24;

/** @param {Network} description */
export function network({ nodes, links, unit = "", keys = [] }) {
  const largest = Math.max(...nodes.map(({ size }) => size)) || 1;
  const widest = Math.min(26, (0.8 * Math.PI * ring) / nodes.length);
  const places = nodes.map(({ size }, i) => {
    const angle = (2 * Math.PI * i) / nodes.length;
    const radius = Math.max(widest * Math.sqrt(size / largest), 3);
    return { x: ring * Math.sin(angle), y: -ring * Math.cos(angle), radius };
  });
  const heaviest = Math.max(0, ...(links ?? []).map(({ weight }) => weight));
  const arrows = (links ?? [])
    .toSorted((a, b) => a.weight - b.weight)
    .map(({ from, to, weight }) => {
      const drawn = arrow(places[from], places[to], weight / heaviest);
      drawn.append(svg("title", {}, `${nodes[from].name} to ${nodes[to].name}: ${number(weight)} ${unit}`));
      return drawn;
    });
  const marks = nodes.map(({ name, size, colour }, i) => {
    const { x, y, radius } = places[i];
    const out = 1 + (radius + 10) / ring;
    const anchor = Math.abs(x) < 1 ? "middle" : x > 0 ? "start" : "end";
    const text = name.length > longestName ? `${name.slice(0, longestName - 1)}…` : name;
    return svg(
      "g",
      {},
      svg("title", {}, `${name}: ${number(size)}`),
      svg("circle", { cx: x, cy: y, r: radius, fill: `var(--${colour})` }),
      svg("text", { x: x * out, y: y * out, "text-anchor": anchor, "dominant-baseline": "middle" }, text),
    );
  });
  const legend = keys.map(({ label, colour }) => el("span", {}, swatch(colour, "dots"), label));
  return box(
    "network",
    box("legend", legend, heaviest > 0 && el("span", {}, `The widest arrow is ${number(heaviest)} ${unit}`)),
    svg("svg", { viewBox: "-370 -220 740 440", role: "img" }, ...arrows, ...marks),
  );
}

/** The point at a distance from one towards another. @param {Point} from @param {Point} to @param {number} distance */
function towards(from, to, distance) {
  const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
  return { x: from.x + ((to.x - from.x) * distance) / length, y: from.y + ((to.y - from.y) * distance) / length };
}

/**
 * It bends to its own left, so that the arrow back does not cover it.
 * @param {Point & {radius: number}} from @param {Point & {radius: number}} to @param {number} share Of the heaviest.
 */
function arrow(from, to, share) {
  const width = Math.max(9 * share, 0.6);
  const head = 7 + 1.3 * width;
  const bend = { x: (from.x + to.x) / 2 + 0.12 * (to.y - from.y), y: (from.y + to.y) / 2 - 0.12 * (to.x - from.x) };
  const start = towards(from, bend, from.radius);
  const tip = towards(to, bend, to.radius + 2);
  const base = towards(tip, bend, head);
  const across = { x: 0.5 * (tip.y - base.y), y: 0.5 * (base.x - tip.x) };
  const corners = `${tip.x},${tip.y} ${base.x + across.x},${base.y + across.y} ${base.x - across.x},${base.y - across.y}`;
  return svg(
    "g",
    { class: "arrow", opacity: 0.3 + 0.55 * share },
    svg("path", { d: `M${start.x} ${start.y}Q${bend.x} ${bend.y} ${base.x} ${base.y}`, "stroke-width": width }),
    svg("polygon", { points: corners }),
  );
}
