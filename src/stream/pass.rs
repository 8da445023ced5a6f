//! One pass over a stream: a view, an engine, and the tests that make a hit a match.
//!
//! The patterns of a set that are read and tested alike share a pass, so most sets have one. A hit
//! is a *candidate* until the text has decided it. That takes one more symbol if the hit must be a
//! whole word, or if an accent may follow its last letter.

use std::mem;
use std::ops::Range;
use std::sync::Arc;

use super::Match;
use super::engine::Searcher;
use super::view::{Reader, Restart, View};
use super::window::{Text, release_spare};
use super::words::WordRule;
use crate::matching::Hit;

/// New text of at least this many bytes is worth [searching on a guess](Pass::search_on_guess).
/// Tests lower it, so that their short texts take both ways.
const LONG_ENOUGH_TO_GUESS: u64 = if cfg!(test) { 6 } else { 4096 };

/// The part of a pass that all streams of a set share.
pub(super) struct Plan {
    pub(super) view: View,
    /// The engine, before any text.
    pub(super) searcher: Box<dyn Searcher>,
    /// The pattern that each key stands for, ascending. Absent if that is the key's own number.
    pub(super) indices: Option<Box<[u32]>>,
    pub(super) words: WordRule,
    /// Whether its patterns have [`Action::Allow`](super::Action::Allow).
    pub(super) allows: bool,
    /// Whether a match can begin or end inside a character.
    pub(super) is_ragged: bool,
}

/// One pass of one version of a set, over its share of a stream.
#[derive(Clone)]
pub(super) struct Pass {
    /// Absent if the view changes nothing.
    reader: Option<Box<Reader>>,
    searcher: Box<dyn Searcher>,
    /// How far the searcher has read in the folded text.
    searched: u64,
    tests: Tests,
    /// The candidates at the end of the folded text, in order.
    candidates: Vec<Candidate>,
    /// The matches that have not been released, in order.
    decided: Vec<Match>,
}

/// What a hit must satisfy, and what its match is to say.
#[derive(Clone)]
struct Tests {
    plan: Arc<Plan>,
    generation: u32,
    /// Only matches that start in this range are reported. Others belong to another version of
    /// the set, or to text that the stream is done with.
    starts: Range<u64>,
    is_approximate: bool,
    best_only: bool,
}

/// A hit, with offsets in the folded text.
#[derive(Clone, Copy)]
struct Candidate {
    start: u64,
    end: u64,
    key: u32,
    edits: u32,
}

enum Verdict {
    Match(Match),
    Undecided,
    Rejected,
}

/// The text that an engine reads, and the way back to the stream's offsets.
#[derive(Clone, Copy)]
struct Folded<'a> {
    text: Text<'a>,
    reader: Option<&'a Reader>,
}

impl Pass {
    /// A pass for the matches that start after `text`. Its view starts reading at `restart`, and
    /// its engine takes over from that of `old`.
    pub(super) fn new(
        plan: &Arc<Plan>,
        generation: u32,
        best_only: bool,
        text: Text,
        restart: Restart,
        old: Option<&Pass>,
    ) -> Pass {
        let (starts, is_approximate) = (text.end()..u64::MAX, plan.searcher.is_approximate());
        let tests = Tests { plan: Arc::clone(plan), generation, starts, is_approximate, best_only };
        let mut searcher = tests.fresh_searcher();
        let reader = (!plan.view.changes_nothing()).then(|| {
            let mut reader = Reader::new(plan.view, restart, searcher.ignores_ascii_case());
            while reader.read(text) {
                reader.begin_next_text();
            }
            Box::new(reader)
        });
        let history = Folded::new(&reader, text).text;
        searcher.take_over(old.map(|old| &*old.searcher), history);
        let searched = searcher.reach(history);
        Pass { reader, searcher, searched, tests, candidates: Vec::new(), decided: Vec::new() }
    }

    pub(super) fn plan(&self) -> &Plan {
        &self.tests.plan
    }

    pub(super) fn generation(&self) -> u32 {
        self.tests.generation
    }

    /// Leaves the matches that start at `end` or later to another pass.
    pub(super) fn end_share(&mut self, end: u64) {
        self.tests.starts.end = self.tests.starts.end.min(end);
    }

    /// Reports no match that starts before `floor`.
    pub(super) fn ignore_before(&mut self, floor: u64) {
        self.tests.starts.start = self.tests.starts.start.max(floor);
    }

    /// Forgets what no match from `floor` on can need.
    pub(super) fn forget_before(&mut self, text: Text, floor: u64) {
        self.ignore_before(floor);
        if let Some(reader) = &mut self.reader {
            reader.forget_before(text, floor);
        }
    }

    /// Where its view would have to start reading again, if it has a view.
    pub(super) fn restart(&self) -> Option<Restart> {
        self.reader.as_ref().map(|reader| reader.context())
    }

