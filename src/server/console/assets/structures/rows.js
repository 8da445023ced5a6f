// The vertical layout of a tree that grows from left to right.

/**
 * Gives each leaf a row of its own, and puts each other node midway between its outer children.
 * @param {(number | null)[]} parents Each node's parent. The root is node 0.
 * @returns {number[]} Each node's row.
 */
export function treeRows(parents) {
  const rows = parents.map(() => 0);
  let leaves = 0;
  /** @type {(node: number) => number} */
  const place = (node) => {
    const below = parents.flatMap((parent, child) => parent === node ? [place(child)] : []);
    return rows[node] = below.length ? (below[0] + below[below.length - 1]) / 2 : leaves++;
  };
  place(0);
  return rows;
}
