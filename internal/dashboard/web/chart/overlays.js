// What a chart draws beside its lines: shaded periods, threshold levels and the provisional end.
import { day, timeOf } from "../format.js";
import { colour } from "./colours.js";
/** @import uPlot from "uplot" */
/** @import { Level, Shading } from "../figure/types.js" */
/** @import { Span } from "./timeline.js" */

/** @param {uPlot} plot @param {(context: CanvasRenderingContext2D) => void} draw */
function clipped({ ctx, bbox }, draw) {
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  draw(ctx);
  ctx.restore();
}

/** @param {uPlot} plot @param {Span[]} spans @param {string} fill */
function drawSpans(plot, spans, fill) {
  clipped(plot, (context) => {
    context.fillStyle = fill;
    for (const span of spans) {
      const [left, right] = span.map((time) => plot.valToPos(time, "x", true));
      context.fillRect(left, plot.bbox.top, Math.max(right - left, 1), plot.bbox.height);
    }
  });
}

/** @param {uPlot} plot @param {Shading} [shading] */
export function drawShading(plot, shading) {
  /** @type {Span[]} */
  const spans = (shading?.spans ?? []).map(({ from, through }) => [timeOf(from), timeOf(through) + day]);
  drawSpans(plot, spans, colour("muted", 0.18));
}

/** Only a threshold is dashed and red. @param {uPlot} plot @param {Level[]} levels */
export function drawLevels(plot, levels) {
  const px = devicePixelRatio;
  clipped(plot, (context) => {
    context.lineWidth = px;
    for (const { value, threshold } of levels) {
      const y = Math.round(plot.valToPos(value, "y", true));
      context.strokeStyle = threshold ? colour("alert") : colour("muted", 0.7);
      context.setLineDash(threshold ? [6 * px, 4 * px] : []);
      context.beginPath();
      context.moveTo(plot.bbox.left, y);
      context.lineTo(plot.bbox.left + plot.bbox.width, y);
      context.stroke();
    }
  });
}

/** Tints the dates from one on, at least wide enough to see on 50 years. @param {uPlot} plot @param {string} [date] */
export function drawProvisional(plot, date) {
  const x = plot.data[0];
  const from = date ? x.findIndex((time) => time >= timeOf(date)) : -1;
  if (from < 0) return;
  const start = (x[from] + x[Math.max(from - 1, 0)]) / 2;
  const least = plot.posToVal(5, "x") - plot.posToVal(0, "x");
  const end = x[x.length - 1];
  drawSpans(plot, [[Math.min(start, end - least), end]], colour("provisional", 0.35));
}
