//! Merging a stream's finders, and releasing each match once nothing can change it.

use std::iter::Peekable;

use super::finder::Finder;
use super::search::Method;
use super::window::{Text, release_spare};
use super::{Match, PatternSet};
use crate::matching::Hit;

/// The most text searched in one go. It keeps the working data in the processor's cache.
const LONGEST_SLICE: usize = 64 * 1024;

/// The most steps or hits that one slice may cause, unless it is a single byte.
const WORK_PER_SLICE: usize = 128 * 1024;

/// Finds every match in a growing text, in bytes and in order. Its owner keeps the text.
#[derive(Clone)]
pub(super) struct Matcher {
    /// In order of generation.
    finders: Vec<Finder>,
    /// Every match that ends here or earlier has been released.
    horizon: u64,
    /// Whether a match waits for the end of the character that it ends in.
    whole_symbols: bool,
    hits: Vec<Hit>,
}

/// The part of the text that matters to matches not yet released. Both fields are boundaries.
#[derive(Clone, Copy)]
pub(super) struct Needed {
    /// No such match starts before it.
    pub(super) floor: u64,
    /// Where the symbol before `floor` begins, if the text has one.
    pub(super) context: u64,
}

impl Matcher {
    /// A matcher for what comes after `text`.
    pub(super) fn new(set: &PatternSet, text: Text, whole_symbols: bool) -> Matcher {
        let (finders, hits) = (Vec::with_capacity(1), Vec::new());
        let mut matcher = Matcher { finders, horizon: text.end(), whole_symbols, hits };
        matcher.follow(set, 0, text);
        matcher
    }

    /// Leaves the matches that start after `text` to `set`.
    pub(super) fn follow(&mut self, set: &PatternSet, generation: u32, text: Text) {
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
        self.finders.retain(|finder| !finder.is_done(text));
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

    /// By how much the text should grow at a time, if each byte may cost the owner `cost`.
    pub(super) fn slice_length(&self, cost: usize) -> usize {
        let own: usize = self.finders.iter().map(|finder| finder.search.cost_per_byte()).sum();
        (WORK_PER_SLICE / own.max(cost).max(1)).clamp(1, LONGEST_SLICE)
    }

    /// Reads the new part of `text`, and releases the matches that it decides.
    #[inline]
    pub(super) fn read(&mut self, text: Text, on_match: impl FnMut(Match)) {
        self.horizon = if self.whole_symbols { text.settled } else { text.end() };
        match &mut self.finders[..] {
            // The common case, in which no match has to wait.
            [finder] if finder.is_plain() && finder.search.reach(text) == self.horizon => {
                finder.read(text, &mut self.hits, on_match);
            }
            _ => self.decide(text).into_iter().for_each(on_match),
        }
        release_spare(&mut self.hits);
    }

    /// Forgets the text that it does not need, so that its owner can drop it too.
    pub(super) fn trim(&mut self, text: Text) -> Needed {
        let needed = self.needed(text);
        self.ignore_before(needed.floor);
        needed
    }

    pub(super) fn needed(&self, text: Text) -> Needed {
        let firsts = self
            .finders
            .iter()
            .filter(|_| !text.is_last)
            .flat_map(|finder| finder.pending_starts().chain(finder.live_starts(text).next()));
        let floor = text.round_down(firsts.min().unwrap_or(text.end()));
        Needed { floor, context: text.round_down(floor.saturating_sub(1).max(text.start)) }
    }

    /// The places where a match that is not yet released may start.
    pub(super) fn undecided<'a>(&'a self, text: Text<'a>) -> Undecided<'a> {
        let mut lists: Vec<Box<dyn Iterator<Item = u64>>> = Vec::new();
        for finder in self.finders.iter().filter(|_| !text.is_last) {
            let mut pending: Vec<_> = finder.pending_starts().collect();
            pending.sort_unstable();
            lists.push(Box::new(pending.into_iter()));
            lists.push(Box::new(finder.live_starts(text)));
        }
        Undecided(lists.into_iter().map(Iterator::peekable).collect())
    }

    pub(super) fn horizon(&self) -> u64 {
        self.horizon
    }

    pub(super) fn oldest_generation(&self) -> u32 {
        self.finders[0].generation
    }

    fn decide(&mut self, text: Text) -> Vec<Match> {
        for finder in &mut self.finders {
            finder.collect(text, &mut self.hits);
            self.horizon = self.horizon.min(finder.horizon(text));
        }
        let mut released = Vec::new();
        self.finders.iter_mut().for_each(|finder| finder.release(self.horizon, &mut released));
        if self.finders.len() > 1 {
            released.sort_by_key(Match::order);
            released.dedup();
            self.finders.retain(|finder| !finder.is_done(text));
        }
        released
    }
}

/// Ascending lists of offsets: see [`Matcher::undecided`].
pub(super) struct Undecided<'a>(Vec<Peekable<Box<dyn Iterator<Item = u64> + 'a>>>);

impl Undecided<'_> {
    /// Whether any lies from `first` to `last`. `first` never falls from one call to the next.
    pub(super) fn any_within(&mut self, first: u64, last: u64) -> bool {
        self.0.iter_mut().any(|list| {
            while list.next_if(|&start| start < first).is_some() {}
            list.peek().is_some_and(|&start| start <= last)
        })
    }
}
