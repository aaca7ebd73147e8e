// Retitles, renames and deletes series, and sets their calendars.
import { addressOf, refresh } from "../address.js";
import { get, request, rows, send, v1 } from "../api.js";
import { capital, listed } from "../format.js";
import { action, select } from "../ui/controls.js";
import { box, el, link, note } from "../ui/dom.js";
import { notice } from "../ui/notices.js";
import { ask, override, textEntry } from "./dialog.js";
/** @import { Series } from "../types.js" */

/** @typedef {Series & {used_by: string[]}} Described */

/** @param {Series} series */
function retitle({ id, title, units }) {
  const entries = { title: textEntry("new-title", "Title", title), units: textEntry("new-units", "Units", units) };
  ask(`Retitle ${id}`, [entries.title.element, entries.units.element], "Save", async () => {
    /** Only what was changed is sent, so that someone else's change to the other stays. @param {HTMLInputElement} input @param {string} old */
    const changed = ({ value }, old) => (value.trim() === old ? undefined : value.trim());
    const body = { title: changed(entries.title.input, title), units: changed(entries.units.input, units) };
    await send("PATCH", v1("series", id), {}, JSON.stringify(body));
    refresh();
  });
}

const frequencies = ["daily", "weekly", "monthly", "quarterly", "semiannual", "annual"];
const months = "January February March April May June July August September October November December".split(" ");

/** Only what is chosen is sent, as each field suits only some frequencies. @param {Series} series */
function setCalendar({ id, frequency }) {
  /** @param {string} name @param {string} label @param {string[]} values */
  function choice(name, label, values, unset = "As it is") {
    const input = select([["", unset], ...values.map((value) => [value, capital(value)])], "");
    input.id = `new-${name}`;
    return { name, input, element: box("entry whole", el("label", { htmlFor: input.id }, label), input) };
  }
  const others = frequencies.filter((other) => other !== frequency);
  const choices = [
    choice("frequency", "Frequency", others, `As it is: ${frequency}`),
    choice("dated_at", "Weeks or fiscal periods are dated at their", ["start", "end"]),
    choice(
      "year_end",
      "The fiscal year ends with",
      months.map((month) => month.toLowerCase()),
    ),
  ];
  const content = [...choices.map(({ element }) => element), note("This holds for all vintages of the series.")];
  ask(`Calendar of ${id}`, content, "Save", async () => {
    const chosen = choices.filter(({ input }) => input.value).map(({ name, input }) => [name, input.value]);
    if (chosen.length === 0) return;
    await send("PATCH", v1("series", id), {}, JSON.stringify(Object.fromEntries(chosen)));
    refresh();
  });
}

/** @param {Described} series */
function rename({ id, used_by }) {
  const to = textEntry("new-id", "New id", id);
  const content = [
    to.element,
    used_by.length > 0 && el("p", {}, `These monitors follow it, and keep their results: ${listed(used_by)}.`),
    note("Its source follows too. Files that you upload later must use the new id, or they start another series."),
  ];
  let warnedOf = "";
  ask(`Rename ${id}`, content, "Rename series", async () => {
    if (!to.input.value.trim()) throw new Error("Give the new id.");
    const params = { to: to.input.value.trim() };
    /** @type {{warnings: string[]}} */
    const dry = await send("POST", v1("series", id, "rename"), { ...params, dry_run: "true" });
    if (dry.warnings.length > 0 && warnedOf !== params.to) {
      warnedOf = params.to;
      throw new Error(`${dry.warnings.map(capital).join(". ")}. To go ahead, press Rename series again.`);
    }
    /** @type {{id: string}} */
    const done = await send("POST", v1("series", id, "rename"), params);
    location.assign(addressOf(["series", done.id]));
  });
}

/** @param {string[]} ids @param {() => void} done */
export async function deleteSeries(ids, done) {
  /** @type {[Described[], {id: string, series: string}[]]} */
  const [all, sources] = await Promise.all([Promise.all(ids.map((id) => get(v1("series", id)))), rows(v1("sources"))]);
  const readers = [...new Set(all.flatMap(({ used_by }) => used_by))];
  const pulled = sources.filter(({ series }) => ids.some((id) => id.toLowerCase() === series.toLowerCase()));
  const force = override("Delete all the same. They keep their last results, and wait.");
  const content = [
    el("p", {}, `All values and vintages of ${listed(ids)} go. This can't be undone.`),
    pulled.length > 0 &&
      notice("warn", `Delete the source too, or it brings the series back: ${listed(pulled.map(({ id }) => id))}.`),
    readers.length > 0 && notice("warn", `Read by these monitors: ${listed(readers)}.`, force.element),
  ];
  const left = [...ids];
  async function remove() {
    if (readers.length > 0 && !force.input.checked) throw new Error("Change those monitors first, or tick the box.");
    try {
      while (left.length > 0) {
        await request(v1("series", left[0]), { force: force.input.checked ? "true" : "" }, { method: "DELETE" });
        left.shift();
      }
    } finally {
      if (left.length < ids.length) done();
    }
  }
  ask(
    ids.length === 1 ? `Delete the series ${ids[0]}?` : `Delete ${ids.length} series?`,
    content,
    "Delete series",
    remove,
    "danger",
  );
}

/** The buttons on the page of a series. @param {Described} series */
export const seriesActions = (series) =>
  box(
    "controls",
    link(addressOf(["templates"], { series: series.id }), "Build on it", "button"),
    link(addressOf(["uploads"], { series: series.id }), "Uploads", "button"),
    action("Retitle", async () => retitle(series)),
    action("Calendar", async () => setCalendar(series)),
    action("Rename", async () => rename(series)),
    action("Delete", () => deleteSeries([series.id], () => location.assign(addressOf(["series"])))),
  );
