// Makes the briefing of the chosen monitors.
import { addressOf, param, paramList, remember } from "../address.js";
import { download, request, rows, v1 } from "../api.js";
import { action, field } from "../ui/controls.js";
import { box, el, link, note } from "../ui/dom.js";
import { empty } from "../ui/notices.js";
import { ticks } from "../ui/ticks.js";
import { mailings } from "./briefing-mail.js";
/** @import { Params } from "../address.js" */

export async function briefing() {
  /** @type {{id: string, title: string}[]} */
  const monitors = await rows(v1("monitors"));
  const ids = monitors.map(({ id }) => id);
  const asked = paramList("monitors");
  const options = monitors.map(({ id, title }) => [id, title || id]);
  const chosen = ticks("brief", "Monitors", options, asked.length > 0 ? asked : ids);
  const title = el("input", { id: "title", type: "text", maxLength: 300, placeholder: "Systemic risk briefing" });
  const date = el("input", { id: "date", type: "date", max: "9999-12-31" });
  const since = el("input", { id: "since", type: "date", max: "9999-12-31" });
  title.value = param("title");
  date.value = param("date") || param("as_of").slice(0, 10);
  since.value = param("since");

  /** No ids stand for all monitors, those to come too. A list keeps the order that it came with. */
  function picked() {
    const values = chosen.values();
    if (asked.length === 0 && values.length === ids.length) return [];
    return [...asked.filter((id) => values.includes(id)), ...values.filter((id) => !asked.includes(id))];
  }
  function content() {
    if (chosen.values().length === 0) throw new Error("Tick at least one monitor.");
    return { title: title.value.trim(), monitors: picked() };
  }
  /** @param {string} format @returns {Params} */
  function params(format) {
    if (date.validity.badInput || since.validity.badInput) throw new Error("Finish the date, or clear it.");
    // The menu's as_of may have a time of day.
    const asOf = date.value && param("as_of").startsWith(date.value) ? param("as_of") : date.value;
    return { ...content(), as_of: asOf, since: since.value, format };
  }
  /** @param {string} format */
  const save = async (format) => download("", v1("briefing"), params(format));
  const onchange = () => remember({ monitors: picked(), title: title.value, date: date.value, since: since.value });
  /** @param {boolean} checked */
  async function tickAll(checked) {
    for (const input of chosen.inputs) input.checked = checked;
    onchange();
  }

  const make = el(
    "section",
    { className: "panel briefing", onchange },
    note("One dated document: how each monitor stands, what has changed, its charts and its warnings."),
    chosen.element,
    ids.length > 2 &&
      box(
        "controls",
        action("Tick all", () => tickAll(true)),
        action("Tick none", () => tickAll(false)),
      ),
    box("controls", field("Title", title), field("Date", date), field("Changes since", since)),
    note("Without a date it is of now. Changes are counted over a week, unless you give a day."),
    box(
      "controls",
      action("Open", async () => openPage(params("html")), "primary"),
      action("Download PDF", () => save("pdf")),
      action("Download web page", () => save("html")),
      action("Download workbook", () => save("xlsx")),
    ),
  );
  const none = empty(el("p", {}, "There is no monitor to report on."), link(addressOf(["templates"]), "Add a monitor"));
  return el("div", {}, el("h1", {}, "Briefing"), ids.length > 0 ? make : none, await mailings(content));
}

/** Shows the briefing in a new tab. A plain link would lack the token. @param {Params} params */
async function openPage(params) {
  // A browser allows the tab only at the moment of the click.
  const tab = window.open();
  if (!tab) throw new Error("The browser has blocked the new tab. Allow pop-ups for this site, or download the page.");
  tab.document.body.textContent = "Making the briefing…";
  try {
    tab.location.href = URL.createObjectURL(await (await request(v1("briefing"), params)).blob());
  } catch (error) {
    tab.close();
    throw error;
  }
}
