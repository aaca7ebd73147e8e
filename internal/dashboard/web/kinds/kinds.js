// The views of each kind of monitor. A kind that is not listed still gets a chart of its indicators.
import { ciss } from "./ciss.js";
import { factorModel } from "./factor-model.js";
import { growthAtRisk } from "./growth-at-risk.js";
/** @import { Monitor, Threshold } from "../types.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { Standing } from "../views/standing.js" */

/**
 * @typedef {object} Kind
 * @property {(standing: Standing) => Child[]} [panels]
 * @property {(indicators: string[], thresholds: Threshold[]) => string | undefined} [headline] The indicator that the overview shows.
 * @property {(headline: string) => string | undefined} [describe] Puts that indicator in words.
 * @property {(indicators: string[]) => string[]} [explore] The indicators that the general chart starts with.
 */

/** @type {Record<string, Kind>} */
const kinds = {
  ciss,
  factor_model: factorModel,
  growth_at_risk: growthAtRisk,
};

/** @param {Monitor} monitor */
export const kindOf = (monitor) => kinds[monitor.kind] ?? {};