    /// Whether every hit in `text` up to `horizon` is a match as it stands, and there is no other.
    #[inline]
    pub(super) fn is_direct(&self, text: Text, horizon: u64) -> bool {
        let Plan { indices, words, allows, .. } = self.plan();
        let needs_no_test = indices.is_none() && *words == WordRule::Anywhere && !allows;
        let is_clear = self.reader.is_none() && self.decided.is_empty();
        needs_no_test && is_clear && self.searcher.reach(text) == horizon
    }

    /// The quick way to read `text` for a pass that [is direct](Self::is_direct).
    #[inline]
    pub(super) fn read_directly(
        &mut self,
        text: Text,
        hits: &mut Vec<Hit>,
        mut on_match: impl FnMut(Match),
    ) {
        let from = mem::replace(&mut self.searched, self.searcher.reach(text));
        self.searcher.search(text, from, hits);
        let Tests { generation, ref starts, .. } = self.tests;
        for hit in hits.drain(..) {
            let Candidate { start, end, key, edits } = Candidate::new(hit, from);
            if starts.contains(&start) {
                on_match(Match { index: key as usize, start, end, edits, generation });
            }
        }
    }

    /// Reads the new part of `text`, and holds its matches until [`release`](Self::release).
    pub(super) fn read(&mut self, text: Text, hits: &mut Vec<Hit>) {
        let mut is_searched = self.search_on_guess(text, hits);
        loop {
            let is_break = self.reader.as_mut().is_some_and(|reader| reader.read(text));
            let folded = Folded::new(&self.reader, if is_break { text.ended() } else { text });
            let from = mem::replace(&mut self.searched, self.searcher.reach(folded.text));
            if !mem::take(&mut is_searched) {
                self.searcher.search(folded.text, from, hits);
            }
            let new = hits.drain(..).map(|hit| Candidate::new(hit, from));
            let first = self.decided.len();
            for candidate in mem::take(&mut self.candidates).into_iter().chain(new) {
                match self.tests.judge(folded, candidate) {
                    // Two spellings of one pattern can match in the same place.
                    Verdict::Match(found) if self.decided.last() == Some(&found) => {}
                    Verdict::Match(found) => self.decided.push(found),
                    Verdict::Undecided => self.candidates.push(candidate),
                    Verdict::Rejected => {}
                }
            }
            if self.tests.is_approximate && self.reader.is_some() {
                keep_nearest(&mut self.decided, first);
            }
            let Some(reader) = self.reader.as_mut().filter(|_| is_break) else { return };
            reader.begin_next_text();
            self.searcher = self.tests.fresh_searcher();
        }
    }

    /// Every match of this pass that ends at or before the returned offset is decided.
    pub(super) fn horizon(&self, text: Text) -> u64 {
        let folded = Folded::new(&self.reader, text);
        match self.candidates.first() {
            Some(first) => text.round_down(folded.end(first.end).1 - 1),
            None => self.offset(),
        }
    }

    /// Hands over the matches that end at or before `horizon`.
    pub(super) fn release(&mut self, horizon: u64, released: &mut Vec<Match>) {
        let count = self.decided.partition_point(|found| found.end <= horizon);
        if count == self.decided.len() && released.is_empty() {
            *released = mem::take(&mut self.decided);
        } else {
            released.extend(self.decided.drain(..count));
            release_spare(&mut self.decided);
        }
    }

    /// Where the candidates and the unreleased matches start, in no order.
    pub(super) fn pending_starts<'a>(&'a self, text: Text<'a>) -> impl Iterator<Item = u64> {
        let folded = Folded::new(&self.reader, text);
        let candidates = self.candidates.iter().map(move |one| folded.start(one.start).1);
        candidates.chain(self.decided.iter().map(|found| found.start))
    }

    /// Where, in the text read, a match that is yet to be found may start, in ascending order.
    pub(super) fn live_starts<'a>(&'a self, text: Text<'a>) -> impl Iterator<Item = u64> {
        let (folded, tests) = (Folded::new(&self.reader, text), &self.tests);
        // With edits, it takes the text before its share to learn that a match is not its own.
        let first = if tests.is_approximate { 0 } else { tests.starts.start };
        let tails = self.searcher.live_tails().filter(|&tail| tail > 0);
        let starts = tails.filter_map(move |tail| {
            let start = self.searched.checked_sub(tail as u64)?;
            tests.start(folded, start)
        });
        let may_start_next = tests.plan.words.may_start(folded.text, self.searched);
        starts
            .chain(may_start_next.then(|| self.offset()))
            .skip_while(move |&start| start < first)
            .take_while(|&start| start < tests.starts.end)
    }

    /// The earliest start of a match that it has yet to release or to find.
    pub(super) fn earliest_start(&self, text: Text) -> Option<u64> {
        self.pending_starts(text).chain(self.live_starts(text).next()).min()
    }

    /// Whether a later set has taken over, and all matches of this pass are released.
    pub(super) fn is_done(&self, text: Text) -> bool {
        let starts = &self.tests.starts;
        let has_read_its_share = self.offset() >= starts.end || starts.is_empty();
        has_read_its_share && self.earliest_start(text).is_none()
    }

    /// How far it has read in the stream.
    fn offset(&self) -> u64 {
        self.reader.as_ref().map_or(self.searched, |reader| reader.offset())
    }

    /// If the last text could be read in place, searches the new text first and lets the reader
    /// check it afterwards. The search hides the wait for memory, and the check then finds the
    /// text in the cache. Returns whether the guess held, so that `hits` are those of the new text.
    fn search_on_guess(&mut self, text: Text, hits: &mut Vec<Hit>) -> bool {
        let is_long = text.settled >= self.offset() + LONG_ENOUGH_TO_GUESS;
        let Some(reader) = self.reader.as_mut().filter(|_| is_long) else { return false };
        let Some(guess) = reader.guess_folded(text) else { return false };
        let mut attempt = self.searcher.clone();
        attempt.search(guess, self.searched, hits);
        reader.read(text);
        if reader.is_in_place() {
            self.searcher = attempt;
        } else {
            hits.clear();
        }
        reader.is_in_place()
    }
}

