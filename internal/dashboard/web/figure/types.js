// A figure as the service describes it. /openapi.json says what each field means.
/** @import { Frequency } from "../types.js" */

/** @typedef {(number | null)[]} Values */

/**
 * @typedef {object} Figure
 * @property {string} title
 * @property {string} [subtitle]
 * @property {string[]} [warnings]
 * @property {Part[]} parts
 * @property {string} [reading]
 * @property {string[]} [notes]
 * @property {string} [source]
 * @property {boolean} [simulated]
 * @property {Keep} [keep]
 */

/** @typedef {{noun: string, field: string, item: object}} Keep */

/**
 * @typedef {object} Part
 * @property {string} [heading]
 * @property {boolean} [small]
 * @property {string} [text]
 * @property {Chart} [chart]
 * @property {Bars} [bars]
 * @property {Grid} [grid]
 * @property {Network} [network]
 * @property {Table} [table]
 */

/**
 * @typedef {object} Chart
 * @property {string[]} [dates]
 * @property {Frequency} [frequency]
 * @property {string[]} [periods]
 * @property {number[]} [x]
 * @property {string} [x_label]
 * @property {string} [unit]
 * @property {string} [right_unit]
 * @property {Band[]} [bands]
 * @property {Line[]} [lines]
 * @property {Level[]} [levels]
 * @property {Shading} [shading]
 * @property {string} [provisional_from]
 * @property {boolean} [history]
 * @property {number} [resting]
 * @property {string} [picks]
 */

/**
 * @typedef {object} Line
 * @property {string} label
 * @property {Values} values
 * @property {string} colour
 * @property {"dashed" | "dots" | "bars" | "area" | "stack"} [shape]
 * @property {boolean} [right]
 * @property {boolean} [joined]
 */

/** @typedef {{label: string, lower: Values, upper: Values, colour: string}} Band */
/** @typedef {{label?: string, value: number, threshold?: boolean}} Level */
/** @typedef {{label: string, spans: {from: string, through: string}[]}} Shading */

/** @typedef {{label: string, values: Values, colour: string}} Layer */
/** @typedef {{names: string[], unit?: string, layers: Layer[], totals: string[], signed?: boolean}} Bars */

/** @typedef {{label: string, low: number, high: number, warm?: boolean}} Scale */
/** @typedef {{rows: string[], columns: string[], values: Values[], heat: Values[], decimals: number, scales?: Scale[]}} Grid */

/**
 * @typedef {object} Network
 * @property {{name: string, size: number, colour: string}[]} nodes
 * @property {{from: number, to: number, weight: number}[] | null} links
 * @property {string} [unit]
 * @property {{label: string, colour: string}[]} [keys]
 */

/** @typedef {{text: string, numeric?: boolean, tone?: "good" | "warn" | "bad"}} Cell */
/** @typedef {{headings: string[], rows: Cell[][], fold?: number}} Table */

/**
 * @typedef {object} Panel A figure that a monitor has, before it is drawn.
 * @property {string} name
 * @property {string} title
 * @property {Control[]} controls
 * @property {boolean} dated
 * @property {boolean} redrawn
 * @property {boolean} half
 * @property {boolean} on_request
 */

/**
 * @typedef {object} Control
 * @property {string} name
 * @property {string} label
 * @property {string} help
 * @property {"choice" | "several" | "date" | "number" | "series" | "condition" | "numbers_condition" | "date_condition"} type
 * @property {boolean} shared
 * @property {{value: string, label: string}[]} [options]
 * @property {string} default
 */

export {};
