// The controls for the fields of one pattern. A field that the user does not touch stays as it is.

import { choice, html } from "../dom.js";
import { labelled } from "../options.js";

/** @typedef {string | number | boolean | string[] | undefined} Value */
/** @typedef {Record<string, Value>} Pattern As the API writes it. */

/**
 * @typedef {object} Field
 * @property {string} name
 * @property {string} label
 * @property {string} [placeholder] What it means to leave it empty.
 * @property {Record<string, Value>} [choices] Its possible values, by their labels.
 * @property {(typed: string) => Value} [parse] By default the value is the text itself.
 * @property {boolean} [isRequired] An empty box is then an empty text, and not an absent field.
 * @property {boolean} [isList] It has a value on each line.
 */

const OVERRIDE = { "as the set": undefined, yes: true, no: false };

/** @param {string} typed */
const numberOrText = (typed) => /^\d+(\.\d+)?$/.test(typed) ? Number(typed) : typed;

/** @type {Field[]} The fields that every pattern may have. */
export const FIELDS = [
  { name: "id", label: "Id", placeholder: "none" },
  { name: "mask", label: "Mask", placeholder: "as the stream" },
  { name: "action", label: "Action", choices: { match: undefined, allow: "allow", stop: "stop" } },
  { name: "ignore_case", label: "Ignore case", choices: OVERRIDE },
  { name: "whole_words", label: "Whole words", choices: OVERRIDE },
];

/** @type {Field[]} */
export const REGEX_FIELDS = [
  { name: "group", label: "Group", placeholder: "the whole match", parse: numberOrText },
  { name: "check", label: "Check", choices: { none: undefined, luhn: "luhn", iban: "iban" } },
  { name: "min_entropy", label: "Min entropy", placeholder: "none", parse: numberOrText },
  { name: "verbatim", label: "Verbatim", choices: { no: undefined, yes: true } },
  { name: "within", label: "Within", placeholder: "256", parse: numberOrText },
  { name: "keywords", label: "Keywords", placeholder: "one a line", isList: true },
  { name: "except", label: "Except", placeholder: "a regex a line", isList: true },
  {
    name: "except_in_match",
    label: "Except in match",
    placeholder: "a regex a line",
    isList: true,
  },
];

/**
 * A labelled control that changes this field of `pattern`.
 * @param {Pattern} pattern
 * @param {Field} field
 */
export function fieldControl(pattern, field) {
  const { name, label, choices } = field;
  if (!choices) return labelled(label, textControl(pattern, field));
  const select = choice(Object.keys(choices));
  select.selectedIndex = Object.values(choices).indexOf(pattern[name]);
  select.addEventListener("input", () => pattern[name] = choices[select.value]);
  return labelled(label, select);
}

/**
 * A box that changes this field of `pattern`. It is a `textarea`, since an `input` drops line ends.
 * @param {Pattern} pattern
 * @param {Field} field
 */
export function textControl(
  pattern,
  { name, placeholder = "", parse = String, isList, isRequired },
) {
  const value = pattern[name];
  const entries = [value ?? []].flat().map(String);
  const box = html("textarea", { rows: 1, placeholder: value === "" ? "empty" : placeholder });
  box.value = entries.join("\n");
  // Editing would silently change a carriage return, or split an entry of a list.
  box.readOnly = entries.some((entry) => (isList ? /[\r\n]/ : /\r/).test(entry));
  if (box.readOnly) box.title = "This box cannot edit such line ends. Use Download and a file.";

  box.addEventListener("input", () => {
    const typed = isList ? box.value.split("\n").filter(Boolean) : parse(box.value);
    pattern[name] = box.value || isRequired ? typed : undefined;
  });
  box.addEventListener("keydown", (event) => {
    // A line end that was typed by habit would make the pattern miss.
    if (event.key === "Enter" && !isList && !event.shiftKey) event.preventDefault();
  });
  return box;
}
