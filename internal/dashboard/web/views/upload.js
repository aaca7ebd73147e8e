// Uploads a file, after a dry run has shown how it will be read.
import { addressOf } from "../address.js";
import { send, v1 } from "../api.js";
import { capital, count, number } from "../format.js";
import { loadSchemas } from "../forms/schema.js";
import { action, field, select } from "../ui/controls.js";
import { box, el, fill, link, note } from "../ui/dom.js";
import { failure } from "../ui/notices.js";
import { preview, stored } from "./receipt.js";
/** @import { Params } from "../address.js" */
/** @import { Receipt } from "./receipt.js" */
/** @import { Parameter } from "../forms/schema.js" */

const path = v1("observations");

export async function upload() {
  const api = await loadSchemas();
  const options = optionsForm(api.paths[`/${path}`].post.parameters ?? []);
  const result = el("div", { ariaLive: "polite" });
  /** @type {File | undefined} */
  let file;
  let newest = 0;

  async function dryRun() {
    if (!file) return;
    // What is stored must be what was previewed, whatever changes meanwhile.
    const [turn, sent, params] = [++newest, file, options.params()];
    fill(result, box("panel", `Reading ${sent.name} `, el("progress", { ariaLabel: "Reading" })));
    result.ariaBusy = "true";
    const content = await /** @type {Promise<Receipt>} */ (
      send("POST", path, { ...params, dry_run: "true" }, sent)
    ).then(
      (receipt) => preview(sent, receipt, storeButton(sent, params, receipt)),
      (error) => [
        failure(error),
        note(`Nothing of ${sent.name} was stored. The reading options above can settle what a file leaves open.`),
      ],
    );
    if (turn !== newest) return;
    fill(result, content);
    result.ariaBusy = "false";
  }

  /** @param {File} sent @param {Params} params @param {Receipt} dry */
  function storeButton(sent, params, dry) {
    const changes = dry.inserted + dry.revised;
    const withdrawing = dry.withdrawn > 0 ? ` and withdraw ${number(dry.withdrawn)}` : "";
    return (
      changes + dry.withdrawn > 0 &&
      action(
        changes > 0 ? `Store ${count(changes, "value")}${withdrawing}` : `Withdraw ${count(dry.withdrawn, "value")}`,
        async () => {
          const receipt = await stored(await send("POST", path, params, sent));
          if (file === sent) file = undefined;
          fill(result, receipt);
        },
        "primary",
      )
    );
  }

  options.element.onchange = dryRun;
  return el(
    "div",
    {},
    box("heading", el("h1", {}, "Upload"), link(addressOf(["uploads"]), "Past uploads", "button")),
    dropZone((chosen) => ((file = chosen), dryRun())),
    samples(),
    options.element,
    result,
  );
}

function samples() {
  const markets = link("manual/sample-markets.csv", "daily markets");
  const production = link("manual/sample-production.csv", "monthly production");
  return el("p", { className: "note" }, "To try it, download a simulated file of ", markets, " or ", production, ".");
}

/** @param {(file: File) => void} take */
function dropZone(take) {
  const input = el("input", { type: "file", id: "file" });
  const hint = note("CSV, text, Excel or JSON, as the publisher gave it. Nothing is stored until you confirm.");
  const zone = el("label", { className: "drop" }, el("strong", {}, "Drop a file here, or choose one"), hint, input);
  input.onchange = () => {
    if (input.files?.[0]) take(input.files[0]);
    input.value = ""; // The same file can then be chosen again, after a correction.
  };
  zone.ondragover = (event) => (event.preventDefault(), zone.classList.add("over"));
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    const files = event.dataTransfer?.files ?? [];
    if (files.length === 1) take(files[0]);
    else hint.textContent = "Drop exactly one file at a time.";
  };
  return zone;
}

/** The options come from the API's own description, so they can't drift from it. @param {Parameter[]} parameters */
function optionsForm(parameters) {
  const inputs = parameters
    .filter((p) => p.in === "query" && p.schema?.type !== "boolean")
    .map(({ name, description = "", schema }) => {
      const input = schema?.enum
        ? select([["", "automatic"], ...schema.enum.map(String)], "")
        : el("input", { type: "text" });
      return { name, description, input: Object.assign(input, { id: `option-${name}` }) };
    });
  const fields = inputs.map(({ name, description, input }) =>
    box("", field(capital(name.replaceAll("_", " ")), input), note(description)),
  );
  return {
    element: el(
      "details",
      { className: "panel" },
      el("summary", {}, "Reading options: prefix, vintages, mode, date order and more"),
      box("options", fields),
    ),
    params: () => Object.fromEntries(inputs.map(({ name, input }) => [name, input.value])),
  };
}
