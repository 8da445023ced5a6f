//! Every occurrence of a set's patterns in a text that arrives in pieces.

use std::fmt;

use super::PatternSet;
use super::finder::Finder;
use super::search::Method;
use super::window::{Text, Window};
use crate::matching::Hit;

/// The most text searched in one go. It keeps the working data in the processor's cache.
const LONGEST_SLICE: usize = 64 * 1024;

/// The most steps or hits that one slice may cause, unless it is a single byte.
const WORK_PER_SLICE: usize = 512 * 1024;

/// An occurrence of a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Match {
    /// The pattern's position in its set.
    pub index: usize,
    /// The offset of its first symbol, from the start of the stream.
    pub start: u64,
    /// The offset after its last symbol.
    pub end: u64,
    /// The edit distance from the pattern. It is 0 unless the set allows edits.
    pub edits: u32,
    /// The set that found it: 0, or the number that [`Stream::follow`](super::Stream::follow) gave.
    pub generation: u32,
}

impl Match {
    /// Matches are released in this order.
    pub(super) fn order(&self) -> impl Ord + use<> {
        (self.end, self.start, self.index, self.generation)
    }
}

/// A search of one text for a [`PatternSet`].
///
/// It reports every occurrence, overlapping ones too, in bytes, ordered by end, start and index.
/// The matches never depend on how the text is cut, and each is reported as soon as no further text
/// can change it. For other selections, units and outputs, see [`Stream`](super::Stream).
#[derive(Clone)]
pub struct Scanner {
    /// In order of generation.
    finders: Vec<Finder>,
    window: Window,
    /// Every match that ends here or earlier has been released.
    horizon: u64,
    /// The owner reads the text around matches, so they wait for the characters they end in.
    keeps_text: bool,
    hits: Vec<Hit>,
}

impl Scanner {
    /// Searches the next piece of the text, and calls `on_match` with each match that it decides.
    pub fn push(&mut self, text: &[u8], mut on_match: impl FnMut(Match)) {
        for slice in text.chunks(self.slice_length(1)) {
            self.scan(slice, &mut on_match);
            let (context, floor) = self.needed();
            self.trim(context, floor);
        }
    }

    /// Ends the text, and calls `on_match` with each match that was waiting for more of it.
    pub fn finish(mut self, on_match: impl FnMut(Match)) {
        self.close(on_match);
    }

    pub(super) fn new(set: &PatternSet) -> Scanner {
        Scanner::starting_at(set, 0, false)
    }

    /// A scanner whose first byte is at the symbol boundary `start` of a stream.
    pub(super) fn starting_at(set: &PatternSet, start: u64, keeps_text: bool) -> Scanner {
        let window = Window::starting_at(start);
        let (finders, hits) = (Vec::with_capacity(1), Vec::new());
        let mut scanner = Scanner { finders, window, horizon: start, keeps_text, hits };
        scanner.follow(set, 0);
        scanner
    }

    /// Leaves the matches that start from here on to `set`.
    pub(super) fn follow(&mut self, set: &PatternSet, generation: u32) {
        let text = self.window.text();
        for finder in &mut self.finders {
            finder.starts.end = finder.starts.end.min(text.end());
        }
        for mut search in set.0.searches.iter().cloned() {
            if let Method::Approximate(new) = &mut search.method {
                let old = self.finders.last().and_then(|finder| match &finder.search.method {
                    Method::Approximate(old) => Some(old),
                    _ => None,
                });
                new.take_over(old, text.get(text.start..text.settled));
            }
            self.finders.push(Finder::new(search, set.0.options.whole_words, generation, text));
        }
        self.retire_finders();
    }

    /// Reports only the last end of each dip in the edit distance, from now on.
    pub(super) fn keep_best_only(&mut self) {
        for finder in &mut self.finders {
            if let Method::Approximate(approximate) = &mut finder.search.method {
                approximate.keep_best_only();
            }
        }
    }

    /// Reports no match that starts before `floor`.
    pub(super) fn ignore_before(&mut self, floor: u64) {
        for finder in &mut self.finders {
            finder.starts.start = finder.starts.start.max(floor);
        }
    }

    /// How much text one [`scan`](Self::scan) should get, if each byte may cost its caller `cost`.
    pub(super) fn slice_length(&self, cost: usize) -> usize {
        let own: usize = self.finders.iter().map(|finder| finder.search.cost_per_byte()).sum();
        (WORK_PER_SLICE / own.max(cost).max(1)).clamp(1, LONGEST_SLICE)
    }

