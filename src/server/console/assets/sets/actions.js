// What the buttons of the Sets view do with the draft.

import { find, html } from "../dom.js";
import { readOptions } from "../options.js";
import { counted } from "../text.js";
import { checkForm, hasNewOptions, readDraft } from "./editor.js";
import { writeSet } from "./store.js";

/** @import { Draft } from "./editor.js" */
/** @import { Written } from "./store.js" */

/**
 * @typedef {object} Outcome
 * @property {string} name The set to show next, or "" for a new one.
 * @property {string} summary
 * @property {string[]} warnings
 */

/** @typedef {Promise<Outcome | null>} Result Null if nothing was written. */

/** @returns {Result} */
export async function save() {
  const draft = readDraft();
  const entered = `the ${draft.patterns.length} that you entered`;
  if (!checkForm() || (draft.isPartial && !confirmReplacing(draft, entered))) return null;
  return stored(await writeSet(draft, "PUT", definition(draft)));
}

/**
 * Adds the draft's patterns to a set whose own are not loaded, or removes them from it.
 * @param {"add" | "remove"} change
 * @returns {Result}
 */
export async function patch(change) {
  const draft = readDraft();
  if (!draft.patterns.length) throw new Error(`Enter the patterns to ${change}.`);
  if (hasNewOptions()) {
    throw new Error("Options change only with all the patterns. Press Replace all, or Revert.");
  }
  const written = await writeSet(draft, "PATCH", { [change]: draft.patterns });
  const count = counted(Math.abs((written?.count ?? 0) - draft.unlisted), "pattern");
  return stored(written, `${change === "add" ? "Added" : "Removed"} ${count}. `);
}

/**
 * Stores the patterns in the chosen file, with the draft's name and options.
 * @returns {Result}
 */
export async function importFile() {
  const [file] = find("input", "set-file").files ?? [];
  if (!file) throw new Error("Choose a file first.");
  const draft = readDraft();
  const hasPatterns = draft.patterns.length + draft.unlisted > 0;
  if (!checkForm() || (hasPatterns && !confirmReplacing(draft, `those in ${file.name}`))) {
    return null;
  }
  const query = { ...draft.options, ...readOptions(find("div", "set-format")) };
  return stored(await writeSet(draft, "PUT", file, query));
}

/**
 * @param {{ name: string, version: number }} set
 * @returns {Result}
 */
export async function remove(set) {
  if (!confirm(`Delete the set “${set.name}” and all its versions? This cannot be undone.`)) {
    return null;
  }
  await writeSet(set, "DELETE");
  return { name: "", summary: `Deleted “${set.name}”.`, warnings: [] };
}

/** Saves the draft on the user's machine, as `PUT` and `-f` take it. */
export function download() {
  const draft = readDraft();
  const json = new Blob([`${JSON.stringify(definition(draft), null, 2)}\n`]);
  const href = URL.createObjectURL(json);
  html("a", { href, download: `${draft.name || "set"}.json` }).click();
  URL.revokeObjectURL(href);
}

/** @param {Draft} draft */
function definition({ options, patterns }) {
  return { ...options, patterns };
}

/**
 * @param {Draft} draft
 * @param {string} replacement
 */
function confirmReplacing({ name, isPartial, unlisted, patterns }, replacement) {
  const count = counted(isPartial ? unlisted : patterns.length, "pattern");
  return confirm(`Replace the ${count} of “${name}” with ${replacement}?`);
}

/** @param {Written | null} written */
function stored(written, opening = "") {
  if (!written) return null;
  const { name, version, count, warnings = [] } = written;
  const summary = `${opening}Stored version ${version}, with ${counted(count, "pattern")}.`;
  return { name, summary, warnings };
}
