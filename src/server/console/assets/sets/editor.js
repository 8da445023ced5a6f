// The form that holds a draft: a set as the user has edited it, before it is saved.

import { find } from "../dom.js";
import { readOptions, setControls, writeOptions } from "../options.js";
import { counted, lines } from "../text.js";
import { showRows } from "./rows.js";
import { MAX_LOADED } from "./store.js";

/** @import { Options } from "../options.js" */
/** @import { Pattern } from "./fields.js" */

/**
 * @typedef {object} Draft
 * @property {string} name
 * @property {number} version That of the stored set it began as, or 0 for a new set.
 * @property {Options} options
 * @property {string} [firstOptions] The options as the form first showed them, in JSON.
 * @property {Pattern[]} patterns
 * @property {number} unlisted How many patterns of the stored set are not in `patterns`.
 * @property {boolean} isPartial Whether the stored patterns were not loaded, however many they are.
 * @property {boolean} wasSecret Whether the stored set is secret.
 * @property {boolean} isEdited
 */

const name = find("input", "set-name");
const secret = find("input", "set-secret");
const typed = find("textarea", "set-typed");
const typedKind = find("select", "set-kind");
const matching = setControls();

let draft = newDraft();
let changed = () => {};

/**
 * @param {Partial<Draft>} fields
 * @returns {Draft}
 */
export function newDraft(fields = {}) {
  const flags = { isPartial: false, wasSecret: false, isEdited: false };
  return { name: "", version: 0, options: {}, patterns: [], unlisted: 0, ...flags, ...fields };
}

/** @param {Draft} next */
export function showDraft(next) {
  draft = next;
  name.value = draft.name;
  name.readOnly = draft.version > 0;
  secret.checked = draft.options.secret === true;
  typed.value = "";
  writeOptions(matching, draft.options);
  draft.firstOptions ??= JSON.stringify(readDraft().options);
  showRows(draft.patterns);

  const why = draft.wasSecret
    ? "A secret set's patterns cannot be shown"
    : `A set of over ${counted(MAX_LOADED, "pattern")} is not loaded`;
  find("p", "set-unlisted").textContent = draft.isPartial
    ? `${why}. Enter those to add, to remove, or to replace them all.`
    : "";
  changed();
}

/**
 * The draft as the form shows it. Lines that are typed but not yet added count as its patterns.
 * @returns {Draft}
 */
export function readDraft() {
  return {
    ...draft,
    name: name.value.trim(),
    options: { ...readOptions(matching), ...secret.checked && { secret: true } },
    patterns: [...draft.patterns, ...lines(typed.value).map((one) => ({ [typedKind.value]: one }))],
  };
}

/** Whether the form may hold a secret pattern. */
export function isSecret() {
  return secret.checked || draft.wasSecret;
}

export function hasNewOptions() {
  return JSON.stringify(readDraft().options) !== draft.firstOptions;
}

/** Whether the form is valid. If it is not, the browser points to what is wrong. */
export function checkForm() {
  const invalid = [name, ...matching.querySelectorAll("input")].find((one) => !one.validity.valid);
  if (invalid) invalid.closest("details")?.toggleAttribute("open", true);
  return invalid?.reportValidity() ?? true;
}

/** @param {() => void} listener Called whenever the draft has changed. */
export function onDraft(listener) {
  changed = listener;
}

find("details", "set-more").append(matching);
for (const edited of [name, secret, matching, find("section", "set-patterns")]) {
  edited.addEventListener("input", () => {
    draft.isEdited = true;
    changed();
  });
}
find("button", "set-add").addEventListener("click", () => {
  draft.patterns = readDraft().patterns;
  typed.value = "";
  showRows(draft.patterns, true);
  typed.focus();
});
