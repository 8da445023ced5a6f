// The controls for the options of a set and of a stream. Each has its option's name in the API.

import { choice, html } from "./dom.js";

/** @import { Control } from "./memory.js" */
/** @typedef {Record<string, string | number | boolean | string[]>} Options Only the options that are used. */

/** Each switch's option, label and tooltip. */
const SWITCHES = [
  ["loose", "Loose", "What most lists of words need: it turns on six other options"],
  ["ignore_case", "Ignore case", "Compare under Unicode simple case folding"],
  ["normalize", "Normalize", "Also match each pattern's NFC and NFD spelling"],
  ["whole_words", "Whole words", "Neither neighbour of a match is a word symbol"],
  ["encodings", "Encodings", "Also match each literal escaped, in Base64 or line by line"],
  ["unspaced_words", "Unspaced words", "Whole words need no boundary in Chinese, Thai and so on"],
];

/** Each folding's name, label and tooltip. */
const FOLDINGS = [
  ["escapes", "Escapes", "Skip a terminal's escape sequences"],
  ["forms", "Forms", "Read ligatures, full-width letters and typographic quotes as plain ones"],
  ["accents", "Accents", "Read letters without their marks"],
  ["punctuation", "Punctuation", "Skip punctuation"],
  ["spaces", "Spaces", "Read a run of white space as one space"],
  ["gaps", "Gaps", "Skip all white space"],
];

const PACKS = [
  ["secrets", "Secrets", "Keys, tokens and passwords in URLs"],
  ["pii", "Personal data", "E-mail and IP addresses, cards, accounts and phone numbers"],
];

const ENGINES = "auto aho-corasick mp kmp realtime automaton frugal constant-space".split(" ");

/** The switches and foldings that `loose` turns on. */
const LOOSE = ["ignore_case", "unspaced_words", "escapes", "forms", "accents", "spaces"];

export const DEFAULT_MASK = "[REDACTED]";

/** The controls for how a set matches. */
export function setControls() {
  const controls = html(
    "div",
    { class: "fields" },
    tickList("Match", SWITCHES, (name) => ({ name })),
    tickList("Fold", FOLDINGS, (value) => ({ name: "fold", value })),
    tickList("Packs of regexes", PACKS, (value) => ({ name: "packs", value })),
    html(
      "div",
      { class: "pair" },
      labelled("Wildcard", html("input", { name: "wildcard", placeholder: "none" })),
      labelled("Max edits", number("max_edits", 0, "0")),
      labelled("Engine", choice(ENGINES, { name: "engine" })),
      labelled("Max length", number("max_length", 1, "65536")),
    ),
  );
  controls.addEventListener("input", () => showLoose(controls));
  return controls;
}

/** The controls for what a stream makes of the matches. */
export function streamControls() {
  return html(
    "div",
    { class: "pair stream-options" },
    labelled("Select", choice(["all", "longest", "best"], { name: "select" })),
    labelled("Mask style", choice(["fixed", "id", "stars"], { name: "mask_style" })),
    labelled("Mask", html("input", { name: "mask", placeholder: DEFAULT_MASK })),
  );
}

/**
 * The options that the controls in `parent` set, without those at their default.
 * @param {HTMLElement} parent
 */
export function readOptions(parent) {
  /** @type {Options} */
  const options = {};
  for (const control of named(parent).filter(({ disabled }) => !disabled)) {
    const { name, value, type } = control;
    if (control instanceof HTMLSelectElement) {
      if (control.selectedIndex > 0) options[name] = value;
    } else if (type !== "checkbox") {
      if (value) options[name] = type === "number" ? Number(value) : value;
    } else if (control.matches(":checked")) {
      options[name] = control.hasAttribute("value") ? [...names(options[name]), value] : true;
    }
  }
  return options;
}

/**
 * Makes the controls in `parent` show `options`, and the default of any other.
 * @param {HTMLElement} parent
 * @param {Options} options
 */
export function writeOptions(parent, options) {
  for (const control of named(parent)) {
    const value = options[control.name];
    control.disabled = false;
    if (control instanceof HTMLSelectElement) control.value = `${value ?? control[0].textContent}`;
    else if (control instanceof HTMLInputElement && control.type === "checkbox") {
      control.checked = value === true || names(value).includes(control.value);
    } else control.value = `${value ?? ""}`;
  }
  showLoose(parent);
}

/**
 * While Loose is ticked, so is all that it turns on, and that cannot be unticked.
 * @param {HTMLElement} parent
 */
export function showLoose(parent) {
  const isLoose = Boolean(parent.querySelector("[name=loose]:checked"));
  for (const box of parent.querySelectorAll("input")) {
    const isImplied = LOOSE.includes(box.name === "fold" ? box.value : box.name);
    if (isImplied && box.disabled !== isLoose) box.checked = box.disabled = isLoose;
  }
}

/** @param {Options[string] | undefined} value */
function names(value) {
  return Array.isArray(value) ? value : [];
}

/**
 * @param {HTMLElement} parent
 * @returns {Control[]}
 */
function named(parent) {
  return /** @type {Control[]} */ ([...parent.querySelectorAll("[name]")]);
}

/**
 * @param {string} label
 * @param {Control} control
 */
export function labelled(label, control) {
  return html("label", {}, `${label} `, control);
}

/**
 * @param {string} name
 * @param {number} min
 * @param {string} placeholder
 */
function number(name, min, placeholder) {
  return html("input", { name, type: "number", min, placeholder });
}

/**
 * A group of boxes to tick.
 * @param {string} legend
 * @param {string[][]} entries
 * @param {(word: string) => Record<string, string>} identify A box's `name`, and `value` if the
 *   option is a list, from the first word of its entry.
 */
function tickList(legend, entries, identify) {
  const boxes = entries.map(([word, label, title]) =>
    html("label", { title }, html("input", { type: "checkbox", ...identify(word) }), label)
  );
  return html("fieldset", { class: "checks" }, html("legend", {}, legend), ...boxes);
}
