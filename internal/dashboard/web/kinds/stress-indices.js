// The stress indices that stand beside the CISS. They need no panels of their own.

const titles = new Map([
  ["average_cdf", "Average of the stress ranks"],
  ["average_std", "Average of the z-scores"],
  ["pca_cdf", "Principal component of the stress ranks"],
  ["pca_std", "Principal component of the z-scores"],
  ["dynamic_factor", "Dynamic factor"],
  ["turbulence", "Turbulence"],
]);

/** @type {import("./kinds.js").Kind} */
export const stressIndices = { describe: (name) => titles.get(name) };
