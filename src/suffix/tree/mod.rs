//! The suffix tree, and the canonical form that all its builders end in.

mod from_array;
mod growing;
mod mccreight;
mod ukkonen;

use std::ops::Range;

use super::ranks::{Ranked, counting_sort, inverse};
use super::{NONE, ROOT, SuffixArray, TooLarge, check_length, present};
use crate::work;

/// How a suffix tree is built.
///
/// ```
/// use fyke::suffix::{SuffixTree, TreeAlgorithm};
///
/// let build = |algorithm| SuffixTree::build(b"banana", algorithm);
/// assert_eq!(build(TreeAlgorithm::Ukkonen)?, build(TreeAlgorithm::McCreight)?);
/// # Ok::<(), fyke::suffix::TooLarge>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TreeAlgorithm {
    /// The fastest.
    #[default]
    Auto,
    /// Ukkonen's, a symbol at a time, in O(n log σ).
    Ukkonen,
    /// McCreight's, a suffix at a time, in O(n log σ).
    McCreight,
    /// From the suffix array, in O(n).
    SuffixArray,
}

/// The compacted trie of all suffixes of a text followed by an end marker.
///
/// The marker is at position n and sorts before every symbol. Nodes are numbered in preorder, with
/// children in symbol order, so the root is node 0.
///
/// ```
/// use fyke::suffix::{SuffixTree, TreeAlgorithm};
///
/// let tree = SuffixTree::build(b"aa", TreeAlgorithm::Ukkonen)?;
/// let labels: Vec<_> = tree.nodes().map(|node| node.label).collect();
/// assert_eq!(labels, [0..0, 2..3, 0..1, 2..3, 1..3]); // the root, $, a, and below it $ and a$
/// assert_eq!(tree.node(4).and_then(|leaf| leaf.suffix), Some(0));
/// # Ok::<(), fyke::suffix::TooLarge>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SuffixTree {
    nodes: Vec<Node>,
}

/// One node of a [`SuffixTree`]. Its *path* is the word spelled on the way from the root.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TreeNode {
    /// The node above; `None` for the root.
    pub parent: Option<usize>,
    /// The symbols on the edge from the parent, within the leftmost occurrence of the path.
    pub label: Range<usize>,
    /// The length of the path.
    pub depth: usize,
    /// For an inner node, the node whose path lacks only the first symbol. The root's is itself.
    pub link: Option<usize>,
    /// For a leaf, where its suffix starts.
    pub suffix: Option<usize>,
}

impl SuffixTree {
    /// Builds the tree of `text` in the fastest way.
    ///
    /// ```
    /// let tree = fyke::suffix::SuffixTree::new(b"aa")?;
    /// assert_eq!(tree.nodes().len(), 5);
    /// # Ok::<(), fyke::suffix::TooLarge>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `text` has more than [`MAX_LEN`](crate::suffix::MAX_LEN) symbols.
    pub fn new<T: Ord + Copy>(text: &[T]) -> Result<SuffixTree, TooLarge> {
        SuffixTree::build(text, TreeAlgorithm::Auto)
    }

    /// Builds the tree of `text` by `algorithm`. See [`TreeAlgorithm`] for an example.
    ///
    /// # Errors
    ///
    /// If `text` has more than [`MAX_LEN`](crate::suffix::MAX_LEN) symbols.
    pub fn build<T: Ord + Copy>(
        text: &[T],
        algorithm: TreeAlgorithm,
    ) -> Result<SuffixTree, TooLarge> {
        check_length([text.len()])?;
        let Ranked { alphabet, mut text } = Ranked::new(text.iter().copied());
        for symbol in &mut text {
            *symbol += 1;
        }
        text.push(MARKER);
        let symbols = alphabet.len() + 1;
        let nodes = match algorithm {
            TreeAlgorithm::Ukkonen => canonical(ukkonen::build(&text), &text, symbols),
            TreeAlgorithm::McCreight => canonical(mccreight::build(&text), &text, symbols),
            TreeAlgorithm::Auto | TreeAlgorithm::SuffixArray => from_array::build(&text, symbols),
        };
        Ok(SuffixTree { nodes })
    }

    /// All nodes, in preorder.
    ///
    /// ```
    /// let tree = fyke::suffix::SuffixTree::new(b"aa")?;
    /// assert!(tree.nodes().filter_map(|node| node.suffix).eq([2, 1, 0]));
    /// # Ok::<(), fyke::suffix::TooLarge>(())
    /// ```
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = TreeNode> + DoubleEndedIterator {
        self.nodes.iter().map(|node| self.describe(node))
    }

