// The dates in view and the shaded periods, which all the history charts of a page share.
import { param, remember, revisit } from "../address.js";
import { get, known, v1 } from "../api.js";
import { day, isoDate, timeOf, year } from "../format.js";
import { dateInput, field, seriesInput } from "../ui/controls.js";
import { box, el, listen } from "../ui/dom.js";
import { failure } from "../ui/notices.js";
/** @import { Figure, Shading } from "../figure/types.js" */
/** @import { Child } from "../ui/dom.js" */

/** @typedef {[from: number, to: number]} Span */

/** @type {{id: string, periods?: Shading}} */
let shading = { id: "" };

/** The periods that the reader has chosen to shade. */
export const pageShading = () => (shading.id === param("shade") ? shading.periods : undefined);

/** The part of a span that is in view. @param {Span} whole @returns {Span} */
export function inView([first, last]) {
  const [from, to] = [timeOf(param("from")), timeOf(param("to"))];
  const end = Number.isNaN(to) ? last : to;
  const start = Number.isNaN(from) ? Math.min(first, end - day) : from;
  return [start, Math.max(end, start + day)];
}

/** The parameters that give a download the dates and shading in view. */
export const viewParams = () => ({ from: param("from"), to: param("to"), shade: pageShading() && param("shade") });

/** @param {string} from @param {string} to Empty for no bound. */
export function zoom(from, to) {
  remember({ from, to });
  dispatchEvent(new Event("zoom"));
}

/** The series' own figure has its periods, which spares each chart asking for them. @param {string} id */
async function loadShading(id) {
  /** @type {Figure} */
  const { parts } = await get(v1("charts", "series", id), known({ shade: id, format: "json" }));
  shading = { id, periods: parts[0].chart?.shading };
}

/** Loads the shading, and returns the controls for it and for the dates. @param {string} lastDate @param {Child[]} more */
export async function timeline(lastDate, ...more) {
  shading = { id: "" };
  const problem = param("shade") && (await loadShading(param("shade")).then(() => null, failure));
  const from = dateInput("from", param("from"), (date) => zoom(date, param("to")));
  const to = dateInput("to", param("to"), (date) => zoom(param("from"), date));
  const presets = [1, 5, 10, 25].map((years) =>
    el(
      "button",
      {
        type: "button",
        title: `The last ${years} years. Drag on a chart to zoom, and double-click it to show all.`,
        onclick: () => zoom(isoDate(timeOf(lastDate) - years * year), ""),
      },
      `${years}Y`,
    ),
  );
  const shade = seriesInput("shade", param("shade"));
  shade.placeholder = "A 0/1 series";
  shade.onchange = () => revisit({ shade: shade.value.trim() });
  const all = el("button", { type: "button", onclick: () => zoom("", "") }, "All");
  const bar = box(
    "timeline",
    box("controls", box("segmented", presets, all), field("From", from), field("To", to), field("Shade", shade), more),
    problem,
  );
  listen(bar, "zoom", () => {
    // Setting an input's own value again would interrupt typing.
    for (const input of [from, to]) if (input.value !== param(input.id)) input.value = param(input.id);
  });
  return bar;
}
