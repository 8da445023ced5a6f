//! Ignoring case: an exact engine that reads the folded text, and the way back to true offsets.
//!
//! Folding keeps the length of nearly every character, but a few shrink: the kelvin sign takes
//! three bytes and `k` one. Each such place is noted for as long as a match can reach back to it.
//!
//! The engines for many patterns ignore the case of ASCII letters by themselves, so text in which
//! nothing else folds needs no copy.

use std::collections::VecDeque;

use super::window::shrink_queue;
use crate::matching::{Exact, Hit};
use crate::symbols::{Symbol, symbols};

#[derive(Clone, Debug)]
pub(super) struct Folded {
    exact: Exact,
    /// The length of the longest folded pattern.
    longest: u64,
    /// How much folded text the engine has read.
    length: u64,
    shifts: Shifts,
    /// Whether the engine could have read the last piece as it was.
    was_plain: bool,
}

/// The places where the folded text fell behind the original, oldest first.
#[derive(Clone, Debug, Default)]
struct Shifts {
    /// The bytes lost before any place in `recent`.
    earlier: u64,
    /// The folded offset after a character that shrank, and all the bytes lost up to there.
    recent: VecDeque<(u64, u64)>,
}

impl Folded {
    /// `exact` searches for patterns folded by [`Folded::pattern`].
    pub(super) fn new(exact: Exact, longest: usize) -> Folded {
        Folded {
            exact,
            longest: longest as u64,
            length: 0,
            shifts: Shifts::default(),
            was_plain: false,
        }
    }

    pub(super) fn pattern(pattern: &[u8]) -> Vec<u8> {
        let mut folded = Vec::with_capacity(pattern.len());
        symbols(pattern).for_each(|symbol| symbol.folded().append_to(&mut folded));
        folded
    }

    /// Reads whole symbols, and reports hits in the original text's bytes.
    pub(super) fn push(&mut self, text: &[u8], hits: &mut Vec<Hit>) {
        let (base, first) = (self.length, hits.len());
        if !self.try_unfolded(text, hits) {
            let folded = self.fold(text);
            self.exact.push(&folded, hits);
            self.length += folded.len() as u64;
            self.was_plain = self.exact.ignores_ascii_case() && only_ascii_folds(text);
        }
        if self.shifts.recent.is_empty() {
            return;
        }
        let original_base = self.shifts.original(base);
        for hit in &mut hits[first..] {
            let folded_end = base + u64::from(hit.end);
            let start = self.shifts.original(folded_end - u64::from(hit.length));
            let end = self.shifts.original(folded_end);
            (hit.end, hit.length) = ((end - original_base) as u32, (end - start) as u32);
        }
        self.shifts.forget_before(self.length.saturating_sub(self.longest));
    }

    /// As [`Exact::live_tails`], in the original text's bytes.
    pub(super) fn live_tails(&self) -> impl Iterator<Item = usize> {
        let end = self.shifts.original(self.length);
        let original = move |tail| (end - self.shifts.original(self.length - tail as u64)) as usize;
        self.exact.live_tails().map(original)
    }

    pub(super) fn exact(&self) -> &Exact {
        &self.exact
    }

    /// Bets that `text` is as plain as the last piece. It is searched first and checked afterwards,
    /// because the search hides the wait for memory and the check then finds it in the cache.
    fn try_unfolded(&mut self, text: &[u8], hits: &mut Vec<Hit>) -> bool {
        if !self.was_plain {
            return false;
        }
        let (mut attempt, first) = (self.exact.clone(), hits.len());
        attempt.push(text, hits);
        let is_plain = only_ascii_folds(text);
        if is_plain {
            self.exact = attempt;
            self.length += text.len() as u64;
        } else {
            hits.truncate(first);
        }
        is_plain
    }

    /// Folds the ASCII letters in one vectorized pass, then mends the rest in place.
    fn fold(&mut self, text: &[u8]) -> Vec<u8> {
        let mut folded: Vec<u8> = text.iter().map(u8::to_ascii_lowercase).collect();
        let (mut read, mut written) = (0, 0);
        loop {
            let ascii = ascii_prefix(&folded[read..]);
            if written < read {
                folded.copy_within(read..read + ascii, written);
            }
            (read, written) = (read + ascii, written + ascii);
            let Some(symbol) = Symbol::first(&text[read..]) else { break };
            let width = symbol.folded().write_to(&mut folded[written..]);
            (read, written) = (read + symbol.width(), written + width);
            if width < symbol.width() {
                self.shifts.note(self.length + written as u64, symbol.width() - width);
            }
        }
        folded.truncate(written);
        folded
    }
}

impl Shifts {
    fn note(&mut self, after: u64, lost: usize) {
        let before = self.recent.back().map_or(self.earlier, |&(_, lost)| lost);
        self.recent.push_back((after, before + lost as u64));
    }

    fn original(&self, folded: u64) -> u64 {
        let passed = self.recent.partition_point(|&(after, _)| after <= folded);
        folded + passed.checked_sub(1).map_or(self.earlier, |last| self.recent[last].1)
    }

    fn forget_before(&mut self, folded: u64) {
        while let Some((_, lost)) = self.recent.pop_front_if(|(after, _)| *after <= folded) {
            self.earlier = lost;
        }
        shrink_queue(&mut self.recent);
    }
}

fn only_ascii_folds(mut text: &[u8]) -> bool {
    loop {
        text = &text[ascii_prefix(text)..];
        match Symbol::first(text) {
            Some(symbol) if symbol.folded() == symbol => text = &text[symbol.width()..],
            other => return other.is_none(),
        }
    }
}

#[inline]
fn ascii_prefix(text: &[u8]) -> usize {
    const BLOCK: usize = 128;
    if !text.first().is_some_and(u8::is_ascii) {
        return 0;
    }
    let is_ascii = |block: &&[u8; BLOCK]| block.iter().fold(0, |all, byte| all | byte) < 0x80;
    let skipped = BLOCK * text.as_chunks().0.iter().take_while(is_ascii).count();
    skipped + text[skipped..].iter().take_while(|byte| byte.is_ascii()).count()
}
