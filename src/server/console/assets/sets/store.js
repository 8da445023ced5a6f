// Reading and writing stored sets. Each write names the version that it means to change.

import { allPages, request, route } from "../api.js";

/** @import { Options } from "../options.js" */
/** @import { Pattern } from "./fields.js" */

/**
 * @typedef {object} Listed A set in the server's list.
 * @property {string} name
 * @property {number} version
 * @property {number} count
 * @property {boolean} secret
 * @property {{ detail: string }} [error] Why it cannot be read. It then has only a `name`.
 *
 * @typedef {{ name: string, version: number }} Target Version 0 is a set that is not yet stored.
 * @typedef {Listed & { warnings?: string[] }} Written
 */

/** A larger set is not loaded into the page. */
export const MAX_LOADED = 100_000;

/**
 * @param {AbortSignal} signal
 * @returns {Promise<Listed[]>}
 */
export function listSets(signal) {
  return allPages("patterns", "sets", signal);
}

/**
 * The set's version and options. It has `patterns` unless it is secret or too large.
 * @param {Listed} set
 * @param {AbortSignal} signal
 * @returns {Promise<{ version: number, options: Options, patterns: Pattern[] | null }>}
 */
export async function loadSet(set, signal) {
  const { name, version, secret, count } = set;
  // A description has each option beside its other fields.
  const described = /** @type {Options} */ (/** @type {unknown} */ (set));
  if (secret || count > MAX_LOADED) return { version, options: described, patterns: null };

  const url = route(["patterns", name, "export"], { min_version: version });
  const reply = await request(url, { signal });
  /** @type {{ patterns: (string | Pattern)[] }} */
  const { patterns, ...options } = await reply.json();
  return {
    version: Number(reply.headers.get("ETag")?.match(/\d+/) ?? version),
    options,
    patterns: patterns.map((one) => typeof one === "string" ? { text: one } : one),
  };
}

/**
 * @param {Target} set
 * @param {"PUT" | "PATCH" | "DELETE"} method
 * @param {File | object} [content] An object is sent as JSON.
 * @param {Options} query
 * @returns {Promise<Written | null>} Null after a deletion.
 */
export async function writeSet({ name, version }, method, content, query = {}) {
  const headers = new Headers();
  if (version) headers.set("If-Match", `"${version}"`);
  else if (method === "PUT") headers.set("If-None-Match", "*");
  // The type that the browser guesses for a file must not choose its format.
  headers.set("Content-Type", content instanceof File ? "text/plain" : "application/json");
  const body = content instanceof File ? content : JSON.stringify(content);
  const reply = await request(route(["patterns", name], query), { method, headers, body })
    .catch((error) => {
      throw error.cause === "precondition_failed" ? conflict(name, version) : error;
    });
  return method === "DELETE" ? null : reply.json();
}

/**
 * @param {string} name
 * @param {number} version
 */
function conflict(name, version) {
  return new Error(
    version
      ? `“${name}” has changed since version ${version}, so nothing was written. ` +
        "Press Revert to get the current version."
      : `There is already a set “${name}”. Choose another name, or open that set.`,
  );
}
