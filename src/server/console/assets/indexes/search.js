// Searches an index, and lists each hit in its context.

import { route } from "../api.js";
import { html } from "../dom.js";
import { counted } from "../text.js";
import { pagedList } from "./pages.js";
import { documentLink } from "./reader.js";

/**
 * @typedef {{ document: string, start: number, before: string, match: string, after: string }} Hit
 * @typedef {{ total: number, hits: Hit[], next: string | null }} Page
 */

/**
 * @param {string} index
 * @param {{ q: string, ignore_case: string, context: string }} query
 * @param {AbortSignal} signal
 */
export async function search(index, query, signal) {
  if (!query.q) return [];
  const url = route(["indexes", index, "search"], { ...query, limit: "20" });
  const { first, nodes } = await pagedList(
    url,
    signal,
    (/** @type {Page} */ page) => page.hits.map((hit) => row(index, hit, Number(query.context))),
  );
  return [
    html("p", { class: "summary", role: "status" }, counted(first.total, "occurrence")),
    ...nodes,
  ];
}

/**
 * @param {string} index
 * @param {Hit} hit
 * @param {number} context The symbols asked for on each side.
 */
function row(index, { document, start, before, match, after }, context) {
  const link = documentLink({ index, document, start, text: match });
  const opening = start > new TextEncoder().encode(before).length ? `…${before}` : before;
  const closing = [...after].length === context ? `${after}…` : after;
  return html(
    "li",
    {},
    html("span", { class: "source" }, link, html("small", {}, ` at ${start}`)),
    html("span", { class: "excerpt" }, opening, html("mark", {}, match), closing),
  );
}
