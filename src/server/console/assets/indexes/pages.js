// A list that the server gives a page at a time.

import { get } from "../api.js";
import { button, html } from "../dom.js";
import { attempt } from "../task.js";

/**
 * Fetches the first page at `url`. Its `nodes` are the list, and a button that adds the next page.
 * @template {{ next: string | null }} Page
 * @param {URL} url
 * @param {AbortSignal} signal
 * @param {(page: Page) => HTMLLIElement[]} items
 */
export async function pagedList(url, signal, items) {
  const list = html("ul", { class: "rows", tabindex: -1 });
  const problem = html("p", { class: "problem", role: "alert" });
  const more = button("Show more", () => attempt(problem, addPage));

  async function addPage() {
    const asked = url.href;
    /** @type {Page} */
    const page = await get(url, signal);
    // After a double click, the other request has added this page.
    if (url.href !== asked) return page;
    list.append(...items(page));
    url.searchParams.set("cursor", page.next ?? "");
    if (!page.next && document.activeElement === more) list.focus({ preventScroll: true });
    more.hidden = !page.next;
    return page;
  }

  return { first: await addPage(), nodes: [list, more, problem] };
}
