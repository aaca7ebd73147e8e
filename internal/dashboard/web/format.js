// Numbers and dates as people read them. Times are seconds since 1970, in UTC.
/** @import { Frequency } from "./types.js" */

export const day = 86_400;
export const year = 365.25 * day;
const monthNames = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

const small = new Intl.NumberFormat("en", { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });
const large = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });

/** @param {unknown} value */
export function number(value) {
  if (typeof value !== "number") return "–";
  const size = Math.abs(value);
  if (size === 0) return "0"; // A negative zero would keep its sign.
  if (size >= 1e15 || size < 1e-5) return minus(value.toExponential(2));
  if (Number.isInteger(value)) return minus(value.toLocaleString("en"));
  return minus((size < 1 ? small : large).format(value));
}

/** A level that was typed as 0.5 reads best as that. @param {number} value */
export const level = (value) =>
  Number(value.toFixed(2)) === value && Math.abs(value) < 1000 ? minus(String(value)) : number(value);

/** @param {string} text */
export const minus = (text) => text.replace(/^-/, "−");

/** @param {unknown} value */
export const signed = (value) => (typeof value === "number" && value > 0 ? "+" : "") + number(value);

/** @param {number} share */
export const percent = (share) => `${(100 * share).toFixed(0)}%`;

/** @param {number} n @param {string} noun */
export const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;

/** @param {unknown} date */
export const timeOf = (date) => Date.parse(String(date)) / 1000;

/** @param {number} time */
export const isoDate = (time) => new Date(time * 1000).toISOString().slice(0, 10);

/** @param {unknown} date @param {Frequency} [frequency] */
export function period(date, frequency) {
  if (typeof date !== "string") return "–";
  const [y, m, d] = date.slice(0, 10).split("-").map(Number);
  switch (frequency) {
    case "annual":
      return `${y}`;
    case "semiannual":
      return `${y} H${Math.ceil(m / 6)}`;
    case "quarterly":
      return `${y} Q${Math.ceil(m / 3)}`;
    case "monthly":
      return `${monthNames[m - 1]} ${y}`;
    case "weekly":
      return `week of ${d} ${monthNames[m - 1]} ${y}`;
    default:
      return `${d} ${monthNames[m - 1]} ${y}`;
  }
}

/** @param {string | null} time In ISO form and UTC. */
export const moment = (time) => (time ? `${period(time)} ${time.slice(11, 16)} UTC` : "–");

/** @param {number} days */
export function age(days) {
  if (days === 0) return "Up to date";
  if (days < 90) return `${count(days, "day")} old`;
  return `${days < 730 ? count(Math.floor(days / 30.44), "month") : count(Math.floor(days / 365.25), "year")} old`;
}

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {string[]} ids */
export const listed = (ids, total = ids.length, most = 8) =>
  ids.slice(0, most).join(", ") + (total > most ? ` and ${total - Math.min(most, ids.length)} more` : "");
