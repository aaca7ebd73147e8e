// The buttons that change a monitor. What they do loads when one is pressed.
import { addressOf } from "../address.js";
import { action } from "../ui/controls.js";
import { link } from "../ui/dom.js";

const actions = () => import("./monitor-actions.js");

/** @param {string} id @param {boolean} paused */
export const monitorActions = (id, paused) => [
  link(addressOf(["edit", id]), "Edit", "button"),
  link(addressOf(["edit", id], { only: ["thresholds", "notify"] }), "Thresholds", "button"),
  link(addressOf(["templates"], { monitor: id }), "Build on it", "button"),
  action("Retitle", async () => (await actions()).retitleMonitor(id)),
  paused
    ? action("Resume", async () => (await actions()).resumeMonitor(id))
    : action("Pause", async () => (await actions()).pauseMonitor(id)),
  action("Delete", async () => (await actions()).deleteMonitor(id)),
];
