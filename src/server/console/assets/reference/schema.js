// Describes the schemas of an OpenAPI document: a type in words, and the fields inside it.

import { foldout, html } from "../dom.js";

/**
 * @typedef {object} Schema
 * @property {string} [$ref]
 * @property {string | string[]} [type]
 * @property {string} [format]
 * @property {string} [description]
 * @property {unknown[]} [enum]
 * @property {unknown} [default]
 * @property {number} [minimum]
 * @property {number} [maximum]
 * @property {string} [pattern]
 * @property {Schema} [items]
 * @property {Schema[]} [oneOf]
 * @property {Record<string, Schema>} [properties]
 * @property {string[]} [required]
 *
 * @typedef {{ name: string, schema?: Schema, required?: boolean, description?: string }} Field
 */

/**
 * Paragraphs of a description, in which backticks enclose code.
 * @param {string} [description]
 */
export function prose(description = "") {
  return description.split("\n\n").filter(Boolean).map((paragraph) => {
    const parts = paragraph.split("`");
    return html("p", {}, ...parts.map((part, at) => at % 2 ? html("code", {}, part) : part));
  });
}

export class Schemas {
  #named;

  /** @param {Record<string, Schema>} named Those that a `$ref` may name. */
  constructor(named) {
    this.#named = named;
  }

  /**
   * A list with each field's name, type and meaning. The fields inside one open on a click.
   * @param {Field[]} fields
   * @returns {HTMLElement}
   */
  list(fields) {
    const rows = fields.map(({ name, schema = {}, required, description }) => {
      const resolved = this.#resolve(schema);
      const term = html("dt", {}, html("code", {}, name), " ");
      if (required) term.append(html("small", { class: "required" }, "required"));
      const type = html(
        "p",
        { class: "hint" },
        [this.#type(schema), ...bounds(resolved)].join("; "),
      );
      const meaning = prose(description ?? this.#meaning(schema));
      return html("div", {}, term, html("dd", {}, ...meaning, type, ...this.#inside(schema)));
    });
    return html("dl", {}, ...rows);
  }

  /**
   * A whole body. If it is an object, its fields show at once.
   * @param {Schema} schema
   */
  body(schema) {
    const resolved = this.#resolve(schema);
    if (resolved.properties) return [this.list(fieldsOf(resolved))];
    const type = html("p", { class: "hint" }, this.#type(schema));
    return [...prose(resolved.description), type, ...this.#inside(schema)];
  }

  /**
   * The type in words, such as "array of (string or Text)".
   * @param {Schema} schema
   * @returns {string}
   */
  #type(schema) {
    const { type = "any", format, items, oneOf, properties, enum: values } = this.#resolve(schema);
    if (format === "binary") return "bytes";
    if (values) return values.join(" | ");
    if (properties) return nameOf(schema) ?? "object";
    if (oneOf) return [...new Set(oneOf.map((one) => this.#type(one)))].join(" or ");
    const element = items ? this.#type(items) : "any";
    const array = `array of ${element.includes(" ") ? `(${element})` : element}`;
    return [type].flat().map((one) => one === "array" ? array : one).join(" or ");
  }

  /**
   * @param {Schema} schema
   * @returns {string | undefined}
   */
  #meaning(schema) {
    const { description, oneOf = [] } = this.#resolve(schema);
    return schema.description ?? description ??
      oneOf.map((one) => this.#meaning(one)).find(Boolean);
  }

  /**
   * A foldout for each kind of object in `schema`. It is filled when opened, as schemas may recur.
   * @param {Schema} schema
   */
  #inside(schema) {
    return this.#objects(schema).map((object) => {
      const resolved = this.#resolve(object);
      const label = nameOf(object) ?? tagOf(resolved) ?? "the object";
      return foldout([`Fields of ${label}`], () => [this.list(fieldsOf(resolved))]);
    });
  }

  /**
   * The objects that `schema` may be, or be an array of.
   * @param {Schema} schema
   * @returns {Schema[]}
   */
  #objects(schema) {
    const { properties, items, oneOf = items ? [items] : [] } = this.#resolve(schema);
    return properties ? [schema] : oneOf.flatMap((one) => this.#objects(one));
  }

  /** @param {Schema} schema */
  #resolve(schema) {
    return this.#named[nameOf(schema) ?? ""] ?? schema;
  }
}

/** @param {Schema} schema */
function nameOf({ $ref }) {
  return $ref?.split("/").at(-1);
}

/**
 * What tells an object from others in its place: a field with a fixed value, or one that it needs.
 * @param {Schema} object
 */
function tagOf({ properties = {}, required = [] }) {
  const fixed = Object.values(properties).find((field) => field.enum?.length === 1);
  if (fixed) return `“${fixed.enum}”`;
  return required.length ? `the object with “${required[0]}”` : undefined;
}

/**
 * The required fields come first.
 * @param {Schema} object
 */
function fieldsOf({ properties = {}, required = [] }) {
  const names = new Set([...required, ...Object.keys(properties)]);
  return [...names].map((name) => ({
    name,
    schema: properties[name],
    required: required.includes(name),
  }));
}

/** @param {Schema} schema */
function bounds({ minimum, maximum, pattern, default: preset = null }) {
  const limits = [
    minimum && `at least ${minimum}`,
    maximum && `at most ${maximum.toLocaleString("en")}`,
    pattern && `matches ${pattern}`,
    preset !== null && `${JSON.stringify(preset)} by default`,
  ];
  return limits.filter(Boolean);
}