    /// The node with this number, if there is one.
    ///
    /// ```
    /// let tree = fyke::suffix::SuffixTree::new(b"aa")?;
    /// assert_eq!(tree.node(0).unwrap().parent, None);
    /// assert!(tree.node(5).is_none());
    /// # Ok::<(), fyke::suffix::TooLarge>(())
    /// ```
    pub fn node(&self, number: usize) -> Option<TreeNode> {
        self.nodes.get(number).map(|node| self.describe(node))
    }

    /// The suffix array of the text, in O(n).
    ///
    /// Preorder meets the leaves in the order of their suffixes. The node after a leaf hangs from
    /// the place where that suffix and the next one part.
    ///
    /// ```
    /// let tree = fyke::suffix::SuffixTree::new(b"bab")?;
    /// assert_eq!(tree.suffix_array().order(), [1, 2, 0]);
    /// # Ok::<(), fyke::suffix::TooLarge>(())
    /// ```
    pub fn suffix_array(&self) -> SuffixArray {
        let (mut order, mut lcp) = (Vec::new(), Vec::new());
        // Node 1 is the leaf of the marker alone.
        for (before, node) in self.nodes[1..].iter().zip(&self.nodes[2..]) {
            work::step();
            if before.link == NONE {
                lcp.push(self.nodes[node.parent as usize].depth);
            }
            if node.link == NONE {
                order.push(node.start);
            }
        }
        SuffixArray::from_parts(order, lcp)
    }

    fn describe(&self, node: &Node) -> TreeNode {
        let parent = present(node.parent);
        let above = parent.map_or(0, |parent| self.nodes[parent].depth);
        let link = present(node.link);
        TreeNode {
            parent,
            label: (node.start + above) as usize..(node.start + node.depth) as usize,
            depth: node.depth as usize,
            link,
            suffix: link.is_none().then_some(node.start as usize),
        }
    }
}

const MARKER: u32 = 0;

/// A node whose path is `text[start..start + depth]`. In a finished tree that is the leftmost
/// occurrence, and exactly the leaves have no link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Node {
    parent: u32,
    start: u32,
    depth: u32,
    link: u32,
}

impl Node {
    fn root() -> Node {
        Node { link: ROOT, ..Node::new(NONE, 0, 0) }
    }

    fn new(parent: u32, start: u32, depth: u32) -> Node {
        Node { parent, start, depth, link: NONE }
    }
}

/// Puts a tree's nodes, given root first, in preorder, and moves each to its leftmost occurrence.
fn canonical(nodes: Vec<Node>, text: &[u32], symbols: usize) -> Vec<Node> {
    let order = preorder(&nodes, text, symbols);
    let numbers = inverse(&order);
    let renumber = |old| present(old).map_or(NONE, |old| numbers[old]);
    let moved = order.iter().map(|&old| {
        work::step();
        let node = nodes[old as usize];
        Node { parent: renumber(node.parent), link: renumber(node.link), ..node }
    });
    let mut nodes: Vec<Node> = moved.collect();
    // A path occurs where the suffixes below it start.
    for child in (1..nodes.len()).rev() {
        let Node { parent, start, .. } = nodes[child];
        let leftmost = &mut nodes[parent as usize].start;
        *leftmost = start.min(*leftmost);
    }
    nodes
}

fn preorder(nodes: &[Node], text: &[u32], symbols: usize) -> Vec<u32> {
    let first_symbol = |child: usize| {
        let Node { parent, start, .. } = nodes[child];
        text[(start + nodes[parent as usize].depth) as usize]
    };
    let by_symbol = counting_sort(1..nodes.len() as u32, symbols, first_symbol);
    let mut first_child = vec![NONE; nodes.len()];
    let mut next_sibling = vec![NONE; nodes.len()];
    for child in by_symbol.into_iter().rev() {
        let first = &mut first_child[nodes[child as usize].parent as usize];
        next_sibling[child as usize] = std::mem::replace(first, child);
    }

    let mut order = Vec::with_capacity(nodes.len());
    let mut pending = vec![ROOT];
    while let Some(node) = pending.pop() {
        work::step();
        order.push(node);
        let next = [next_sibling[node as usize], first_child[node as usize]];
        pending.extend(next.into_iter().filter(|&node| node != NONE));
    }
    order
}
