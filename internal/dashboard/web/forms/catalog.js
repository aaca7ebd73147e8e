// What a form can choose from: the series, the monitors' indicators and the channels.
import { get, rows, v1 } from "../api.js";
import { period } from "../format.js";
/** @import { Series } from "../types.js" */

/** @typedef {{series?: string, monitor?: string, indicator?: string}} Source */
/** @typedef {{name: string, label: string, units: string, risk: string, reading: string, shown?: {label: string, units: string, factor: number}}} Label */
/** @typedef {{source: Source, text: string, about: string, brief?: string, group: string}} Choice */
/** @typedef {{name: string, type: string, default: boolean}} Channel */
/** @typedef {{series: Choice[], indicators: Choice[], channels: Channel[], monitorIds: string[], labelled: Promise<unknown>}} Catalog */

/** @param {Source} source */
export const textOf = ({ series, monitor, indicator }) => series ?? (monitor ? `${monitor}: ${indicator ?? ""}` : "");

/** @param {Series} series @returns {Choice} */
function seriesChoice({ id, title, frequency, first_date, last_date }) {
  const span = first_date ? `${period(first_date, frequency)} to ${period(last_date, frequency)}` : "no values";
  const about = [title, `${frequency}, ${span}`].filter(Boolean).join(" · ");
  const brief = first_date ? title || `${frequency}, ${first_date.slice(0, 4)}–${last_date?.slice(0, 4)}` : span;
  return { source: { series: id }, text: id, about, brief, group: "Series" };
}

/** @param {string} id @returns {Promise<{data: Label[], headline: string}>} */
export const labelsOf = (id) => get(v1("monitors", id, "labels"));

/** @param {string} [own] The monitor that is being edited, which can't read itself. @returns {Promise<Catalog>} */
export async function loadCatalog(own) {
  /** @type {[Series[], {id: string, title: string, indicators: string[]}[], Channel[]]} */
  const [series, monitors, channels] = await Promise.all([
    rows(v1("series")),
    rows(v1("monitors")),
    rows(v1("channels")),
  ]);
  const others = monitors.filter(({ id }) => id !== own);
  const byMonitor = others.map(({ id, title, indicators }) =>
    indicators.map((indicator) => {
      const source = { monitor: id, indicator };
      return { source, text: textOf(source), about: "", group: title ? `${title} (${id})` : id };
    }),
  );
  const unlabelled = others.entries();
  async function addLabels() {
    for (const [i, { id }] of unlabelled) {
      const { data } = await labelsOf(id).catch(() => ({ data: /** @type {Label[]} */ ([]) }));
      const labels = new Map(data.map((label) => [label.name, label]));
      for (const choice of byMonitor[i]) {
        const label = labels.get(choice.source.indicator);
        choice.about = [label?.label, label?.units].filter(Boolean).join(", ");
      }
    }
  }
  // Names do until the labels come, so the form does not wait for them. Asking for three at a
  // time leaves the browser's other connections to the form, however many monitors there are.
  const labelled = Promise.all([addLabels(), addLabels(), addLabels()]);
  const monitorIds = monitors.map(({ id }) => id);
  return { series: series.map(seriesChoice), indicators: byMonitor.flat(), channels, monitorIds, labelled };
}
