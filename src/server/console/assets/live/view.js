// The Live view's controls. Text typed at the end goes on in the open streams, and any other
// change starts new ones.

import { find, setOptions } from "../dom.js";
import { latest, rendering } from "../task.js";
import { lines } from "../text.js";
import { showAnswers } from "./answers.js";
import { EXAMPLES } from "./examples.js";
import { Session } from "./session.js";
import { plotSteps } from "./steps.js";

/** Cuts a text into pieces about the size of a language model's tokens. */
const TOKEN = /[^]{1,4}/gu;
const MILLISECONDS_PER_TOKEN = 110;

const example = find("select", "live-example");
const form = find("form", "live-options");
const patterns = find("textarea", "live-patterns");
const text = find("textarea", "live-text");
const plotted = find("select", "steps-pattern");
const problem = find("p", "live-problem");

let session = new Session(repaint);
/** Whether the text is being fed a token at a time, or is about to be. */
let replaying = false;
let frame = 0;

export function refreshLive() {
  setOptions(plotted, lines(patterns.value));
  restart(false);
  replot();
}

const replot = rendering(
  find("p", "steps-problem"),
  find("div", "steps"),
  (signal) => plotSteps(plotted.value, text.value, signal),
);

const connect = latest(problem, async (signal) => {
  const opened = session = new Session(repaint);
  await opened.open(readSettings(), signal);
  problem.textContent = "";
  if (replaying) replay(opened, signal);
  else opened.send(text.value);
  await opened.done();
});

/** @param {boolean} asTokens */
function restart(asTokens) {
  replaying = asTokens;
  session.state = "connecting";
  connect();
}

/**
 * @param {Session} opened
 * @param {AbortSignal} signal
 */
async function replay(opened, signal) {
  for (const [token] of text.value.matchAll(TOKEN)) {
    opened.send(token);
    await new Promise((resolve) => setTimeout(resolve, MILLISECONDS_PER_TOKEN));
    if (signal.aborted || opened.state !== "open") return;
  }
  opened.end();
}

function readSettings() {
  const fields = /** @type {Record<string, string>} */ (Object.fromEntries(new FormData(form)));
  const { patterns, regexes, secrets, pii, select, mask, max_edits, ...options } = fields;
  return {
    set: {
      pattern: lines(patterns),
      regex: lines(regexes),
      packs: [secrets && "secrets", pii && "pii"].filter(Boolean),
      max_edits: Number(max_edits) ? max_edits : "",
      ...options,
    },
    select,
    mask: mask || form.mask.placeholder,
  };
}

function repaint() {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(() => showAnswers(session));
}

function loadExample() {
  const chosen = EXAMPLES[example.value];
  form.reset();
  for (const [name, value] of Object.entries(chosen.fields)) {
    form[name][value === true ? "checked" : "value"] = value;
  }
  text.value = chosen.text;
}

text.addEventListener("input", () => {
  const goesOn = session.state === "open" && !replaying && text.value.startsWith(session.sent);
  if (goesOn) session.send(text.value.slice(session.sent.length));
  else restart(false);
  replot();
});
example.addEventListener("change", () => {
  loadExample();
  refreshLive();
});
form.addEventListener("input", refreshLive);
plotted.addEventListener("change", replot);
find("button", "live-replay").addEventListener("click", () => restart(true));
find("button", "live-end").addEventListener(
  "click",
  () => session.state === "open" && session.end(),
);

// On a phone the options would push the answers off the screen.
find("details", "live-more").open = !matchMedia("(width < 52rem)").matches;
setOptions(example, Object.keys(EXAMPLES));
loadExample();
