// The API reference, made from the specification that the server gives.

import { get } from "../api.js";
import { find, hint, html } from "../dom.js";
import { rememberControls } from "../memory.js";
import { attempt } from "../task.js";
import { describeOperation } from "./operation.js";
import { prose, Schemas } from "./schema.js";

/** @import { Operation } from "./operation.js" */
/** @import { Schema } from "./schema.js" */

/**
 * @typedef {object} Specification
 * @property {{ description: string }} info
 * @property {Record<string, Record<string, Operation>>} paths Each has its operations by method.
 * @property {{ schemas: Record<string, Schema> }} components
 */

/** The groups of routes that come first. Any others follow. */
const LEADING_TAGS = ["patterns", "streams", "indexes"];

const filter = find("input", "reference-filter");
const output = find("div", "operations");
const nothing = hint("No route has all these words.");

/** @type {Map<HTMLElement, string>} The text that the filter searches, for each operation. */
const searched = new Map();

/** @param {string} wanted The id of an operation to open, or of a group to scroll to. */
export function refreshReference(wanted) {
  attempt(find("p", "reference-problem"), async () => {
    if (!searched.size) build(await get(new URL("openapi.json", document.baseURI)));
    const target = document.getElementById(`operation-${wanted}`) ??
      document.getElementById(`tag-${wanted}`);
    if (target) filter.value = "";
    applyFilter();
    if (target instanceof HTMLDetailsElement) target.open = true;
    target?.scrollIntoView();
  });
}

/** @param {Specification} specification */
function build({ info, paths, components }) {
  const schemas = new Schemas(components.schemas);
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ ...operation, method, path }))
  );
  const groups = Map.groupBy(operations, ({ tags }) => tags[0]);
  const tags = [...new Set([...LEADING_TAGS, ...groups.keys()])];
  const title = (/** @type {string} */ tag) => tag[0].toUpperCase() + tag.slice(1);

  searched.clear();
  const sections = tags.map((tag) => {
    const lines = (groups.get(tag) ?? []).map((operation) => {
      const { method, path, summary, description, parameters = [] } = operation;
      const words = [method, path, summary, description, ...parameters.map(({ name }) => name)];
      const element = describeOperation(operation, schemas);
      searched.set(element, words.join(" ").toLowerCase());
      return element;
    });
    return html("section", { id: `tag-${tag}` }, html("h2", {}, title(tag)), ...lines);
  });
  output.replaceChildren(...sections, nothing);
  find("div", "reference-about").replaceChildren(...prose(info.description));
  find("ul", "reference-tags").replaceChildren(
    ...tags.map((tag) => html("li", {}, html("a", { href: `#/reference/${tag}` }, title(tag)))),
  );
}

function applyFilter() {
  const words = filter.value.toLowerCase().split(/\s+/);
  for (const [element, text] of searched) {
    element.hidden = !words.every((word) => text.includes(word));
  }
  const isEmpty = (/** @type {Element} */ part) => !part.querySelector(".operation:not([hidden])");
  for (const section of output.querySelectorAll("section")) section.hidden = isEmpty(section);
  nothing.hidden = !isEmpty(output);
}

filter.addEventListener("input", applyFilter);
rememberControls(find("div", "reference"));
