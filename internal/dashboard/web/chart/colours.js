// Colours are named in the style sheet, where they follow the light or dark scheme.

/** @param {string} name @param {number} [opacity] */
export function colour(name, opacity = 1) {
  const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  return (
    hex +
    Math.round(255 * opacity)
      .toString(16)
      .padStart(2, "0")
  );
}

/** Blue through white to red, the ColorBrewer scheme RdBu. */
const diverging = [
  [33, 102, 172],
  [103, 169, 207],
  [209, 229, 240],
  [247, 247, 247],
  [253, 219, 199],
  [239, 138, 98],
  [178, 24, 43],
];

/** @param {number} share From 0 to 1. */
export function heat(share) {
  const position = Math.min(Math.max(share, 0), 1) * (diverging.length - 1);
  const low = Math.min(Math.floor(position), diverging.length - 2);
  return `rgb(${diverging[low].map((part, i) => Math.round(part + (position - low) * (diverging[low + 1][i] - part)))})`;
}
