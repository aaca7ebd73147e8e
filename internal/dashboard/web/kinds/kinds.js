// The views of each kind of monitor. A kind that is not listed still gets a chart of its indicators.
import { ciss } from "./ciss.js";
import { creditRisk } from "./credit-risk.js";
import { defaultFactors } from "./default-factors.js";
import { factorModel } from "./factor-model.js";
import { growthAtRisk } from "./growth-at-risk.js";
import { hurdle } from "./hurdle.js";
import { quantileVar } from "./quantile-var.js";
import { stressIndices } from "./stress-indices.js";
/** @import { Monitor } from "../types.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { Standing } from "../views/standing.js" */

/**
 * @typedef {object} Kind
 * @property {(standing: Standing) => Child[]} [panels]
 * @property {(indicators: string[]) => string | undefined} [headline] The indicator that the overview shows, if no threshold names one.
 * @property {boolean} [fixedHeadline] Shows that one whatever the thresholds.
 * @property {(headline: string) => string | undefined} [describe] Puts that indicator in words.
 * @property {(indicators: string[]) => string[]} [explore] The indicators that the general chart starts with.
 */

/** @type {Record<string, Kind>} */
const kinds = {
  ciss,
  credit_risk: creditRisk,
  default_factors: defaultFactors,
  factor_model: factorModel,
  growth_at_risk: growthAtRisk,
  hurdle,
  quantile_var: quantileVar,
  stress_indices: stressIndices,
};

/** @param {Monitor} monitor */
export const kindOf = (monitor) => kinds[monitor.kind] ?? {};
