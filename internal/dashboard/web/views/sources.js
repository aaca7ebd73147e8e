// The feeds that keep series current.
import { addressOf, refresh } from "../address.js";
import { request, rows, send, v1 } from "../api.js";
import { capital, moment, period } from "../format.js";
import { ask } from "../forms/dialog.js";
import { action } from "../ui/controls.js";
import { box, el, link, note, poll } from "../ui/dom.js";
import { badge, empty } from "../ui/notices.js";
import { table } from "../ui/table.js";

/**
 * @typedef {{id: string, provider: string, code: string, series: string, status: "running" | "ready" | "failed", last_error: string,
 *   last_success_at: string | null, newest_observation_date: string | null, next_pull_at: string, warnings: string[]}} Source
 */

const tones = /** @type {const} */ ({ running: "plain", ready: "good", failed: "bad" });

/** @param {Source} source */
function actions({ id, series }) {
  const pull = action("Pull now", () => send("POST", v1("sources", id, "pull")).then(refresh));
  const remove = () => request(v1("sources", id), {}, { method: "DELETE" }).then(refresh);
  const kept = el("p", {}, `The series ${series} stays, and gets no more values.`);
  return box(
    "controls",
    Object.assign(pull, { id: `pull-${id}` }),
    link(addressOf(["source", id]), "Edit", "button"),
    action("Delete", async () => ask(`Delete the source ${id}?`, [kept], "Delete source", remove, "danger")),
  );
}

export async function sources() {
  /** @type {Source[]} */
  const all = await rows(v1("sources"));
  const none = empty(
    el("p", {}, "There are no sources. A source pulls a series from a provider, such as FRED or the ECB."),
    link(addressOf(["source"]), "Add a source", "button primary"),
  );
  const view = el(
    "div",
    {},
    box(
      "heading",
      el("h1", {}, "Sources"),
      all.length > 0 && link(addressOf(["source"]), "Add a source", "button primary"),
    ),
    all.length === 0
      ? none
      : box(
          "panel",
          table(
            all,
            [
              ["Source", ({ id }) => id],
              ["From", ({ provider, code }) => `${provider}: ${code}`],
              [
                "Series",
                ({ series, last_success_at }) =>
                  last_success_at ? link(addressOf(["series", series]), series) : series,
              ],
              [
                "Status",
                ({ status, last_error, warnings }) => [
                  badge(capital(status), tones[status]),
                  status === "failed" && note(last_error),
                  ...warnings.map((text) => note(text)),
                ],
              ],
              ["Newest value", (source) => period(source.newest_observation_date), "number"],
              ["Last success", (source) => moment(source.last_success_at), "number"],
              ["Next pull", (source) => moment(source.next_pull_at), "number"],
              ["Action", actions, "number"],
            ],
            200,
          ),
        ),
  );
  poll(
    view,
    () => (all.some(({ status }) => status === "running") ? 2000 : 60_000),
    async () => refresh(),
  );
  return view;
}
