// The menu and the as_of picker.
import { addressOf, param, revisit } from "../address.js";
import { field } from "../ui/controls.js";
import { box, el, link } from "../ui/dom.js";
import { notice } from "../ui/notices.js";
import { account } from "./sign-in.js";

const menu = [
  ["", "Overview"],
  ["compare", "Compare"],
  ["briefing", "Briefing"],
  ["series", "Series"],
  ["upload", "Upload"],
  ["templates", "New monitor"],
  ["sources", "Sources"],
];

/** @param {string} section The first part of the address. */
export function header(section) {
  const links = menu.map(([name, text]) =>
    el("a", { href: addressOf([name]), ariaCurrent: name === section ? "page" : null }, text),
  );
  const manual = el("a", { href: "manual/" }, "Manual");
  const docs = el("a", { href: "docs", ariaCurrent: section === "docs" ? "page" : null }, "API");
  const skip = el(
    "button",
    { className: "skip", onclick: () => document.querySelector("main")?.focus() },
    "Skip to content",
  );
  return box(
    "top",
    skip,
    link(addressOf([]), "sysrisk", "brand"),
    el("nav", { ariaLabel: "Views" }, links, manual, docs),
    box("controls", section !== "docs" && asOfPicker(), account()),
  );
}

/** It waits for a button, as each keystroke in a date is a valid date. A time is optional. */
function asOfPicker() {
  const date = el("input", { type: "date", id: "as_of", max: "9999-12-31", value: param("as_of").slice(0, 10) });
  const time = el("input", {
    type: "time",
    id: "as_of_time",
    ariaLabel: "Time in UTC, optional",
    title: "Time in UTC, optional",
    value: param("as_of").slice(11, 16),
  });
  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    revisit({ as_of: date.value && time.value ? `${date.value}T${time.value}:00Z` : date.value });
  }
  return el(
    "form",
    { className: "controls", onsubmit },
    field("As of", date),
    time,
    el("button", { id: "as_of_show" }, "Show"),
  );
}

/** Says plainly that the page is not about today. */
export function pastNotice() {
  const back = el("button", { onclick: () => revisit({ as_of: "" }) }, "Back to now");
  return (
    param("as_of") &&
    notice("past", el("span", {}, "Values are those known as of ", el("strong", {}, param("as_of")), " (UTC)."), back)
  );
}
