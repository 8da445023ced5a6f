//! One pass over a stream: a view, an engine, and the tests that make a hit a match (`judge`).
//!
//! The patterns of a set that are read and tested alike share a pass, so most sets have one.

mod judge;

use std::mem;
use std::sync::Arc;

use judge::{Candidate, Folded, Judge, Verdict};

use super::Match;
use super::engine::{Phase, Precision, Searcher};
use super::overlong::Overlongs;
use super::queue::MatchQueue;
use super::view::{Reader, Restart, View};
use super::window::Text;
use super::words::WordRule;
use crate::matching::{Allowance, Hit};

/// New text of at least this many bytes is worth [searching on a guess](Pass::search_on_guess).
/// Tests lower it, so that their short texts take both ways.
const LONG_ENOUGH_TO_GUESS: u64 = if cfg!(test) { 6 } else { 4096 };

/// The part of a pass that all streams of a set share.
pub(super) struct Plan {
    pub(super) view: View,
    /// The engine, in its initial state.
    pub(super) searcher: Box<dyn Searcher>,
    /// The pattern that each key stands for, ascending. Absent if that is the key's own number.
    pub(super) indices: Option<Box<[u32]>>,
    pub(super) words: WordRule,
    /// Whether the pass's patterns have [`Action::Allow`](super::Action::Allow).
    pub(super) allows: bool,
    /// Whether a match can begin or end inside a character.
    pub(super) is_ragged: bool,
}

/// Where a pass joins a stream: at its start, at a checkpoint, or in place of another set's pass.
#[derive(Clone, Default)]
pub(super) struct Joining {
    /// Where the pass's view starts reading.
    pub(super) restart: Restart,
    /// Where a [late](Precision::Late) engine starts reading, and the matches under way there.
    pub(super) floor: u64,
    pub(super) phases: Vec<Phase>,
}

/// One pass of one version of a set, over its *share* of a stream: the range in which the matches
/// that it reports start.
#[derive(Clone)]
pub(super) struct Pass {
    /// Absent if the view changes nothing.
    reader: Option<Box<Reader>>,
    /// Whether the reader stands at a break, and the searcher has yet to finish the text before it.
    is_at_break: bool,
    searcher: Box<dyn Searcher>,
    /// Present until the text has reached the floor at which a late searcher begins.
    joining: Option<Box<Joining>>,
    /// How far the searcher has been given the folded text.
    searched: u64,
    judge: Judge,
    /// The undecided hits at the end of the folded text, in order.
    candidates: Vec<Candidate>,
    /// The matches that the last read has decided, in order, until they are released.
    decided: Vec<Match>,
    /// The decided matches that wait until every pass has decided the text up to their ends.
    waiting: MatchQueue,
}

impl Plan {
    /// The index of the pattern that `key` stands for.
    #[inline]
    pub(super) fn index_of(&self, key: u32) -> u32 {
        self.indices.as_ref().map_or(key, |indices| indices[key as usize])
    }

    pub(super) fn is_late(&self) -> bool {
        self.searcher.precision() == Precision::Late
    }

    fn fresh_searcher(&self, best_only: bool) -> Box<dyn Searcher> {
        let mut searcher = self.searcher.clone();
        if best_only {
            searcher.keep_best_only();
        }
        searcher
    }
}

impl Pass {
    /// A pass for the matches that start after `text`. Its engine takes over from the engine of
    /// `old`.
    pub(super) fn new(
        plan: &Arc<Plan>,
        generation: u32,
        best_only: bool,
        text: Text,
        joining: Joining,
        old: Option<&Pass>,
    ) -> Pass {
        let mut searcher = plan.fresh_searcher(best_only);
        let reader = (!plan.view.changes_nothing()).then(|| {
            let mut reader = Reader::new(plan.view, joining.restart, searcher.in_place());
            while reader.read(text) {
                reader.begin_next_text();
            }
            Box::new(reader)
        });
        let history = Folded::new(&reader, text).text;
        searcher.take_over(old.map(|old| &*old.searcher), history);
        Pass {
            searched: searcher.reach(history),
            judge: Judge {
                plan: Arc::clone(plan),
                generation,
                starts: text.end()..u64::MAX,
                precision: searcher.precision(),
                best_only,
                overlongs: Overlongs::new(),
            },
            joining: plan.is_late().then(|| Box::new(joining)),
            is_at_break: false,
            reader,
            searcher,
            candidates: Vec::new(),
            decided: Vec::new(),
            waiting: MatchQueue::default(),
        }
    }