    /// Searches one slice. The text around the matches stays until [`trim`](Self::trim).
    #[inline]
    pub(super) fn scan(&mut self, slice: &[u8], on_match: impl FnMut(Match)) {
        let end = self.window.end();
        match &mut self.finders[..] {
            // The common case needs no copy of the slice: only its live tail is kept.
            [finder]
                if finder.is_plain() && !self.keeps_text && self.window.text().settled == end =>
            {
                let text = Text::new(slice, end);
                finder.read(text, false, &mut self.hits, on_match);
                self.horizon = finder.search.reach(text);
                let longest_tail = finder.search.live_tails().next().unwrap_or(0) as u64;
                let needed = self.horizon.saturating_sub(longest_tail).min(text.settled);
                self.window.append_from(text, needed);
            }
            _ => {
                self.window.append(slice);
                self.advance().into_iter().for_each(on_match);
            }
        }
    }

    /// Ends the text, and releases all that is left.
    pub(super) fn close(&mut self, on_match: impl FnMut(Match)) {
        self.window.close();
        self.advance().into_iter().for_each(on_match);
    }

    /// Lets go of the text that is not [`needed`](Self::needed).
    pub(super) fn trim(&mut self, context: u64, floor: u64) {
        self.ignore_before(floor);
        self.window.discard_before(context);
        release_spare(&mut self.hits);
    }

    /// Two boundaries: no unreleased match starts before the second, and one symbol of context
    /// lies between them unless the window begins there.
    pub(super) fn needed(&self) -> (u64, u64) {
        let text = self.text();
        let floor = text.round_down(self.undecided().first_from(0));
        (text.round_down(floor.saturating_sub(1).max(text.start)), floor)
    }

    pub(super) fn text(&self) -> Text<'_> {
        self.window.text()
    }

    pub(super) fn horizon(&self) -> u64 {
        self.horizon
    }

    /// The places where a match that is not yet released may start.
    pub(super) fn undecided(&self) -> Undecided<'_> {
        let text = self.text();
        let mut lists: Vec<Box<dyn Iterator<Item = u64>>> = Vec::new();
        for finder in self.finders.iter().filter(|_| !self.window.is_closed()) {
            lists.push(Box::new(finder.live_starts(text)));
            let mut pending: Vec<_> = finder.pending_starts().collect();
            if !pending.is_empty() {
                pending.sort_unstable();
                lists.push(Box::new(pending.into_iter()));
            }
        }
        Undecided { lists: lists.into_iter().map(Iterator::peekable).collect(), end: text.end() }
    }

    pub(super) fn oldest_generation(&self) -> u32 {
        self.finders[0].generation
    }

    /// Lets every finder read the window, and returns the matches that are now decided.
    fn advance(&mut self) -> Vec<Match> {
        let (text, closed) = (self.window.text(), self.window.is_closed());
        self.horizon = if self.keeps_text { text.settled } else { text.end() };
        for finder in &mut self.finders {
            finder.collect(text, closed, &mut self.hits);
            if !closed {
                self.horizon = self.horizon.min(finder.horizon(text));
            }
        }
        let mut released = Vec::new();
        self.finders.iter_mut().for_each(|finder| finder.release(self.horizon, &mut released));
        if self.finders.len() > 1 {
            released.sort_by_key(Match::order);
            released.dedup();
            self.retire_finders();
        }
        released
    }

    /// Drops the finders of earlier sets that have nothing left to decide.
    fn retire_finders(&mut self) {
        let text = self.window.text();
        self.finders.retain(|finder| !finder.is_done(text));
    }
}

/// The text may hold secrets, so it is left out.
impl fmt::Debug for Scanner {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Scanner").field("offset", &self.window.end()).finish()
    }
}

/// See [`Scanner::undecided`].
pub(super) struct Undecided<'a> {
    lists: Vec<std::iter::Peekable<Box<dyn Iterator<Item = u64> + 'a>>>,
    end: u64,
}

impl Undecided<'_> {
    /// The first such place at or after `from`, or else the end of the text. `from` never falls
    /// from one call to the next.
    pub(super) fn first_from(&mut self, from: u64) -> u64 {
        let firsts = self.lists.iter_mut().filter_map(|list| {
            while list.next_if(|&start| start < from).is_some() {}
            list.peek().copied()
        });
        firsts.min().unwrap_or(self.end)
    }
}

/// Gives back the room that a large piece of text left in `buffer`, so that idle streams are small.
pub(super) fn release_spare<T>(buffer: &mut Vec<T>) {
    if buffer.capacity() > 4 * buffer.len() + 1024 / size_of::<T>() {
        *buffer = buffer.drain(..).collect();
    }
}
