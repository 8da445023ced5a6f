// The Live view: patterns that are not stored, tried on a text in every mode.

import { find, setOptions } from "../dom.js";
import { rememberControls } from "../memory.js";
import { readOptions, setControls, showLoose, streamControls, writeOptions } from "../options.js";
import { rendering } from "../task.js";
import { Tester } from "../tester/tester.js";
import { lines } from "../text.js";
import { EXAMPLES } from "./examples.js";
import { plotSteps } from "./steps.js";
import { strip } from "./symbols.js";

/** @import { Session } from "../tester/session.js" */

const example = find("select", "live-example");
const form = find("form", "live-options");
const patterns = find("textarea", "live-patterns");
const regexes = find("textarea", "live-regexes");
const secret = find("input", "live-secret");
const more = find("details", "live-more");
const plotted = find("select", "steps-pattern");
const [matching, streaming] = [setControls(), streamControls()];
const tester = new Tester("live", find("p", "live-problem"), readSettings);

export function refreshLive() {
  setOptions(plotted, lines(patterns.value));
  find("p", "live-nothing").hidden = readSettings() !== null;
  tester.restart();
  replot();
}

const replot = rendering(
  find("p", "steps-problem"),
  find("div", "steps"),
  (signal) => plotSteps(plotted.value, tester.text.value, signal),
);

function readSettings() {
  const { max_edits, ...options } = readOptions(matching);
  const [pattern, regex] = [lines(patterns.value), lines(regexes.value)];
  if (!pattern.length && !regex.length && !options.packs) return null;
  return {
    path: ["stream"],
    set: { pattern, regex, secret: secret.checked, max_edits: max_edits || "", ...options },
    stream: readOptions(streaming),
    canRedact: !max_edits,
    perSymbol: true,
  };
}

function loadExample() {
  const chosen = EXAMPLES[example.value];
  patterns.value = chosen.patterns?.join("\n") ?? "";
  regexes.value = chosen.regexes?.join("\n") ?? "";
  secret.checked = false;
  writeOptions(more, chosen.options ?? {});
  tester.text.value = chosen.text;
}

/** @param {Session} session */
function showSymbols({ sent, symbols, frames }) {
  find("div", "live-symbols").replaceChildren(...strip([...sent], symbols));
  find("pre", "live-frames").textContent = frames.join("\n");
}

tester.onAnswers = showSymbols;
tester.text.addEventListener("input", replot);
example.addEventListener("change", () => {
  loadExample();
  refreshLive();
});
form.addEventListener("input", refreshLive);
plotted.addEventListener("change", replot);

more.append(matching, streaming);
find("div", "live-panels").prepend(...tester.panels);
setOptions(example, Object.keys(EXAMPLES));
loadExample();
rememberControls(find("div", "live"), () => secret.checked);
showLoose(matching);
