// An SVG drawing of nodes and arrows, which grows to fit them and steers arrows around nodes.

import { svg } from "../dom.js";

/** @typedef {{ x: number, y: number }} Point */
/** @typedef {Point & { radius: number }} Disc */

/** The width of a narrow symbol in a label. */
const SYMBOL_WIDTH = 8.4;
const MARGIN = 10;
const HEAD_LENGTH = 8;
const LABEL_RADIUS = 9;

/** How far the middle of an arrow may stand from the straight line. */
const BENDS = [0, 10, 20, 30, 42, 56, 72, 90, 110, 135, 165].flatMap((bend) => [bend, -bend]);

export class Drawing {
  #lines = svg("g");
  #shapes = svg("g");
  /** @type {Disc[]} The nodes and labels, which arrows avoid. */
  #obstacles = [];
  /** @type {Point[]} Points along the arrows, which other arrows and their labels avoid. */
  #trails = [];
  #bounds = { left: 0, top: 0, right: 0, bottom: 0 };

  /**
   * @param {Point} point
   * @param {"inner" | "leaf" | "state" | "accepting"} kind
   * @param {string} label
   * @param {string} tooltip
   * @returns {Disc}
   */
  node({ x, y }, kind, label, tooltip) {
    const radius = { inner: 6, leaf: 13, state: 16, accepting: 16 }[kind];
    const outline = kind === "leaf"
      ? svg("rect", { x: x - 15, y: y - 12, width: 30, height: 24, rx: 6 })
      : svg("circle", { cx: x, cy: y, r: radius });
    const ring = kind === "accepting" ? svg("circle", { cx: x, cy: y, r: radius - 3.5 }) : "";
    const parts = [svg("title", {}, tooltip), outline, ring, svg("text", { x, y }, label)];
    this.#shapes.append(svg("g", { class: `node ${kind}` }, ...parts));
    return this.#occupy({ x, y, radius });
  }

  /**
   * Text that starts at a point.
   * @param {Point} point
   * @param {"label" | "caption"} kind
   * @param {string} text
   */
  write({ x, y }, kind, text) {
    this.#shapes.append(svg("text", { class: kind, x, y }, text));
    for (let along = 0; along < textWidth(text); along += SYMBOL_WIDTH) {
      this.#occupy({ x: x + along + SYMBOL_WIDTH / 2, y, radius: LABEL_RADIUS });
    }
  }

  /**
   * An edge of a tree: it swings to the child's row within `run`, and then goes straight.
   * @param {Point} from
   * @param {Point} to
   * @param {number} run
   */
  branch(from, to, run) {
    const middle = from.x + run / 2;
    const swing = `C${middle} ${from.y} ${middle} ${to.y} ${from.x + run} ${to.y}`;
    this.#lines.append(svg("path", { class: "edge", d: `M${from.x} ${from.y}${swing}H${to.x}` }));
  }

