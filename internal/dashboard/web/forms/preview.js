// Checks a monitor's draft as it changes, and draws what it would give.
import { request, v1 } from "../api.js";
import { drawFigure } from "../figure/figure.js";
import { capital } from "../format.js";
import { offer } from "../ui/controls.js";
import { box, el, fill, note } from "../ui/dom.js";
import { empty, failure, notice, warnings } from "../ui/notices.js";
import { plainly } from "./faults.js";
import { eachObject, same } from "./json.js";
import { button } from "./slot.js";
/** @import { Params } from "../address.js" */
/** @import { Cause } from "../api.js" */
/** @import { Figure } from "../figure/types.js" */
/** @import { Label } from "./catalog.js" */
/** @import { JsonObject } from "./json.js" */
/** @import { Workbench } from "./workbench.js" */

/** @typedef {{fault?: Cause, indicators: Label[], headline: string, quick: boolean}} Outline */
/** @typedef {{status: string, reason: string, warnings: string[], figure?: Figure}} Preview */

/** Milliseconds without a keystroke before the draft is sent. */
const pause = 350;
/** A model that took less than these milliseconds is estimated again unasked. */
const quickEnough = 3000;

/** The indicators that the thresholds of a definition watch, each with its threshold. @param {JsonObject} definition */
function watched(definition) {
  /** @type {Map<string, string>} */
  const found = new Map();
  eachObject(definition.thresholds, (threshold) => {
    if (typeof threshold.indicator === "string") found.set(JSON.stringify(threshold), threshold.indicator);
  });
  return found;
}

/** @param {Workbench} bench @param {string} monitor The one that the draft would replace. @param {boolean} eager Estimates unasked. */
export function previewPanel(bench, monitor, eager) {
  const { editing, form } = bench;
  const body = el("div", {});
  const indicator = el("select", { id: "previewed", ariaLabel: "Indicator to preview", onchange: () => update(true) });
  let stop = new AbortController();
  let timer = 0;
  let before = editing.draft.definition;

  /** @template T @param {string} name @param {Params} params @param {AbortSignal} signal @returns {Promise<T>} */
  async function ask(name, params, signal) {
    const init = { method: "POST", body: JSON.stringify(editing.draft.definition), signal };
    return (await request(v1("drafts", name), { monitor, ...params }, init)).json();
  }

  /** The preview turns to what the user is working on: a threshold that has changed, or a new indicator. @param {Outline} outline */
  function follow({ indicators, headline }) {
    const names = indicators.map(({ name }) => name).filter(Boolean);
    const known = form.indicators.map(({ name }) => name);
    const added = names.filter((name) => !known.includes(name));
    const earlier = watched(before);
    const moved = [...watched(editing.draft.definition)].find(([threshold]) => !earlier.has(threshold))?.[1];
    const wanted = [moved, added.length === 1 && added[0] === names.at(-1) && added[0], indicator.value, headline];
    const shown = wanted.find((name) => name && names.includes(name)) || "";
    const options = indicators
      .filter(({ name }) => name)
      .map(({ name, label, shown }) => [name, label === name ? name : capital(shown?.label ?? label)]);
    offer(indicator, options, shown);
    indicator.hidden = names.length < 2;
    before = editing.draft.definition;
    form.headline = indicator.value;
    if (same(indicators, form.indicators)) return;
    form.indicators = indicators.filter(({ name }) => name);
    for (const listener of form.onIndicators) listener();
  }

  /** @param {AbortSignal} signal */
  async function draw(signal) {
    if (!body.querySelector(".plot")) fill(body, empty("Computing…", el("progress", { ariaLabel: "Computing" })));
    const started = performance.now();
    /** @type {Preview} */
    const preview = await ask("preview", { indicator: indicator.value }, signal);
    eager = performance.now() - started < quickEnough;
    const { figure, reason, status } = preview;
    fill(
      body,
      figure
        ? drawFigure({ ...figure, subtitle: "", notes: [] })
        : notice(status === "failed" ? "bad" : "warn", capital(reason)),
      figure?.notes?.map((text) => el("p", { className: "reason" }, text)),
      warnings(preview.warnings),
    );
  }

  /** @param {boolean} asked */
  async function update(asked) {
    clearTimeout(timer);
    stop.abort();
    stop = new AbortController();
    const { signal } = stop;
    body.ariaBusy = "true";
    try {
      /** @type {Outline} */
      const outline = await ask("check", {}, signal);
      const fault = outline.fault && plainly(outline.fault);
      follow(outline);
      bench.report(fault);
      if (fault) fill(body, empty(el("b", {}, "Not ready to preview"), bench.faultLink(fault)));
      else if (asked || eager || outline.quick) await draw(signal);
      else
        fill(
          body,
          empty(
            "The model has to be estimated, which can take a while.",
            button("Preview", () => update(true)),
          ),
        );
    } catch (error) {
      if (!signal.aborted)
        fill(
          body,
          failure(error, () => update(true)),
        );
    }
    if (!signal.aborted) body.ariaBusy = "false";
  }

  let sent = editing.draft.definition;
  editing.listeners.push(() => {
    if (editing.draft.definition === sent) return;
    sent = editing.draft.definition;
    stop.abort();
    clearTimeout(timer);
    body.ariaBusy = "true"; // What is drawn is no longer what the form says.
    timer = setTimeout(() => update(false), pause);
  });
  // An estimation must not go on for a page that has gone.
  addEventListener("hashchange", () => (clearTimeout(timer), stop.abort()), { once: true });
  update(false);
  return el(
    "section",
    { className: "panel preview" },
    box("heading", el("h2", {}, "Preview"), indicator),
    body,
    note("Nothing is stored, and nobody is told, until you save."),
  );
}
