// One text on three streams, for the matches, the answer per symbol and the redaction.

import { route } from "../api.js";
import { clip, MAX_SHOWN } from "../text.js";
import { openStream } from "./stream.js";

/** @import { Match, Message, Stream } from "./stream.js" */

/**
 * @typedef {object} Settings
 * @property {Record<string, string | string[]>} set The patterns and their options.
 * @property {string} select
 * @property {string} mask
 */

const LOGGED_FRAMES = 12;
const LOGGED_SYMBOLS = 400;

/** What has been sent, and what the server has answered so far. */
export class Session {
  /** @type {"connecting" | "open" | "ended" | "closed"} */
  state = "connecting";
  sent = "";
  answeredBytes = 0;
  count = 0;
  /** @type {Match[]} Those that can be displayed, at two UTF-16 units a symbol. */
  matches = [];
  symbols = "";
  /** @type {string | null} Null if the options exclude redaction. */
  redacted = "";
  mask = "";
  /** Why the server refused to redact, if it did. */
  redactionProblem = "";
  /** @type {string[]} The latest frames of the matches stream, in both directions. */
  frames = [];

  /** @type {Stream[]} */
  #streams = [];
  #changed;

  /** @param {() => void} changed Called when any field may have changed. */
  constructor(changed) {
    this.#changed = changed;
  }

  /**
   * Connects. The streams open in turn, so that a bad pattern is refused once and not three times.
   * @param {Settings} settings
   * @param {AbortSignal} signal Closes the streams.
   */
  async open({ set, select, mask }, signal) {
    this.mask = mask;
    try {
      if (![set.pattern, set.regex, set.packs].some((list) => list.length)) {
        throw new Error("Enter at least one pattern or regex, or tick a pack.");
      }
      const matches = { ...set, select, unit: "utf16" };
      await this.#add(matches, signal, (message) => this.#receiveMatches(message));
      const perSymbol = { ...set, mode: "symbols" };
      await this.#add(perSymbol, signal, ({ symbols = "" }) => this.symbols += symbols);
    } catch (error) {
      if (!signal.aborted) this.#enter("closed");
      throw error;
    }
    if (set.max_edits) this.redacted = null;
    else {
      const query = { ...set, mode: "redact", mask };
      await this.#add(query, signal, ({ text = "" }) => this.redacted += text)
        .catch((error) => this.redactionProblem = error.message);
    }
    signal.throwIfAborted();
    this.#enter("open");
  }

  /** Settles when the streams have ended, or one has broken. */
  async done() {
    await Promise.all(this.#streams.map((stream) => stream.done));
  }

  /** @param {string} text */
  send(text) {
    if (!text) return;
    this.sent += text;
    for (const stream of this.#streams) stream.send(text);
    this.#log(`→ ${JSON.stringify(text)}`);
  }

  end() {
    for (const stream of this.#streams) stream.end();
    this.#log("→ (empty binary frame)");
    this.#enter("ended");
  }

  /**
   * @param {Settings["set"]} query
   * @param {AbortSignal} signal
   * @param {(message: Message) => void} receive
   */
  async #add(query, signal, receive) {
    const stream = await openStream(route(["stream"], query), signal, (message) => {
      receive(message);
      this.#changed();
    });
    stream.done.catch(() => this.#enter("closed"));
    this.#streams.push(stream);
  }

  /** @param {Message} message */
  #receiveMatches(message) {
    const { matches = [], offset = this.answeredBytes } = message;
    this.answeredBytes = offset;
    this.count += matches.length;
    this.matches.push(...matches.filter((match) => match.start < 2 * MAX_SHOWN));
    this.#log(`← ${JSON.stringify(message)}`);
  }

  /** @param {string} frame */
  #log(frame) {
    this.frames = [...this.frames, clip(frame, LOGGED_SYMBOLS)].slice(-LOGGED_FRAMES);
    this.#changed();
  }

  /** @param {Session["state"]} state */
  #enter(state) {
    this.state = state;
    this.#changed();
  }
}
