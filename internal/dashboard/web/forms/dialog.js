// A question that needs an answer before anything is changed.
import { action } from "../ui/controls.js";
import { box, el } from "../ui/dom.js";
import "./style.js";
/** @import { Child } from "../ui/dom.js" */

/**
 * It stands outside the view, so a view that refreshes itself loses nothing that is typed.
 * A failure is shown in it, and leaves it open.
 * @param {string} title @param {Child[]} content
 * @param {string} verb @param {() => Promise<unknown>} act @param {"primary" | "danger"} [tone]
 */
export function ask(title, content, verb, act, tone = "primary") {
  const confirm = action(verb, () => act().then(() => dialog.close()), tone);
  const cancel = el("button", { autofocus: tone === "danger", onclick: () => dialog.close() }, "Cancel");
  /** @type {HTMLDialogElement} */
  const dialog = el(
    "dialog",
    { className: "form", ariaLabel: title, onclose: () => dialog.remove() },
    el("h2", {}, title),
    content,
    box("controls", cancel, confirm),
  );
  dialog.onkeydown = (event) => {
    if (event.key === "Enter" && event.target instanceof HTMLInputElement && event.target.type === "text")
      confirm.click();
  };
  // The browser's Back button leaves the page that the question is about.
  addEventListener("popstate", () => dialog.close(), { once: true });
  document.body.append(dialog);
  dialog.showModal();
}

/** @param {string} id @param {string} label @param {string} value */
export function textEntry(id, label, value) {
  const input = el("input", { type: "text", id, value, autocomplete: "off" });
  return { input, element: box("entry whole", el("label", { htmlFor: id }, label), input) };
}

/** A tick box for going ahead against a warning. @param {string} text */
export function override(text) {
  const input = el("input", { type: "checkbox", id: "force" });
  return { input, element: box("ticks-row", el("label", {}, input, text)) };
}
