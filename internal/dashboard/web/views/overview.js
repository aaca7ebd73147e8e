// Every monitor at a glance, those that need attention first.
import { addressOf, param, remember } from "../address.js";
import { known, rows, v1 } from "../api.js";
import { sparkline } from "../chart/sparkline.js";
import { count } from "../format.js";
import { simulatedBadge } from "../simulated.js";
import { field, select } from "../ui/controls.js";
import { box, el, fill, link, note, poll } from "../ui/dom.js";
import { badge, empty, failure } from "../ui/notices.js";
import { freshness, headlineValue, thresholdList } from "./standing.js";
import { statusNotice } from "./status.js";
/** @import { Tone } from "../ui/notices.js" */
/** @import { Card } from "./standing.js" */

/** @param {Card} card @param {string} state */
const has = (card, state) => card.thresholds.some((threshold) => threshold.state === state);

/** From the most urgent. @type {{heading: string, counted: string, tone: Tone, holds: (card: Card) => boolean}[]} */
const troubles = [
  { heading: "Breached", counted: "with a threshold breached", tone: "bad", holds: (card) => has(card, "breached") },
  { heading: "Failed", counted: "failed", tone: "bad", holds: ({ status }) => status === "failed" },
  { heading: "Paused", counted: "paused", tone: "warn", holds: ({ status }) => status === "paused" },
  { heading: "Unknown", counted: "with a threshold unknown", tone: "warn", holds: (card) => has(card, "unknown") },
  {
    heading: "Stale",
    counted: "stale",
    tone: "warn",
    holds: ({ standing, fixed }) => standing !== "current" && !fixed,
  },
];

/** @param {Card} card */
const urgency = (card) => [...troubles, { holds: () => true }].findIndex(({ holds }) => holds(card));

/** The heading that a card stands under. @type {Record<string, (card: Card) => string>} */
const groupings = {
  group: ({ group }) => group || "Others",
  kind: ({ kind_title }) => kind_title,
  state: (card) => troubles[urgency(card)]?.heading ?? "No trouble",
  none: () => "",
};

/** @returns {Promise<Card[]>} */
const load = () => rows(v1("overview"), known());

export async function overview() {
  let cards = await load();
  if (cards.length === 0) return el("div", {}, el("h1", {}, "Overview"), nothingYet());
  const counts = box("controls");
  const list = el("div", {});
  const problem = el("div", {});
  const search = el("input", {
    type: "search",
    id: "search",
    value: param("search"),
    placeholder: "Title, id or kind",
  });
  const grouping = select(
    [
      ["none", "Nothing"],
      ["group", "Their groups"],
      ["kind", "Kind"],
      ["state", "State"],
    ],
    param("by") || (cards.some(({ group }) => group) ? "group" : "none"),
  );
  grouping.id = "by";

  function show() {
    fill(counts, summary(cards));
    const found = cards.filter((card) => matches(card, search.value)).sort((a, b) => urgency(a) - urgency(b));
    fill(list, found.length > 0 ? sections(found, groupings[grouping.value]) : empty("No monitor matches that."));
  }

  async function reload() {
    const fresh = await load();
    fill(problem);
    // Drawing the same cards again would take the focus from them.
    if (JSON.stringify(fresh) === JSON.stringify(cards)) return;
    cards = fresh;
    show();
  }

  search.oninput = search.onchange = () => {
    remember({ search: search.value });
    show();
  };
  grouping.onchange = () => {
    remember({ by: grouping.value });
    show();
  };
  show();
  const view = el(
    "div",
    {},
    box("heading", el("h1", {}, "Overview"), counts),
    box("controls across", field("Search", search), field("Group by", grouping)),
    problem,
    list,
  );
  poll(
    view,
    () => (cards.some(({ status }) => status === "running") ? 2000 : 20_000),
    () => reload().catch((error) => fill(problem, failure(error), note("The cards below may be out of date."))),
  );
  return view;
}

function nothingYet() {
  if (param("as_of")) return empty("No monitor had been declared then.");
  return empty(
    el("p", {}, "There are no monitors yet. Upload your series, then declare a monitor of them."),
    box(
      "controls",
      link(addressOf(["upload"]), "Upload data", "button primary"),
      link(addressOf(["templates"]), "New monitor", "button"),
    ),
  );
}

/** Counts all monitors, whatever is searched for. @param {Card[]} cards */
function summary(cards) {
  const badges = troubles.map(({ counted, tone, holds }) => {
    const n = cards.filter(holds).length;
    return n > 0 && badge(`${n} ${counted}`, tone);
  });
  return [el("span", { className: "note" }, count(cards.length, "monitor")), ...badges];
}

/** @param {Card} card @param {string} words */
function matches({ id, title, kind_title, group, headline, thresholds }, words) {
  const names = thresholds.flatMap(({ name, state }) => [name, state]);
  const text = [id, title, kind_title, group, headline?.label, ...names].join(" ").toLowerCase();
  return words
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}

/** @param {Card[]} cards @param {(card: Card) => string} headingOf */
function sections(cards, headingOf) {
  return [...new Set(cards.map(headingOf))].map((heading) =>
    el(
      "section",
      {},
      heading && el("h2", { className: "group" }, heading),
      box("cards", cards.filter((card) => headingOf(card) === heading).map(cardOf)),
    ),
  );
}

/** @param {Card} card */
function cardOf(card) {
  const { id, title, headline, trend, warnings, published_at } = card;
  return el(
    "article",
    { className: has(card, "breached") ? "card breached" : "card" },
    el("h2", {}, link(addressOf(["monitors", id]), title)),
    statusNotice(card),
    !published_at && note(param("as_of") ? "It had published nothing then." : "It has published nothing yet."),
    headline && headlineValue(headline),
    trend && box("trend", sparkline(trend.values, trend.levels), note(`From ${trend.from}`)),
    thresholdList(card),
    box(
      "controls tags",
      freshness(card),
      card.simulated && simulatedBadge(),
      warnings.length > 0 && badge(count(warnings.length, "warning")),
    ),
  );
}
