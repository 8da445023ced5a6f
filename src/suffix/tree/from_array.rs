//! The suffix tree from the suffix array, in O(n) on any alphabet.
//!
//! Suffixes go in from the least to the greatest, so each leaves the rightmost path of the tree, at
//! the depth that it shares with the suffix before. That place is sought upward from the last leaf.
//! A node passed on the way is off the rightmost path for good, so no node is passed twice.

use super::{Node, canonical};
use crate::suffix::{ArrayAlgorithm, NONE, ROOT, SuffixArray};
use crate::work;

/// The canonical nodes of the tree of a text that ends with a unique symbol.
pub(super) fn build(text: &[u32], symbols: usize) -> Vec<Node> {
    let mut nodes = canonical(unlinked_tree(text, symbols), text, symbols);
    add_links(&mut nodes, text.len() as u32);
    nodes
}

fn unlinked_tree(text: &[u32], symbols: usize) -> Vec<Node> {
    let array = SuffixArray::of_ranks(text, symbols, ArrayAlgorithm::Auto);
    let mut nodes = vec![Node::root()];
    for (&suffix, &shared) in array.order().iter().zip(array.lcp()) {
        let (mut parent, mut passed) = (nodes.len() as u32 - 1, NONE);
        while nodes[parent as usize].depth > shared {
            work::step();
            (parent, passed) = (nodes[parent as usize].parent, parent);
        }
        if nodes[parent as usize].depth < shared {
            nodes.push(Node::new(parent, suffix, shared));
            parent = nodes.len() as u32 - 1;
            nodes[passed as usize].parent = parent;
        }
        nodes.push(Node::new(parent, suffix, text.len() as u32 - suffix));
    }
    nodes
}

/// A node whose path first occurs at `start` links to the node, one symbol less deep, above the
/// leaf of `start + 1`. On reaching that leaf in preorder, it is the latest node of its depth.
fn add_links(nodes: &mut [Node], length: u32) {
    let is_leaf = |node: Node| node.start + node.depth == length;
    let mut leaves = vec![NONE; length as usize];
    for (number, &node) in (0..).zip(&*nodes).filter(|(_, node)| is_leaf(**node)) {
        leaves[node.start as usize] = number;
    }

    let mut latest_at_depth = vec![ROOT; length as usize + 1];
    for number in 0..nodes.len() {
        work::step();
        let node = nodes[number];
        latest_at_depth[node.depth as usize] = number as u32;
        if !is_leaf(node) || node.start == 0 {
            continue;
        }
        // The nodes that first occur at one position are a chain above that position's leaf.
        let start = node.start - 1;
        let mut inner = nodes[leaves[start as usize] as usize].parent;
        while inner != ROOT && nodes[inner as usize].start == start {
            work::step();
            let linked = &mut nodes[inner as usize];
            linked.link = latest_at_depth[linked.depth as usize - 1];
            inner = linked.parent;
        }
    }
}
