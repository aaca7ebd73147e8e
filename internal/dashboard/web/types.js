// The replies that several views read. /openapi.json describes each field.

/** @typedef {"daily" | "weekly" | "monthly" | "quarterly" | "semiannual" | "annual"} Frequency */

/**
 * @typedef {object} Monitor
 * @property {string} id
 * @property {string} kind
 * @property {string} title
 * @property {"waiting" | "running" | "ready" | "failed" | "paused"} status
 * @property {string} reason
 * @property {number | null} progress
 * @property {string[]} warnings
 * @property {string | null} last_date
 * @property {string | null} published_at
 * @property {boolean} results_match_definition
 * @property {Definition} definition
 */

/** @typedef {{kind: string, title?: string}} Definition Each kind has more. */

/**
 * @typedef {object} Series
 * @property {string} id
 * @property {Frequency} frequency
 * @property {string | null} first_date
 * @property {string | null} last_date
 * @property {number} count
 * @property {string} title
 * @property {string} units
 * @property {string} vintage
 */

export {};
