// One text on several streams: for the matches, the redaction, and perhaps the answer per symbol.

import { route } from "../api.js";
import { DEFAULT_MASK } from "../options.js";
import { clip, MAX_SHOWN, unitsBefore } from "../text.js";
import { openStream } from "./stream.js";

/** @import { Options } from "../options.js" */
/** @import { Match, Message, Stream } from "./stream.js" */

/**
 * @typedef {object} Settings
 * @property {string[]} path The stream's route.
 * @property {Options} set The patterns and their options, unless the route names a stored set.
 * @property {Options} stream `select`, `mask` and `mask_style`.
 * @property {boolean} canRedact
 * @property {boolean} [perSymbol] Whether to ask for the answer per symbol too.
 * @property {{ mask?: unknown }[]} [patterns] They tell which masks the redaction may have.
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
  /** @type {Match[]} The matches in the part of the text that is displayed. */
  matches = [];
  /** @type {Map<number, { first: Match, count: number }>} By the pattern's index. */
  tally = new Map();
  symbols = "";
  /** @type {string | null} Null if the options exclude redaction. */
  redacted = "";
  /** @type {Set<string>} The masks of the matches so far. */
  masks = new Set();
  /** In how many of the last bytes that the redaction has read a match may still start. */
  undecidedBytes = 0;
  /** @type {Match | null} The match of a `stop` pattern that has ended the redaction. */
  stopped = null;
  /** Why the server refused to redact, if it did. */
  redactionProblem = "";
  /** @type {string[]} The latest frames of the matches stream, in both directions. */
  frames = [];

  /** @type {Stream[]} */
  #streams = [];
  /** The bytes that the redaction has read. */
  #redactedBytes = 0;
  #changed;

  /** @param {() => void} changed Called when any field may have changed. */
  constructor(changed) {
    this.#changed = changed;
  }

  /**
   * Connects. The streams open in turn, so that a bad pattern is refused only once.
   * @param {Settings | null} settings Null if there is nothing to connect to.
   * @param {AbortSignal} signal Closes the streams.
   */
  async open(settings, signal) {
    if (!settings) return this.#enter("closed");
    const { path, set, stream: { select, ...masking }, canRedact, perSymbol } = settings;
    /** @type {(query: Options, receive: (message: Message) => void) => Promise<void>} */
    const add = (query, receive) => this.#add(route(path, { ...set, ...query }), signal, receive);
    try {
      await add({ select, unit: "utf16" }, (message) => this.#receiveMatches(message, settings));
      if (perSymbol) await add({ mode: "symbols" }, ({ symbols = "" }) => this.symbols += symbols);
    } catch (error) {
      if (!signal.aborted) this.#enter("closed");
      throw error;
    }
    if (canRedact) {
      const query = { mode: "redact", undecided: true, ...masking };
      await add(query, (message) => this.#receiveRedaction(message))
        .catch((error) => this.redactionProblem = error.message);
    } else this.redacted = null;
    signal.throwIfAborted();
    this.#enter("open");
  }

  /** Settles when the streams have ended, or one has broken. */
  async done() {
    await Promise.all(this.#streams.map((stream) => stream.done));
  }

  /** @param {string} text */
  send(text) {
    if (!text || this.state !== "open") return;
    this.sent += text;
    for (const stream of this.#streams) stream.send(text);
    this.#log(`→ ${JSON.stringify(text)}`);
  }

  end() {
    if (this.state !== "open") return;
    for (const stream of this.#streams) stream.end();
    this.#log("→ (empty binary frame)");
    this.#enter("ended");
  }

  /** The text of `undecidedBytes`. */
  undecided() {
    const place = unitsBefore(this.sent);
    const end = this.#redactedBytes;
    return this.sent.slice(place(end - this.undecidedBytes), place(end));
  }

  /**
   * @param {URL} url
   * @param {AbortSignal} signal
   * @param {(message: Message) => void} receive
   */
  async #add(url, signal, receive) {
    const stream = await openStream(url, signal, (message) => {
      receive(message);
      this.#changed();
    });
    stream.done.catch(() => this.#enter("closed"));
    this.#streams.push(stream);
  }

  /**
   * @param {Message} message
   * @param {Settings} settings
   */
  #receiveMatches(message, settings) {
    const { matches = [], offset = this.answeredBytes } = message;
    this.answeredBytes = offset;
    this.count += matches.length;
    for (const match of matches) {
      if (match.start < 2 * MAX_SHOWN) this.matches.push(match);
      const { first = match, count = 0 } = this.tally.get(match.index) ?? {};
      this.tally.set(match.index, { first, count: count + 1 });
      this.masks.add(maskOf(match, settings));
    }
    this.#log(`← ${JSON.stringify(message)}`);
  }

  /** @param {Message} message */
  #receiveRedaction({ text = "", offset = 0, undecided, stopped = null }) {
    this.redacted += text;
    this.stopped = stopped;
    if (undecided !== undefined) [this.#redactedBytes, this.undecidedBytes] = [offset, undecided];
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

/**
 * What stands for `match` in the redaction, or for each of its symbols.
 * @param {Match} match
 * @param {Settings} settings
 */
function maskOf({ index, id }, { patterns, stream: { mask = DEFAULT_MASK, mask_style } }) {
  const styled = mask_style === "stars" ? "*" : mask_style === "id" && id ? `[${id}]` : mask;
  return `${patterns?.[index]?.mask ?? styled}`;
}
