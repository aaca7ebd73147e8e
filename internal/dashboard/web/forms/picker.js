// A text input with a list of series and indicators that narrows as one types.
import { number } from "../format.js";
import { box, el, fill } from "../ui/dom.js";
/** @import { Choice } from "./catalog.js" */

const mostShown = 60;
/** Before anything is typed, a group of hundreds must not hide the groups after it. */
const fewOfMany = { series: 40, indicators: 4 };

/** @param {Choice[]} choices @param {string} typed */
function matching(choices, typed) {
  const words = typed.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length === 0) {
    const counts = new Map();
    const shown = choices.filter(({ group, source }) => {
      counts.set(group, (counts.get(group) ?? 0) + 1);
      return counts.get(group) <= (source.series ? fewOfMany.series : fewOfMany.indicators);
    });
    return { shown, left: choices.length - shown.length };
  }
  const found = choices.filter(({ text, about, group }) => {
    const all = `${text} ${about} ${group}`.toLowerCase();
    return words.every((word) => all.includes(word));
  });
  /** @param {Choice} choice */
  const exact = (choice) => Number(choice.text.toLowerCase() === typed.trim().toLowerCase());
  found.sort((a, b) => exact(b) - exact(a));
  return { shown: found.slice(0, mostShown), left: Math.max(found.length - mostShown, 0) };
}

/**
 * @param {string} id @param {string} text
 * @param {() => Choice[]} choices @param {(choice: Choice) => void} choose
 */
export function picker(id, text, choices, choose) {
  const list = el("div", { id: `${id}-options`, className: "choices", role: "listbox", hidden: true, tabIndex: -1 });
  const input = el("input", { type: "text", id, value: text, role: "combobox", ariaExpanded: "false" });
  Object.assign(input, { autocomplete: "off", spellcheck: false, ariaAutoComplete: "list", placeholder: "Search…" });
  input.setAttribute("aria-controls", list.id);
  /** @type {Choice[]} */
  let shown = [];
  let active = -1;

  /** @param {number} position */
  function activate(position) {
    active = position;
    list.querySelectorAll("[role=option]").forEach((option, i) => {
      option.ariaSelected = String(i === active);
      if (i === active) option.scrollIntoView({ block: "nearest" });
    });
    input.setAttribute("aria-activedescendant", active < 0 ? "" : `${list.id}-${active}`);
  }
  function close() {
    list.hidden = true;
    list.replaceChildren();
    input.ariaExpanded = "false";
  }
  /** @param {Choice} choice */
  function take(choice) {
    input.value = choice.text;
    close();
    choose(choice);
  }
  /** @param {string} typed */
  function open(typed) {
    const found = matching(choices(), typed);
    shown = found.shown;
    const options = shown.flatMap((choice, i) => [
      choice.group !== shown[i - 1]?.group && el("div", { className: "group", role: "presentation" }, choice.group),
      el(
        "div",
        { id: `${list.id}-${i}`, role: "option", onclick: () => take(choice) },
        el("b", {}, choice.text),
        " ",
        el("small", {}, choice.about),
      ),
    ]);
    fill(
      list,
      options,
      found.left > 0 && box("group", `${number(found.left)} more: type to find them`),
      shown.length === 0 && box("group", typed ? "Nothing has those words" : "There is nothing to choose yet"),
    );
    list.hidden = false;
    input.ariaExpanded = "true";
    activate(typed && shown.length > 0 ? 0 : -1);
  }

  list.onmousedown = (event) => event.preventDefault(); // The input keeps the focus.
  input.onclick = () => {
    if (!list.hidden) return;
    input.select();
    open("");
  };
  input.addEventListener("input", () => open(input.value));
  input.onblur = close;
  input.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && list.hidden) open("");
    else if (step) activate(Math.min(Math.max(active + step, 0), shown.length - 1));
    else if (event.key === "Enter" && !list.hidden && shown[active]) take(shown[active]);
    else if (event.key === "Escape") close();
    else return;
    event.preventDefault();
  };
  return { element: box("picker", input, list), input };
}