    pub(super) fn plan(&self) -> &Plan {
        &self.judge.plan
    }

    pub(super) fn generation(&self) -> u32 {
        self.judge.generation
    }

    /// Leaves the matches that start at `end` or later to another pass.
    pub(super) fn end_share(&mut self, end: u64) {
        self.judge.starts.end = self.judge.starts.end.min(end);
    }

    /// Reports no match that starts before `floor`.
    pub(super) fn ignore_before(&mut self, floor: u64) {
        self.judge.starts.start = self.judge.starts.start.max(floor);
    }

    /// Forgets what no match from `floor` on can need.
    pub(super) fn forget_before(&mut self, text: Text, floor: u64) {
        self.ignore_before(floor);
        if self.judge.precision == Precision::Late && self.joining.is_none() {
            self.searcher.forget_before(self.folded_offset(floor));
        }
        if let Some(reader) = &mut self.reader {
            reader.forget_before(text, floor);
        }
    }

    /// Where the view would have to start reading again, if the pass has a view.
    pub(super) fn restart(&self) -> Option<Restart> {
        self.reader.as_ref().map(|reader| reader.context())
    }

    /// The regex matches that are under way at the floor.
    pub(super) fn phases(&self) -> Vec<Phase> {
        self.joining
            .as_ref()
            .map_or_else(|| self.searcher.phases(), |joining| joining.phases.clone())
    }

    /// Whether the pass's restart and phases are all that a replay needs.
    pub(super) fn can_resume(&self) -> bool {
        self.searcher.can_resume()
    }

    /// Whether the engine has text left to search, for lack of time.
    pub(super) fn is_behind(&self) -> bool {
        self.searcher.is_behind()
    }

    /// Whether every hit in `text` up to `horizon` is a match as it stands, and the pass has no
    /// other matches to report.
    #[inline]
    pub(super) fn is_direct(&self, text: Text, horizon: u64) -> bool {
        let Plan { indices, words, allows, .. } = self.plan();
        let needs_no_test = indices.is_none() && *words == WordRule::Anywhere && !allows;
        let is_clear = self.reader.is_none() && self.waiting.matches().is_empty();
        let is_prompt = self.judge.precision != Precision::Late;
        needs_no_test && is_clear && is_prompt && self.searcher.reach(text) == horizon
    }

    /// The quick way to read `text` for a pass that [is direct](Self::is_direct).
    #[inline]
    pub(super) fn read_directly(
        &mut self,
        text: Text,
        allowance: &mut Allowance,
        hits: &mut Vec<Hit>,
        mut on_match: impl FnMut(Match),
    ) {
        let from = mem::replace(&mut self.searched, self.searcher.reach(text));
        let origin = self.searcher.search(text, from, allowance, hits);
        let Judge { generation, ref starts, .. } = self.judge;
        for hit in hits.drain(..) {
            let Candidate { start, end, key, edits } = Candidate::new(hit, origin);
            if starts.contains(&start) {
                on_match(Match::new(key as usize, start..end, edits, generation));
            }
        }
    }

    /// Reads the new part of `text`. Call [`release`](Self::release) next.
    pub(super) fn read(&mut self, text: Text, allowance: &mut Allowance, hits: &mut Vec<Hit>) {
        let (mut decided, mut is_searched) = (Vec::new(), self.search_on_guess(text, hits));
        loop {
            let was_behind = self.is_behind();
            if !was_behind {
                self.fold_more(text);
            }
            self.search(text, mem::take(&mut is_searched), allowance, hits, &mut decided);
            let goes_on = match self.is_behind() {
                true => text.is_last,
                false => was_behind || self.is_at_break,
            };
            if !goes_on {
                return self.decided = decided;
            }
        }
    }

