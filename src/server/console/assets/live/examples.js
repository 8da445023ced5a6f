// What the Live view can open on.

/** @import { Options } from "../options.js" */
/** @typedef {{ patterns?: string[], regexes?: string[], options?: Options, text: string }} Example */

/** @type {Record<string, Example>} */
export const EXAMPLES = {
  "Secrets in a reply": {
    patterns: ["4242 4242 4242 4242", "Ada Lovelace", "sk-live-????????"],
    options: { wildcard: "?" },
    text: "Ada Lovelace paid with 4242 4242 4242 4242, not 4242 1881.\n" +
      "Her key is sk-live-7Hq2x9Lm. Tell Ada Lo",
  },
  "Text known by its shape": {
    regexes: ["\\bORD-\\d{6}\\b"],
    options: { packs: ["secrets", "pii"] },
    text: "ada@example.org placed ORD-204817 from 192.0.2.7.\n" +
      "Saving to postgres://shop:plum-7731@db/orders",
  },
  "Patterns that overlap": {
    patterns: ["he", "she", "his", "hers"],
    text: "The ushers said this seat is hers, and she shed her shawl.",
  },
  "Case and whole words": {
    patterns: ["żółw", "черепаха", "🐢"],
    options: { ignore_case: true, whole_words: true },
    text: "ŻÓŁW, Черепаха and 🐢 all match, but żółwik is another word.",
  },
  "Typing mistakes": {
    patterns: ["necessary", "separate"],
    options: { max_edits: 2, select: "best" },
    text: "Is it neccesary to keep them seperate? It is necessary.",
  },
  "A hard text for mp": {
    patterns: ["aaaaaaaa"],
    options: { engine: "mp" },
    text: "aaabaaaaabaaaaaaabaaaaaaaab",
  },
};
