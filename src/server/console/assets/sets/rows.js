// The patterns of the set that is being edited: a page of rows, each with its fields folded away.

import { button, find, hint, html } from "../dom.js";
import { clip } from "../text.js";
import { fieldControl, FIELDS, REGEX_FIELDS, textControl } from "./fields.js";

/** @import { Pattern } from "./fields.js" */

const PAGE_ROWS = 10;

/** The fields that may hold the pattern itself. */
const KINDS = ["text", "regex", "base64"];

const list = find("ul", "set-rows");
const filter = find("input", "set-filter");
const pager = find("div", "set-pager");

/** @type {Pattern[]} The controls change this array and its patterns. */
let patterns = [];
let page = 0;

/**
 * Shows the first page of `edited`, or its last. Each change raises `input` on the list.
 * @param {Pattern[]} edited
 */
export function showRows(edited, atEnd = false) {
  [patterns, page, filter.value] = [edited, atEnd ? Infinity : 0, ""];
  showPage();
}

function showPage() {
  const wanted = filter.value.toLowerCase();
  /** @param {Pattern} pattern */
  const isWanted = (pattern) =>
    [...KINDS, "id"].some((name) => `${pattern[name] ?? ""}`.toLowerCase().includes(wanted));
  const indexes = [...patterns.keys()].filter((index) => isWanted(patterns[index]));
  const last = Math.max(0, Math.ceil(indexes.length / PAGE_ROWS) - 1);
  page = Math.min(page, last);
  const shown = indexes.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS);
  list.replaceChildren(...shown.map(row));

  filter.hidden = patterns.length <= PAGE_ROWS && !wanted;
  pager.hidden = !last && !wanted;
  const [from, to, all] = [page * PAGE_ROWS + 1, page * PAGE_ROWS + shown.length, indexes.length]
    .map((number) => number.toLocaleString("en"));
  pager.querySelector("p")?.replaceWith(hint(shown.length ? `${from}–${to} of ${all}` : "None"));
  find("button", "set-previous").ariaDisabled = `${page === 0}`;
  find("button", "set-next").ariaDisabled = `${page === last}`;
}

/** @param {number} index */
function row(index) {
  const pattern = patterns[index];
  const kind = KINDS.find((name) => name in pattern) ?? "text";
  const fields = kind === "regex" ? [...FIELDS, ...REGEX_FIELDS] : FIELDS;
  const source = textControl(pattern, { name: kind, label: kind, isRequired: true });
  source.ariaLabel = `Pattern ${index}`;

  const notes = html("p", { class: "notes" });
  const more = html("div", { class: "more", hidden: "" });
  more.append(...fields.map((field) => fieldControl(pattern, field)));
  const toggle = button("Options", () => {
    more.hidden = !more.hidden;
    toggle.ariaExpanded = `${!more.hidden}`;
  }, { "aria-expanded": "false", "aria-label": `Options of pattern ${index}` });
  const remove = button("×", () => {
    patterns.splice(index, 1);
    showPage();
    list.focus({ preventScroll: true });
    list.dispatchEvent(new Event("input", { bubbles: true }));
  }, { class: "quiet", "aria-label": `Remove pattern ${index}` });

  const label = html("small", {}, html("b", {}, `${index}`), ` ${kind}`);
  const item = html("li", {}, label, source, toggle, remove, notes, more);
  const showNotes = () => notes.replaceChildren(...describe(pattern, kind));
  item.addEventListener("input", showNotes);
  showNotes();
  return item;
}

/**
 * A note for each option that `pattern` has, and for white space that is easy to overlook.
 * @param {Pattern} pattern
 * @param {string} kind
 */
function describe(pattern, kind) {
  const notes = [...FIELDS, ...REGEX_FIELDS].filter(({ name }) => pattern[name] !== undefined)
    .map(({ name }) => html("span", {}, `${name} `, html("bdi", {}, clip(`${pattern[name]}`, 40))));
  const isPadded = /^\s|\s$/.test(`${pattern[kind] ?? ""}`);
  const warning = html("span", { class: "warning" }, "begins or ends with white space");
  return isPadded ? [warning, ...notes] : notes;
}

filter.addEventListener("input", (event) => {
  // Filtering is no change to the set.
  event.stopPropagation();
  page = 0;
  showPage();
});
for (const [id, step] of Object.entries({ "set-previous": -1, "set-next": 1 })) {
  find("button", id).addEventListener("click", () => {
    page = Math.max(0, page + step);
    showPage();
  });
}
