// How a monitor stands: its headline value, thresholds and freshness. The words are the service's.
import { age, capital } from "../format.js";
import { box, el, note } from "../ui/dom.js";
import { badge } from "../ui/notices.js";
/** @import { Values } from "../figure/types.js" */
/** @import { Status } from "./status.js" */

/**
 * @typedef {object} Standing
 * @property {string} title
 * @property {string} kind_title
 * @property {string} group
 * @property {"current" | "late" | "stopped"} standing
 * @property {string} standing_reason
 * @property {boolean} fixed
 * @property {number | null} age_days
 * @property {boolean} results_match_definition
 * @property {boolean} simulated
 * @property {string[]} warnings
 * @property {Headline} [headline]
 * @property {{from: string, values: Values, levels: number[]}} [trend]
 * @property {Threshold[]} thresholds
 */

/** @typedef {Status & Standing} Card */

/**
 * @typedef {object} Headline
 * @property {string} indicator
 * @property {string} label
 * @property {string} units
 * @property {string} reading
 * @property {string} text
 * @property {string} period
 * @property {boolean} provisional
 * @property {{direction: "up" | "down" | "none", riskier?: boolean, text: string}} [change]
 */

/**
 * @typedef {object} Threshold
 * @property {string} name
 * @property {string} indicator
 * @property {"breached" | "clear" | "unknown"} state
 * @property {string} since
 * @property {string} rule
 * @property {string} now
 * @property {string} doubt
 * @property {string} rarity
 * @property {string} meaning
 */

const arrows = { up: "▲ ", down: "▼ ", none: "" };

/** @param {Headline} headline @param {boolean} [explained] Says how to read it. */
export function headlineValue({ label, units, reading, text, period, provisional, change }, explained = false) {
  const risk = change?.riskier === undefined ? "" : change.riskier ? ": more risk" : ": less risk";
  return box(
    "headline",
    box("", `${label}, `, el("b", { className: "period" }, period), " ", provisional && badge("Provisional", "warn")),
    box("figure", el("strong", {}, text), units && el("span", {}, units)),
    change && box(change.riskier ? "change riskier" : "change", arrows[change.direction] + capital(change.text) + risk),
    explained && reading && note(reading),
  );
}

/** @param {Card} card */
export function freshness({ fixed, age_days: days, standing, standing_reason: reason }) {
  if (days === null) return null;
  if (fixed) return badge("Fixed sample");
  if (standing === "current") return badge(age(days));
  return Object.assign(badge(days > 0 ? `Stale: ${age(days)}` : "Stale", "warn"), { title: capital(reason) });
}

/** @param {Threshold} threshold */
function thresholdBadge({ state }) {
  if (state === "unknown") return badge("Unknown", "warn");
  return state === "breached" ? badge("Breached", "bad") : badge("Clear", "good");
}

/** @param {Card} card @param {boolean} [explained] Says what the levels mean. */
export function thresholdList({ thresholds, headline }, explained = false) {
  const items = thresholds.map((threshold, i) => {
    const { name, indicator, since, rule, now, doubt, rarity, meaning } = threshold;
    const repeated = doubt !== "" && doubt === thresholds[i - 1]?.doubt;
    const sentences = [
      since,
      rule,
      indicator !== headline?.indicator && now,
      repeated ? "It is in the same doubt." : doubt,
      explained && rarity,
    ];
    const more =
      explained && meaning && el("details", { className: "note" }, el("summary", {}, "How the level is set"), meaning);
    return el(
      "li",
      {},
      thresholdBadge(threshold),
      box("", "Threshold ", el("b", {}, name), box("note", sentences.filter(Boolean).join(" ")), more),
    );
  });
  return el("ul", { className: "thresholds" }, items);
}
