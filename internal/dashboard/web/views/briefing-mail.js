// The briefings that are mailed on a schedule, and the form that saves one.
import { addressOf, param, refresh, remember } from "../address.js";
import { request, rows, v1 } from "../api.js";
import { capital, moment } from "../format.js";
import { ask } from "../forms/dialog.js";
import { unused } from "../forms/json.js";
import { action, field, select, suggesting } from "../ui/controls.js";
import { box, el, link, note } from "../ui/dom.js";
import { badge } from "../ui/notices.js";
import { table } from "../ui/table.js";
import { ticks } from "../ui/ticks.js";

/**
 * @typedef {{title: string, monitors: string[]}} Content
 * @typedef {Partial<Content> & {id: string, days: string[], time: string, time_zone: string, channel: string, attachments: string[],
 *   status: "new" | "sent" | "failed", next_attempt_at: string, last_tried_at: string | null, last_error: string}} Mailing
 */

const week = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"].map((day) => [day, capital(day)]);
const formats = [
  ["pdf", "PDF"],
  ["xlsx", "Workbook"],
  ["html", "Web page"],
];
const outcomes = /** @type {const} */ ({
  new: ["Not yet sent", "plain"],
  sent: ["Sent", "good"],
  failed: ["Failed", "bad"],
});

/** @param {() => Content} content What the reader has chosen above. */
export async function mailings(content) {
  /** @type {[Mailing[], {name: string, type: string}[]]} */
  const [saved, channels] = await Promise.all([rows(v1("briefings")), rows(v1("channels"))]);
  const names = channels.filter(({ type }) => type === "email").map(({ name }) => name);
  return el(
    "section",
    { className: "panel briefing" },
    el("h2", {}, "Mail it on a schedule"),
    names.length > 0
      ? form(saved, names, content)
      : note("No e-mail channel is set up. Ask the service's operator for one: it says who gets the mail."),
    saved.length > 0 && list(saved),
  );
}

/** @param {Mailing[]} saved @param {string[]} channels @param {() => Content} content */
function form(saved, channels, content) {
  const edited = saved.find(({ id }) => id === param("mailing"));
  const days = ticks("day", "Days", week, edited?.days ?? ["mon"]);
  const attachments = ticks("attach", "Attach", formats, edited?.attachments ?? ["pdf"]);
  const time = el("input", { id: "time", type: "time", value: edited?.time.padStart(5, "0") ?? "07:30" });
  const here = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const zone = suggesting("time_zone", edited?.time_zone ?? here, async () => Intl.supportedValuesOf("timeZone"));
  const channel = Object.assign(select(channels, edited?.channel ?? ""), { id: "channel" });
  async function leave() {
    remember({ mailing: "" });
    refresh();
  }
  async function save() {
    if (days.values().length === 0) throw new Error("Tick at least one day.");
    const mailing = {
      ...content(),
      days: days.values(),
      time: time.value,
      time_zone: zone.value.trim(),
      channel: channel.value,
      attachments: attachments.values(),
    };
    // Someone else may have saved one since the page was loaded.
    const id = edited?.id ?? freeID(mailing.title, await rows(v1("briefings")));
    await request(v1("briefings", id), {}, { method: "PUT", body: JSON.stringify(mailing) });
    await leave();
  }
  return [
    note("Each mail has the title and the monitors chosen above, and the changes since the mail before."),
    days.element,
    box("controls", field("At", time), field("Time zone", zone), field("To the channel", channel)),
    attachments.element,
    box("controls", action(edited ? "Save changes" : "Save schedule", save), edited && action("Cancel", leave)),
  ];
}

/** @param {string} title @param {Mailing[]} saved */
function freeID(title, saved) {
  const words = title.toLowerCase().match(/[a-z0-9]+/g) ?? ["briefing"];
  const taken = saved.map(({ id }) => id);
  return unused(words.join("-").slice(0, 60), taken, "-");
}

/** @param {Mailing[]} saved */
const list = (saved) =>
  table(saved, [
    ["Briefing", ({ id, title, monitors }) => [title || id, note(monitors?.join(", ") ?? "All monitors")]],
    [
      "When",
      ({ days, time, time_zone, next_attempt_at }) => [
        `${days.map(capital).join(", ")} at ${time}, ${time_zone}`,
        note(`Next: ${moment(next_attempt_at)}`),
      ],
    ],
    ["To", ({ channel }) => channel],
    [
      "Last mail",
      ({ status, last_tried_at, last_error }) => [
        badge(outcomes[status][0], outcomes[status][1]),
        last_tried_at && note(moment(last_tried_at)),
        last_error && note(capital(last_error)),
      ],
    ],
    ["Actions", actions],
  ]);

/** @param {Mailing} mailing */
function actions({ id, title, monitors }) {
  const remove = () => request(v1("briefings", id), {}, { method: "DELETE" }).then(refresh);
  return box(
    "controls",
    action("Send now", () => request(v1("briefings", id, "send"), {}, { method: "POST" }).then(refresh)),
    link(addressOf(["briefing"], { mailing: id, title, monitors }), "Edit", "button"),
    action("Delete", async () => ask(`Stop mailing “${title || id}”?`, [], "Delete", remove, "danger")),
  );
}