  /**
   * An arrow with a symbol on it. With no label it is a dashed link.
   * @param {Disc} from
   * @param {Disc} to
   * @param {string} [label]
   */
  arrow(from, to, label) {
    const { start, control, tip, middle, points } = this.#steer(from, to, Boolean(label));
    const end = toward(tip, control, HEAD_LENGTH - 1);
    const angle = Math.atan2(tip.y - control.y, tip.x - control.x) * 180 / Math.PI;
    this.#lines.append(svg(
      "g",
      { class: label ? "edge" : "link" },
      svg("path", { d: `M${start.x} ${start.y}Q${control.x} ${control.y} ${end.x} ${end.y}` }),
      svg("polygon", {
        points: `0,0 ${-HEAD_LENGTH},3.5 ${-HEAD_LENGTH},-3.5`,
        transform: `translate(${tip.x} ${tip.y}) rotate(${angle})`,
      }),
    ));
    this.#trails.push(...points);
    for (const point of points) this.#include({ ...point, radius: 0 });
    if (!label) return;
    this.#shapes.append(
      svg("circle", { class: "backing", cx: middle.x, cy: middle.y, r: LABEL_RADIUS }),
      svg("text", { class: "symbol", ...middle }, label),
    );
    this.#occupy({ ...middle, radius: LABEL_RADIUS });
  }

  /**
   * The finished picture.
   * @param {string} description
   */
  finish(description) {
    const { left, top, right, bottom } = this.#bounds;
    const [width, height] = [right - left + 2 * MARGIN, bottom - top + 2 * MARGIN];
    const viewBox = `${left - MARGIN} ${top - MARGIN} ${width} ${height}`;
    const attributes = { viewBox, role: "img", "aria-label": description };
    const picture = svg("svg", attributes, this.#lines, this.#shapes);
    picture.style.setProperty("--width", `${width}px`);
    return picture;
  }

  /**
   * The least bent curve that keeps clear of what is drawn, or comes nearest to that.
   * @param {Disc} from
   * @param {Disc} to
   * @param {boolean} isLabelled
   */
  #steer(from, to, isLabelled) {
    const others = this.#obstacles.filter((disc) => disc !== from && disc !== to);
    let best = { curve: arc(from, to, 0), cost: Infinity };
    for (const bend of BENDS) {
      if (Math.abs(bend) >= best.cost) break;
      const curve = arc(from, to, bend);
      let cost = Math.abs(bend) + 30 * crowding(curve.points, others, (disc) => disc.radius + 5);
      if (cost >= best.cost) continue;
      cost += crowding(curve.points, this.#trails, () => 7);
      if (isLabelled) cost += 6 * crowding([curve.middle], this.#trails, () => 14);
      if (cost < best.cost) best = { curve, cost };
    }
    return best.curve;
  }

  /** @param {Disc} disc */
  #occupy(disc) {
    this.#obstacles.push(disc);
    this.#include(disc);
    return disc;
  }

  /** @param {Disc} disc */
  #include({ x, y, radius }) {
    const { left, top, right, bottom } = this.#bounds;
    this.#bounds = {
      left: Math.min(left, x - radius),
      top: Math.min(top, y - radius),
      right: Math.max(right, x + radius),
      bottom: Math.max(bottom, y + radius),
    };
  }
}

/**
 * The room that a label needs. Emoji and East Asian symbols are about twice as wide as the rest.
 * @param {string} text
 */
export function textWidth(text) {
  return [...text].reduce((width, symbol) => width + (symbol < "\u2600" ? 1 : 2.1), 0) *
    SYMBOL_WIDTH;
}

/**
 * A quadratic curve from rim to rim, with a point about every 8 pixels.
 * @param {Disc} from
 * @param {Disc} to
 * @param {number} bend
 */
function arc(from, to, bend) {
  const length = distance(from, to);
  const control = {
    x: (from.x + to.x) / 2 + 2 * bend * (to.y - from.y) / length,
    y: (from.y + to.y) / 2 - 2 * bend * (to.x - from.x) / length,
  };
  const start = toward(from, control, from.radius);
  const tip = toward(to, control, to.radius + 1.5);
  /** @param {number} share */
  const at = (share) =>
    between(between(start, control, share), between(control, tip, share), share);
  const count = Math.min(64, Math.ceil((length + Math.abs(bend)) / 8));
  const points = Array.from({ length: count }, (_, place) => at((place + 0.5) / count));
  return { start, control, tip, middle: at(0.5), points };
}

/**
 * How far, in all, `points` reach into the room around `others`.
 * @template {Point} Other
 * @param {Point[]} points
 * @param {Other[]} others
 * @param {(other: Other) => number} room
 */
function crowding(points, others, room) {
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  const [left, right] = [Math.min(...xs), Math.max(...xs)];
  const [top, bottom] = [Math.min(...ys), Math.max(...ys)];
  let total = 0;
  for (const other of others) {
    const needed = room(other);
    const { x, y } = other;
    if (Math.max(left - x, x - right, top - y, y - bottom) >= needed) continue;
    for (const point of points) total += Math.max(0, needed - distance(point, other));
  }
  return total;
}

/** @type {(from: Point, to: Point) => number} */
const distance = (from, to) => Math.sqrt((to.x - from.x) ** 2 + (to.y - from.y) ** 2);

/** @type {(from: Point, to: Point, share: number) => Point} */
const between = (from, to, share) => ({
  x: from.x + (to.x - from.x) * share,
  y: from.y + (to.y - from.y) * share,
});

/** @type {(from: Point, to: Point, length: number) => Point} */
const toward = (from, to, length) => between(from, to, length / distance(from, to));
