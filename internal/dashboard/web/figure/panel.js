// One of a monitor's figures, with its controls and downloads.
import { param, paramList, remember } from "../address.js";
import { get, known, v1 } from "../api.js";
import { viewParams } from "../chart/timeline.js";
import { box, el, fill, listen, note } from "../ui/dom.js";
import { failure } from "../ui/notices.js";
import { panel } from "../ui/panel.js";
import { conditionsField, isCondition } from "./conditions.js";
import { controlField, keyOf, setControl } from "./controls.js";
import { drawFigure } from "./figure.js";
import { keepField } from "./keep.js";
/** @import { Params } from "../address.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { Figure, Panel } from "./types.js" */

/** @param {string} path @param {Params} params @returns {Promise<Figure>} */
export const loadFigure = (path, params) => get(path, known({ ...params, format: "json" }));

/** @param {string} id The monitor's. @param {Panel} described */
export function figurePanel(id, described) {
  const { name, title, controls, dated, redrawn, half } = described;
  const path = v1("charts", name, id);
  /** @returns {Params} */
  const chosen = () => ({
    ...Object.fromEntries(controls.map((control) => [control.name, paramList(keyOf(described, control))])),
    compare: param("compare"),
  });
  const fields = controls.filter((control) => !isCondition(control)).map((c) => controlField(keyOf(described, c), c));
  const conditions = controls.filter(isCondition);
  const hasConditions = () => conditions.some((control) => param(keyOf(described, control)));
  let asked = !described.on_request || hasConditions();
  const inForm = described.on_request || conditions.length > 0;

  function run() {
    asked = true;
    element.reload();
  }

  const element = panel(
    {
      title,
      half,
      controls: inForm ? [] : fields,
      form: inForm && question(described, fields, run),
      downloads: { name: `${id}-${name}`, figure: path, params: () => ({ ...chosen(), ...(dated && viewParams()) }) },
    },
    async () => {
      if (conditions.length > 0 && !hasConditions()) return note("Set one or more variables, and press Run.");
      if (!asked) return note("Press Run to draw it.");
      const figure = await loadFigure(path, { ...chosen(), ...(redrawn && { from: param("from"), to: param("to") }) });
      element.querySelector("h2")?.replaceChildren(figure.title);
      return [...drawFigure(figure, setControl), figure.keep && !param("as_of") && keepField(id, figure.keep)];
    },
  );
  element.id = `figure-${name}`;
  for (const control of controls) listen(element, `control:${keyOf(described, control)}`, element.reload);
  if (redrawn) listen(element, "zoom", element.reload);
  return element;
}

/** A form that is sent with a button. @param {Panel} described @param {Child[]} fields @param {() => void} run */
function question(described, fields, run) {
  const conditions = described.controls.some(isCondition) ? conditionsField(described) : undefined;
  const refusal = el("div", {});
  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    try {
      remember(conditions?.read() ?? {});
      fill(refusal);
      run();
    } catch (error) {
      fill(refusal, failure(error));
    }
  }
  const submit = el("button", { className: "primary" }, "Run");
  return el(
    "form",
    { className: "question", onsubmit },
    conditions?.element,
    box("controls", submit, conditions?.more, fields),
    refusal,
  );
}
