// The probability of systemic events beside those that happened, after Sheen et al. (2014), section 4.
import { column, zeroLine } from "../chart/chart.js";
import { nth } from "../chart/colours.js";
import { count, number, periodNoun } from "../format.js";
import { box, note } from "../ui/dom.js";
import { panel, shared } from "../ui/panel.js";
import { estimatesPanel } from "./estimates.js";
import { historyChart, indicatorDownloads, indicatorRows } from "./indicators.js";
import { inWords, regionChoice } from "./regions.js";
/** @import { Line } from "../chart/chart.js" */
/** @import { Standing } from "../views/standing.js" */
/** @import { Fit } from "./estimates.js" */
/** @import { Region } from "./regions.js" */

/** @typedef {Fit & {mcfadden_r2: number, periods: number, periods_with_events: number, events: number, dropped: {equation: string, term: string, p_value: number}[] | null}} HurdleFit */

const titles = { probability: "Probability of a systemic event", expected_events: "Expected number of events" };
const equations = new Map([["zero", "Any event (logit)"], ["count", "Their number (truncated Poisson)"]]);

/** @type {import("./kinds.js").Kind} */
export const hurdle = {
  describe: (name) => inWords(name, titles),
  explore: (indicators) => indicators.filter((name) => name.startsWith("probability")).slice(0, 8),
  panels(standing) {
    const region = regionChoice(standing, "probability");
    const about = `Coefficients are for ${standing.monitor.definition.standardize === false ? "one unit" : "one standard deviation"} of each covariate.`;
    return [region.control && box("controls across", region.control), ...eventPanels(standing, region), estimatesPanel(standing, { about, leading: equations, facts })];
  },
};

/** @param {Standing} standing @param {Region} region */
function eventPanels(standing, { named, titled }) {
  const [probability, expected, events] = ["probability", "expected_events", "events"].map(named);
  const history = shared(() => indicatorRows(standing, [probability, expected, events]));
  const noun = periodNoun(standing.frequency);
  /** @param {string} label @param {string} name @param {(counts: (number | null)[]) => Line} bars @param {number[]} span @param {string} yLabel */
  async function draw(label, name, bars, span, yLabel) {
    const list = await history();
    const counts = column(list, events);
    const known = counts.some((n) => n !== null);
    const lines = [...(known ? [bars(counts)] : []), { label, values: column(list, name), colour: nth(0), width: 1.75 }];
    const levels = span.map((value) => ({ ...zeroLine, value, tone: value ? "rule" : zeroLine.tone }));
    return [historyChart(standing, list, [name], { lines, levels, yLabel, height: 280 }), !known && note("No defaults are known for this region, so it has no events to show. The coefficients come from the other regions.")];
  }
  /** @type {Omit<Line, "values">} */
  const happened = { label: "events", colour: nth(3), shape: "bars", opacity: 0.55 };
  return [
    panel({
      title: titled(titles.probability), downloads: indicatorDownloads(standing, () => [probability, events]),
      about: `A stripe marks each ${noun} with an event. Past probabilities are in sample.`,
    }, () => draw("probability", probability, (counts) => ({ ...happened, opacity: 0.25, values: counts.map((n) => (n ? 1 : null)), readout: counts }), [0, 1], `Of at least one in the ${noun}`)),
    panel({ title: titled(titles.expected_events), downloads: indicatorDownloads(standing, () => [expected, events]) },
      () => draw("expected", expected, (values) => ({ ...happened, values }), [0], `Events in the ${noun}`)),
  ];
}

/** @param {HurdleFit} fit */
function facts({ mcfadden_r2, events, periods, periods_with_events, dropped }) {
  const gone = (dropped ?? []).map(({ equation, term, p_value }) => `${term} (${equation} equation, p = ${number(p_value)})`);
  return `McFadden's R² is ${number(mcfadden_r2)}. ${count(events, "event")} in ${number(periods_with_events)} of ${count(periods, "period")}, over all regions.`
    + (gone.length ? ` Stepwise elimination dropped ${gone.join(", ")}.` : "");
}
