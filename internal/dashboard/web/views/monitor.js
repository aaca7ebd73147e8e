// One monitor: how it stands, and its figures.
import { param, refresh, revisit } from "../address.js";
import { get, known, send, v1 } from "../api.js";
import { timeline } from "../chart/timeline.js";
import { figurePanel } from "../figure/panel.js";
import { capital, isoDate, moment, period } from "../format.js";
import { monitorActions } from "../forms/monitor-buttons.js";
import { simulatedBadge } from "../simulated.js";
import { action, dateInput, field } from "../ui/controls.js";
import { box, el } from "../ui/dom.js";
import { empty, notice, warnings } from "../ui/notices.js";
import { freshness, headlineValue, thresholdList } from "./standing.js";
import { liveStatus, statusNotice } from "./status.js";
/** @import { Panel } from "../figure/types.js" */
/** @import { Card } from "./standing.js" */

/** @param {string} id */
export async function monitorView(id) {
  /** @type {Card & {last_date: string, figures: Panel[]}} */
  const monitor = await get(v1("overview", id), known());
  const now = !param("as_of");
  const view = el("div", {}, heading(monitor, now), now ? liveStatus(monitor) : statusNotice(monitor));
  if (!monitor.published_at) {
    const past = "It had published nothing then. A monitor's history starts when it is declared.";
    view.append(empty(now ? "It has published nothing yet." : past));
    return view;
  }
  const { headline, figures, standing, standing_reason, fixed } = monitor;
  const compared = param("compare");
  view.append(
    el(
      "div",
      {},
      !monitor.results_match_definition && notice("warn", "These results are those of an earlier definition."),
      standing !== "current" && !fixed && monitor.status === "ready" && notice("warn", `${capital(standing_reason)}.`),
      box("panel summary", headline && headlineValue(headline, true), thresholdList(monitor, true)),
      warnings(monitor.warnings),
      await timeline(monitor.last_date, comparison()),
      compared &&
        notice("past", `The charts add, in dashes or orange, what had been published by ${period(compared)}.`),
      box(
        "panels",
        figures.map((figure) => figurePanel(monitor.id, figure)),
      ),
    ),
  );
  return view;
}

/** @param {Card} monitor @param {boolean} now */
function heading(monitor, now) {
  const { id, title, kind_title, published_at } = monitor;
  const facts = [id, kind_title, published_at && `published ${moment(published_at)}`].filter(Boolean).join(" · ");
  const paused = monitor.status === "paused";
  const recompute = action("Recompute", () => send("POST", v1("monitors", id, "recompute")).then(refresh));
  return box(
    "heading",
    box(
      "",
      el("h1", {}, title),
      box(
        "controls",
        el("span", { className: "note" }, facts),
        freshness(monitor),
        monitor.simulated && simulatedBadge(),
      ),
    ),
    now && box("controls", monitorActions(id, paused), !paused && recompute),
  );
}

/** The controls that set an earlier publication beside the one shown. */
function comparison() {
  const compare = (/** @type {string} */ date) => revisit({ compare: date });
  const button = param("compare")
    ? el("button", { type: "button", onclick: () => compare("") }, "Stop comparing")
    : el("button", { type: "button", onclick: () => compare(monthBefore(param("as_of"))) }, "A month ago");
  return box("controls", field("Compare with", dateInput("compare", param("compare").slice(0, 10), compare)), button);
}

/** The same day of the month before, or its last. @param {string} date Empty for today. */
function monthBefore(date) {
  const day = date ? new Date(date.slice(0, 10)) : new Date();
  const last = new Date(Date.UTC(day.getUTCFullYear(), day.getUTCMonth(), 0));
  return isoDate(last.setUTCDate(Math.min(day.getUTCDate(), last.getUTCDate())) / 1000);
}
