//! Ukkonen's on-line construction of the suffix tree.
//!
//! After each symbol the tree holds every suffix of the text read so far. Those that occur only
//! once end in leaves, and grow with the text at no cost. The longest of the others ends at the
//! *active point*. If the tree goes on from there with the new symbol, it does so for all shorter
//! suffixes too, and nothing changes. If not, that suffix gets its leaf and the next one is tried.
//!
//! Each try makes a leaf or uses up a symbol. A link rises by at most one node, which pays for all
//! the skipping down. So there are O(n) steps, each with one search among children.

use super::Node;
use super::growing::{Growing, Point};
use crate::suffix::ROOT;
use crate::work;

/// The nodes of the tree of a text that ends with a unique symbol.
pub(super) fn build(text: &[u32]) -> Vec<Node> {
    let mut tree = Growing::new(text);
    // The active point spells `text[suffix..read]`, and lies at or below `above`.
    let (mut suffix, mut above) = (0, ROOT);
    for (read, &symbol) in (0..).zip(text) {
        // The node that took the last leaf. Its link is the next active point.
        let mut unlinked: Option<u32> = None;
        while suffix <= read {
            work::step();
            let active = tree.skip_down(above, suffix, read - suffix);
            above = at_or_above(&tree, active);
            let goes_on = tree.step_down(active, symbol).is_some();
            // Where the tree goes on after a failed try, it already branches.
            let node = if goes_on { above } else { tree.node_at(active) };
            if let Some(previous) = unlinked.replace(node) {
                tree.nodes[previous as usize].link = node;
            }
            if goes_on {
                break;
            }
            tree.add_leaf(node, suffix);
            suffix += 1;
            above = tree.node(above).link;
        }
    }
    tree.nodes
}

fn at_or_above(tree: &Growing, point: Point) -> u32 {
    match tree.node(point.node) {
        node if node.depth == point.depth => point.node,
        node => node.parent,
    }
}
