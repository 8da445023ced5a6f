// Shows the view that the address names, as in `#/sets` or `#/reference/put_set`.

import { find } from "./dom.js";
import { onKey } from "./key.js";
import { refreshIndexes } from "./indexes/view.js";
import { refreshLive } from "./live/view.js";
import { refreshReference } from "./reference/view.js";
import { refreshSets } from "./sets/view.js";
import { refreshStructures } from "./structures/view.js";

/** @type {{ id: string, refresh: (part: string) => void }[]} */
const VIEWS = [
  { id: "live", refresh: refreshLive },
  { id: "sets", refresh: refreshSets },
  { id: "indexes", refresh: refreshIndexes },
  { id: "structures", refresh: refreshStructures },
  { id: "reference", refresh: refreshReference },
];

function show() {
  const [, wanted, part = ""] = location.hash.split("/");
  const current = VIEWS.find(({ id }) => id === wanted) ?? VIEWS[0];
  for (const { id } of VIEWS) find("div", id).hidden = id !== current.id;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === `#/${current.id}` ? "page" : null;
    if (link.ariaCurrent) document.title = `${link.textContent} · fyke`;
  }
  current.refresh(part);
}

// On a phone the options would push the answers off the screen.
for (const options of document.querySelectorAll("details.options")) {
  options.toggleAttribute("open", !matchMedia("(width < 52rem)").matches);
}
addEventListener("hashchange", show);
addEventListener("submit", (event) => event.preventDefault());
onKey(show);
show();
