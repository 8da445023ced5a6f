// The Sets view: the list of stored sets, and which of them is open. It writes to the store only
// on the press of a button.

import { button, find, hint, html } from "../dom.js";
import { canKeep, readControls, remember, writeControls } from "../memory.js";
import { attempt, latest } from "../task.js";
import { counted } from "../text.js";
import { download, importFile, patch, remove, save } from "./actions.js";
import { isSecret, newDraft, onDraft, readDraft, showDraft } from "./editor.js";
import { EXAMPLE } from "./example.js";
import { listSets, loadSet } from "./store.js";
import { tester } from "./trial.js";

/** @import { Result } from "./actions.js" */
/** @import { Draft } from "./editor.js" */
/** @import { Listed } from "./store.js" */

const view = find("div", "sets");
const problem = find("p", "set-problem");
const report = find("div", "set-report");
const trial = find("div", "set-test");

/** @type {string | null} The set to load next. "" is a new one, and null the first in the list. */
let wanted = null;
/** Whether `wanted` is to take the place of the draft, even if that has been edited. */
let isForced = false;
let isWriting = false;

/** Lists the sets, and loads the one that is wanted. Edits stay unless the user gave them up. */
export const refreshSets = latest(find("p", "sets-problem"), async (signal) => {
  const sets = await listSets(signal);
  const name = wanted ?? sets.find(({ error }) => !error)?.name ?? "";
  const set = sets.find((one) => one.name === name && !one.error);
  const isDue = () => {
    const draft = readDraft();
    const isCurrent = draft.name === (set?.name ?? "") && draft.version === (set?.version ?? 0);
    return isForced || !(isCurrent || draft.isEdited);
  };
  const loaded = isDue() && (set ? await loadDraft(set, signal) : newDraft());
  signal.throwIfAborted();

  // The user may have begun to type meanwhile, and someone else may have made the set secret.
  if (loaded && isDue()) open(loaded);
  else if (set?.secret && readDraft().version) showDraft({ ...readDraft(), wasSecret: true });
  const draft = readDraft();
  [wanted, isForced] = [draft.version ? draft.name : "", false];
  find("ul", "set-list").replaceChildren(...sets.map(entry));
  find("p", "sets-none").hidden = sets.length > 0;
  find("form", "set-panels").inert = false;
  tester.restart();
});

/**
 * @param {Listed} set
 * @param {AbortSignal} signal
 */
async function loadDraft(set, signal) {
  const { version, options, patterns } = await loadSet(set, signal);
  const listing = patterns ? { patterns } : { isPartial: true, unlisted: set.count };
  return newDraft({ name: set.name, version, options, wasSecret: set.secret, ...listing });
}

/** @param {Draft} draft */
function open(draft) {
  // A text that was tried against a secret set is likely to hold its secrets.
  if (isSecret() && !draft.wasSecret) tester.text.value = "";
  showDraft(draft);
}

/** @param {string} name */
function load(name) {
  [wanted, isForced] = [name, true];
  // What is typed before the set arrives would be lost.
  find("form", "set-panels").inert = true;
  refreshSets();
}

/** @param {string} name */
function choose(name) {
  if (readDraft().isEdited && !confirm("Give up your unsaved changes?")) return;
  problem.textContent = "";
  report.replaceChildren();
  load(name);
}

/** @param {Listed} set */
function entry({ name, version, count, secret, error }) {
  if (error) {
    const removal = button("Delete", () => write(() => remove({ name, version: 0 })));
    const reason = html("p", { class: "problem" }, error.detail);
    return html("li", { class: "unreadable" }, html("b", {}, name), removal, reason);
  }
  const link = button("", () => choose(name), { "aria-current": `${name === wanted}` });
  const facts = `${counted(count, "pattern")} · version ${version}${secret ? " · secret" : ""}`;
  link.append(html("b", {}, name), " ", html("small", {}, facts));
  return html("li", {}, link);
}

/** @param {() => Result} action */
async function write(action) {
  if (isWriting) return;
  isWriting = true;
  report.replaceChildren();
  await attempt(problem, async () => {
    const outcome = await action();
    if (!outcome) return;
    const warnings = outcome.warnings.map((text) => html("p", { class: "warning" }, text));
    report.replaceChildren(hint(outcome.summary), ...warnings);
    find("input", "set-file").value = "";
    load(outcome.name);
  });
  isWriting = false;
  find("section", "set-head").scrollIntoView({ block: "nearest" });
}

/** Offers the buttons that suit the draft. */
function showState() {
  const { version, isEdited, isPartial, patterns, unlisted } = readDraft();
  const offered = {
    "set-example": !version && !isEdited,
    "set-delete": version,
    "set-download": !isSecret() && !isPartial && patterns.length,
    "set-revert": isEdited,
  };
  for (const [id, applies] of Object.entries(offered)) find("button", id).hidden = !applies;
  find("div", "set-patch").hidden = !isPartial;
  find("button", "set-add").textContent = isPartial ? "Give options" : "Add";
  find("button", "set-save").textContent = isPartial ? "Replace all" : "Save";
  find("button", "set-save").classList.toggle("primary", !isPartial);
  find("h2", "set-title").textContent = version ? `Version ${version}` : "New set";
  find("span", "set-state").textContent = isEdited ? "Unsaved changes" : "";
  find("span", "set-size").textContent = counted(isPartial ? unlisted : patterns.length, "pattern");
}

/** What may be kept over a reload. Of a secret set that is only the name. */
function readInput() {
  const draft = readDraft();
  if (isSecret()) return { wanted };
  return { wanted, draft: draft.isEdited ? draft : undefined, trial: readControls(trial) };
}

const CLICKS = {
  "set-new": () => choose(""),
  "set-revert": () => choose(wanted ?? ""),
  "set-download": download,
  "set-save": () => write(save),
  "set-import": () => write(importFile),
  "set-patch-add": () => write(() => patch("add")),
  "set-patch-remove": () => write(() => patch("remove")),
  "set-delete": () => write(() => remove(readDraft())),
  "set-example": () => {
    tester.text.value = EXAMPLE.text;
    showDraft(newDraft({ ...structuredClone(EXAMPLE.set), isEdited: true }));
  },
};
for (const [id, action] of Object.entries(CLICKS)) {
  find("button", id).addEventListener("click", action);
}
addEventListener("beforeunload", (event) => {
  if (readDraft().isEdited && (isSecret() || !canKeep(readInput()))) event.preventDefault();
});

const kept = remember(view.id, readInput);
wanted = kept?.wanted ?? null;
showDraft(kept?.draft ?? newDraft());
writeControls(trial, kept?.trial ?? {});
showState();
onDraft(() => {
  showState();
  tester.restart();
});
