// The one chart of the dashboard: lines, areas, bars and bands over dates or numbers, on uPlot.
import { day, isoDate, timeOf } from "../format.js";
import uPlot from "../third_party/uplot/uPlot.esm.js";
import { box, el } from "../ui/dom.js";
import { empty } from "../ui/notices.js";
import { axes } from "./axes.js";
import { colour } from "./colours.js";
import { handleKey, keyHelp } from "./keys.js";
import { bandOpacity, layersOf } from "./layers.js";
import { legend } from "./legend.js";
import { drawLevels, drawProvisional, drawShading } from "./overlays.js";
import { inView, pageShading, zoom } from "./timeline.js";
/** @import { Chart, Level } from "../figure/types.js" */
/** @import { Span } from "./timeline.js" */

/**
 * @typedef {object} Setting
 * @property {string} name For screen readers.
 * @property {number} height
 * @property {(date: string) => void} [onPick]
 */

/** @param {Chart} described @param {Setting} setting */
export function chart(described, setting) {
  const x = described.dates?.map(timeOf) ?? described.x ?? [];
  if (x.length === 0) return empty("There are no values to draw.");
  const spec = { ...described, shading: (described.history && pageShading()) || described.shading };
  const readout = legend(spec);
  const ariaLabel = `${setting.name}. ${keyHelp}`;
  const holder = el("div", { className: "plot", tabIndex: 0, role: "application", ariaLabel });
  holder.style.height = `${setting.height}px`;
  // A screen reader follows the keys, and is spared the mouse.
  holder.onfocus = () => (readout.element.ariaLive = "polite");
  holder.onblur = () => (readout.element.ariaLive = "off");

  const gone = new AbortController();
  /** @type {uPlot | undefined} */
  let plot;
  const size = () => ({ width: holder.clientWidth, height: holder.clientHeight });
  const observer = new ResizeObserver(() => {
    if (!holder.isConnected) {
      plot?.destroy();
      gone.abort();
      observer.disconnect();
    } else if (plot) plot.setSize(size());
    else plot = mount({ ...spec, x }, setting, holder, readout.show, gone.signal);
  });
  observer.observe(holder);
  // Printing waits for no observer, so the chart takes the paper's width at once.
  addEventListener("reflow", () => plot?.batch(() => plot?.setSize(size())), { signal: gone.signal });
  readout.show(spec.resting ?? x.length - 1);
  const units =
    (spec.unit || spec.right_unit) && box("unit", el("span", {}, spec.unit), el("span", {}, spec.right_unit));
  return box("chart", readout.element, units, holder);
}

/**
 * @param {Chart & {x: number[]}} spec @param {Setting} setting @param {HTMLElement} holder
 * @param {(i: number) => void} show @param {AbortSignal} signal
 */
function mount(spec, { onPick }, holder, show, signal) {
  const { x, bands = [], levels = [] } = spec;
  const whole = wholeSpan(spec);
  const layers = layersOf(spec);
  const [min, max] = spec.history ? inView(whole) : whole;
  const read = () => show(plot.cursor.idx ?? spec.resting ?? plot.series[0].idxs?.[1] ?? x.length - 1);

  /** @param {Span | null} span */
  function zoomTo(span) {
    if (spec.history) zoom(span ? isoDate(span[0]) : "", span ? isoDate(span[1]) : "");
    else plot.setScale("x", { min: (span ?? whole)[0], max: (span ?? whole)[1] });
  }

  function zoomToSelection() {
    const { left, width } = plot.select;
    if (width > 0) zoomTo([plot.posToVal(left, "x"), plot.posToVal(left + width, "x")]);
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  }

  function followZoom() {
    const [min, max] = inView(whole);
    plot.setScale("x", { min, max });
  }

  const pick = () => typeof plot.cursor.idx === "number" && onPick?.(isoDate(x[plot.cursor.idx]));

  /** @type {uPlot} */
  const plot = new uPlot(
    {
      width: holder.clientWidth,
      height: holder.clientHeight,
      padding: [8, spec.lines?.some(({ right }) => right) ? 0 : 28, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { setScale: false, dist: 6 }, bind: { dblclick: () => () => (zoomTo(null), null) } },
      scales: {
        x: { time: false, min, max, range: (_, from, to) => [from, to] },
        y: { range: (_, low, high) => yRange(low, high, levels) },
        right: { range: (_, low, high) => yRange(low, high, []) },
      },
      axes: axes(spec),
      series: [{}, ...layers.map(({ series }) => series)],
      bands: bands.map((band, i) => ({ series: [2 * i + 1, 2 * i + 2], fill: () => colour(band.colour, bandOpacity) })),
      hooks: {
        drawAxes: [(u) => drawShading(u, spec.shading), (u) => drawProvisional(u, spec.provisional_from)],
        draw: [(u) => drawLevels(u, levels), read],
        setCursor: [read],
        setSelect: [zoomToSelection],
      },
    },
    /** @type {uPlot.AlignedData} */ ([x, ...layers.map(({ values }) => values)]),
    holder,
  );
  plot.over.onclick = pick;
  holder.onkeydown = (event) => handleKey(plot, event, { zoom: zoomTo, pick });
  addEventListener("recolour", () => plot.redraw(), { signal });
  if (spec.history) addEventListener("zoom", followZoom, { signal });
  return plot;
}

/** Leaves room for the outer bars, and for a single value. @param {Chart & {x: number[]}} spec @returns {Span} */
function wholeSpan({ x, lines = [], dates }) {
  let margin = lines.some(({ shape }) => shape === "bars") ? (x[1] - x[0]) / 2 : 0;
  if (x.length === 1) margin = dates ? day : 1;
  return [x[0] - margin, x[x.length - 1] + margin];
}

/** Keeps the levels in view. @param {number | null} low @param {number | null} high @param {Level[]} levels @returns {uPlot.Range.MinMax} */
function yRange(low, high, levels) {
  const values = [low, high, ...levels.map(({ value }) => value)].filter((value) => value !== null);
  return values.length ? uPlot.rangeNum(Math.min(...values), Math.max(...values), 0.06, true) : [0, 1];
}
