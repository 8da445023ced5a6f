// Tries a text against the draft, or against the stored set where the draft cannot be sent.

import { route } from "../api.js";
import { find } from "../dom.js";
import { readOptions, streamControls } from "../options.js";
import { fitsInAddress } from "../tester/stream.js";
import { Tester } from "../tester/tester.js";
import { isSecret, readDraft } from "./editor.js";

/** @import { Settings } from "../tester/session.js" */

const streaming = streamControls();

export const tester = new Tester("set", find("p", "set-test-problem"), () => {
  const [settings, remark] = chooseTarget();
  find("span", "set-tested").textContent = remark;
  return settings;
});

/**
 * What to test, and the words that tell the user.
 * @returns {[Settings | null, string]}
 */
function chooseTarget() {
  const { name, version, options, patterns, isEdited, isPartial } = readDraft();
  const common = { stream: readOptions(streaming), canRedact: !options.max_edits };
  if (!version && !patterns.length && !options.packs) return [null, "Add a pattern first"];

  // A draft travels in the address, which proxies log, so a secret one is never sent.
  if (isEdited && !isPartial && !isSecret()) {
    const set = { ...options, patterns: JSON.stringify(patterns) };
    const inline = { ...common, path: ["stream"], set, patterns };
    if (fitsInAddress(route(inline.path, set))) return [inline, "Your changes, not yet saved"];
  }
  if (!version) return [null, "Save the set to test it"];
  const stored = { ...common, path: ["patterns", name, "stream"], set: { min_version: version } };
  return isEdited
    ? [stored, "The stored set, without your changes. Save to test them"]
    : [{ ...stored, patterns }, "The stored set"];
}

streaming.addEventListener("input", () => tester.restart());
find("div", "set-test").append(...tester.panels);
tester.panels[0].append(streaming);
