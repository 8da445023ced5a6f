// One WebSocket stream: text goes in, and the server's messages come out.

import { request } from "../api.js";
import { currentKey } from "../key.js";

/**
 * @typedef {object} Match
 * @property {number} start
 * @property {number} end
 * @property {number} index
 * @property {string} [pattern]
 * @property {string} [id]
 * @property {number} [edits]
 * @property {boolean} [overlong]
 *
 * @typedef {object} Message
 * @property {"ready" | "answer" | "done" | "error"} type
 * @property {number} [offset]
 * @property {Match[]} [matches]
 * @property {string} [symbols]
 * @property {string} [text]
 * @property {number} [undecided]
 * @property {Match | null} [stopped]
 * @property {string} [detail]
 *
 * @typedef {object} Stream
 * @property {(text: string) => void} send
 * @property {() => void} end
 * @property {Promise<void>} done Resolves after `done`, and rejects if the stream breaks.
 */

const FRAME_BYTES = 1 << 16;

/** Servers and proxies refuse an address much longer than this. */
const MAX_URL_LENGTH = 60_000;

/** @param {URL} url */
export function fitsInAddress(url) {
  return url.href.length <= MAX_URL_LENGTH;
}

/**
 * Opens a stream, and resolves once it is ready.
 * @param {URL} url
 * @param {AbortSignal} signal Closes the stream.
 * @param {(message: Message) => void} receive
 * @returns {Promise<Stream>}
 */
export async function openStream(url, signal, receive) {
  signal.throwIfAborted();
  if (!fitsInAddress(url)) {
    throw new Error("These patterns do not fit in an address. Use fewer, or store them as a set.");
  }
  const socket = new WebSocket(url.href.replace(/^http/, "ws"), subprotocols());
  const opened = await new Promise((resolve) => {
    socket.onopen = () => resolve(true);
    socket.onclose = () => resolve(false);
  });
  if (signal.aborted) socket.close();
  signal.throwIfAborted();
  if (!opened) throw await whyRefused(url, signal);

  /** @type {Promise<void>} */
  const done = new Promise((resolve, reject) => {
    signal.addEventListener("abort", () => {
      socket.close();
      resolve();
    });
    socket.onclose = () => reject(new Error("The connection was lost. Type to connect again."));
    socket.onmessage = ({ data }) => {
      /** @type {Message} */
      const message = JSON.parse(data);
      receive(message);
      if (message.type === "done") resolve();
      if (message.type === "error") reject(new Error(message.detail));
    };
  });

  /** @param {Uint8Array<ArrayBuffer>} frame */
  const sendFrame = (frame) => socket.readyState === WebSocket.OPEN && socket.send(frame);
  return {
    send(text) {
      const bytes = new TextEncoder().encode(text);
      for (let at = 0; at < bytes.length; at += FRAME_BYTES) {
        sendFrame(bytes.subarray(at, at + FRAME_BYTES));
      }
    },
    end: () => sendFrame(new Uint8Array()),
    done,
  };
}

/** A browser cannot set a WebSocket's headers, so the key travels as a subprotocol. */
function subprotocols() {
  const base64url = btoa(currentKey()).replaceAll("+", "-").replaceAll("/", "_").replaceAll(
    "=",
    "",
  );
  return base64url ? ["fyke", `fyke.key.${base64url}`] : [];
}

/**
 * A browser hides why a handshake failed, but a plain request to its address meets the same problem.
 * @param {URL} url
 * @param {AbortSignal} signal
 */
async function whyRefused(url, signal) {
  const error = await request(url, { signal }).catch((error) => error);
  if (error instanceof Error && error.cause !== "upgrade_required") return error;
  return new Error("The WebSocket did not open. Check that any proxy on the way lets it through.");
}
