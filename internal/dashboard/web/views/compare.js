// Any series and indicators on one chart.
import { param, paramList, revisit } from "../address.js";
import { rows, v1 } from "../api.js";
import { timeline, viewParams } from "../chart/timeline.js";
import { drawFigure } from "../figure/figure.js";
import { loadFigure } from "../figure/panel.js";
import { loadCatalog } from "../forms/catalog.js";
import { picker } from "../forms/picker.js";
import "../forms/style.js";
import { isoDate } from "../format.js";
import { simulatedBadge } from "../simulated.js";
import { chip, field, select } from "../ui/controls.js";
import { box, el, listen } from "../ui/dom.js";
import { empty } from "../ui/notices.js";
import { panel } from "../ui/panel.js";
/** @import { Choice } from "../forms/catalog.js" */
/** @import { Monitor, Series } from "../types.js" */

/** @typedef {"series" | "indicators"} List A parameter of the address. */

/** @param {Choice} choice */
function add({ source: { series, monitor, indicator } }) {
  const list = series ? "series" : "indicators";
  revisit({ [list]: [...new Set([...paramList(list), series ?? `${monitor}:${indicator}`])] });
}

export async function compare() {
  const catalog = await loadCatalog();
  const { element } = picker("add", "", () => [...catalog.series, ...catalog.indicators], add);
  const chips = [...chipsOf("series"), ...chipsOf("indicators")];
  return el(
    "div",
    {},
    el("h1", {}, "Compare"),
    box(
      "panel pickers",
      el("label", { htmlFor: "add" }, "Add a series or an indicator"),
      element,
      box("controls", chips),
    ),
    chips.length === 0
      ? empty("Add up to eight series and indicators, to see them on one chart.")
      : [await timeline(await newestDate()), chartPanel()],
  );
}

/** The date that the buttons for the last years count back from. */
async function newestDate() {
  /** @type {[Series[], Monitor[]]} */
  const [series, monitors] = await Promise.all([rows(v1("series")), rows(v1("monitors"))]);
  const dates = [
    ...series.filter(({ id }) => paramList("series").includes(id)),
    ...monitors.filter(({ id }) => paramList("indicators").some((name) => name.startsWith(`${id}:`))),
  ].flatMap(({ last_date }) => last_date ?? []);
  return dates.sort().at(-1) ?? isoDate(Date.now() / 1000);
}

/** @param {List} list */
const chipsOf = (list) =>
  paramList(list).map((name) =>
    chip(name, () => revisit({ [list]: paramList(list).filter((other) => other !== name) })),
  );

function chartPanel() {
  const path = v1("charts", "comparison");
  const scale = select(
    [
      ["own", "Their own units"],
      ["standardised", "Standardised"],
    ],
    param("scale"),
  );
  scale.id = "scale";
  scale.onchange = () => revisit({ scale: scale.value });
  const chosen = () => ({ series: paramList("series"), indicators: paramList("indicators"), scale: param("scale") });
  const downloads = { name: "comparison", figure: path, params: () => ({ ...chosen(), ...viewParams() }) };
  const element = panel({ title: "Comparison", controls: [field("Scale", scale)], downloads }, async () => {
    const figure = await loadFigure(path, { ...chosen(), from: param("from"), to: param("to") });
    return [figure.simulated && simulatedBadge(), ...drawFigure(figure)];
  });
  // Means, deviations and axes are those of the dates in view.
  listen(element, "zoom", element.reload);
  return element;
}
