// One route of the API reference: its parameters, its body and its replies.

import { foldout, html } from "../dom.js";
import { prose } from "./schema.js";

/** @import { Field, Schema, Schemas } from "./schema.js" */

/**
 * @typedef {{ description?: string, content?: Record<string, { schema?: Schema }> }} Body
 *
 * @typedef {object} Operation
 * @property {string} method
 * @property {string} path
 * @property {string} operationId
 * @property {string[]} tags
 * @property {string} summary
 * @property {string} [description]
 * @property {(Field & { in: string })[]} [parameters]
 * @property {Body} [requestBody]
 * @property {Record<string, Body>} responses By status.
 */

/**
 * A line for `operation`, which opens into all that the specification says of it.
 * @param {Operation} operation
 * @param {Schemas} schemas
 */
export function describeOperation(operation, schemas) {
  const { method, path, operationId, summary, description } = operation;
  const { parameters = [], requestBody, responses } = operation;
  const line = [
    html("b", { class: `method ${method}` }, method.toUpperCase()),
    html("code", {}, path),
    html("span", { class: "hint" }, summary),
  ];
  const element = foldout(line, () => [
    ...prose(description),
    ...Object.entries(Object.groupBy(parameters, (one) => one.in)).flatMap(([place, list = []]) => [
      html("h3", {}, `In the ${place}`),
      schemas.list(list),
    ]),
    ...requestBody ? describeBody("Body", requestBody, schemas) : [],
    ...Object.entries(responses).flatMap(([status, reply]) =>
      describeBody(status === "default" ? "Any other status" : `Status ${status}`, reply, schemas)
    ),
  ]);
  element.id = `operation-${operationId}`;
  element.className = "operation";
  return element;
}

/**
 * @param {string} title
 * @param {Body} body
 * @param {Schemas} schemas
 */
function describeBody(title, { description, content = {} }, schemas) {
  const forms = Object.entries(content).map(([mediaType, { schema = {} }]) =>
    foldout([html("code", {}, mediaType)], () => schemas.body(schema))
  );
  return [html("h3", {}, title), ...prose(description), ...forms];
}
