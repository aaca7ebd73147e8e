// Reads the schemas of /openapi.json. The server's package hints describes the x- fields.
import { get } from "../api.js";
import { capital } from "../format.js";
import { stepsOf } from "./json.js";

/** @typedef {{title: string, about: string, fills: Record<string, string>}} Recipe */
/**
 * @typedef {{$ref?: string, type?: string | string[], format?: string, title?: string, description?: string,
 *   enum?: (string | number)[], const?: string, default?: string | number | boolean, minItems?: number, maxItems?: number,
 *   items?: Schema, properties?: Record<string, Schema>, required?: string[], oneOf?: Schema[],
 *   discriminator?: {mapping: Record<string, string>},
 *   "x-order"?: string[], "x-basic"?: boolean, "x-choices"?: Record<string, string>, "x-either"?: string,
 *   "x-when"?: {field: string, values: string[]}, "x-picks"?: string, "x-recipes"?: Recipe[], "x-suggests"?: string}} Schema
 * @typedef {{name: string, in: string, description?: string, schema?: Schema}} Parameter
 * @typedef {{parameters?: Parameter[], requestBody?: {content: Record<string, {schema: Schema}>}}} Operation
 * @typedef {{paths: Record<string, Record<string, Operation>>, components: {schemas: Record<string, Schema>}}} OpenAPI
 */

/** @type {OpenAPI | undefined} */
let api;

/** The other functions need this to have ended. */
export const loadSchemas = async () => (api ??= /** @type {OpenAPI} */ (await get("openapi.json")));

/** A schema with what it refers to. What the referring field says comes first. @param {Schema} [schema] @returns {Schema} */
export const resolve = (schema = {}) =>
  schema.$ref ? { ...api?.components.schemas[schema.$ref.replace(/.*\//, "")], ...schema } : schema;

/** The schema of what a route's PUT takes. @param {string} path */
export const bodyOf = (path) => resolve(api?.paths[path].put.requestBody?.content["application/json"].schema);

/** The schema of each kind of monitor, by its name. */
export const kinds = () =>
  new Map(
    Object.entries(bodyOf("/v1/monitors/{id}").discriminator?.mapping ?? {}).map(([kind, $ref]) => {
      const schema = resolve({ $ref });
      return [kind, { ...schema, title: schema.title || inWords(kind) }];
    }),
  );

/** @param {Schema} schema */
export const typeOf = (schema) => [schema.type].flat().find((type) => type !== "null");

/** The names of an object's fields, in the order in which to show them. @param {Schema} schema */
export const namesOf = (schema) => [
  ...new Set([...(schema["x-order"] ?? []), ...Object.keys(schema.properties ?? {})]),
];

/** @param {string} name */
export const inWords = (name) => capital(name.replaceAll("_", " "));

/** @param {string} name @param {Schema} [schema] */
export const labelOf = (name, schema) => schema?.title || inWords(name);

/** The label of a field that some kind's definition has, at its top or one level down. @param {string} name */
export function labelInForms(name) {
  const tops = [...kinds().values()];
  const inner = tops.flatMap(({ properties = {} }) =>
    Object.values(properties).map((each) => resolve(each.items ?? each)),
  );
  const found = [...tops, ...inner].find(({ properties = {} }) => Object.hasOwn(properties, name));
  return found && labelOf(name, found.properties?.[name]);
}

/** @param {Schema} schema @param {string} value */
export const wordFor = (schema, value) => schema["x-choices"]?.[value] ?? inWords(value);

/** The description, less what it says of routes, and with the list's words for its choices. @param {Schema} schema */
export const helpOf = (schema) =>
  (schema.description ?? "")
    .replace(/ ?(GET|PUT|POST) \/v1\/[^.]*\./g, "")
    .replace(/\b[a-z]+(_[a-z]+)+\b/g, (word) => (schema.enum?.includes(word) ? `“${wordFor(schema, word)}”` : word));

/** Whether a field is a series, or a list or an object that has one. @param {Schema} schema */
export function readsSeries(schema) {
  const inner = resolve(schema.items ?? schema);
  return [schema, ...Object.values(inner.properties ?? {})].some((field) => field["x-picks"] === "series");
}

/** A place in a definition as the form names it, such as "Components 3 › Series". @param {Schema} schema @param {string} path */
export function placeInWords(schema, path) {
  let words = "";
  for (const step of stepsOf(path)) {
    const isIndex = /^\d+$/.test(step);
    schema = resolve(isIndex ? schema.items : schema.properties?.[step]);
    words += isIndex ? ` ${Number(step) + 1}` : `${words && " › "}${labelOf(step, schema)}`;
  }
  return words;
}
