// What the Live view can open on. `fields` are values for the form's controls, by name.

/** @type {Record<string, { fields: Record<string, string | boolean>, text: string }>} */
export const EXAMPLES = {
  "Secrets in a reply": {
    fields: { patterns: "4242 4242 4242 4242\nAda Lovelace\nsk-live-????????", wildcard: "?" },
    text: "Ada Lovelace paid with 4242 4242 4242 4242, not 4242 4242 4242 1881.\n" +
      "Her new key is sk-live-7Hq2x9Lm.",
  },
  "Text known by its shape": {
    fields: { regexes: "\\bORD-\\d{6}\\b", secrets: true, pii: true },
    text: "ada@example.org placed ORD-204817 from 192.0.2.7.\n" +
      "Saving to postgres://shop:plum-7731@db/orders",
  },
  "Patterns that overlap": {
    fields: { patterns: "he\nshe\nhis\nhers" },
    text: "The ushers said this seat is hers, and she shed her shawl.",
  },
  "Case and whole words": {
    fields: { patterns: "żółw\nчерепаха\n🐢", ignore_case: true, whole_words: true },
    text: "ŻÓŁW, Черепаха and 🐢 all match, but żółwik is another word.",
  },
  "Typing mistakes": {
    fields: { patterns: "necessary\nseparate", max_edits: "2", select: "best" },
    text: "Is it neccesary to keep them seperate? It is necessary.",
  },
  "A hard text for mp": {
    fields: { patterns: "aaaaaaaa", engine: "mp" },
    text: "aaabaaaaabaaaaaaabaaaaaaaab",
  },
};
