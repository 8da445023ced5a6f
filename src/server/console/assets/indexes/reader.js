// Opens a document in a dialog, at the place where something was found.

import { request, route } from "../api.js";
import { button, find, html } from "../dom.js";
import { latest } from "../task.js";

/**
 * @typedef {object} Place
 * @property {string} index
 * @property {string} document
 * @property {number} [start] In bytes.
 * @property {string} [text] What was found there.
 */

/** How many bytes are shown on each side of the place, and how many more a button adds. */
const STEP = 16_384;

const dialog = find("dialog", "reader");
const frame = find("div", "reader-frame");
const output = find("div", "reader-text");
const earlier = find("button", "reader-earlier");
const later = find("button", "reader-later");

/** @type {Required<Place>} */
let place = { index: "", document: "", start: 0, text: "" };
/** The bytes of the document that are to be shown. */
let [from, to] = [0, 0];
/** @type {(mark: HTMLElement, growth: number) => void} Scrolls once those bytes are shown. */
let scroll = () => {};

/**
 * A button with the document's id, which opens it at `target`.
 * @param {Place} target
 */
export function documentLink(target) {
  const link = button("", () => open(target), { class: "link", title: target.document });
  link.append(html("bdi", {}, target.document));
  return link;
}

/** @param {Place} target */
function open({ index, document, start = 0, text = "" }) {
  place = { index, document, start, text };
  const end = start + new TextEncoder().encode(text).length;
  [from, to] = [Math.max(0, start - STEP), end + STEP];
  scroll = (mark) => mark.scrollIntoView({ block: end > start ? "center" : "end" });
  find("bdi", "reader-id").textContent = document;
  find("span", "reader-place").textContent = end > start ? `at byte ${start}` : "";
  find("p", "reader-problem").textContent = "";
  output.replaceChildren();
  earlier.hidden = later.hidden = true;
  dialog.showModal();
  show();
}

const show = latest(find("p", "reader-problem"), async (signal) => {
  const url = route(["indexes", place.index, "documents", place.document]);
  // One more byte tells whether the document goes on.
  const bytes = await readRange(await request(url, { signal }), from, to + 1);
  signal.throwIfAborted();
  const goesOn = from + bytes.length > to;
  const first = from ? characterStart(bytes, 3) : 0;
  const last = goesOn ? characterStart(bytes, bytes.length - 1) : bytes.length;
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const before = decoder.decode(bytes.subarray(first, place.start - from));
  const rest = decoder.decode(bytes.subarray(place.start - from, last));
  // In an index that folds, the source of a copy may be spelled another way, and only its start is known.
  const [found] = rest.startsWith(place.text) ? [place.text] : rest.match(/^\s*\S{0,20}/u) ?? [""];

  const [mark, height] = [html(found ? "mark" : "span", {}, found), frame.scrollHeight];
  output.replaceChildren(before, mark, rest.slice(found.length));
  [earlier.hidden, later.hidden] = [!from, !goesOn];
  scroll(mark, frame.scrollHeight - height);
  frame.focus({ preventScroll: true });
});

/**
 * The bytes of `reply` from `start` to `end`, or to its own end. No others are held or waited for.
 * @param {Response} reply
 * @param {number} start
 * @param {number} end
 */
async function readRange(reply, start, end) {
  const reader = /** @type {ReadableStream<Uint8Array>} */ (reply.body).getReader();
  const range = new Uint8Array(end - start);
  let offset = 0;
  while (offset < end) {
    const { value: chunk } = await reader.read();
    if (!chunk) break;
    const part = chunk.subarray(Math.max(0, start - offset), end - offset);
    range.set(part, Math.max(0, offset - start));
    offset += chunk.length;
  }
  await reader.cancel();
  return range.subarray(0, Math.max(0, offset - start));
}

/**
 * Where the character begins that the byte `at` belongs to.
 * @param {Uint8Array} bytes
 * @param {number} at
 */
function characterStart(bytes, at) {
  const isContinuation = (/** @type {number} */ byte) => byte >> 6 === 0b10;
  return [at, at - 1, at - 2, at - 3].find((start) => !isContinuation(bytes[start])) ?? at;
}

earlier.addEventListener("click", () => {
  from = Math.max(0, from - STEP);
  scroll = (_, growth) => frame.scrollBy(0, growth);
  show();
});
later.addEventListener("click", () => {
  to += STEP;
  scroll = () => {};
  show();
});
find("button", "reader-close").addEventListener("click", () => dialog.close());
// Only a click on the backdrop has the dialog itself as its target.
dialog.addEventListener("mousedown", (event) => event.target === dialog && dialog.close());
addEventListener("hashchange", () => dialog.close());
