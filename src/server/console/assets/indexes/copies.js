// Shows which passages of a text are copied from an index, and from where.

import { request, route } from "../api.js";
import { hint, html } from "../dom.js";
import { clip, counted, highlight, unitsBefore } from "../text.js";
import { documentLink } from "./reader.js";

/**
 * @typedef {object} Passage Its offsets count bytes.
 * @property {number} start
 * @property {number} end
 * @property {string} document
 * @property {number} document_start
 * @property {number} count
 */

const MAX_PASSAGES = 200;
const EXCERPT_SYMBOLS = 160;

/**
 * @param {string} index
 * @param {string} text
 * @param {string} minLength
 * @param {AbortSignal} signal
 */
export async function findCopies(index, text, minLength, signal) {
  if (!text) return [];
  const query = { min_length: minLength, limit: `${MAX_PASSAGES}` };
  // As bytes the text is taken as it is, so that the offsets count a byte-order mark too.
  const headers = { "Content-Type": "application/octet-stream" };
  const url = route(["indexes", index, "scan"], query);
  const reply = await request(url, { method: "POST", headers, body: text, signal });
  /** @type {{ matches: Passage[], count: number, covered: number }} */
  const { matches, count, covered } = await reply.json();

  const share = covered.toLocaleString("en", { style: "percent", maximumFractionDigits: 1 });
  const bar = html("span");
  bar.style.width = `${100 * covered}%`;
  const summary = html(
    "p",
    { class: "summary", role: "status" },
    html("span", { class: "share" }, bar),
    `${share} copied, in ${counted(count, "passage")}`,
  );
  if (!count) return [summary];
  const place = unitsBefore(text);
  const spans = matches.map((one) => ({ ...one, start: place(one.start), end: place(one.end) }));
  const marked = highlight(text, spans, (passage) => `From ${passage.document}`);
  const rows = spans.map(({ start, end }, at) => row(index, matches[at], text.slice(start, end)));
  return [
    summary,
    html("div", { class: "text", tabindex: 0, role: "group", "aria-label": "The text" }, marked),
    html("ul", { class: "rows" }, ...rows),
    ...count > matches.length ? [hint(`Only the first ${matches.length} are shown.`)] : [],
  ];
}

/**
 * @param {string} index
 * @param {Passage} passage
 * @param {string} copy Its text.
 */
function row(index, { document, document_start, count }, copy) {
  const source = { index, document, start: document_start, text: copy };
  const place = ` at ${document_start}${count > 1 ? `, and ${count - 1} more` : ""}`;
  return html(
    "li",
    {},
    html("span", { class: "source" }, documentLink(source), html("small", {}, place)),
    html("span", { class: "excerpt" }, clip(copy, EXCERPT_SYMBOLS)),
  );
}
