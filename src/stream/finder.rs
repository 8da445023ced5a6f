//! One search of one version of a set, over its share of a stream.

use std::ops::Range;

use super::Match;
use super::search::{Method, Search};
use super::window::{Text, release_spare};
use crate::matching::Hit;

/// Turns a search's hits into matches, and holds those that the text has not yet decided.
#[derive(Clone, Debug)]
pub(super) struct Finder {
    pub(super) search: Search,
    pub(super) generation: u32,
    /// It answers for the matches that start here.
    pub(super) starts: Range<u64>,
    whole_words: bool,
    /// How far the search has read.
    read: u64,
    /// Found and not yet released, in order.
    pending: Vec<Match>,
}

impl Finder {
    /// A finder for the matches that start after `text`.
    pub(super) fn new(search: Search, whole_words: bool, generation: u32, text: Text) -> Finder {
        let (starts, read) = (text.end()..u64::MAX, search.reach(text));
        Finder { search, generation, starts, whole_words, read, pending: Vec::new() }
    }

    /// Whether every hit is a match, which can be released as soon as it is found.
    pub(super) fn is_plain(&self) -> bool {
        !self.whole_words && self.search.indices.is_none() && self.pending.is_empty()
    }

    /// Reads the rest of `text`, and hands each hit to `found` as a match, in order.
    #[inline]
    pub(super) fn read(&mut self, text: Text, hits: &mut Vec<Hit>, mut found: impl FnMut(Match)) {
        let from = std::mem::replace(&mut self.read, self.search.reach(text));
        self.search.push(text, from, hits);
        for Hit { end, length, key, edits } in hits.drain(..) {
            let end = from + u64::from(end);
            let start = end - u64::from(length);
            if self.starts.contains(&start) {
                let (index, generation) = (self.search.index(key), self.generation);
                found(Match { index, start, end, edits, generation });
            }
        }
    }

    /// Reads the rest of `text`, and holds what it finds until [`release`](Self::release).
    pub(super) fn collect(&mut self, text: Text, hits: &mut Vec<Hit>) {
        let mut pending = std::mem::take(&mut self.pending);
        self.read(text, hits, |found| pending.push(found));
        // Two spellings of one pattern can match in the same place.
        pending.dedup();
        if let Method::Folded(_) = self.search.method {
            // Part of a folded character is not part of the text.
            let is_boundary = |at| text.round_up(at) == at;
            pending.retain(|found| is_boundary(found.start) && is_boundary(found.end));
        }
        pending.retain(|found| self.may_start(text, found.start) && self.may_end(text, found.end));
        self.pending = pending;
    }

    /// Every match of its own that ends at or before the offset returned is decided.
    pub(super) fn horizon(&self, text: Text) -> u64 {
        let lacks_neighbour = |found: &&Match| text.round_up(found.end) >= text.settled;
        let undecided = self.pending.iter().rev().take_while(lacks_neighbour).last();
        match undecided {
            Some(found) if self.whole_words && !text.is_last => text.round_down(found.end - 1),
            _ => self.read,
        }
    }

    /// Gives up the matches that end at or before `horizon`.
    pub(super) fn release(&mut self, horizon: u64, released: &mut Vec<Match>) {
        let count = self.pending.partition_point(|found| found.end <= horizon);
        released.extend(self.pending.drain(..count));
        release_spare(&mut self.pending);
    }

    /// Where a match that it has yet to release may start, in no order.
    pub(super) fn pending_starts(&self) -> impl Iterator<Item = u64> {
        self.pending.iter().map(|found| found.start)
    }

    /// Where, in the text read, a match that it has yet to find may start, in ascending order.
    pub(super) fn live_starts(&self, text: Text) -> impl Iterator<Item = u64> {
        let is_folded = matches!(self.search.method, Method::Folded(_));
        // With edits, it takes the text before its share to learn that a match is not its own.
        let first = match self.search.method {
            Method::Approximate(_) => text.start,
            _ => self.starts.start,
        };
        let starts = self.search.live_tails().filter_map(|tail| self.read.checked_sub(tail as u64));
        starts
            .chain([self.read])
            .skip_while(move |&start| start < first)
            .take_while(|&start| start < self.starts.end)
            .filter(move |&start| !is_folded || text.round_up(start) == start)
            .filter(move |&start| self.may_start(text, start))
    }

    /// Whether a later set has taken over, and all its own matches are released.
    pub(super) fn is_done(&self, text: Text) -> bool {
        let has_read_its_share = self.read >= self.starts.end || self.starts.is_empty();
        has_read_its_share && self.pending.is_empty() && self.live_starts(text).next().is_none()
    }

    fn may_start(&self, text: Text, start: u64) -> bool {
        !(self.whole_words && start > 0 && text.is_word(start - 1))
    }

    fn may_end(&self, text: Text, end: u64) -> bool {
        !(self.whole_words && text.is_word(end))
    }
}
