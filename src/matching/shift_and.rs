//! Patterns with wildcards, by the Shift-And method.
//!
//! A wildcard breaks the border tables, because equality is no longer transitive. So this engine
//! follows all prefixes at once. The patterns are laid end to end, with one bit for each symbol.
//!
//! **Invariant.** A bit is set when its pattern, up to that symbol, matches the end of the text.
//! A new symbol moves every bit up by one, sets the first bit of each pattern, and keeps the bits
//! whose symbols it equals.
//!
//! **Bound.** One step for each symbol of the text and each 64 symbols of the patterns.

use std::collections::VecDeque;
use std::sync::Arc;

use super::allowance::{Allowance, Overrun};
use super::ones;
use super::patterns::{Codes, Hit};
use crate::symbols::symbols;
use crate::words::bit_parallel::{Masks, ROWS};

/// A search for patterns with wildcards. Clones share the tables.
#[derive(Clone, Debug)]
pub(super) struct ShiftAnd {
    tables: Arc<Tables>,
    matched: Vec<u64>,
    /// How many bytes have been read.
    read: u64,
    /// Where the last symbols began: as many as the longest pattern has.
    starts: VecDeque<u64>,
}

#[derive(Debug)]
struct Tables {
    words: Vec<Word>,
    /// For each word, the bits of the pattern symbols that each text symbol matches.
    masks: Vec<Masks>,
    /// The same for the ASCII symbols, with all words of one symbol side by side.
    ascii_masks: Vec<u64>,
    /// For each bit: its pattern's key, and the length of the prefix that ends at the bit.
    prefixes: Vec<(u32, u32)>,
    longest: usize,
}

/// The bits of a word that begin a pattern, and those that end one.
#[derive(Debug)]
struct Word {
    firsts: u64,
    lasts: u64,
}

impl ShiftAnd {
    pub(super) fn new(patterns: &[Codes]) -> ShiftAnd {
        let (mut rows, mut prefixes) = (Vec::new(), Vec::new());
        for (key, pattern) in (0..).zip(patterns) {
            for (length, &row) in (1..).zip(pattern) {
                rows.push(row);
                prefixes.push((key, length));
            }
        }
        let is_first = |bit: usize| prefixes.get(bit).is_none_or(|&(_, length)| length == 1);
        let word = |(index, rows): (usize, &[Option<u32>])| {
            let bits = |ahead: usize| {
                let set = (0..rows.len()).filter(|row| is_first(index * ROWS + row + ahead));
                set.map(|row| 1 << row).sum()
            };
            Word { firsts: bits(0), lasts: bits(1) }
        };
        let words: Vec<_> = rows.chunks(ROWS).enumerate().map(word).collect();
        let masks: Vec<_> =
            rows.chunks(ROWS).map(|rows| Masks::new(rows.iter().copied())).collect();
        let ascii_masks =
            (0..128).flat_map(|code| masks.iter().map(move |one| one.get(code))).collect();
        let longest = prefixes.iter().map(|&(_, length)| length as usize).max().unwrap_or(0);
        let matched = vec![0; words.len()];
        let tables = Arc::new(Tables { words, masks, ascii_masks, prefixes, longest });
        ShiftAnd { tables, matched, read: 0, starts: VecDeque::new() }
    }

    /// Forgets the text.
    pub(super) fn restart(&mut self) {
        self.matched.fill(0);
        self.starts.clear();
    }

    /// Reads whole symbols, and reports the hits that end in them, in no order. Their ends count
    /// from `origin` bytes before `text`.
    pub(super) fn push(
        &mut self,
        text: &[u8],
        origin: usize,
        allowance: &mut Allowance,
        hits: &mut Vec<Hit>,
    ) -> Result<(), Overrun> {
        let (tables, base) = (&*self.tables, self.read);
        allowance.spend(text.len() * tables.words.len(), 0)?;
        for symbol in symbols(text) {
            if self.starts.len() >= tables.longest {
                self.starts.pop_front();
            }
            self.starts.push_back(self.read);
            self.read += symbol.width() as u64;

            let (code, count) = (symbol.code(), tables.words.len());
            let has_hits = match tables.ascii_masks.get(code as usize * count..) {
                Some(masks @ [_, ..]) => tables.shift(&mut self.matched, masks.iter().copied()),
                _ => tables.shift(&mut self.matched, tables.masks.iter().map(|one| one.get(code))),
            };
            let words = self.matched.iter().zip(&tables.words).take_while(|_| has_hits);
            for (index, (bits, word)) in words.enumerate() {
                for bit in ones(*bits & word.lasts) {
                    let (key, length) = tables.prefixes[index * ROWS + bit];
                    let start = self.starts[self.starts.len() - length as usize];
                    let end = origin + (self.read - base) as usize;
                    allowance.spend(0, 1)?;
                    hits.push(Hit::exact(end, (self.read - start) as usize, key));
                }
            }
        }
        Ok(())
    }

    pub(super) fn steps_per_symbol(&self) -> usize {
        self.tables.words.len()
    }

    /// The symbols in the longest pattern.
    pub(super) fn longest(&self) -> usize {
        self.tables.longest
    }

    /// The lengths in bytes of the tails that more text can turn into a hit, longest first.
    pub(super) fn live_tails(&self) -> impl Iterator<Item = usize> {
        let mut is_live = vec![false; self.starts.len()];
        for (index, (bits, word)) in self.matched.iter().zip(&self.tables.words).enumerate() {
            for bit in ones(bits & !word.lasts) {
                let (_, length) = self.tables.prefixes[index * ROWS + bit];
                is_live[self.starts.len() - length as usize] = true;
            }
        }
        let starts = self.starts.iter().zip(is_live).filter(|&(_, is_live)| is_live);
        starts.map(|(start, _)| (self.read - start) as usize)
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let Tables { words, masks, ascii_masks, prefixes, .. } = &*self.tables;
        let listed: usize = masks.iter().map(Masks::heap_bytes).sum();
        let all_masks = listed + size_of_val(&**masks) + size_of_val(&**ascii_masks);
        all_masks + size_of_val(&**words) + size_of_val(&**prefixes)
    }
}

impl Tables {
    /// Moves `matched` over a symbol that has these `masks`, and says whether any pattern ends there.
    #[inline]
    fn shift(&self, matched: &mut [u64], masks: impl Iterator<Item = u64>) -> bool {
        let (mut carry, mut ends) = (0, 0);
        for ((bits, word), mask) in matched.iter_mut().zip(&self.words).zip(masks) {
            (carry, *bits) = (*bits >> 63, (*bits << 1 | carry | word.firsts) & mask);
            ends |= *bits & word.lasts;
        }
        ends != 0
    }
}
