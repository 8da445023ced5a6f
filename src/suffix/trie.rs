//! The trie of a list of words, and its failure links.

use super::ROOT;
use super::edges::{Edges, Rows};
use super::ranks::{Ranked, inverse};

/// The shape of a trie without its symbols. The root is its own parent and failure.
pub(crate) struct TrieLinks {
    pub(crate) parents: Vec<u32>,
    /// For each node, that of its longest proper suffix in the trie.
    pub(crate) failures: Vec<u32>,
    /// The node of each word.
    pub(crate) ends: Vec<u32>,
}

impl TrieLinks {
    /// Nodes are numbered breadth first. Takes O(n log σ) for n symbols in all words.
    pub(crate) fn new<T: Ord + Copy>(words: &[impl AsRef<[T]>]) -> TrieLinks {
        let Trie { edges, ends, .. } = Trie::new(words);
        let of_children =
            (0..edges.len()).flat_map(|node| edges.row(node).iter().map(move |_| node as u32));
        let parents = [ROOT].into_iter().chain(of_children).collect();
        TrieLinks { parents, failures: failure_links(&edges), ends }
    }
}

/// A node for each prefix of some words, numbered breadth first.
pub(super) struct Trie<T> {
    pub(super) alphabet: Vec<T>,
    pub(super) edges: Rows<(u32, u32)>,
    /// The node of each word.
    pub(super) ends: Vec<u32>,
}

impl<T: Ord + Copy> Trie<T> {
    pub(super) fn new(words: &[impl AsRef<[T]>]) -> Trie<T> {
        let Ranked { alphabet, text } = Ranked::new(words.iter().flat_map(AsRef::as_ref).copied());
        let mut symbols = text.into_iter();
        let mut edges = Edges::default();
        edges.add_node();
        let mut descend = |node, symbol| {
            edges.get(node, symbol).unwrap_or_else(|| {
                let child = edges.add_node();
                edges.set(node, symbol, child);
                child
            })
        };
        let insert = |length| symbols.by_ref().take(length).fold(ROOT, &mut descend);
        let mut ends: Vec<u32> = words.iter().map(|word| word.as_ref().len()).map(insert).collect();

        let (order, edges) = edges.breadth_first();
        let numbers = inverse(&order);
        for end in &mut ends {
            *end = numbers[*end as usize];
        }
        Trie { alphabet, edges, ends }
    }
}

/// The failure of every node, found as the prefix function is for one word. Along any word the
/// failure deepens by at most one for each symbol, which pays for every link that is followed.
pub(super) fn failure_links(trie: &Rows<(u32, u32)>) -> Vec<u32> {
    let mut failures = vec![ROOT; trie.len()];
    for parent in 1..trie.len() {
        for &(symbol, child) in trie.row(parent) {
            let mut suffix = failures[parent];
            failures[child as usize] = loop {
                match trie.target(suffix, symbol) {
                    Some(longer) => break longer,
                    None if suffix == ROOT => break ROOT,
                    None => suffix = failures[suffix as usize],
                }
            };
        }
    }
    failures
}
