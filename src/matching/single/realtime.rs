//! Morris-Pratt in real time.
//!
//! Bytes wait in a queue, and each arrival pays for two steps of Morris-Pratt. A step either takes
//! a byte from the queue or falls back to a border.
//!
//! So `2 * queue + matched` never grows while bytes are waiting: an arrival adds 2, and a step takes
//! away at least 1. It was below m when the queue was last empty, so the queue stays shorter than
//! m/2. And an occurrence is never late: if one ended in the queue, `queue + matched` would be at
//! least m.

use std::collections::VecDeque;

use super::mp::MorrisPratt;
use super::{Algorithm, Comparer};

const STEPS_PER_BYTE: usize = 2;

#[derive(Debug)]
pub(super) struct Realtime(MorrisPratt);

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    /// Morris-Pratt's state, for the stream without the queue.
    matched: usize,
    queue: VecDeque<u8>,
}

impl Realtime {
    pub(super) fn new(pattern: &[u8]) -> Realtime {
        Realtime(MorrisPratt::new(pattern))
    }
}

impl Algorithm for Realtime {
    type State = State;

    #[inline]
    fn read(
        &self,
        State { matched, queue }: &mut State,
        byte: u8,
        comparer: &mut impl Comparer,
    ) -> bool {
        queue.push_back(byte);
        for _ in 0..STEPS_PER_BYTE {
            let Some(&next) = queue.front() else { break };
            if comparer.equal(self.0.pattern[*matched], next) {
                *matched += 1;
            } else if let Some(border) = self.0.border(*matched) {
                *matched = border;
                continue;
            }
            queue.pop_front();
        }
        self.0.completes(matched)
    }

    fn live_bound(&self, state: &State) -> usize {
        state.matched + state.queue.len()
    }

    fn memory_bytes(&self) -> usize {
        self.0.memory_bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_queue_fills_to_nearly_half_the_pattern() {
        let search = Realtime::new(&[b'a'; 100]);
        let mut state = State::default();
        let lengths = [[b'a'; 99], [b'b'; 99]].concat().into_iter().map(|byte| {
            search.read(&mut state, byte, &mut ());
            state.queue.len()
        });
        assert_eq!(lengths.max(), Some(49));
    }
}
