// Shows what the server has answered: the matches, the redaction, and what is still undecided.

import { hint, html } from "../dom.js";
import { clip, counted, highlight, MAX_SHOWN, visible } from "../text.js";

/** @import { Session } from "./session.js" */
/** @import { Match } from "./stream.js" */

const MAX_TALLIED = 12;
const MAX_NAME_SYMBOLS = 32;
const MAX_UNDECIDED_SYMBOLS = 200;

const STATES = { connecting: "Connecting", open: "Open", ended: "Ended", closed: "Not connected" };

export class Answers {
  /** The state of the connection, in a few words. */
  status;
  panels;

  #end;
  #parts;

  /**
   * @param {string} prefix Begins the ids of the elements.
   * @param {HTMLButtonElement} end Ends the streams.
   */
  constructor(prefix, end) {
    /** @type {(id: string, label: string) => HTMLElement} */
    const text = (id, label) =>
      html("div", { id, class: "text", tabindex: 0, role: "group", "aria-label": label });
    /** @type {(title: string, remark: Node) => HTMLElement} */
    const heading = (title, remark) =>
      html("div", { class: "heading" }, html("h2", {}, title), remark);

    this.#end = end;
    this.status = html("span", { id: `${prefix}-status`, class: "hint" });
    const { count, matches, tally, problem, redacted, undecided } = this.#parts = {
      count: html("span", { id: `${prefix}-count`, class: "hint", role: "status" }),
      matches: text(`${prefix}-matches`, "Matches"),
      tally: html("ul", { id: `${prefix}-tally`, class: "tally" }),
      problem: html("p", { id: `${prefix}-mask-problem`, class: "problem", role: "alert" }),
      redacted: text(`${prefix}-redacted`, "Redacted"),
      undecided: html("p", { id: `${prefix}-undecided`, class: "undecided hint" }),
    };
    const remark = html("span", { class: "hint" }, "Holds back what may yet match");
    this.panels = html(
      "div",
      { class: "halves" },
      html("section", {}, heading("Matches", count), matches, tally),
      html("section", {}, heading("Redacted", remark), problem, redacted, undecided),
    );
  }

  /** @param {Session} session */
  showState({ state, answeredBytes }) {
    this.#end.ariaDisabled = `${state !== "open"}`;
    this.status.replaceChildren(
      html("span", { class: `light ${state}` }),
      `${STATES[state]} · ${counted(answeredBytes, "byte")} answered`,
    );
  }

  /** @param {Session} session */
  showResults(session) {
    const { count, matches, tally, problem, redacted, undecided } = this.#parts;
    count.textContent = counted(session.count, "match", "matches");
    matches.replaceChildren(highlight(session.sent, session.matches, describe));
    tally.replaceChildren(...mostFrequent([...session.tally.values()]));
    problem.textContent = session.redactionProblem;
    redacted.replaceChildren(
      session.redacted === null
        ? hint("Redaction needs exact matches. Clear Max edits to see it.")
        : highlight(session.redacted, masksIn(session.redacted, session.masks)),
    );
    undecided.replaceChildren(...describeRest(session));
  }
}

/** @param {Match} match */
function nameOf({ index, pattern = `Pattern ${index}`, id = pattern }) {
  return id;
}

/** @param {Match} match */
function describe(match) {
  const { start, end, edits, overlong } = match;
  const remarks = [edits && `with ${counted(edits, "edit")}`, overlong && "undecided for too long"];
  return [nameOf(match), `at ${start}–${end}`, ...remarks].filter(Boolean).join(", ");
}

/** @param {{ first: Match, count: number }[]} tally */
function mostFrequent(tally) {
  const entries = tally.sort((one, other) => other.count - one.count).slice(0, MAX_TALLIED);
  const rest = tally.length - entries.length;
  return [
    ...entries.map(({ first, count }) => {
      const name = html("bdi", {}, clip(nameOf(first), MAX_NAME_SYMBOLS));
      return html("li", {}, html("b", {}, count.toLocaleString("en")), " × ", name);
    }),
    ...rest ? [html("li", {}, `${rest} more`)] : [],
  ];
}

/**
 * What became of the text after the redaction's end.
 * @param {Session} session
 */
function describeRest(session) {
  if (session.stopped) return ["Stopped at ", html("code", {}, nameOf(session.stopped))];
  if (session.state !== "open" || session.redacted === null || session.redactionProblem) return [];
  const text = session.undecided();
  if (!text) return ["Nothing is undecided"];
  const size = counted(session.undecidedBytes, "byte");
  return [`Undecided, ${size}: `, html("code", {}, visible(clip(text, MAX_UNDECIDED_SYMBOLS)))];
}

/**
 * Where the displayed part of `text` has one of the `masks`.
 * @param {string} text
 * @param {Set<string>} masks
 */
function masksIn(text, masks) {
  const longestFirst = [...masks].filter(Boolean).sort((one, other) => other.length - one.length);
  if (!longestFirst.length) return [];
  const literals = longestFirst.map((mask) => mask.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  const anyMask = new RegExp(`(?:${literals.join("|")})+`, "g");
  return [...text.slice(0, 2 * MAX_SHOWN).matchAll(anyMask)].map((found) => ({
    start: found.index,
    end: found.index + found[0].length,
  }));
}
