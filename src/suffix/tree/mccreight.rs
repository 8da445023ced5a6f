//! McCreight's construction of the suffix tree.
//!
//! Suffixes go in from the longest to the shortest. The *head* of one is its longest prefix that is
//! already in the tree, and its leaf hangs there. The last head without its first symbol begins
//! the next head. That much is reached through the link of the last head's parent, skipping whole
//! edges. Only the rest is compared symbol by symbol.
//!
//! A head is at most one symbol shorter than the last, and the search for it starts at most two
//! nodes higher. So there are O(n) steps, each with one search among children.

use super::Node;
use super::growing::Growing;
use crate::suffix::ROOT;
use crate::work;

/// The nodes of the tree of a text that ends with a unique symbol.
pub(super) fn build(text: &[u32]) -> Vec<Node> {
    let mut tree = Growing::new(text);
    let mut head = ROOT;
    for suffix in 0..text.len() as u32 {
        work::step();
        let Node { parent, depth, .. } = tree.node(head);
        let shortcut = if head == ROOT { ROOT } else { tree.node(parent).link };
        let mut point = tree.skip_down(shortcut, suffix, depth.saturating_sub(1));
        // If this splits an edge, the suffix parts from the tree right here.
        point.node = tree.node_at(point);
        tree.nodes[head as usize].link = point.node;

        while let Some(lower) = tree.step_down(point, text[(suffix + point.depth) as usize]) {
            work::step();
            point = lower;
        }
        head = tree.node_at(point);
        tree.add_leaf(head, suffix);
    }
    tree.nodes
}
