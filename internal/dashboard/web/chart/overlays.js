// What a chart draws beside its lines: shaded periods, threshold levels and the provisional end.
import { colour } from "./colours.js";
/** @import uPlot from "uplot" */
/** @import { Level } from "./chart.js" */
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
export function drawSpans(plot, spans, fill) {
  clipped(plot, (context) => {
    context.fillStyle = fill;
    for (const span of spans) {
      const [left, right] = span.map((time) => plot.valToPos(time, "x", true));
      context.fillRect(left, plot.bbox.top, Math.max(right - left, 1), plot.bbox.height);
    }
  });
}

/** @param {uPlot} plot @param {Level[]} levels */
export function drawLevels(plot, levels) {
  const px = devicePixelRatio;
  clipped(plot, (context) => {
    context.lineWidth = px;
    for (const { label, value, tone = "bad" } of levels) {
      const y = Math.round(plot.valToPos(value, "y", true));
      context.strokeStyle = colour(tone);
      context.setLineDash(label ? [6 * px, 4 * px] : []);
      context.beginPath();
      context.moveTo(plot.bbox.left, y);
      context.lineTo(plot.bbox.left + plot.bbox.width, y);
      context.stroke();
    }
  });
}

/** Tints the dates from an index on, at least wide enough to see on 50 years. @param {uPlot} plot @param {number} from */
export function drawProvisional(plot, from) {
  const x = plot.data[0];
  const start = (x[from] + x[Math.max(from - 1, 0)]) / 2;
  const least = plot.posToVal(5, "x") - plot.posToVal(0, "x");
  const end = x[x.length - 1];
  drawSpans(plot, [[Math.min(start, end - least), end]], colour("provisional", 0.35));
}
