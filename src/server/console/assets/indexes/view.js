// The Indexes view's controls. It writes to the store only on a drop or the press of a button.

import { allPages, post, route } from "../api.js";
import { find, setOptions } from "../dom.js";
import { rememberControls } from "../memory.js";
import { attempt, rendering } from "../task.js";
import { findCopies } from "./copies.js";
import { listDocuments } from "./documents.js";
import { EXAMPLE } from "./example.js";
import { search } from "./search.js";
import { upload } from "./upload.js";

/** @import { Index } from "./documents.js" */

/** The last choice in the list. No index can have this name. */
const NEW = "New index…";

const view = find("div", "indexes");
const chooser = find("select", "index");
const newName = find("input", "index-name");
const files = find("input", "files");
const query = find("input", "search");
const ignoreCase = find("input", "search-case");
const context = find("input", "search-context");
const essay = find("textarea", "copies-text");
const minLength = find("input", "copies-length");

/** The index to show as soon as it is listed. */
let wanted = "";

export const refreshIndexes = rendering(
  find("p", "index-problem"),
  find("div", "documents"),
  async (signal) => {
    const indexes = await listIndexes(signal);
    signal.throwIfAborted();
    const names = indexes.map(({ name }) => name);
    setOptions(chooser, [...names, NEW]);
    if (names.includes(wanted)) chooser.value = wanted;
    wanted = "";

    const index = indexes.find(({ name }) => name === chooser.value);
    const hadFocus = find("div", "index-empty").contains(document.activeElement);
    find("label", "index-new").hidden = find("div", "index-empty").hidden = Boolean(index);
    find("div", "index-queries").hidden = !index;
    if (!index) return [];
    if (hadFocus) query.focus();
    if (index.name === EXAMPLE.name) {
      query.value ||= EXAMPLE.search;
      essay.value ||= EXAMPLE.essay;
    }
    refreshHits();
    refreshCopies();
    return listDocuments(index, signal, refreshIndexes);
  },
);

const refreshHits = rendering(find("p", "search-problem"), find("div", "hits"), (signal) => {
  const options = { q: query.value, ignore_case: `${ignoreCase.checked}`, context: context.value };
  return search(chooser.value, options, signal);
});

const refreshCopies = rendering(
  find("p", "copies-problem"),
  find("div", "copies"),
  (signal) => findCopies(chooser.value, essay.value, minLength.value, signal),
);

/**
 * @param {AbortSignal} [signal]
 * @returns {Promise<Index[]>}
 */
function listIndexes(signal) {
  return allPages("indexes", "indexes", signal);
}

/** @param {File[]} chosen */
async function addFiles(chosen) {
  // The list is empty until it has been loaded.
  const isNew = chooser.value === NEW || !chooser.value;
  if (!chosen.length || (isNew && !newName.reportValidity())) return;
  const name = isNew ? newName.value.trim() : chooser.value;
  await upload(name, chosen, find("input", "charset").value.trim(), find("div", "uploads"));
  wanted = name;
  refreshIndexes();
}

/** Shows the example index. An index that already has its name is left as it is. */
async function openExample() {
  if (!(await listIndexes()).some(({ name }) => name === EXAMPLE.name)) {
    await post(route(["indexes", EXAMPLE.name, "documents"]), EXAMPLE.documents);
  }
  wanted = EXAMPLE.name;
  refreshIndexes();
}

chooser.addEventListener("change", () => {
  find("div", "uploads").replaceChildren();
  refreshIndexes();
});
for (const input of [query, ignoreCase, context]) input.addEventListener("input", refreshHits);
for (const input of [essay, minLength]) input.addEventListener("input", refreshCopies);
find("button", "index-example").addEventListener("click", () => {
  attempt(find("p", "example-problem"), openExample);
});
files.addEventListener("change", () => {
  addFiles([...files.files ?? []]);
  files.value = "";
});

// The whole view takes files, since the browser would leave the page for one that missed the box.
for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
  view.addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    find("label", "drop").classList.toggle("ready", type === "dragover");
    if (type === "drop") addFiles([...event.dataTransfer.files]);
  });
}

rememberControls(view);
