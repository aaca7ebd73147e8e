// A titled part of a view. It loads by itself, so one failure leaves the others standing.
import { download, known, Problem } from "../api.js";
import { action } from "./controls.js";
import { box, el, fill } from "./dom.js";
import { empty, failure } from "./notices.js";
import { capital } from "../format.js";
/** @import { Params } from "../address.js" */
/** @import { Child } from "./dom.js" */

/**
 * @typedef {object} Downloads
 * @property {string} name Of the files.
 * @property {string} [figure] Path of the figure, as an image or its numbers.
 * @property {string} [csv] Path of rows, which take the place of those numbers.
 * @property {(path: string) => Params} [params]
 */

/**
 * @param {object} spec
 * @param {string} spec.title
 * @param {Child[]} [spec.controls]
 * @param {Child} [spec.form] Stays above what is loaded.
 * @param {Downloads} [spec.downloads]
 * @param {boolean} [spec.half] Shares its row on a wide screen.
 * @param {() => Promise<Child | Child[]>} load
 */
export function panel({ title, controls = [], form, downloads, half }, load) {
  const body = box("body", el("progress", { ariaLabel: "Loading" }));
  let newest = 0;
  async function reload() {
    const turn = ++newest;
    body.ariaBusy = "true";
    const content = await load().catch((error) =>
      error instanceof Problem && error.status === 404 ? empty(capital(error.message)) : failure(error, reload),
    );
    if (turn !== newest) return;
    // New charts take their size a frame later, and the page must not jump meanwhile.
    body.style.minHeight = turn > 1 ? `${body.offsetHeight}px` : "";
    fill(body, content);
    requestAnimationFrame(() => requestAnimationFrame(() => (body.style.minHeight = "")));
    body.ariaBusy = "false";
  }
  reload();
  // Many controls get a row of their own.
  const beside = controls.filter(Boolean).length <= (half ? 1 : 3);
  const heading = box(
    "heading",
    el("h2", {}, title),
    box("controls", beside && controls, downloads && menu(downloads)),
  );
  const row = !beside && box("controls across", controls);
  return Object.assign(el("section", { className: half ? "panel half" : "panel" }, heading, row, form, body), {
    reload,
  });
}

const formats = {
  xlsx: "Excel workbook",
  csv: "CSV",
  png: "PNG image",
  svg: "SVG image",
  pdf: "PDF",
};

/** @param {Downloads} downloads */
function menu({ name, csv, figure, params }) {
  const offered = Object.entries(formats).slice(0, figure ? undefined : 2);
  const buttons = offered.map(([format, text]) =>
    action(text, async () => {
      const path = (csv && (format === "csv" || format === "xlsx") ? csv : figure) ?? "";
      await download(`${name}.${format}`, path, known({ ...params?.(path), format }));
      element.open = false;
    }),
  );
  const element = el(
    "details",
    { className: "menu" },
    el("summary", { className: "button" }, "Download"),
    box("", buttons),
  );
  element.addEventListener("focusout", ({ relatedTarget: next }) => {
    if (next instanceof Node && !element.contains(next)) element.open = false;
  });
  return element;
}
