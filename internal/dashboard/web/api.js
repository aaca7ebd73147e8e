// Every request goes through here, so that each carries the token.
import { param, query } from "./address.js";
/** @import { Params } from "./address.js" */
/** @import { JsonObject } from "./forms/json.js" */

const tokenKey = "sysrisk.token";

/** @typedef {{location: string, message: string}} Cause What is wrong with one field or parameter. */

/** A refusal by the service. Status 0 means that there was no reply. */
export class Problem extends Error {
  /** @param {number} status @param {string} detail @param {Cause[]} [causes] */
  constructor(status, detail, causes = []) {
    super(detail);
    this.status = status;
    this.causes = causes;
  }
}

export const hasToken = () => sessionStorage.getItem(tokenKey) !== null;

/** @param {string} token Empty to sign out. */
export function setToken(token) {
  if (token) sessionStorage.setItem(tokenKey, token);
  else sessionStorage.removeItem(tokenKey);
}

/** A relative path, which also works behind a proxy's prefix. @param {string[]} parts */
export const v1 = (...parts) => `v1/${parts.map(encodeURIComponent).join("/")}`;

/** Adds the as_of of the address. @param {Params} [params] @returns {Params} */
export const known = (params) => ({ as_of: param("as_of"), ...params });

/** @param {string} path @param {Params} params @param {RequestInit} [init] */
export async function request(path, params, init) {
  const headers = new Headers(init?.headers);
  headers.set("Sysrisk-Page", "1"); // The session's cookie counts only with this, which other sites can't send.
  if (hasToken()) headers.set("Authorization", `Bearer ${sessionStorage.getItem(tokenKey)}`);
  const reply = await fetch(path + query(params), { ...init, headers }).catch(() => {
    throw new Problem(0, "The service can't be reached. Check that it is running, then try again.");
  });
  if (reply.ok) return reply;
  if (reply.status === 401) dispatchEvent(new Event("unauthorized"));
  /** @type {{detail?: string, errors?: Cause[]}} */
  const problem = await reply.json().catch(() => ({}));
  throw new Problem(reply.status, problem.detail ?? `The service replied with status ${reply.status}.`, problem.errors);
}

/** @template T @param {string} path @param {Params} [params] @returns {Promise<T>} */
export const get = async (path, params = {}) => (await request(path, params)).json();

/** @template T @param {string} path @param {Params} [params] @returns {Promise<T[]>} */
export const rows = async (path, params = {}) => (await (await request(path, params)).json()).data;

/**
 * @template T
 * @param {string} method @param {string} path @param {Params} [params] @param {BodyInit} [body]
 * @returns {Promise<T>}
 */
export const send = async (method, path, params = {}, body) => (await request(path, params, { method, body })).json();

/** Reads a monitor or a source, with the ETag that a PUT of it can depend on. @param {string} path */
export async function forEditing(path) {
  const reply = await request(path, {}, { cache: "no-store" });
  return { row: /** @type {JsonObject} */ (await reply.json()), etag: reply.headers.get("ETag") ?? "" };
}

/**
 * Changes a monitor's definition as it is now, so that what someone else has saved since the page was loaded stays.
 * @param {string} id @param {(definition: JsonObject) => object} change
 */
export async function changeMonitor(id, change) {
  const { row, etag } = await forEditing(v1("monitors", id));
  const body = JSON.stringify(change(/** @type {JsonObject} */ (row.definition)));
  await request(v1("monitors", id), {}, { method: "PUT", headers: { "If-Match": etag }, body }).catch((error) => {
    throw error instanceof Problem && error.status === 412
      ? new Error("Someone saved it just now. Save again.")
      : error;
  });
}

/** Turns "not found" into null, for catch. @param {unknown} error */
export function absent(error) {
  if (error instanceof Problem && error.status === 404) return null;
  throw error;
}

/**
 * Saves a reply as a file. A plain link would lack the token.
 * @param {string} name Empty for the one that the service gives. @param {string} path @param {Params} params
 */
export async function download(name, path, params) {
  const link = document.createElement("a");
  const reply = await request(path, params);
  link.href = URL.createObjectURL(await reply.blob());
  link.download = name || (reply.headers.get("Content-Disposition")?.split("filename=")[1] ?? "");
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
