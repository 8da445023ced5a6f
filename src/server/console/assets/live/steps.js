// Plots the work that three engines do on each symbol of a text.

import { post, route } from "../api.js";
import { hint, html } from "../dom.js";
import { counted, visible } from "../text.js";

const ENGINES = ["mp", "kmp", "realtime"];
const MAX_SYMBOLS = 300;

/**
 * One row of bars for each engine, all on the same scale, over the text's symbols.
 * @param {string} pattern
 * @param {string} text
 * @param {AbortSignal} signal
 */
export async function plotSteps(pattern, text, signal) {
  const symbols = [...text.toWellFormed()];
  if (!pattern || !symbols.length || symbols.length > MAX_SYMBOLS) {
    return [hint(`The plot needs a pattern, and a text of 1 to ${MAX_SYMBOLS} symbols.`)];
  }
  const sizes = symbols.map((symbol) => new TextEncoder().encode(symbol).length);
  const traces = await Promise.all(ENGINES.map(async (engine) => {
    const input = { engine, pattern, text: symbols.join("") };
    /** @type {{ steps: number[], max_delay: number }} */
    const { steps, max_delay } = await post(route(["analyze", "trace"]), input, signal);
    return { engine, steps: sizes.map((size) => sum(steps.splice(0, size))), delay: max_delay };
  }));
  const top = Math.max(1, ...traces.flatMap(({ steps }) => steps));
  const axis = symbols.map((symbol) => html("span", {}, visible(symbol, " ")));
  return [html(
    "div",
    { class: "plot" },
    ...traces.flatMap((trace) => row(trace, sizes, top)),
    html("div", { class: "axis", "aria-hidden": "true" }, ...axis),
  )];
}

/**
 * An engine's figures and its bars. A bar is coloured if it took more than a step a byte, and the
 * first of the tallest is labelled.
 * @param {{ engine: string, steps: number[], delay: number }} trace
 * @param {number[]} sizes The bytes in each symbol.
 * @param {number} top The steps of a bar of full height.
 */
function row({ engine, steps, delay }, sizes, top) {
  const most = Math.max(...steps);
  const peak = steps.indexOf(most);
  const bars = steps.map((count, place) => {
    const look = {
      class: count > sizes[place] ? "slow" : "",
      title: `Symbol ${place}: ${counted(count, "step")}`,
    };
    const bar = html("span", look, place === peak ? html("b", {}, `${most}`) : "");
    bar.style.height = `${100 * count / top}%`;
    return bar;
  });
  const figures = [counted(sum(steps), "step"), `at most ${delay} on a byte`];
  return [
    html("p", {}, html("b", {}, engine), ...figures.map((text) => html("small", {}, text))),
    html(
      "div",
      { class: "bars", role: "img", "aria-label": `${engine}: ${steps.join(" ")}` },
      ...bars,
    ),
  ];
}

/** @param {number[]} numbers */
function sum(numbers) {
  return numbers.reduce((total, number) => total + number, 0);
}
