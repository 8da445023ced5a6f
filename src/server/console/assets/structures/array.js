// The suffix array as a table, with what each suffix shares with the one above it.

import { html } from "../dom.js";
import { counted, visible } from "../text.js";

/** @import { Structure } from "./view.js" */

/** @type {Structure<{ suffix_array: number[], lcp: number[], distinct_substrings: number }>} */
export const suffixArray = {
  title: "Suffix array",
  explanation: "The suffixes in order. The LCP, highlighted, is the longest prefix that a suffix " +
    "has in common with the one above it.",
  algorithms: ["doubling", "skew"],
  maxSymbols: 200,

  draw({ suffix_array, lcp, distinct_substrings }, { symbols }) {
    const longest = Math.max(1, ...lcp);
    const rows = suffix_array.map((start, rank) => {
      const shared = visible(symbols.slice(start, start + lcp[rank]).join(""));
      const rest = visible(symbols.slice(start + lcp[rank]).join(""));
      const bar = html("span", { class: "length" });
      bar.style.width = `${4 * lcp[rank] / longest}rem`;
      return html(
        "tr",
        {},
        html("td", {}, `${rank}`),
        html("td", {}, `${start}`),
        html("td", {}, `${lcp[rank]}`, bar),
        html("td", {}, shared && html("mark", {}, shared), rest),
      );
    });
    const headings = ["Rank", "Start", "LCP", "Suffix"].map((name) => html("th", {}, name));
    const head = html("thead", {}, html("tr", {}, ...headings));
    return {
      figure: html("table", {}, head, html("tbody", {}, ...rows)),
      summary: `${counted(rows.length, "suffix", "suffixes")} · ${
        counted(distinct_substrings, "distinct substring")
      }`,
    };
  },
};
