// The suffix tree, from left to right, with its leaves in one column.

import { clip, counted, visible } from "../text.js";
import { Drawing, textWidth } from "./drawing.js";
import { treeRows } from "./rows.js";

/** @import { Structure } from "./view.js" */
/** @typedef {{ parent: number | null, start: number, end: number, link?: number, suffix?: number }} TreeNode */

const ROW = 36;
/** The room for an edge to swing to its row, and the room after its label. */
const [RUN, GAP] = [80, 44];
const LABEL_SYMBOLS = 20;

/** @type {Structure<{ nodes: TreeNode[] }>} */
export const suffixTree = {
  title: "Suffix tree",
  explanation: "The path to a leaf spells the suffix that starts at its number, and $ marks the " +
    "end. A dashed link drops a word's first symbol. Links to the root are left out.",
  algorithms: ["ukkonen", "mccreight", "suffix-array"],
  maxSymbols: 60,

  draw({ nodes }, { symbols, links }) {
    const marked = [...symbols.map((symbol) => visible(symbol)), "$"];
    const rows = treeRows(nodes.map((node) => node.parent));
    /** @type {{ x: number, label: string, path: string }[]} */
    const places = [];
    for (const { parent, start, end } of nodes) {
      const word = marked.slice(start, end).join("");
      const label = clip(word, LABEL_SYMBOLS);
      places.push(
        parent === null ? { x: 0, label, path: "" } : {
          x: places[parent].x + RUN + textWidth(label) + GAP,
          label,
          path: places[parent].path + word,
        },
      );
    }

    const drawing = new Drawing();
    const leafColumn = Math.max(...places.map(({ x }) => x));
    const discs = nodes.map(({ suffix }, number) => {
      const { x, path } = places[number];
      const y = rows[number] * ROW;
      return suffix === undefined
        ? drawing.node({ x, y }, "inner", "", path || "The root")
        : drawing.node({ x: leafColumn, y }, "leaf", `${suffix}`, path);
    });
    nodes.forEach(({ parent }, number) => {
      if (parent === null) return;
      const [from, to] = [discs[parent], discs[number]];
      drawing.branch(from, to, RUN);
      drawing.write({ x: from.x + RUN, y: to.y - 11 }, "label", places[number].label);
    });
    nodes.forEach(({ link }, number) => {
      if (links && link) drawing.arrow(discs[number], discs[link]);
    });

    const leaves = counted(symbols.length + 1, "leaf", "leaves");
    const summary = `${counted(nodes.length, "node")} · ${leaves}`;
    return { figure: drawing.finish(summary), summary };
  },
};
