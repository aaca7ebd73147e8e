// What a monitor is doing: its progress, or why it has no new results.
import { refresh } from "../address.js";
import { get, send, v1 } from "../api.js";
import { capital, percent } from "../format.js";
import { action } from "../ui/controls.js";
import { box, el, fill, poll } from "../ui/dom.js";
import { failure, notice } from "../ui/notices.js";
/** @import { Monitor } from "../types.js" */

/** @typedef {Pick<Monitor, "id" | "status" | "reason" | "progress" | "published_at"> & {standing_reason?: string}} Status */

/** What a running monitor is doing. @param {Status} monitor */
const doing = ({ reason, progress }) =>
  `${capital(reason || "updating")}${progress === null ? "" : ` (${percent(progress)})`}`;

/** Says why a monitor has no new results, unless it is ready. @param {Status} monitor */
export function statusNotice(monitor) {
  const { status, reason, published_at } = monitor;
  const kept = published_at && box("note", "The results shown are the last that it published.");
  if (status === "running") return notice("plain", doing(monitor));
  if (status === "waiting") return notice("warn", el("span", {}, el("b", {}, "Waiting for data: "), reason, kept));
  if (status === "paused") return notice("warn", el("span", {}, el("b", {}, capital(reason)), kept));
  return status === "failed" && notice("bad", el("span", {}, el("b", {}, "Failed: "), reason, kept));
}

/**
 * Follows a monitor, and calls back when it has published anew.
 * @param {Status} monitor @param {() => void} [onPublished]
 */
export function liveStatus(monitor, onPublished = refresh) {
  const element = el("div", { className: "status", role: "status" });
  // These stay in place between polls, so that the button keeps its focus.
  const [text, bar] = [el("span", {}), el("progress", { ariaLabel: "Progress" })];
  const cancel = action("Cancel", async () => show(await send("POST", v1("monitors", monitor.id, "cancel"))));
  const running = notice("plain", text, bar, cancel);
  let shown = "";
  const wasPaused = monitor.status === "paused" || Boolean(monitor.standing_reason?.includes("the status paused"));

  /** @param {Status} now */
  function show(now) {
    const { status, reason, progress } = now;
    // The end of a pause changes the thresholds' states, even if it brings no new results.
    const changed = status !== monitor.status && (status === "paused" || (wasPaused && status !== "running"));
    if (now.published_at !== monitor.published_at || changed) onPublished();
    monitor = now;
    text.textContent = doing(now);
    if (progress === null) bar.removeAttribute("value");
    else bar.value = progress;
    const state = status === "running" ? status : status + reason;
    if (state === shown) return;
    shown = state;
    fill(element, status === "running" ? running : statusNotice(now));
  }
  show(monitor);
  poll(
    element,
    () => (monitor.status === "running" ? 500 : 10_000),
    () =>
      /** @type {Promise<Monitor>} */ (get(v1("monitors", monitor.id))).then(show, (error) => {
        shown = "";
        fill(element, failure(error));
      }),
  );
  return element;
}
