//! Which symbols follow a context, and how often.
//!
//! Each byte that could come next is counted, and each that could continue a character that has
//! been begun. So the cost grows with the number of different symbols, and not with their counts.

use std::cmp::Reverse;
use std::mem;

use super::lookup::{Needle, ranks_of};
use super::originals::break_marker;
use super::snapshot::Snapshot;
use crate::symbols::{self, Symbol};

/// What follows a context. The counts and `ends` add up to `total`.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Next {
    pub(crate) total: usize,
    /// The bytes of each symbol and its count; the most frequent first, then in the order of bytes.
    pub(crate) symbols: Vec<(Vec<u8>, usize)>,
    /// How many occurrences end a document, or come before a break.
    pub(crate) ends: usize,
}

impl Snapshot {
    /// What follows `context`. The empty one occurs before every symbol and at every end.
    pub(crate) fn next(&self, context: &[u8]) -> Next {
        let mut word = context.to_vec();
        let occurrences = self.count(context, false);
        // How often each byte comes next, and in the end how often it does so outside a character.
        let mut alone = [0; 256];
        let mut symbols = Vec::new();
        let mut unfinished = vec![(Vec::new(), occurrences)];
        while let Some((begun, mut unexplained)) = unfinished.pop() {
            for byte in if begun.is_empty() { 0..=0xFF } else { 0x80..=0xBF } {
                if unexplained == 0 {
                    break;
                }
                let symbol = [&begun[..], &[byte]].concat();
                word.splice(context.len().., symbol.iter().copied());
                let count = self.count(&word, false);
                unexplained = unexplained.saturating_sub(count);
                if begun.is_empty() {
                    alone[usize::from(byte)] = count;
                }
                if count > 0 && symbols::unfinished(&symbol) == symbol.len() {
                    unfinished.push((symbol, count));
                } else if count > 0 && Symbol::first(&symbol).is_some_and(|s| s.width() > 1) {
                    symbols.push((symbol, count));
                }
            }
        }
        let marker = break_marker(self.view);
        let breaks = marker.map_or(0, |marker| mem::take(&mut alone[usize::from(marker)]));
        let ends = match context {
            [] => self.document_count() + breaks,
            _ => occurrences.saturating_sub(alone.iter().sum()),
        };
        for (character, count) in &symbols {
            // The empty context is followed by every byte of a character. Any other context is
            // followed only by its first byte.
            for &byte in if context.is_empty() { character } else { &character[..1] } {
                alone[usize::from(byte)] = alone[usize::from(byte)].saturating_sub(*count);
            }
        }
        let bytes = (0..=u8::MAX).zip(alone).filter(|&(_, count)| count > 0);
        symbols.extend(bytes.map(|(byte, count)| (vec![byte], count)));
        symbols.iter_mut().for_each(|(symbol, _)| *symbol = self.shown(symbol));
        symbols.sort_by(|a, b| (Reverse(a.1), &a.0).cmp(&(Reverse(b.1), &b.0)));
        let total = ends + symbols.iter().map(|(_, count)| count).sum::<usize>();
        Next { total, symbols, ends }
    }

    /// Converts `folded` text to the form in which replies show it.
    pub(crate) fn shown(&self, folded: &[u8]) -> Vec<u8> {
        let mut shown = Vec::with_capacity(folded.len());
        symbols::symbols(folded).for_each(|symbol| self.view.shown(symbol).append_to(&mut shown));
        shown
    }

    /// The longest suffix of `text`, in whole symbols, that occurs.
    pub(crate) fn longest_suffix<'a>(&self, text: &'a [u8]) -> &'a [u8] {
        let needle = Needle::new(text);
        let ranks = self.parts.iter().zip(ranks_of(&self.needles(text)));
        let lengths =
            ranks.map(|(part, rank)| part.segment.closest(part.live_around(rank), needle).length);
        &text[symbols::round_up(text, text.len() - lengths.max().unwrap_or(0))..]
    }
}
