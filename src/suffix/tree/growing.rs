//! A suffix tree that grows by one leaf at a time, as Ukkonen's and McCreight's algorithms need it.

use super::Node;
use crate::suffix::edges::Edges;

/// The tree of the longer suffixes of `text`. Every leaf reaches to the end of the text.
pub(super) struct Growing<'a> {
    text: &'a [u32],
    pub(super) nodes: Vec<Node>,
    children: Edges,
}

/// A place in the tree, `depth` symbols from the root: `node` itself, or on the edge above it.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub(super) node: u32,
    pub(super) depth: u32,
}

impl Growing<'_> {
    pub(super) fn new(text: &[u32]) -> Growing<'_> {
        let mut children = Edges::default();
        children.add_node();
        let nodes = vec![Node::root()];
        Growing { text, nodes, children }
    }

    pub(super) fn node(&self, number: u32) -> Node {
        self.nodes[number as usize]
    }

    /// The point one symbol below `point`, if the tree goes on that way.
    pub(super) fn step_down(&self, point: Point, symbol: u32) -> Option<Point> {
        let Node { start, depth, .. } = self.node(point.node);
        let node = if point.depth == depth {
            self.children.get(point.node, symbol)?
        } else {
            (self.symbol(start + point.depth) == symbol).then_some(point.node)?
        };
        let depth = point.depth + 1;
        Some(Point { node, depth })
    }

    /// The point `depth` symbols along `suffix`, which is known to be in the tree at or below
    /// `node`. No label needs checking, so a whole edge takes one step.
    pub(super) fn skip_down(&self, mut node: u32, suffix: u32, depth: u32) -> Point {
        while self.node(node).depth < depth {
            let symbol = self.symbol(suffix + self.node(node).depth);
            node = self.children.get(node, symbol).expect("a known path");
        }
        Point { node, depth }
    }

    /// The node at `point`, made by splitting an edge if there was none.
    pub(super) fn node_at(&mut self, point: Point) -> u32 {
        let below = self.node(point.node);
        if below.depth == point.depth {
            return point.node;
        }
        let middle = self.add(Node::new(below.parent, below.start, point.depth));
        self.hang(point.node, middle);
        middle
    }

    pub(super) fn add_leaf(&mut self, parent: u32, suffix: u32) {
        self.add(Node::new(parent, suffix, self.text.len() as u32 - suffix));
    }

    fn add(&mut self, node: Node) -> u32 {
        self.nodes.push(node);
        let number = self.children.add_node();
        self.hang(number, node.parent);
        number
    }

    fn hang(&mut self, child: u32, parent: u32) {
        self.nodes[child as usize].parent = parent;
        let symbol = self.symbol(self.node(child).start + self.node(parent).depth);
        self.children.set(parent, symbol, child);
    }

    fn symbol(&self, at: u32) -> u32 {
        self.text[at as usize]
    }
}
