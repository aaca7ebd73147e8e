// How an upload was read, and what it changes.
import { addressOf } from "../address.js";
import { get, v1 } from "../api.js";
import { count, number, period } from "../format.js";
import { kinds } from "../forms/schema.js";
import { revert } from "../forms/uploads.js";
import { action } from "../ui/controls.js";
import { box, el, link, note } from "../ui/dom.js";
import { badge, failure, notice, warnings } from "../ui/notices.js";
import { table } from "../ui/table.js";
import { liveStatus } from "./status.js";
/** @import { Frequency, Monitor } from "../types.js" */
/** @import { Child } from "../ui/dom.js" */

/** @typedef {{inserted: number, revised: number, unchanged: number, withdrawn: number}} Counts */
/** @typedef {Counts & {id: string, frequency: Frequency, created: boolean, first_date: string, last_date: string}} Detail */
/**
 * @typedef {{sheet?: string, title?: string, layout: string, first_row: number, last_row: number, date_column?: string,
 *   date_example: string, date_order?: string, decimal: string, keys?: string[], missing?: string[], vintage_column?: string}} TableReading
 * @typedef {{format: string, unpacked?: string[], sheet?: string, encoding?: string, separator?: string, tables: TableReading[], left_out?: string[]}} Reading
 * @typedef {Counts & {upload?: number, series: string[], dry_run: boolean, vintages?: number, warnings: string[], details: Detail[], monitors: {id: string}[], reading: Reading}} Receipt
 */

/** @param {Receipt} receipt */
function totals({ inserted, revised, unchanged, withdrawn, vintages }) {
  const gone = withdrawn > 0 ? `, ${number(withdrawn)} withdrawn` : "";
  const spread = vintages ? `, in ${count(vintages, "vintage")}` : "";
  return `${number(inserted)} new, ${number(revised)} revised${gone} and ${number(unchanged)} unchanged${spread}`;
}

/** More series than this are a panel to choose from, and not the inputs of one monitor. */
const mostToBuildFrom = 50;

/** @param {Receipt} receipt */
function nextSteps({ upload, series }) {
  const chosen = upload ? { upload: String(upload) } : { series };
  const suggested = [...kinds()].filter(([, schema]) => schema["x-suggests"] && series.length <= mostToBuildFrom);
  return box(
    "controls next-steps",
    el("b", {}, "Build a monitor:"),
    suggested.map(([kind, { title }]) => link(addressOf(["edit"], { kind, ...chosen, as_of: "" }), title, "button")),
    link(addressOf(["templates"], { as_of: "" }), "All kinds"),
  );
}

/** @param {File} file @param {Receipt} receipt @param {Child} store */
export function preview(file, receipt, store) {
  const monitors = receipt.monitors.map(({ id }) => id).join(", ");
  return el(
    "section",
    { className: "panel" },
    box(
      "heading",
      box(
        "",
        el("h2", {}, `Preview of ${file.name}`),
        note(`Values: ${totals(receipt)}.`, monitors && ` It will update ${monitors}.`),
      ),
      box("controls", store || badge("Nothing to store")),
    ),
    warnings(receipt.warnings),
    !store && nextSteps(receipt),
    el("h3", {}, "How it was read"),
    reading(receipt.reading),
    el("h3", {}, "Series"),
    details(receipt),
  );
}

/** @param {Receipt} receipt */
export async function stored(receipt) {
  const monitors = await Promise.all(
    receipt.monitors.map(async ({ id }) => {
      const status = await /** @type {Promise<Monitor>} */ (get(v1("monitors", id))).then(
        (monitor) => liveStatus(monitor, () => {}),
        failure,
      );
      return el("li", {}, link(addressOf(["monitors", id], { as_of: "" }), id), status);
    }),
  );
  const { upload } = receipt;
  const showList = () => location.assign(addressOf(["uploads"]));
  const undo = upload !== undefined && action("Revert", () => revert(upload, showList));
  return el(
    "section",
    { className: "panel" },
    notice("good", `Stored. Values: ${totals(receipt)}.`, undo),
    warnings(receipt.warnings),
    nextSteps(receipt),
    monitors.length > 0 && [el("h3", {}, "Monitors that read it"), el("ul", {}, monitors)],
    el("h3", {}, "Series"),
    details(receipt),
  );
}

/** @param {Reading} reading */
function reading({ format, unpacked, sheet, encoding, separator, tables, left_out }) {
  /** @type {[string, string | undefined][]} */
  const facts = [
    [
      "File",
      [...(unpacked ?? []), format, encoding, separator && `separated by ${separator}`].filter(Boolean).join(", "),
    ],
    ["Sheet", sheet],
  ];
  for (const t of tables) {
    facts.push(
      ["Sheet", t.sheet],
      [
        "Table",
        `${t.title ? `${t.title}: ` : ""}${t.layout}, rows ${t.first_row} to ${t.last_row}, decimal ${t.decimal}`,
      ],
      [
        "Dates",
        [t.date_column && `column ${t.date_column}`, t.date_example, t.date_order && `order ${t.date_order}`]
          .filter(Boolean)
          .join("; "),
      ],
      ["Vintages from", t.vintage_column && `column ${t.vintage_column}`],
      ["Series named by", t.keys?.join(", ")],
      ["Taken as missing", t.missing?.map((cell) => `"${cell}"`).join(", ")],
    );
  }
  facts.push(["Left out", left_out?.join("; ")]);
  return el(
    "dl",
    {},
    facts.flatMap(([term, text]) => (text ? [el("dt", {}, term), el("dd", {}, text)] : [])),
  );
}

/** @param {Receipt} receipt */
function details({ details, dry_run }) {
  return table(
    details,
    [
      [
        "Id",
        ({ id, created }) => [
          dry_run ? id : link(addressOf(["series", id], { as_of: "" }), id),
          " ",
          created && badge("New"),
        ],
      ],
      ["Frequency", ({ frequency }) => frequency],
      ["First", (d) => period(d.first_date, d.frequency), "number"],
      ["Last", (d) => period(d.last_date, d.frequency), "number"],
      ["New", ({ inserted }) => number(inserted), "number"],
      ["Revised", ({ revised }) => number(revised), "number"],
      ["Withdrawn", ({ withdrawn }) => number(withdrawn), "number"],
      ["Unchanged", ({ unchanged }) => number(unchanged), "number"],
    ],
    25,
  );
}
