// Shows the view that the address names.

import { find } from "./dom.js";
import { onKey } from "./key.js";
import { refreshIndexes } from "./indexes/view.js";
import { refreshLive } from "./live/view.js";
import { refreshStructures } from "./structures/view.js";

const VIEWS = [
  { id: "live", refresh: refreshLive },
  { id: "indexes", refresh: refreshIndexes },
  { id: "structures", refresh: refreshStructures },
];

function show() {
  const current = VIEWS.find(({ id }) => location.hash === `#/${id}`) ?? VIEWS[0];
  for (const { id } of VIEWS) find("div", id).hidden = id !== current.id;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === `#/${current.id}` ? "page" : null;
    if (link.ariaCurrent) document.title = `${link.textContent} · fyke`;
  }
  current.refresh();
}

addEventListener("hashchange", show);
addEventListener("submit", (event) => event.preventDefault());
onKey(show);
show();
