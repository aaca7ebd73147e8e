// The list of uploads, and undoing one.
import { addressOf, param, refresh } from "../address.js";
import { rows, send, v1 } from "../api.js";
import { capital, listed, moment, number } from "../format.js";
import { action } from "../ui/controls.js";
import { box, el, link, note } from "../ui/dom.js";
import { badge, empty, warnings } from "../ui/notices.js";
import { table } from "../ui/table.js";
import { ask } from "./dialog.js";

/**
 * @typedef {{inserted: number, revised: number, withdrawn: number}} Counts
 * @typedef {Counts & {upload: number, kind: "upload" | "withdrawal" | "pull" | "revert", received_at: string, sent_by: string,
 *   series: string[], series_count: number, reverts: number | null, reverted_by: number | null}} Upload
 */

const pageSize = 100;

/** Asks first, with what a dry run says. @param {number} upload @param {() => void} done */
export async function revert(upload, done) {
  const path = v1("uploads", String(upload), "revert");
  /** @type {Counts & {series: string[], warnings: string[], monitors: {id: string}[]}} */
  const dry = await send("POST", path, { dry_run: "true" });
  const monitors = dry.monitors.map(({ id }) => id);
  const effects = [
    dry.withdrawn > 0 && `Values withdrawn: ${number(dry.withdrawn)}`,
    dry.revised + dry.inserted > 0 && `Values put back as they were: ${number(dry.revised + dry.inserted)}`,
    dry.series.length > 0 && `Series: ${listed(dry.series)}`,
    monitors.length > 0 && `Monitors that will update: ${listed(monitors)}`,
  ];
  const content = [
    el(
      "ul",
      {},
      effects.map((text) => text && el("li", {}, text)),
    ),
    warnings(dry.warnings),
    note("The change is stored as a new vintage, so what was known meanwhile can still be seen."),
  ];
  ask(`Revert upload ${upload}?`, content, "Revert upload", () => send("POST", path).then(done), "danger");
}

/** @param {Upload} u */
function standing(u) {
  if (u.reverted_by !== null) return badge(`Reverted by ${u.reverted_by}`);
  if (u.inserted + u.revised + u.withdrawn === 0) return badge("Changed nothing");
  const button = action("Revert", () => revert(u.upload, refresh));
  return box("", Object.assign(button, { ariaLabel: `Revert upload ${u.upload}` }));
}

/** @param {Upload[]} list */
const uploadTable = (list) =>
  table(
    list,
    [
      ["No.", ({ upload }) => String(upload)],
      ["Received", ({ received_at }) => moment(received_at).replaceAll(" ", "\u00a0")],
      ["What", ({ kind, reverts }) => (reverts === null ? capital(kind) : `Revert of ${reverts}`)],
      ["By", ({ sent_by }) => sent_by],
      ["Series", ({ series, series_count }) => listed(series, series_count, 3)],
      ["New", ({ inserted }) => number(inserted), "number"],
      ["Revised", ({ revised }) => number(revised), "number"],
      ["Withdrawn", ({ withdrawn }) => number(withdrawn), "number"],
      ["Action", standing, "number"],
    ],
    pageSize,
  );

export async function uploads() {
  const series = param("series");
  /** @type {Upload[]} */
  const list = await rows(v1("uploads"), { series, before: param("before"), limit: String(pageSize) });
  const older = addressOf(["uploads"], { series, before: String(list.at(-1)?.upload) });
  return el(
    "div",
    {},
    box(
      "heading",
      box(
        "",
        el("h1", {}, series ? `Uploads to ${series}` : "Uploads"),
        note("Every change to the series, newest first."),
      ),
      link(addressOf(["upload"]), "Upload a file", "button primary"),
    ),
    list.length === 0 ? empty("There are none.") : box("panel", uploadTable(list)),
    list.length === pageSize && link(older, "Older", "button"),
  );
}
