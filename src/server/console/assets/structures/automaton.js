// The Aho-Corasick automaton, as the trie of its patterns with failure links.

import { clip, counted, visible } from "../text.js";
import { Drawing } from "./drawing.js";
import { treeRows } from "./rows.js";

/** @import { Structure } from "./view.js" */
/** @typedef {{ fail: number, matches: number[], edges: Record<string, number> }} State */

const [COLUMN, ROW] = [108, 108];
const CAPTION_SYMBOLS = 11;

/** @type {Structure<{ states: State[] }>} */
export const automaton = {
  title: "Pattern automaton",
  explanation: "A double circle reports the patterns beside it. On a symbol with no edge, follow " +
    "the dashed failure link, or return to state 0, and try again.",
  algorithms: ["failure-links", "direct"],
  maxSymbols: 60,

  draw({ states }, { patterns, links }) {
    const trie = trieOf(states);
    const rows = treeRows(trie.map(({ parent }) => parent));
    const drawing = new Drawing();
    const discs = states.map(({ matches }, number) => {
      const { word } = trie[number];
      const [x, y] = [word.length * COLUMN, rows[number] * ROW];
      const found = matches.map((index) => visible(patterns[index])).join(", ");
      if (found) drawing.write({ x: x + 14, y: y + 26 }, "caption", clip(found, CAPTION_SYMBOLS));
      const tooltip = `Has read “${word.join("")}”${found && `, and reports ${found}`}`;
      return drawing.node({ x, y }, found ? "accepting" : "state", `${number}`, tooltip);
    });
    trie.forEach(({ parent, word }, number) => {
      if (parent !== null) drawing.arrow(discs[parent], discs[number], word.at(-1));
    });
    states.forEach(({ fail }, number) => {
      if (links && fail !== 0) drawing.arrow(discs[number], discs[fail]);
    });

    const summary = `${counted(states.length, "state")} · ${counted(patterns.length, "pattern")}`;
    return { figure: drawing.finish(summary), summary };
  },
};

/**
 * Each state's parent and word. States come breadth first, so the first edge into one is the trie's.
 * @param {State[]} states
 */
function trieOf(states) {
  /** @type {{ parent: number | null, word: string[] }[]} */
  const trie = [{ parent: null, word: [] }];
  states.forEach(({ edges }, parent) => {
    for (const [symbol, child] of Object.entries(edges)) {
      trie[child] ??= { parent, word: [...trie[parent].word, visible(symbol)] };
    }
  });
  return trie;
}
