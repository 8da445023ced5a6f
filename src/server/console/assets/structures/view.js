// The Structures view's controls.

import { post, route } from "../api.js";
import { find, hint, html, setOptions } from "../dom.js";
import { rememberControls } from "../memory.js";
import { rendering } from "../task.js";
import { counted, lines } from "../text.js";
import { suffixArray } from "./array.js";
import { automaton } from "./automaton.js";
import { subwordGraph } from "./graph.js";
import { suffixTree } from "./tree.js";

/**
 * @template Reply
 * @typedef {object} Structure
 * @property {string} title
 * @property {string} explanation How to read the figure.
 * @property {string[]} algorithms
 * @property {number} maxSymbols The most that make a readable figure.
 * @property {(reply: Reply, input: Input) => { figure: Element, summary: string }} draw
 */

/** @typedef {{ symbols: string[], patterns: string[], links: boolean }} Input */

/** The structures that can be drawn, by the route that builds each. */
const STRUCTURES = {
  "suffix-array": suffixArray,
  "suffix-tree": suffixTree,
  "subword-graph": subwordGraph,
  automaton,
};

const form = find("form", "structure-options");
const text = find("input", "structure-text");
const patternList = find("textarea", "structure-patterns");
const algorithm = find("select", "structure-algorithm");
const links = find("input", "structure-links");

export function refreshStructures() {
  const structure = STRUCTURES[chosen()];
  setOptions(algorithm, ["auto", ...structure.algorithms]);
  offer(text, structure !== automaton);
  offer(patternList, structure === automaton);
  offer(links, structure !== suffixArray);
  redraw();
}

const redraw = rendering(find("p", "structure-problem"), find("div", "structure"), build);

/** @param {AbortSignal} signal */
async function build(signal) {
  const name = chosen();
  const structure = STRUCTURES[name];
  const { title, explanation, maxSymbols } = structure;
  const patterns = lines(patternList.value);
  const symbols = [...structure === automaton ? patterns.join("") : text.value];
  if (symbols.length > maxSymbols) {
    const excess = counted(symbols.length - maxSymbols, "symbol");
    throw new Error(`This figure holds ${maxSymbols} symbols. Remove ${excess}, or use /v1/build.`);
  }
  const source = structure === automaton ? { patterns } : { text: text.value };
  const input = { ...source, algorithm: algorithm.value };
  const reply = await post(route(["build", name]), input, signal);

  const { figure, summary } = structure.draw(reply, { symbols, patterns, links: links.checked });
  const status = html("span", { class: "hint", role: "status" }, summary);
  const heading = html("div", { class: "heading" }, html("h2", {}, title), status);
  const frame = { class: "scroll figure", tabindex: 0, role: "group", "aria-label": title };
  const json = html("pre", {}, JSON.stringify(reply).replaceAll("},{", "},\n{"));
  return [
    html("section", {}, heading, html("div", frame, figure), hint(explanation)),
    html("details", {}, html("summary", {}, `The reply of /v1/build/${name}`), json),
  ];
}

function chosen() {
  return /** @type {keyof STRUCTURES} */ (new FormData(form).get("structure"));
}

/**
 * Shows or hides a control with its label.
 * @param {HTMLElement} control
 * @param {boolean} applies
 */
function offer(control, applies) {
  control.closest("label")?.toggleAttribute("hidden", !applies);
}

form.addEventListener("input", refreshStructures);
rememberControls(find("div", "structures"));
