// Adds files to an index, and reports on each.

import { request, route } from "../api.js";
import { html } from "../dom.js";
import { counted } from "../text.js";

/**
 * Uploads the files in turn. One that fails does not stop the rest.
 * @param {string} index
 * @param {File[]} files
 * @param {string} charset Their encoding, or "" to leave it to the server.
 * @param {HTMLElement} report Gets the progress, and a line for each warning and failure.
 */
export async function upload(index, files, charset, report) {
  const progress = html("p", { class: "hint" });
  report.replaceChildren(progress);
  let stored = 0;
  for (const [place, file] of files.entries()) {
    progress.textContent = `Indexing ${file.name} (${place + 1} of ${files.length})…`;
    /** @type {(kind: string, text: string) => void} */
    const note = (kind, text) =>
      report.append(html("p", { class: kind }, html("bdi", {}, file.name), `: ${text}`));
    try {
      const { added = 1, warnings = [] } = await send(index, file, charset);
      stored += added;
      for (const warning of warnings) note("warning", warning);
    } catch (error) {
      note("problem", /** @type {Error} */ (error).message);
    }
  }
  progress.textContent = `Stored ${counted(stored, "document")}.`;
}

/**
 * @param {string} index
 * @param {File} file
 * @param {string} charset
 * @returns {Promise<{ added?: number, warnings?: string[] }>}
 */
async function send(index, file, charset) {
  await file.stream().getReader().read().catch(() => {
    throw new Error("it cannot be read. If it is a folder, drop the files inside it.");
  });
  const isBulk = /\.(jsonl|ndjson)$/i.test(file.name);
  const url = route(["indexes", index, "documents", ...isBulk ? [] : [file.name]], { charset });
  const headers = { "Content-Type": isBulk ? "application/x-ndjson" : "text/plain" };
  return (await request(url, { method: isBulk ? "POST" : "PUT", headers, body: file })).json();
}
