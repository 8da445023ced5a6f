// Masks standard input as it arrives, with Node 22 or later and no packages. With `fyke serve` running:
//
//   echo 'Try plum-7731.' | node redact-node.js 'ws://127.0.0.1:7431/v1/stream?pattern=plum-7731'
//
// If the server wants a key, set FYKE_API_KEY.

import process from "node:process";
import { pipeline } from "node:stream/promises";
import { redact } from "./redact.js";

try {
  const [url, ...others] = process.argv.slice(2);
  if (!url || others.length > 0) throw new Error("usage: node redact-node.js URL < TEXT");
  await pipeline(redact(url, process.stdin, process.env.FYKE_API_KEY), process.stdout);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
