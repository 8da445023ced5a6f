// Lists an index's documents, with buttons that delete them.

import { request, route } from "../api.js";
import { button, find, html } from "../dom.js";
import { attempt } from "../task.js";
import { counted } from "../text.js";
import { pagedList } from "./pages.js";
import { documentLink } from "./reader.js";

/** @typedef {{ name: string, documents: number, bytes: number }} Index */
/** @typedef {{ documents: { id: string, bytes: number }[], next: string | null }} Page */

/**
 * @param {Index} index
 * @param {AbortSignal} signal
 * @param {() => void} changed Called after a deletion.
 */
export async function listDocuments({ name, documents, bytes }, signal, changed) {
  /** @type {(what: string, path: string[]) => Promise<void>} */
  const remove = (what, path) =>
    attempt(find("p", "index-problem"), async () => {
      if (!confirm(`Delete ${what}? This cannot be undone.`)) return;
      await request(route(["indexes", name, ...path]), { method: "DELETE" });
      find("div", "uploads").replaceChildren();
      find("select", "index").focus();
      changed();
    });

  const url = route(["indexes", name, "documents"], { limit: "20" });
  const { nodes } = await pagedList(
    url,
    signal,
    (/** @type {Page} */ page) =>
      page.documents.map(({ id, bytes }) =>
        html(
          "li",
          {},
          documentLink({ index: name, document: id }),
          html("small", {}, size(bytes)),
          button("×", () => remove(`the document “${id}”`, ["documents", id]), {
            class: "quiet",
            "aria-label": `Delete ${id}`,
          }),
        )
      ),
  );
  return [
    html("h2", {}, `${counted(documents, "document")} `, html("small", {}, size(bytes))),
    ...nodes,
    button("Delete index", () => remove(`the index “${name}” and all its documents`, []), {
      class: "danger",
    }),
  ];
}

/** @param {number} bytes */
function size(bytes) {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** power).toFixed(1))} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}
