// Any series and indicators on one chart.
import { param, paramList, revisit } from "../address.js";
import { known, rows, v1 } from "../api.js";
import { timeline, viewParams } from "../chart/timeline.js";
import { drawFigure } from "../figure/figure.js";
import { loadFigure } from "../figure/panel.js";
import { isoDate } from "../format.js";
import { simulatedBadge } from "../simulated.js";
import { field, select } from "../ui/controls.js";
import { box, el, fill, listen } from "../ui/dom.js";
import { empty, failure } from "../ui/notices.js";
import { panel } from "../ui/panel.js";
/** @import { Monitor, Series } from "../types.js" */

/** @typedef {"series" | "indicators"} List A parameter of the address. */

/** @param {List} list @param {string} name */
const add = (list, name) => name && revisit({ [list]: [...new Set([...paramList(list), name])] });

export async function compare() {
  /** @type {[Series[], Monitor[]]} */
  const [series, monitors] = await Promise.all([rows(v1("series")), rows(v1("monitors"))]);
  const chips = [...chipsOf("series"), ...chipsOf("indicators")];
  const newest = [
    ...series.filter(({ id }) => paramList("series").includes(id)),
    ...monitors.filter(({ id }) => paramList("indicators").some((name) => name.startsWith(`${id}:`))),
  ].flatMap(({ last_date }) => last_date ?? []);
  return el(
    "div",
    {},
    el("h1", {}, "Compare"),
    box("panel pickers", box("controls", seriesPicker(series), indicatorPicker(monitors)), box("controls", chips)),
    chips.length === 0
      ? empty("Add up to eight series and indicators, to see them on one chart.")
      : [await timeline(newest.sort().at(-1) ?? isoDate(Date.now() / 1000)), chartPanel()],
  );
}

/** @param {List} list */
const chipsOf = (list) =>
  paramList(list).map((name) => {
    const onclick = () => revisit({ [list]: paramList(list).filter((other) => other !== name) });
    return el("button", { type: "button", className: "chip", ariaLabel: `Remove ${name}`, onclick }, `${name} ×`);
  });

/** @param {Series[]} series */
function seriesPicker(series) {
  const list = select([["", "Choose…"], ...series.map(({ id, title }) => [id, title ? `${id}: ${title}` : id])], "");
  list.id = "add-series";
  list.onchange = () => add("series", list.value);
  return field("Add a series", list);
}

/** @param {Monitor[]} monitors */
function indicatorPicker(monitors) {
  const monitor = select([["", "Choose a monitor…"], ...monitors.map(({ id, title }) => [id, title || id])], "");
  monitor.id = "add-monitor";
  const indicators = el("span", {});
  async function offerIndicators() {
    const id = monitor.value;
    /** @type {{name: string, label: string, shown?: {label: string}}[]} */
    const labels = id ? await rows(v1("monitors", id, "labels"), known()) : [];
    const list = select(
      [["", "Choose…"], ...labels.map(({ name, label, shown }) => [name, shown?.label ?? label])],
      "",
    );
    Object.assign(list, { id: "add-indicator", ariaLabel: "Indicator" });
    list.onchange = () => list.value && add("indicators", `${id}:${list.value}`);
    if (id === monitor.value) fill(indicators, id && list);
  }
  monitor.onchange = () => offerIndicators().catch((error) => fill(indicators, failure(error)));
  return box("controls", field("or an indicator of", monitor), indicators);
}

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
