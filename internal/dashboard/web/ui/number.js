// Numbers as people type them. A text is read as its writer meant it or refused, and never guessed at.
// The browser's own number input won't do: by its locale, it drops the comma of 0,2 and reads 2.
import { el } from "./dom.js";

const decimal = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i;
/** One mark before three digits, which may as well separate thousands. */
const grouped = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const readerWritesCommas = (0.5).toLocaleString(navigator.language).includes(",");

/** @param {string} text */
const ambiguous = (text) => grouped.test(text) && (text.includes(",") || readerWritesCommas);

/** Takes a decimal point or comma. It throws an error that says what to write instead. @param {string} typed */
export function readNumber(typed) {
  const text = typed.trim().replace(/[−–]/g, "-");
  if (!decimal.test(text)) {
    throw new Error(`"${typed.trim()}" is not a number: write it like 0.2 or -1500, without units or thousands marks.`);
  }
  const value = Number(text.replace(",", "."));
  if (ambiguous(text)) {
    throw new Error(`"${text}" could be read in two ways: write ${text.replace(/[.,]/, "")} or ${writeNumber(value)}.`);
  }
  if (!Number.isFinite(value)) throw new Error(`"${text}" is too large.`);
  return value;
}

/** A text that readNumber gives back exactly. @param {number} value */
function writeNumber(value) {
  const text = String(value);
  return ambiguous(text) ? `${text}0` : text;
}

/** Stands in a list for a place without a number. */
const gap = "_";

/**
 * Reads numbers between spaces, semicolons, or commas that a space follows. A gap gives null.
 * @param {string} typed @returns {(number | null)[]}
 */
export function readNumbers(typed) {
  if (/(^|[;,])\s*(;|,(\s|$))/.test(typed)) throw new Error(`A place in the list is empty: write ${gap} or a number.`);
  const words = typed.split(/,(?:\s+|$)|[;\s]+/).filter(Boolean);
  if (words.length === 1 && /\d,[+-]?\d/.test(words[0]) && !typed.includes(";")) {
    throw new Error(`"${words[0]}" could be one number or several: use a decimal point, and spaces between numbers.`);
  }
  if (words.some((word) => word.includes(",")) && /\.|,\s/.test(typed)) {
    throw new Error("The commas could be decimal marks or separators: use decimal points, and spaces between numbers.");
  }
  return words.map((word) => (word === gap ? null : readNumber(word)));
}

/** @param {(number | null)[]} values */
const writeNumbers = (values) => values.map((value) => (value === null ? gap : writeNumber(value))).join(" ");

/**
 * @template T
 * @typedef {object} NumberField
 * @property {HTMLElement} element The input, and below it how its text was read or why it was refused.
 * @property {HTMLInputElement} input
 * @property {() => T | undefined} read Undefined if it is empty. It throws if the text is refused.
 */

/**
 * @template T
 * @param {string} id @param {string} text @param {(text: string) => T} parse @param {(value: T) => string} write
 * @returns {NumberField<T>}
 */
function checked(id, text, parse, write) {
  const input = el("input", { type: "text", id, value: text, autocomplete: "off", spellcheck: false });
  const said = el("small", { id: `${id}-read`, ariaLive: "polite" });
  input.setAttribute("aria-describedby", said.id);
  const read = () => (input.value.trim() === "" ? undefined : parse(input.value));
  /** @param {boolean} finished Half a number, such as "-", is no mistake yet. */
  function judge(finished) {
    input.ariaInvalid = null;
    said.textContent = "";
    try {
      const value = read();
      if (value !== undefined && input.value.includes(",")) said.textContent = `Read as ${write(value)}`;
    } catch (error) {
      if (!finished) return;
      input.ariaInvalid = "true";
      said.textContent = /** @type {Error} */ (error).message;
    }
  }
  input.addEventListener("input", () => judge(false));
  input.addEventListener("change", () => judge(true));
  judge(true);
  return { element: el("span", { className: "number-field" }, input, said), input, read };
}

/**
 * A field for one number.
 * @param {string} id @param {number | string} [value] A string is shown as it was typed.
 * @param {(text: string) => number} [parse] For a field with further rules.
 */
export const numberField = (id, value = "", parse = readNumber) =>
  checked(id, typeof value === "string" ? value : writeNumber(value), parse, writeNumber);

/** A field for a list of numbers. @param {string} id @param {(number | null)[] | string} [values] */
export const numbersField = (id, values = "") =>
  checked(id, typeof values === "string" ? values : writeNumbers(values), readNumbers, writeNumbers);
