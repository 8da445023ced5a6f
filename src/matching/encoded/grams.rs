//! Finding the automaton's state at one place of a text, without reading all that comes before.
//!
//! The state is a tail of the text that begins a key, so each four bytes in a row of it, a *gram*,
//! occur in a key. A Bloom filter of those grams mostly shows at once that the tail is short.

use crate::matching::aho_corasick::{Automaton, State};

const GRAM: usize = 4;

pub(super) struct Grams(Vec<u64>);

impl Grams {
    pub(super) fn of(keys: &[&[u8]]) -> Grams {
        let bytes: usize = keys.iter().map(|key| key.len()).sum();
        let mut grams = Grams(vec![0; (bytes / 4).next_power_of_two()]);
        for gram in keys.iter().flat_map(|key| key.array_windows()) {
            let (word, bits) = grams.place(gram);
            grams.0[word] |= bits;
        }
        grams
    }

    /// The state of `automaton` after `text`, given its state `before` that.
    #[inline]
    pub(super) fn state_after(&self, automaton: &Automaton, before: State, text: &[u8]) -> State {
        let (state, rest) = match text.array_windows().rposition(|gram| !self.may_have(gram)) {
            Some(at) => (State::START, &text[at + 1..]),
            None => (before, text),
        };
        rest.iter().fold(state, |state, &byte| automaton.next(state, byte))
    }

    /// Whether some key may contain `gram`. False is certain, and true is not.
    #[inline]
    pub(super) fn may_have(&self, gram: &[u8; GRAM]) -> bool {
        let (word, bits) = self.place(gram);
        self.0[word] & bits == bits
    }

    pub(super) fn memory_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }

    /// The word of `gram`, and its bits there. They are the same in either ASCII case.
    #[inline]
    fn place(&self, gram: &[u8; GRAM]) -> (usize, u64) {
        let small = u32::from_le_bytes(*gram) | 0x2020_2020;
        let hash = u64::from(small).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((hash >> 24) as usize & (self.0.len() - 1), 1 << (hash >> 58) | 1 << (hash >> 52 & 63))
    }
}
