//! Euler circuits: closed walks that use every edge once.

use crate::work;

/// The stops of a circuit from `start` through all the edges that it can reach, `start` first.
/// `leave` uses up one edge from a stop, and returns where it leads. Every vertex must have as many
/// edges in as out. Linear in the edges.
///
/// Hierholzer's method: walk on until there is no way out, which can only be where the walk began.
/// Then back up. Each stop with no edge left is the next from the circuit's end, and any other
/// begins a detour that will return to it.
pub(super) fn circuit<S: Copy>(start: S, mut leave: impl FnMut(S) -> Option<S>) -> Vec<S> {
    let (mut walk, mut circuit) = (vec![start], Vec::new());
    while let Some(&stop) = walk.last() {
        work::step();
        match leave(stop) {
            Some(next) => walk.push(next),
            None => circuit.extend(walk.pop()),
        }
    }
    circuit.reverse();
    circuit
}
