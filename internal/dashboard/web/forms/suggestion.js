// Lets the user choose data, from which the server suggests a definition.
import { param, paramList } from "../address.js";
import { get, rows, send, v1 } from "../api.js";
import { moment } from "../format.js";
import { select } from "../ui/controls.js";
import { box, el, fill, note } from "../ui/dom.js";
import { failure } from "../ui/notices.js";
import { labelsOf, textOf } from "./catalog.js";
import { same, valueAt } from "./json.js";
import { merge } from "./merge.js";
import { picker } from "./picker.js";
import { button, noteKey } from "./slot.js";
/** @import { Source } from "./catalog.js" */
/** @import { JsonObject } from "./json.js" */
/** @import { Upload } from "./uploads.js" */
/** @import { Workbench } from "./workbench.js" */

/** The parameters of an address that say what to build on. */
export const chosenParams = () => ({ upload: param("upload"), series: paramList("series"), monitor: param("monitor") });

/** @param {string} upload @returns {Promise<Source[]>} */
const seriesOf = async (upload) =>
  /** @type {Upload} */ (await get(v1("uploads", upload))).series.map((series) => ({ series }));

/** The data that the address names. @returns {Promise<Source[]>} */
export async function chosenSources() {
  const { upload, series, monitor } = chosenParams();
  return [
    ...(monitor ? [{ monitor, indicator: (await labelsOf(monitor)).headline }] : []),
    ...series.map((id) => ({ series: id })),
    ...(upload ? await seriesOf(upload) : []),
  ];
}

/** As many as the server takes. */
const mostSources = 200;

/** The key of the notes on data that was left out. */
const leftOut = "";

/** @param {string} kind @param {Source[]} sources */
async function suggest(kind, sources) {
  if (sources.length > mostSources) throw new Error(`That is ${sources.length} series: choose at most ${mostSources}.`);
  /** @type {{definition: JsonObject, notes: {field: string, text: string}[]}} */
  const { definition, notes } = await send("POST", v1("drafts", "suggest"), {}, JSON.stringify({ kind, sources }));
  /** @type {Record<string, string>} */
  const byKey = {};
  for (const { field, text } of notes) {
    const key = field ? noteKey(field, valueAt(definition, field)) : leftOut;
    byKey[key] = byKey[key] ? `${byKey[key]}\n${text}` : text;
  }
  return { definition, notes: byKey };
}

/** @param {Workbench} bench @param {string} kind @param {string} wants What to choose. */
export async function suggestionPanel(bench, kind, wants) {
  const { editing } = bench;
  const { catalog } = bench.form;
  const chips = box("controls chosen");
  const outcome = el("div", { ariaLive: "polite" });
  let newest = 0;
  /** What is chosen, which is ahead of the draft while a suggestion is awaited or has failed. */
  let chosen = editing.draft.sources;
  let inDraft = chosen;

  /** @param {Source[]} sources @param {boolean} [atStart] */
  async function choose(sources, atStart = false) {
    const turn = ++newest;
    chosen = [...new Map(sources.map((source) => [textOf(source), source])).values()];
    show();
    outcome.ariaBusy = "true";
    try {
      const { definition, notes } = await suggest(kind, chosen);
      if (turn !== newest) return;
      // What the user has changed by hand stays.
      const { merged, clashes } = merge(editing.draft.base, editing.draft.definition, definition, true);
      const changes = { definition: merged, base: definition, clashes, notes, sources: chosen };
      if (atStart) editing.restart(changes);
      else editing.change(changes);
      bench.redraw();
      show();
    } catch (error) {
      const retry = () => void choose(chosen);
      if (turn === newest) fill(outcome, failure(error, retry));
    }
    if (turn === newest) outcome.ariaBusy = "false";
  }

  function show() {
    fill(
      chips,
      chosen.map((source) => {
        const remove = () => choose(chosen.filter((other) => other !== source));
        return button(`${textOf(source)} ✕`, remove, `Leave out ${textOf(source)}`, "chip");
      }),
      chosen.length > 3 && button("Clear all", () => choose([]), "", "chip"),
    );
    const lines = editing.draft.notes[leftOut]?.split("\n") ?? [];
    const list = el(
      "ul",
      { className: "note" },
      lines.map((line) => el("li", {}, line)),
    );
    const summary = el("summary", { className: "note" }, `${lines.length} left out`);
    fill(outcome, lines.length > 0 && el("details", { open: lines.length <= 3 }, summary, list));
  }
  editing.listeners.push(() => {
    if (same(editing.draft.sources, inDraft)) return;
    chosen = inDraft = editing.draft.sources;
    show();
  });

  const all = [...catalog.series, ...catalog.indicators];
  const search = picker(
    "add-source",
    "",
    () => all.filter(({ text }) => !chosen.some((source) => textOf(source) === text)),
    ({ source }) => {
      search.input.value = "";
      choose([...chosen, source]);
    },
  );
  /** @type {Upload[]} */
  const recent = await rows(v1("uploads"), { limit: "200" });
  const files = recent.filter((u) => u.kind === "upload" && u.series.length > 1 && u.reverted_by === null).slice(0, 20);
  const options = files.map((u) => [
    String(u.upload),
    `${u.series_count} series (${u.series.slice(0, 2).join(", ")}…), ${moment(u.received_at)}`,
  ]);
  const uploads = Object.assign(select([["", "Choose…"], ...options], ""), { id: "add-upload" });
  uploads.onchange = async () => {
    const upload = uploads.value;
    uploads.value = "";
    await seriesOf(upload).then(
      (sources) => choose([...chosen, ...sources]),
      (error) => fill(outcome, failure(error)),
    );
  };

  show();
  if (editing.draft === editing.start) await choose(await chosenSources(), true);
  return el(
    "section",
    { className: "panel form" },
    el("h2", {}, "Choose the data"),
    note(wants),
    box(
      "entries",
      box("entry wide", el("label", { htmlFor: "add-source" }, "Add a series or an indicator"), search.element),
      files.length > 0 &&
        box("entry wide", el("label", { htmlFor: uploads.id }, "Add all series of an upload"), uploads),
    ),
    chips,
    outcome,
  );
}
