// Shows what the server has answered: highlights, the redaction, and a digit for each symbol.

import { find, hint, html } from "../dom.js";
import { counted, highlight, MAX_SHOWN, visible } from "../text.js";

/** @import { Session } from "./session.js" */
/** @import { Match } from "./stream.js" */

const MAX_SYMBOLS = 300;

const STATES = { connecting: "Connecting", open: "Open", ended: "Ended", closed: "Not connected" };

/** @param {Session} session */
export function showAnswers(session) {
  const { state, sent, redacted } = session;
  find("button", "live-end").ariaDisabled = `${state !== "open"}`;
  find("span", "live-status").replaceChildren(
    html("span", { class: `light ${state}` }),
    `${STATES[state]} · ${counted(session.answeredBytes, "byte")} answered`,
  );
  // The last results stay meanwhile, so that the page does not jump at each edit.
  if (state === "connecting") return;

  find("span", "live-count").textContent = counted(session.count, "match", "matches");
  find("div", "live-matches").replaceChildren(highlight(sent, session.matches, describe));
  find("p", "live-mask-problem").textContent = session.redactionProblem;
  find("div", "live-redacted").replaceChildren(
    redacted === null
      ? hint("Redaction needs exact matches. Clear Max edits to see it.")
      : highlight(redacted, occurrences(redacted, session.mask)),
  );
  find("div", "live-symbols").replaceChildren(...strip([...sent], session.symbols));
  find("pre", "live-frames").textContent = session.frames.join("\n");
}

/** @param {Match} match */
function describe({ pattern = "A long pattern", id = pattern, start, end, edits }) {
  return `${id}, at ${start}–${end}${edits ? `, with ${counted(edits, "edit")}` : ""}`;
}

/**
 * Where the displayed part of `text` has the `mask`.
 * @param {string} text
 * @param {string} mask
 */
function occurrences(text, mask) {
  const spans = [];
  let end = 0;
  for (const before of text.split(mask, MAX_SHOWN).slice(0, -1)) {
    end += before.length + mask.length;
    spans.push({ start: end - mask.length, end });
  }
  return spans;
}

/**
 * The last symbols, each over its answer. One that still waits for it has a dot.
 * @param {string[]} symbols
 * @param {string} answers
 */
function strip(symbols, answers) {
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
