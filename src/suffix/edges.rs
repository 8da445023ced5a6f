//! The labelled edges of a tree or graph, in flat arrays: [`Edges`] while it grows, [`Rows`] after.

use super::{NONE, ROOT};
use crate::work;

/// A map from a node and a symbol to a node.
///
/// The edges of a node form a digital search tree: a search that meets another symbol turns left
/// or right by the next bit of its own. With symbols below σ it ends within log σ + 1 turns,
/// whatever the order of insertion, and nothing is ever rebalanced.
#[derive(Default)]
pub(super) struct Edges {
    /// For each node, the top of its search tree.
    tops: Vec<u32>,
    edges: Vec<Edge>,
}

struct Edge {
    symbol: u32,
    target: u32,
    below: [u32; 2],
}

impl Edges {
    /// Adds a node with no edges, and returns its number.
    pub(super) fn add_node(&mut self) -> u32 {
        self.tops.push(NONE);
        self.tops.len() as u32 - 1
    }

    pub(super) fn get(&self, node: u32, symbol: u32) -> Option<u32> {
        let found = self.search(node, symbol).ok()?;
        Some(self.edges[found].target)
    }

    /// Adds an edge, or redirects the one that has this symbol.
    pub(super) fn set(&mut self, node: u32, symbol: u32, target: u32) {
        let new = self.edges.len() as u32;
        match self.search(node, symbol) {
            Ok(found) => return self.edges[found].target = target,
            Err(None) => self.tops[node as usize] = new,
            Err(Some((above, side))) => self.edges[above].below[side] = new,
        }
        let below = [NONE; 2];
        self.edges.push(Edge { symbol, target, below });
    }

    /// Replaces the contents of `list` with the symbol and target of each edge of `node`.
    pub(super) fn list(&self, node: u32, list: &mut Vec<(u32, u32)>) {
        list.clear();
        self.list_from(self.tops[node as usize], list);
    }

    /// Renumbers the nodes breadth first from the root, taking edges in symbol order.
    /// Returns the old number of each node, and its edges under the new numbers.
    pub(super) fn breadth_first(self) -> (Vec<u32>, Rows<(u32, u32)>) {
        let mut numbers = vec![NONE; self.tops.len()];
        numbers[ROOT as usize] = ROOT;
        let mut order = vec![ROOT];
        let (mut rows, mut row) = (Rows::new(), Vec::new());
        while let Some(&node) = order.get(rows.len()) {
            self.list(node, &mut row);
            row.sort_unstable();
            for (_, target) in &mut row {
                let number = &mut numbers[*target as usize];
                if *number == NONE {
                    *number = order.len() as u32;
                    order.push(*target);
                }
                *target = *number;
            }
            rows.push(&row);
        }
        (order, rows)
    }

    /// The edge with this symbol, or else the edge and side below which it belongs.
    fn search(&self, node: u32, symbol: u32) -> Result<usize, Option<(usize, usize)>> {
        let (mut at, mut above, mut bits) = (self.tops[node as usize], None, symbol as usize);
        loop {
            work::step();
            let edge = self.edges.get(at as usize).ok_or(above)?;
            if edge.symbol == symbol {
                return Ok(at as usize);
            }
            above = Some((at as usize, bits & 1));
            at = edge.below[bits & 1];
            bits >>= 1;
        }
    }

    /// The recursion is no deeper than a symbol has bits.
    fn list_from(&self, at: u32, list: &mut Vec<(u32, u32)>) {
        if let Some(edge) = self.edges.get(at as usize) {
            work::step();
            list.push((edge.symbol, edge.target));
            for below in edge.below {
                self.list_from(below, list);
            }
        }
    }
}

/// A list of short lists, laid end to end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rows<T> {
    bounds: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Rows<T> {
    pub(crate) fn new() -> Rows<T> {
        Rows { bounds: vec![0], items: Vec::new() }
    }

    pub(crate) fn push(&mut self, row: &[T]) {
        self.items.extend_from_slice(row);
        self.bounds.push(self.items.len() as u32);
    }

    pub(crate) fn row(&self, index: usize) -> &[T] {
        &self.items[self.bounds[index] as usize..self.bounds[index + 1] as usize]
    }

    /// The number of rows.
    pub(crate) fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The number of items in all rows.
    pub(crate) fn total(&self) -> usize {
        self.items.len()
    }
}

impl Rows<(u32, u32)> {
    /// Where the edge of `node` with this symbol leads.
    pub(super) fn target(&self, node: u32, symbol: u32) -> Option<u32> {
        work::step();
        let row = self.row(node as usize);
        let found = row.binary_search_by_key(&symbol, |edge| edge.0).ok()?;
        Some(row[found].1)
    }

    /// The edges of `node` as the public types give them. A node that does not exist has none.
    pub(super) fn spelled<'a, T: Copy>(
        &'a self,
        node: usize,
        alphabet: &'a [T],
    ) -> impl ExactSizeIterator<Item = (T, usize)> + use<'a, T> {
        let spell = |&(symbol, target): &(u32, u32)| (alphabet[symbol as usize], target as usize);
        if node < self.len() { self.row(node) } else { &[] }.iter().map(spell)
    }
}
