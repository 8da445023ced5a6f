// Masks a set's patterns in a stream of tokens, such as a language model's, as they arrive.
// If the connection drops, it goes on where it was: nothing is lost, repeated or let out.
//
//   for await (const text of redact(url, tokens)) element.append(text);

import { connect, Dropped, END } from "./stream.js";

/** @typedef {Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>} Tokens */

/** The milliseconds to wait before each new attempt. */
const PAUSES = [100, 500, 1000, 2000, 4000, 8000, 15000];

/**
 * Yields the text of `tokens`, masked. It ends early at a pattern whose action is `stop`.
 * @param {string | URL} url a stream's route, with or without a query
 * @param {Tokens} tokens strings, or bytes that may be cut anywhere
 * @param {string} [key]
 */
export async function* redact(url, tokens, key) {
  const route = new URL(url);
  route.searchParams.set("mode", "redact");
  route.searchParams.set("checkpoints", "true");
  let stream = await connect(route, key);
  // The text from the last checkpoint's `from` on.
  let kept = END;
  // An answer inside an overlong match of a regex has no checkpoint.
  let canResume = true;

  /** @param {BufferSource} frame */
  async function exchange(frame) {
    for (let attempt = 0;; attempt++) {
      try {
        if (attempt > 0) {
          stream = await connect(route, key);
          // Text that is sent again gives no output.
          if (kept.length > 0) await stream.exchange(kept);
        }
        return await stream.exchange(frame);
      } catch (error) {
        if (!(error instanceof Dropped) || attempt === PAUSES.length || !canResume) throw error;
        await new Promise((wake) => setTimeout(wake, PAUSES[attempt]));
      }
    }
  }

  try {
    for await (const frame of frames(tokens)) {
      const parts = await exchange(frame);
      const { type, offset, checkpoint } = parts[parts.length - 1];
      kept = new Uint8Array([...kept, ...frame]);
      canResume = Boolean(checkpoint);
      if (checkpoint) {
        kept = kept.slice(kept.length - (offset - checkpoint.from));
        route.searchParams.set("resume", checkpoint.token);
      }
      yield parts.map((part) => part.text).join("");
      if (type === "done") return;
    }
  } finally {
    stream.close();
  }
}

/**
 * The tokens in UTF-8, since checkpoints count bytes, and then the end.
 * @param {Tokens} tokens
 */
async function* frames(tokens) {
  const encoder = new TextEncoder();
  let half = "";
  for await (const token of tokens) {
    // A string may end between the two halves of a character such as an emoji.
    const text = half + (typeof token === "string" ? token : "");
    half = /[\ud800-\udbff]$/.test(text) ? text.slice(-1) : "";
    const whole = text.slice(0, text.length - half.length);
    const frame = typeof token === "string" ? encoder.encode(whole) : new Uint8Array(token);
    if (frame.length > 0) yield frame;
  }
  if (half) yield encoder.encode(half);
  yield END;
}
