// The subword graph. The text runs along the middle, and each state stands in the column of its
// longest word, so that every edge points to the right.

import { counted, visible } from "../text.js";
import { Drawing } from "./drawing.js";

/** @import { Structure } from "./view.js" */
/** @typedef {{ length: number, link: number | null, accepts: boolean, edges: Record<string, number> }} State */

const [COLUMN, LANE] = [84, 104];

/** @type {Structure<{ states: State[] }>} */
export const subwordGraph = {
  title: "Subword graph",
  explanation: "Every substring is a path from state 0, and a suffix ends in a double circle. A " +
    "dashed link leads to the longest suffix that occurs more often. Links to 0 are left out.",
  algorithms: ["online", "skeleton"],
  maxSymbols: 32,

  draw({ states }, { symbols, links }) {
    const lanes = chooseLanes(states, symbols);
    const drawing = new Drawing();
    const discs = states.map(({ length, accepts }, number) => {
      const point = { x: length * COLUMN, y: lanes[number] * LANE };
      const tooltip = `Its longest word has ${counted(length, "symbol")}`;
      return drawing.node(point, accepts ? "accepting" : "state", `${number}`, tooltip);
    });
    const edges = states.flatMap(({ edges }, number) =>
      Object.entries(edges).map(([symbol, to]) => ({ from: discs[number], to: discs[to], symbol }))
    );
    // Short edges go first and straight, and long ones arch over them.
    edges.sort((one, other) => (one.to.x - one.from.x) - (other.to.x - other.from.x));
    for (const { from, to, symbol } of edges) drawing.arrow(from, to, visible(symbol));
    states.forEach(({ link }, number) => {
      if (links && link) drawing.arrow(discs[number], discs[link]);
    });

    const summary = `${counted(states.length, "state")} · ${counted(edges.length, "edge")}`;
    return { figure: drawing.finish(summary), summary };
  },
};

/**
 * Lane 0 holds the text's prefixes. Any other state continues the lane of the state whose longest
 * word it extends, if that is free, or else takes the nearest free lane.
 * @param {State[]} states
 * @param {string[]} symbols
 */
function chooseLanes(states, symbols) {
  const prefixes = [0];
  for (const [place, symbol] of symbols.entries()) {
    prefixes.push(states[prefixes[place]].edges[symbol]);
  }

  const lanes = states.map(() => 0);
  const byLength = [...states.keys()].sort((one, other) =>
    states[one].length - states[other].length
  );
  for (const number of byLength.filter((number) => !prefixes.includes(number))) {
    const { length } = states[number];
    const before = states.findIndex((state) =>
      state.length === length - 1 && Object.values(state.edges).includes(number)
    );
    const taken = lanes.filter((_, other) => states[other].length === length);
    let lane = taken.includes(lanes[before]) ? 0 : lanes[before];
    while (taken.includes(lane)) lane = lane > 0 ? -lane : 1 - lane;
    lanes[number] = lane;
  }
  return lanes;
}
