// Splitting, describing and highlighting text.

import { hint, html } from "./dom.js";

/** @typedef {{ start: number, end: number }} Span In UTF-16 units, as JavaScript counts. */

/** Only this many symbols of a text are displayed, so that a large paste leaves the page quick. */
export const MAX_SHOWN = 20_000;

/**
 * The patterns in a list, read as the server reads one: trimmed, and without blank lines.
 * @param {string} list
 */
export function lines(list) {
  return list.split("\n").map((line) => line.trim()).filter(Boolean);
}

/**
 * `text` with a stand-in for each symbol that would leave no ink.
 * @param {string} text
 */
export function visible(text, space = "␣") {
  return text.replace(
    /[\p{C}\p{M}\p{Z}]/gu,
    (symbol) => ({ " ": space, "\n": "↵" })[symbol] ?? "◌",
  );
}

/**
 * `text`, with an ellipsis for what is past `most` symbols.
 * @param {string} text
 * @param {number} most
 */
export function clip(text, most) {
  const symbols = [...text.slice(0, 2 * most + 1)];
  return symbols.length > most ? `${symbols.slice(0, most - 1).join("")}…` : text;
}

/**
 * Gives a function that turns a byte offset in the UTF-8 of `text` into an offset in the string.
 * @param {string} text
 */
export function unitsBefore(text) {
  const bytes = new TextEncoder().encode(text);
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  return (/** @type {number} */ offset) => decoder.decode(bytes.subarray(0, offset)).length;
}

/**
 * Such as "1 byte" or "2,048 bytes".
 * @param {number} count
 * @param {string} one
 */
export function counted(count, one, many = `${one}s`) {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/**
 * The displayed part of `text`, with a `mark` for each stretch that the same spans cover. Where
 * several overlap it has the class `overlap`.
 * @template {Span} Marked
 * @param {string} text
 * @param {Marked[]} spans
 * @param {(span: Marked) => string} describe Gives a span's tooltip.
 */
export function highlight(text, spans = [], describe = () => "") {
  const shown = clip(text, MAX_SHOWN);
  const waiting = spans.toSorted((one, other) => other.start - one.start);
  const fragment = new DocumentFragment();
  /** @type {Marked[]} */
  let open = [];
  for (let start = 0; start < shown.length;) {
    while (waiting.at(-1)?.start === start) open.push(...waiting.splice(-1));
    const next = waiting.at(-1)?.start ?? Infinity;
    const end = open.reduce((least, span) => Math.min(least, span.end), next);
    const stretch = shown.slice(start, end);
    const look = { title: open.map(describe).join("\n"), class: open.length > 1 ? "overlap" : "" };
    fragment.append(open.length ? html("mark", look, stretch) : stretch);
    open = open.filter((span) => span.end > end);
    start = end;
  }
  if (shown !== text) fragment.append(hint(`Only the first ${counted(MAX_SHOWN, "symbol")} show.`));
  return fragment;
}
