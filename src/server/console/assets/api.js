// Requests to the server. A failure is an `Error` whose message is meant for the user.

import { askForKey, currentKey } from "./key.js";

/** @import { Options } from "./options.js" */

/**
 * The address of a route under `/v1`. It is relative to the page, so a proxy may add a prefix.
 * @param {string[]} segments
 * @param {Options} query Values that are empty or false are left out.
 */
export function route(segments, query = {}) {
  const dots = segments.find((segment) => segment === "." || segment === "..");
  if (dots) throw new Error(`A browser cannot put the name “${dots}” in a path.`);
  const url = new URL(`v1/${segments.map(encodeURIComponent).join("/")}`, document.baseURI);
  const pairs = Object.entries(query).flatMap(([name, values]) =>
    [values].flat().filter((value) => value || value === 0).map((value) => [name, `${value}`])
  );
  url.search = `${new URLSearchParams(pairs)}`;
  return url;
}

/**
 * Makes a request with the key, and gives the reply if it is a success.
 * @param {URL} url
 * @param {RequestInit} options
 */
export async function request(url, options = {}) {
  const headers = new Headers(options.headers);
  if (currentKey()) headers.set("Authorization", `Bearer ${currentKey()}`);
  const reply = await fetch(url, { ...options, headers, cache: "no-store" }).catch(() => {
    options.signal?.throwIfAborted();
    throw new Error("The server does not answer. Check that it is running, and try again.");
  });
  if (reply.ok) return reply;

  // A proxy's error is not a problem document.
  const problem = await reply.json().catch(() => null);
  options.signal?.throwIfAborted();
  const detail = problem?.detail ?? `The server answered ${reply.status} ${reply.statusText}`;
  if (reply.status === 401) {
    askForKey(detail);
    throw new Error("This server needs a valid key. Enter it at the top of the page.");
  }
  throw new Error(detail, { cause: problem?.code });
}

/**
 * @param {URL} url
 * @param {AbortSignal} [signal]
 */
export async function get(url, signal) {
  return (await request(url, { signal })).json();
}

/**
 * @param {URL} url
 * @param {object} input Sent as JSON.
 * @param {AbortSignal} [signal]
 */
export async function post(url, input, signal) {
  const headers = { "Content-Type": "application/json" };
  const body = JSON.stringify(input);
  return (await request(url, { method: "POST", headers, body, signal })).json();
}

/**
 * The entries on all the pages of the list at `/v1/{name}`.
 * @param {string} name
 * @param {string} field The field of a page that has its entries.
 * @param {AbortSignal} [signal]
 */
export async function allPages(name, field, signal) {
  const entries = [];
  let cursor = "";
  do {
    const page = await get(route([name], { cursor }), signal);
    entries.push(...page[field]);
    cursor = page.next;
  } while (cursor);
  return entries;
}
