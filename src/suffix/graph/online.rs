//! The on-line construction of the subword graph (Blumer et al.).
//!
//! Each symbol adds a *sink*, the state of the suffixes that have not occurred before. The longest
//! suffix that has, the *tail*, now ends at one more place. If longer words shared its state they
//! no longer may, so the state is split in two.
//!
//! Each turn of a loop makes an edge, or shortens the chain of links from the sink, which grows by
//! at most two for each symbol. So there are O(n) steps, each with one search among edges.

use super::Draft;
use crate::suffix::{NONE, ROOT};

pub(super) fn build(text: &[u32]) -> Draft {
    let mut graph = Draft::default();
    let mut sink = graph.add_state(0, NONE);
    let mut copied = Vec::new();
    for (length, &symbol) in (1..).zip(text) {
        let previous = std::mem::replace(&mut sink, graph.add_state(length, ROOT));
        let Some((mut source, tail)) = graph.add_missing_edges(previous, symbol, sink) else {
            continue;
        };
        let tail_length = graph.state(source).length + 1;
        if graph.state(tail).length == tail_length {
            graph.states[sink as usize].link = tail;
            continue;
        }

        let shorter = graph.add_state(tail_length, graph.state(tail).link);
        graph.states[tail as usize].link = shorter;
        graph.states[sink as usize].link = shorter;
        graph.edges.list(tail, &mut copied);
        for &(symbol, target) in &copied {
            graph.edges.set(shorter, symbol, target);
        }
        while source != NONE && graph.edges.get(source, symbol) == Some(tail) {
            graph.edges.set(source, symbol, shorter);
            source = graph.state(source).link;
        }
    }
    graph
}
