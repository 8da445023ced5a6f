// An SVG drawing of nodes and arrows, which grows to fit them and steers arrows around nodes.

import { svg } from "../dom.js";

/** @typedef {{ x: number, y: number }} Point */
/** @typedef {Point & { radius: number }} Disc */

/** The width of a narrow symbol in a label. */
const SYMBOL_WIDTH = 8.4;
const MARGIN = 10;
const HEAD_LENGTH = 8;
const LABEL_RADIUS = 9;
/** The side of a cell in the grid that records where arrows pass. */
const CELL = 8;

/** How far the middle of an arrow may stand from the straight line. */
const BENDS = [0, 10, 20, 30, 42, 56, 72, 90, 110, 135, 165].flatMap((bend) => [bend, -bend]);

export class Drawing {
  #lines = svg("g");
  #shapes = svg("g");
  /** @type {Disc[]} The nodes and labels, which arrows avoid. */
  #obstacles = [];
  /** @type {Set<number>} The cells that arrows pass, which other arrows and their labels avoid. */
  #trails = new Set();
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
    for (const point of points) {
      this.#trails.add(cellOf(point));
      this.#include({ ...point, radius: 0 });
    }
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
      const hits = crowding(curve.points, others);
      const crossings = this.#countOnTrails(curve.points);
      const covered = isLabelled ? this.#countOnTrails(around(curve.middle)) : 0;
      const cost = Math.abs(bend) + 30 * hits + 8 * crossings + 25 * covered;
      if (cost < best.cost) best = { curve, cost };
    }
    return best.curve;
  }

  /** @param {Point[]} points */
  #countOnTrails(points) {
    return points.filter((point) => this.#trails.has(cellOf(point))).length;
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
 * A quadratic curve from rim to rim, with a point in about every cell on its way.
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
  const count = Math.ceil((length + Math.abs(bend)) / CELL);
  const points = Array.from({ length: count }, (_, place) => at((place + 0.5) / count));
  return { start, control, tip, middle: at(0.5), points };
}

/**
 * How far, in all, `points` reach into `discs` and a little room around them.
 * @param {Point[]} points
 * @param {Disc[]} discs
 */
function crowding(points, discs) {
  let total = 0;
  for (const { x, y, radius } of discs) {
    const room = radius + 5;
    for (const point of points) {
      if (Math.abs(point.x - x) < room) total += Math.max(0, room - distance(point, { x, y }));
    }
  }
  return total;
}

/** @type {(point: Point) => number} */
const cellOf = ({ x, y }) => Math.round(y / CELL) * 2 ** 14 + Math.round(x / CELL);

/** @type {(point: Point) => Point[]} A point in its cell, and in each of the eight next to it. */
const around = ({ x, y }) =>
  [-CELL, 0, CELL].flatMap((dx) => [-CELL, 0, CELL].map((dy) => ({ x: x + dx, y: y + dy })));

/** @type {(from: Point, to: Point) => number} */
const distance = (from, to) => Math.sqrt((to.x - from.x) ** 2 + (to.y - from.y) ** 2);

/** @type {(from: Point, to: Point, share: number) => Point} */
const between = (from, to, share) => ({
  x: from.x + (to.x - from.x) * share,
  y: from.y + (to.y - from.y) * share,
});

/** @type {(from: Point, to: Point, length: number) => Point} */
const toward = (from, to, length) => between(from, to, length / distance(from, to));
