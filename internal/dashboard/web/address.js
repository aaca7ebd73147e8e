// The address is the whole state of a view, so that any view can be bookmarked or sent.

/** The parameters that follow the reader from view to view. */
const sticky = ["as_of", "shade"];

function split() {
  const [path, query] = location.hash.slice(1).split(/\?(.*)/s);
  return { path, params: new URLSearchParams(query) };
}

/** The parts of the path, such as ["series", "S&P 500"]. */
export function parts() {
  if (location.pathname.endsWith("/docs")) return ["docs"];
  return split().path.split("/").filter(Boolean).map(decodeURIComponent);
}

/** @param {string} name */
export const param = (name) => split().params.get(name) ?? "";

/** @param {string} name */
export const paramList = (name) => split().params.getAll(name);

/** @typedef {Record<string, string | string[] | undefined>} Params An empty value removes the parameter. */

/** @param {Params} changes */
export function query(changes, params = new URLSearchParams()) {
  for (const [name, value] of Object.entries(changes)) {
    params.delete(name);
    for (const item of [value].flat()) if (item) params.append(name, item);
  }
  return String(params) && `?${params}`;
}

/** @param {Params} changes */
function changed(changes) {
  const { path, params } = split();
  return `#${path || "/"}${query(changes, params)}`;
}

/** Records a choice that the view has acted on itself. @param {Params} changes */
export const remember = (changes) => history.replaceState(null, "", changed(changes));

/** Shows the view again with other parameters. @param {Params} changes */
export const revisit = (changes) => location.assign(changed(changes));

/** Shows the view again as it is. */
export const refresh = () => void dispatchEvent(new Event("hashchange"));

/** @param {string[]} path @param {Params} [params] */
export function addressOf(path, params) {
  const kept = Object.fromEntries(sticky.map((name) => [name, param(name)]));
  return `./#/${path.map(encodeURIComponent).join("/")}${query({ ...kept, ...params })}`;
}