impl Tests {
    fn fresh_searcher(&self) -> Box<dyn Searcher> {
        let mut searcher = self.plan.searcher.clone();
        if self.best_only {
            searcher.keep_best_only();
        }
        searcher
    }

    #[inline]
    fn judge(&self, folded: Folded, candidate: Candidate) -> Verdict {
        let (words, text) = (self.plan.words, folded.text);
        let start = self.start(folded, candidate.start).filter(|at| self.starts.contains(at));
        let Some(start) = start else { return Verdict::Rejected };
        let (image_end, end) = folded.end(candidate.end);
        if !self.may_widen(candidate.end, image_end) || !words.may_end(text, image_end) {
            return Verdict::Rejected;
        }
        // The best end in an image is known only once the distance has risen after it.
        let may_move = |reader: &Reader| self.best_only || reader.awaits_attachment();
        let may_grow = image_end == text.end() && folded.reader.is_some_and(may_move);
        if !text.is_last && (may_grow || words.awaits_neighbour(text, image_end)) {
            return Verdict::Undecided;
        }
        let Candidate { key, edits, .. } = candidate;
        let index = self.plan.indices.as_ref().map_or(key, |indices| indices[key as usize]);
        Verdict::Match(Match {
            index: index as usize,
            start,
            end,
            edits,
            generation: self.generation,
        })
    }

    /// Where in the stream a hit from the folded offset `start` begins, if a match can begin there.
    #[inline]
    fn start(&self, folded: Folded, start: u64) -> Option<u64> {
        if start < folded.reader.map_or(folded.text.start, Reader::earliest) {
            return None;
        }
        let (image_start, original) = folded.start(start);
        let fits = self.may_widen(start, image_start);
        (fits && self.plan.words.may_start(folded.text, start)).then_some(original)
    }

    /// Whether a hit's edge may move to the edge of the image that it lies in. An exact hit on a
    /// part of an image is no occurrence. One with edits takes the whole symbol.
    #[inline]
    fn may_widen(&self, edge: u64, image_edge: u64) -> bool {
        edge == image_edge || self.is_approximate
    }
}

impl Candidate {
    /// `hit`, whose end counts from the folded offset `from`.
    #[inline]
    fn new(Hit { end, length, key, edits }: Hit, from: u64) -> Candidate {
        let end = from + u64::from(end);
        Candidate { start: end - u64::from(length), end, key, edits }
    }
}

impl<'a> Folded<'a> {
    #[inline]
    fn new(reader: &'a Option<Box<Reader>>, original: Text<'a>) -> Folded<'a> {
        let reader = reader.as_deref();
        Folded { text: reader.map_or(original, |reader| reader.folded(original)), reader }
    }

    /// For a hit that starts at `start`: where its first image starts, and where its first symbol does.
    #[inline]
    fn start(self, start: u64) -> (u64, u64) {
        let Some(reader) = self.reader else { return (start, start) };
        let (image, symbol) = reader.symbol_at(self.text, start);
        (image.start, symbol.start)
    }

    /// For a hit that ends at `end`: where its last image ends, and where its last symbol does.
    #[inline]
    fn end(self, end: u64) -> (u64, u64) {
        let Some(reader) = self.reader else { return (end, end) };
        let (image, symbol) = reader.symbol_at(self.text, end - 1);
        (image.end, symbol.end)
    }
}

/// Among the matches from `first` on, keeps for each pattern and end the one with the fewest edits.
/// There are several if hits ended at several places in one image.
fn keep_nearest(matches: &mut Vec<Match>, first: usize) {
    let mut new = matches.split_off(first);
    new.sort_by_key(|found| (found.end, found.index, found.edits, found.start));
    new.dedup_by_key(|found| (found.end, found.index));
    new.sort_by_key(Match::order);
    matches.append(&mut new);
}
