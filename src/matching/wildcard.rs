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

use super::ones;
use super::patterns::{Codes, Hit};
use crate::symbols::symbols;
use crate::words::bit_parallel::{Masks, ROWS};

/// A search for patterns with wildcards. Clones share the tables.
#[derive(Clone, Debug)]
pub(crate) struct Wildcard {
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
    /// For each bit, its pattern and how many symbols of it the bit stands for.
    prefixes: Vec<(u32, u32)>,
    longest: usize,
}

#[derive(Debug)]
struct Word {
    masks: Masks,
    /// The bits that begin a pattern, and those that end one.
    firsts: u64,
    lasts: u64,
}

impl Wildcard {
    pub(crate) fn new(patterns: &[Codes]) -> Wildcard {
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
            Word { masks: Masks::new(rows.iter().copied()), firsts: bits(0), lasts: bits(1) }
        };
        let words: Vec<_> = rows.chunks(ROWS).enumerate().map(word).collect();
        let longest = prefixes.iter().map(|&(_, length)| length as usize).max().unwrap_or(0);
        let matched = vec![0; words.len()];
        let tables = Arc::new(Tables { words, prefixes, longest });
        Wildcard { tables, matched, read: 0, starts: VecDeque::new() }
    }

    /// Reads whole symbols, and reports the hits that end in them.
    pub(crate) fn push(&mut self, text: &[u8], hits: &mut Vec<Hit>) {
        let (tables, base, first) = (&*self.tables, self.read, hits.len());
        for symbol in symbols(text) {
            if self.starts.len() >= tables.longest {
                self.starts.pop_front();
            }
            self.starts.push_back(self.read);
            self.read += symbol.width() as u64;

            let (code, mut carry) = (symbol.code(), 0);
            for (index, (bits, word)) in self.matched.iter_mut().zip(&tables.words).enumerate() {
                let moved = *bits << 1 | carry | word.firsts;
                (carry, *bits) = (*bits >> 63, moved & word.masks.get(code));
                for bit in ones(*bits & word.lasts) {
                    let (key, length) = tables.prefixes[index * ROWS + bit];
                    let start = self.starts[self.starts.len() - length as usize];
                    hits.push(Hit::exact(
                        (self.read - base) as usize,
                        (self.read - start) as usize,
                        key,
                    ));
                }
            }
        }
        hits[first..].sort_by_key(Hit::order);
    }

    /// The lengths in bytes of the tails that more text can turn into a hit, longest first.
    pub(crate) fn live_tails(&self) -> impl Iterator<Item = usize> {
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

    /// A step for each word, and a hit for each pattern.
    pub(crate) fn cost_per_byte(&self) -> usize {
        let patterns = self.tables.prefixes.last().map_or(0, |&(key, _)| key as usize + 1);
        self.tables.words.len() + patterns
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        let Tables { words, prefixes, .. } = &*self.tables;
        let listed: usize = words.iter().map(|word| word.masks.heap_bytes()).sum();
        listed + size_of_val(&**words) + size_of_val(&**prefixes)
    }
}
