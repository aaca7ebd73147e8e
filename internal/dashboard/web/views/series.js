// One series, with what its values were before each revision.
import { addressOf, param } from "../address.js";
import { get, known, rows, v1 } from "../api.js";
import { timeline, viewParams } from "../chart/timeline.js";
import { drawFigure } from "../figure/figure.js";
import { loadFigure } from "../figure/panel.js";
import { count, minus, moment, period, signed } from "../format.js";
import { seriesActions } from "../forms/series-actions.js";
import { marked, simulatedBadge } from "../simulated.js";
import { box, el, link, note } from "../ui/dom.js";
import { panel } from "../ui/panel.js";
import { table } from "../ui/table.js";
/** @import { Series } from "../types.js" */

/** @typedef {{date: string, vintage: string, value: number | null}} Version */

/** @param {string} id */
export async function seriesView(id) {
  /** @type {[Series & {used_by: string[]}, Version[]]} */
  const [series, versions] = await Promise.all([get(v1("series", id)), rows(v1("series", id, "revisions"), known())]);
  versions.sort((a, b) => a.date.localeCompare(b.date) || Date.parse(a.vintage) - Date.parse(b.vintage));
  const facts = [series.title && series.id, series.frequency, `newest vintage ${moment(series.vintage)}`]
    .filter(Boolean)
    .join(" · ");
  const readers = series.used_by.map((monitor) => link(addressOf(["monitors", monitor]), monitor));
  return el(
    "div",
    {},
    box(
      "heading",
      box(
        "",
        el("h1", {}, series.title || series.id),
        box(
          "controls",
          el("span", { className: "note" }, facts),
          marked(series) && simulatedBadge(),
          readers.length > 0 && el("span", { className: "note" }, "Read by"),
          readers,
        ),
      ),
      !param("as_of") && seriesActions(series),
    ),
    series.last_date && (await timeline(series.last_date)),
    box("panels", values(series), revisions(series, versions)),
  );
}

/** @param {Series} series */
function values({ id }) {
  const figure = v1("charts", "series", id);
  /** @param {string} path */
  const params = (path) => ({ ...viewParams(), ...(path !== figure && { shade: "" }) });
  const downloads = { name: id, figure, csv: v1("series", id, "observations"), params };
  const compare = link(addressOf(["compare"], { series: id }), "Compare with others", "button");
  return panel({ title: "Values", controls: [compare], downloads }, async () =>
    drawFigure({ ...(await loadFigure(figure, {})), subtitle: "" }),
  );
}

/** All the digits, as a revision may be in the last of them. @param {number | null} value */
const exact = (value) => (value === null ? "withdrawn" : minus(String(value)));

/** @param {Series} series @param {Version[]} versions */
function revisions({ id, frequency }, versions) {
  return panel(
    { title: "Revisions", downloads: { name: `${id}-revisions`, csv: v1("series", id, "revisions") } },
    async () => {
      const changes = versions.flatMap((version, i) =>
        versions[i - 1]?.date === version.date ? [{ ...version, before: versions[i - 1].value }] : [],
      );
      if (changes.length === 0) return note("No value has been revised.");
      changes.sort((a, b) => Date.parse(b.vintage) - Date.parse(a.vintage) || b.date.localeCompare(a.date));
      return [
        table(
          changes,
          [
            ["Vintage", ({ vintage }) => link(addressOf(["series", id], { as_of: vintage }), moment(vintage))],
            ["Period", ({ date }) => period(date, frequency)],
            ["Before", ({ before }) => exact(before), "number"],
            ["After", ({ value }) => exact(value), "number"],
            [
              "Change",
              ({ before, value }) => signed(before === null || value === null ? null : value - before),
              "number",
            ],
          ],
          12,
        ),
        note(`${count(changes.length, "revision")}. A vintage's link shows the series as it was known then.`),
      ];
    },
  );
}
