//! The subword graph from the suffix tree of the reversed text.
//!
//! The longest word of a state is a prefix of the text, or follows two different symbols. Reversed,
//! it is a suffix or a branching word: a node of the tree. So nodes are states and parents are
//! links. The tree's own links, turned round, are the *skeleton*: the edges that spell each state's
//! longest word. Every other edge copies a skeleton edge to the states along its source's links.
//!
//! Each step makes a state or an edge, so there are O(n), each with one search among edges.

use super::Draft;
use crate::suffix::{NONE, SuffixTree, TooLarge};
use crate::work;

pub(super) fn build(text: &[u32]) -> Result<Draft, TooLarge> {
    let reversed: Vec<u32> = text.iter().rev().copied().collect();
    let (mut graph, skeleton) = skeleton(&reversed, SuffixTree::new(&reversed)?);
    for &(source, symbol, target) in &skeleton {
        graph.edges.set(source, symbol, target);
    }
    for (source, symbol, target) in skeleton {
        graph.add_missing_edges(graph.state(source).link, symbol, target);
    }
    Ok(graph)
}

/// The states with their links, and the source, symbol and target of each skeleton edge.
fn skeleton(reversed: &[u32], tree: SuffixTree) -> (Draft, Vec<(u32, u32, u32)>) {
    // The end marker is dropped, so a leaf with nothing else on its edge is one with its parent.
    let mut graph = Draft::default();
    let mut state_of_node = Vec::with_capacity(tree.nodes().len());
    let mut state_of_prefix = vec![NONE; reversed.len() + 1];
    for node in tree.nodes() {
        work::step();
        let link = node.parent.map_or(NONE, |parent| state_of_node[parent]);
        let length = node.depth - usize::from(node.suffix.is_some());
        let state = match node.suffix {
            Some(_) if node.label.len() == 1 => link,
            _ => graph.add_state(length as u32, link),
        };
        state_of_node.push(state);
        if node.suffix.is_some() {
            state_of_prefix[length] = state;
        }
    }

    let nodes = tree.nodes().zip(&state_of_node).skip(1);
    let skeleton = nodes.filter_map(|(node, &target)| {
        work::step();
        let source = match node.link {
            Some(link) => state_of_node[link],
            None if node.label.len() == 1 => return None,
            None => state_of_prefix[node.depth - 2],
        };
        Some((source, reversed[node.label.end - node.depth], target))
    });
    (graph, skeleton.collect())
}
