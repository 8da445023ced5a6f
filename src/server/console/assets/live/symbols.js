// Shows the output of `mode=symbols`: a digit under each symbol of the text.

import { hint, html } from "../dom.js";
import { counted, visible } from "../text.js";

const MAX_SYMBOLS = 300;

/**
 * The last symbols, each over its answer. One that still waits for it has a dot.
 * @param {string[]} symbols
 * @param {string} answers
 */
export function strip(symbols, answers) {
  if (!symbols.length) return [hint("No text has been sent.")];
  const skipped = Math.max(0, symbols.length - MAX_SYMBOLS);
  const cells = symbols.slice(skipped).map((symbol, place) => {
    const answer = answers[skipped + place] ?? "·";
    const look = { class: answer === "1" ? "hit" : "" };
    return html("span", look, html("span", {}, visible(symbol, " ")), html("b", {}, answer));
  });
  const note = skipped
    ? [hint(`The last ${MAX_SYMBOLS} of ${counted(symbols.length, "symbol")}`)]
    : [];
  return [html("div", { class: "strip" }, ...cells), ...note];
}
