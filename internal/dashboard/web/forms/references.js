// The inputs that name something: a series, an indicator or a channel.
import { capital } from "../format.js";
import { offer } from "../ui/controls.js";
import { el } from "../ui/dom.js";
import { textOf } from "./catalog.js";
import { severalInput } from "./inputs.js";
import { picker } from "./picker.js";
import { assign, frame, idOf, memberOf, objectIn } from "./slot.js";
/** @import { Choice, Label, Source } from "./catalog.js" */
/** @import { Slot } from "./slot.js" */

/** The fields that one picker fills in. */
export const sourceFields = ["series", "monitor", "indicator"];

/** @param {Slot} slot Of an object. */
export const hasSource = ({ schema }) =>
  sourceFields.every((name) => schema.properties?.[name]) && schema.properties?.series["x-picks"] === "series";

/**
 * What is typed counts as the id of a series, which need not have been uploaded yet.
 * @param {Slot} slot @param {Choice[]} choices @param {Source} source @param {(source: Source) => void} store
 */
function pick(slot, choices, source, store) {
  const about = el("small", { className: "about" });
  function describe() {
    const text = textOf(source).toLowerCase();
    const found = choices.find((choice) => choice.text.toLowerCase() === text);
    const missing = !found && text !== "" && !/[*?]/.test(text);
    about.textContent = missing ? "Not uploaded yet" : (found?.brief ?? found?.about ?? "");
    about.title = missing ? "The monitor will wait for it." : (found?.about ?? "");
    about.classList.toggle("missing", missing);
  }
  /** @param {Source} chosen */
  function take(chosen) {
    source = chosen;
    store(chosen);
    describe();
  }
  const { element, input } = picker(
    idOf(slot.path),
    textOf(source),
    () => choices,
    (choice) => take(choice.source),
  );
  input.addEventListener("input", () => {
    const typed = input.value.trim();
    take(choices.find((choice) => choice.text === typed)?.source ?? { series: typed || undefined });
  });
  describe();
  slot.form.catalog.labelled.then(describe);
  return [element, about];
}

/** @param {Slot} slot */
export function seriesInput(slot) {
  const source = { series: /** @type {string | undefined} */ (slot.get()) };
  const input = pick(slot, slot.form.catalog.series, source, ({ series }) => slot.set(series));
  return frame(slot, input, "source");
}

/** One picker for a series or another monitor's indicator. @param {Slot} slot Of the object that has those fields. */
export function sourceInput(slot) {
  const { catalog } = slot.form;
  const own = { ...memberOf(slot, "series"), schema: {} };
  const input = pick(
    own,
    [...catalog.series, ...catalog.indicators],
    objectIn(slot),
    ({ series, monitor, indicator }) => assign(slot, { series, monitor, indicator }),
  );
  return frame(own, input, "source", "Series or indicator");
}

/** Levels are in the indicator's own terms, which cards and charts may turn round or scale. @param {Label} label */
function termsOf({ reading, units, risk, shown }) {
  return [
    reading,
    units && `Levels are in its units: ${units}.`,
    risk !== "neither" && `${risk === "higher" ? "Higher" : "Lower"} values mean more risk.`,
    shown && `Charts show it as "${shown.label}", where a level of 1 stands at ${shown.factor} ${shown.units}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** One of the indicators that the definition itself would have. @param {Slot} slot */
export function indicatorInput(slot) {
  const input = el("select", { id: idOf(slot.path) });
  const about = el("p", { className: "terms" });
  function show() {
    const { indicators } = slot.form;
    const chosen = String(slot.get() ?? "");
    const label = indicators.find(({ name }) => name === chosen);
    const options = indicators.map(({ name, label }) => [name, label === name ? name : `${capital(label)} (${name})`]);
    offer(input, label ? options : [[chosen, chosen || "Choose…"], ...options], chosen);
    about.textContent = label ? termsOf(label) : "";
  }
  input.onchange = () => {
    slot.set(input.value || undefined);
    show();
  };
  slot.form.onIndicators.push(show);
  show();
  return [frame(slot, input, "broad"), about];
}

const channelTypes = new Map([
  ["email", "e-mail"],
  ["slack", "Slack"],
  ["teams", "Teams"],
  ["missing", "not configured"],
]);

/** @param {Slot} slot */
export function channelsInput(slot) {
  const { channels } = slot.form.catalog;
  const options = channels.map(({ name, type }) => [name, `${name} (${channelTypes.get(type) ?? type})`]);
  const defaults = channels.filter((channel) => channel.default).map(({ name }) => name);
  const inherited = slot.parent?.path && slot.form.definition()[slot.name];
  const told = (Array.isArray(inherited) ? inherited : defaults).join(", ") || "nobody";
  const unset = `${slot.parent?.path ? "As for the monitor" : "By default"}: ${told}`;
  const plain = { ...slot, schema: { ...slot.schema, description: "" } };
  if (channels.length > 0 || slot.get() !== undefined) return severalInput(plain, options, { unset, empty: "Nobody" });
  const none = "Nobody, as this server has no channels. Its operator can set up e-mail, Slack, Teams or webhooks.";
  return frame(plain, el("small", { className: "about missing" }, none), "whole ticked");
}
