// The stored series, with a search.
import { addressOf, param, refresh, remember } from "../address.js";
import { download, rows, v1 } from "../api.js";
import { number, period } from "../format.js";
import { deleteSeries } from "../forms/series-actions.js";
import { action, field } from "../ui/controls.js";
import { box, el, fill, link, note } from "../ui/dom.js";
import { empty } from "../ui/notices.js";
import { table } from "../ui/table.js";
/** @import { Series } from "../types.js" */

export async function seriesList() {
  /** @type {Series[]} */
  const all = await rows(v1("series"));
  const title = el("h1", {}, "Series");
  if (all.length === 0) {
    return el(
      "div",
      {},
      title,
      empty(el("p", {}, "There are no series yet."), link(addressOf(["upload"]), "Upload data", "button primary")),
    );
  }
  const results = box("panel");
  const search = el("input", {
    type: "search",
    id: "search",
    value: param("search"),
    placeholder: "Id or title",
    oninput: show,
  });
  search.onchange = () => remember({ search: search.value });
  /** @type {Set<string>} */
  const ticked = new Set();
  const withTicked = box("controls next-steps");
  function showTicked() {
    const series = [...ticked];
    const buttons = [
      el("b", {}, `${number(series.length)} ticked`),
      link(addressOf(["templates"], { series }), "Build a monitor", "button primary"),
      action("Delete", () => deleteSeries(series, refresh)),
    ];
    fill(
      withTicked,
      series.length > 0
        ? buttons
        : el("span", { className: "note" }, "Tick series to build a monitor from them, or to delete them."),
    );
  }
  /** @param {Series} series */
  function tick({ id }) {
    const input = el("input", { type: "checkbox", ariaLabel: `Tick ${id}`, checked: ticked.has(id) });
    input.onchange = () => {
      if (!ticked.delete(id)) ticked.add(id);
      showTicked();
    };
    return input;
  }
  function show() {
    const words = search.value.toLowerCase().split(/\s+/);
    const found = all.filter(({ id, title }) => words.every((word) => `${id} ${title}`.toLowerCase().includes(word)));
    fill(
      results,
      found.length === 0
        ? empty("No series has those words in its id or title.")
        : table(
            found,
            [
              ["", tick],
              ["Id", ({ id }) => link(addressOf(["series", id]), id)],
              ["Title", ({ title }) => title],
              ["Units", ({ units }) => units],
              ["Frequency", ({ frequency }) => frequency],
              ["First", (series) => period(series.first_date, series.frequency), "number"],
              ["Last", (series) => period(series.last_date, series.frequency), "number"],
              ["Values", ({ count }) => number(count), "number"],
            ],
            100,
          ),
      note(
        `${number(found.length)} of ${number(all.length)} series`,
        param("as_of") && ". This list is today's, whatever the as-of date",
      ),
    );
  }
  show();
  showTicked();
  const downloads = ["csv", "xlsx"].map((format) =>
    action(format.toUpperCase(), () => download(`series.${format}`, v1("series"), { format })),
  );
  const controls = box(
    "controls",
    field("Search", search),
    box("segmented", ...downloads),
    link(addressOf(["uploads"]), "Past uploads", "button"),
  );
  return el("div", {}, box("heading", title, controls), withTicked, results);
}