    /// Every match of this pass that ends at or before the returned offset is decided.
    pub(super) fn horizon(&self, text: Text) -> u64 {
        let folded = Folded::new(&self.reader, text);
        let later = self.searcher.earliest_end().filter(|&end| end <= folded.text.settled);
        let later = later.filter(|_| self.joining.is_none());
        match self.candidates.first().map(|first| first.end).into_iter().chain(later).min() {
            Some(end) => text.round_down(folded.end(end).1 - 1),
            None => self.offset(),
        }
    }

    /// Hands over the matches that end at or before `horizon`. The others are kept waiting.
    pub(super) fn release(&mut self, horizon: u64, released: &mut Vec<Match>) {
        if self.decided.is_empty() && self.waiting.matches().is_empty() {
            return;
        }
        let mut decided = mem::take(&mut self.decided);
        self.waiting.release(self.waiting.count_until(horizon), released);
        self.waiting.extend(decided.drain(decided.partition_point(|found| found.end <= horizon)..));
        if released.is_empty() {
            *released = decided;
        } else {
            released.append(&mut decided);
        }
    }

    /// Where the candidates start, in no order.
    pub(super) fn candidate_starts<'a>(&'a self, text: Text<'a>) -> impl Iterator<Item = u64> {
        let folded = Folded::new(&self.reader, text);
        self.candidates.iter().map(move |one| folded.start(one.start).1)
    }

    /// Where in the text so far the next match may start, in ascending order. A late engine has no
    /// live tails: see [`undecided_from`](Self::undecided_from).
    pub(super) fn live_starts<'a>(&'a self, text: Text<'a>) -> impl Iterator<Item = u64> {
        let (folded, judge) = (Folded::new(&self.reader, text), &self.judge);
        // With edits, the engine needs the text before the pass's share to learn that a match
        // starts there.
        let first = if judge.precision == Precision::Approximate { 0 } else { judge.starts.start };
        let tails = self.searcher.live_tails().filter(|&tail| tail > 0);
        let starts = tails
            .filter_map(move |tail| judge.start(folded, self.searched.checked_sub(tail as u64)?));
        let may_start_next = judge.plan.words.may_start(folded.text, self.searched);
        starts
            .chain(may_start_next.then(|| self.offset()))
            .skip_while(move |&start| start < first)
            .take_while(|&start| start < judge.starts.end)
    }

    /// The earliest start of a match that is waiting, or that a late engine has yet to report. Such
    /// matches may start anywhere from there on.
    pub(super) fn undecided_from(&self) -> Option<u64> {
        let late = self.searcher.earliest_start().map(|start| match &self.joining {
            Some(joining) => joining.floor,
            None => self.original_offset(start),
        });
        let starts = &self.judge.starts;
        let late = late.map(|start| start.max(starts.start));
        let late = late.filter(|&start| start < starts.end || self.judge.has_open_overlong());
        late.into_iter().chain(self.waiting.leftmost().map(|found| found.start)).min()
    }

    /// The earliest start of a match that the pass has yet to release or to find.
    pub(super) fn earliest_start(&self, text: Text) -> Option<u64> {
        let next = self.live_starts(text).next();
        self.candidate_starts(text).chain(next).chain(self.undecided_from()).min()
    }

    /// Where a replay must start so that a late engine finds again the matches from `held` on.
    pub(super) fn needed_from(&self, held: u64) -> Option<u64> {
        match &self.joining {
            _ if self.judge.precision != Precision::Late => None,
            Some(joining) => Some(joining.floor),
            None => {
                Some(self.original_offset(self.searcher.needed_from(self.folded_offset(held))?))
            }
        }
    }

    /// Whether a later set has taken over, and all matches of this pass are released.
    pub(super) fn is_done(&self, text: Text) -> bool {
        let starts = &self.judge.starts;
        let has_read_its_share = self.offset() >= starts.end || starts.is_empty();
        has_read_its_share && self.earliest_start(text).is_none()
    }

    /// The memory that grows with the held text.
    pub(super) fn state_bytes(&self) -> usize {
        let reader = self.reader.as_ref().map_or(0, |reader| reader.memory_bytes());
        reader + self.searcher.state_bytes() + self.waiting.memory_bytes()
    }

    /// How far the pass has read in the stream.
    fn offset(&self) -> u64 {
        self.reader.as_ref().map_or(self.searched, |reader| reader.offset())
    }

    fn folded_offset(&self, original: u64) -> u64 {
        self.reader.as_ref().map_or(original, |reader| reader.folded_offset(original))
    }

    fn original_offset(&self, folded: u64) -> u64 {
        self.reader.as_ref().map_or(folded, |reader| reader.original_offset(folded))
    }

    /// Lets the reader go on to the end of `text`, or to the next break.
    fn fold_more(&mut self, text: Text) {
        let Some(reader) = &mut self.reader else { return };
        if self.is_at_break {
            reader.begin_next_text();
            if !self.searcher.begin_next_text() {
                self.searcher = self.judge.plan.fresh_searcher(self.judge.best_only);
            }
        }
        self.is_at_break = reader.read(text);
    }

    /// Searches the folded text, unless `hits` are there already, and judges the hits.
    fn search(
        &mut self,
        text: Text,
        is_searched: bool,
        allowance: &mut Allowance,
        hits: &mut Vec<Hit>,
        decided: &mut Vec<Match>,
    ) {
        let folded = Folded::new(&self.reader, if self.is_at_break { text.ended() } else { text });
        let from = mem::replace(&mut self.searched, self.searcher.reach(folded.text));
        let offset = self.offset();
        if let Some(joining) = self.joining.take_if(|joining| joining.floor <= offset) {
            self.searcher.begin(folded.text, self.folded_offset(joining.floor), &joining.phases);
        }
        let origin = match self.joining {
            Some(_) => return,
            None if is_searched => from,
            None => self.searcher.search(folded.text, from, allowance, hits),
        };
        if self.is_behind() {
            return;
        }
        let (first, earliest_end) =
            (decided.len(), self.searcher.earliest_end().unwrap_or(u64::MAX));
        decided.reserve(hits.len());
        if self.candidates.is_empty() {
            self.judge.judge_in_place(folded, origin, hits, decided);
        }
        let new = hits.drain(..).map(|hit| Candidate::new(hit, origin));
        for candidate in mem::take(&mut self.candidates).into_iter().chain(new) {
            match self.judge.judge(folded, candidate, earliest_end) {
                // Two spellings of one pattern can match in the same place.
                Verdict::Match(found) if decided.last() == Some(&found) && !found.overlong => {}
                Verdict::Match(found) => decided.push(found),
                Verdict::Undecided => self.candidates.push(candidate),
                Verdict::Rejected => {}
            }
        }
        if self.judge.precision != Precision::Exact && self.reader.is_some() {
            judge::tidy_widened(decided, first, self.judge.precision);
        }
    }

    /// If the last text could be read in place, searches the new text before it is known whether that
    /// can be too. The search hides the wait for memory, and the check follows close behind it in
    /// the cache. Returns whether the guess held, so that `hits` are those of the new text.
    fn search_on_guess(&mut self, text: Text, hits: &mut Vec<Hit>) -> bool {
        let is_long = text.settled >= self.offset() + LONG_ENOUGH_TO_GUESS;
        let Some(reader) = self.reader.as_mut().filter(|_| is_long) else { return false };
        let Some((guess, mut check)) = reader.guess_folded(text) else { return false };
        let mut attempt = self.searcher.clone();
        attempt.search_with(guess, self.searched, hits, &mut |read| check.go_on_to(read));
        if check.finish() {
            reader.read_in_place(text);
        } else {
            reader.read(text);
        }
        if reader.is_in_place() {
            self.searcher = attempt;
        } else {
            hits.clear();
        }
        reader.is_in_place()
    }
}
