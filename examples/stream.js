// A client of the stream protocol, for browsers and Node: send a frame, and get its answer.

/**
 * @typedef {object} Message
 * @property {"ready" | "answer" | "done" | "error"} type
 * @property {number} offset
 * @property {boolean} [more]
 * @property {{start: number, end: number, pattern?: string}[]} [matches]
 * @property {string} [text]
 * @property {{from: number, token: string}} [checkpoint]
 * @property {string} [detail]
 */

/** The connection could not be made, or has dropped. */
export class Dropped extends Error {}

/** The frame that ends a stream. */
export const END = new Uint8Array();

/**
 * Opens a stream, and waits until it is ready.
 * @param {string | URL} url a stream's route, with its query
 * @param {string} [key]
 */
export async function connect(url, key) {
  if (!globalThis.WebSocket) throw new Error("there is no WebSocket here: use Node 22 or later");
  // A browser cannot set headers on a WebSocket, so the key travels as a subprotocol.
  const socket = new WebSocket(url, key ? ["fyke", `fyke.key.${base64url(key)}`] : []);
  /** @type {ReadableStream<Message>} */
  const messages = new ReadableStream({
    start(queue) {
      socket.onmessage = ({ data }) => queue.enqueue(JSON.parse(data));
      // After a failure, a browser sends both events and some versions of Node only `error`.
      socket.onclose = socket.onerror = () => {
        socket.onmessage = socket.onclose = socket.onerror = null;
        queue.close();
      };
    },
  });
  const reader = messages.getReader();

  async function receive() {
    const { value: message } = await reader.read();
    if (!message) throw new Dropped("no connection: check the server, the URL and the key");
    if (message.type === "error") throw new Error(message.detail);
    return message;
  }

  await receive();
  return {
    /**
     * Sends a frame, and returns all the parts of its answer. Wait for one before the next.
     * @param {string | BufferSource} frame
     */
    async exchange(frame) {
      if (socket.readyState === WebSocket.OPEN) socket.send(frame);
      const parts = [await receive()];
      while (parts[parts.length - 1].more) parts.push(await receive());
      return parts;
    },
    close: () => socket.close(),
  };
}

/** @param {string} text */
function base64url(text) {
  return btoa(text).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}
