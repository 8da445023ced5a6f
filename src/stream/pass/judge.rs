//! Deciding whether a hit is a match, and where in the stream it lies.
//!
//! A hit is a *candidate* until the text has decided it. That takes one more symbol if the hit must
//! be a whole word, or if an accent may follow its last letter.

use std::ops::Range;
use std::sync::Arc;

use super::Plan;
use crate::matching::Hit;
use crate::stream::Match;
use crate::stream::engine::Precision;
use crate::stream::overlong::Overlongs;
use crate::stream::view::Reader;
use crate::stream::window::Text;
use crate::stream::words::WordRule;

/// The tests that a hit must pass, and what is needed to turn it into a match.
#[derive(Clone)]
pub(super) struct Judge {
    pub(super) plan: Arc<Plan>,
    pub(super) generation: u32,
    /// Only matches that start in this range are reported. Others belong to another version of
    /// the set, or to text that the stream is done with.
    pub(super) starts: Range<u64>,
    pub(super) precision: Precision,
    pub(super) best_only: bool,
    /// The open overlong occurrences, each with whether it started in `starts`.
    pub(super) overlongs: Overlongs<bool>,
}

/// A hit, with offsets in the folded text.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) start: u64,
    pub(super) end: u64,
    pub(super) key: u32,
    pub(super) edits: u32,
}

pub(super) enum Verdict {
    Match(Match),
    Undecided,
    Rejected,
}

/// The text that an engine reads, and the way back to the stream's offsets.
#[derive(Clone, Copy)]
pub(super) struct Folded<'a> {
    pub(super) text: Text<'a>,
    pub(super) reader: Option<&'a Reader>,
}

impl Judge {
    /// Judges `candidate`. The hits that are yet to be reported end at `earliest_end` or later.
    #[inline]
    pub(super) fn judge(
        &mut self,
        folded: Folded,
        candidate: Candidate,
        earliest_end: u64,
    ) -> Verdict {
        let (words, text) = (self.plan.words, folded.text);
        let is_overlong = candidate.edits >= Hit::OVERLONG;
        let start = match is_overlong {
            true => Some(folded.start(candidate.start).1),
            false => self.start(folded, candidate.start).filter(|at| self.starts.contains(at)),
        };
        let Some(start) = start else { return Verdict::Rejected };
        let (image_end, end) = folded.end(candidate.end);
        if !(is_overlong
            || self.may_widen(candidate.end, image_end) && words.may_end(text, image_end))
        {
            return Verdict::Rejected;
        }
        // Hits that end in one image are sorted together, so each waits for any that may follow.
        // With `best_only`, the best end in an image is known only once the edit distance has risen
        // after it.
        let may_move = |reader: &Reader| self.best_only || reader.awaits_attachment();
        let may_grow = image_end == text.end() && folded.reader.is_some_and(may_move);
        let has_company = image_end >= earliest_end;
        if !text.is_last && (may_grow || has_company || words.awaits_neighbour(text, image_end)) {
            return Verdict::Undecided;
        }
        let Candidate { key, edits, .. } = candidate;
        let found =
            Match::new(self.plan.index_of(key) as usize, start..end, edits, self.generation);
        if is_overlong { self.judge_overlong(found) } else { Verdict::Match(found) }
    }

    /// The fast path for a text that is read in place, where hits need only lie on whole symbols.
    /// Drains `hits`, whose ends count from `origin`, or leaves them all if the path does not
    /// apply.
    #[inline]
    pub(super) fn judge_in_place(
        &self,
        Folded { text, reader }: Folded,
        origin: u64,
        hits: &mut Vec<Hit>,
        decided: &mut Vec<Match>,
    ) {
        let is_plain = self.plan.words == WordRule::Anywhere && self.plan.indices.is_none();
        let Some(reader) = reader.filter(|reader| is_plain && reader.is_in_place()) else { return };
        let original = |at: u64| reader.offset() - (text.end() - at);
        let is_edge = |at: u64| text.round_down(at) == at;
        for hit in hits.drain(..) {
            let Candidate { start, end, key, edits } = Candidate::new(hit, origin);
            let is_own = start >= reader.earliest() && self.starts.contains(&original(start));
            if is_own && is_edge(start) && is_edge(end) {
                let span = original(start)..original(end);
                decided.push(Match::new(key as usize, span, edits, self.generation));
            }
        }
    }

    /// Where in the stream a hit from the folded offset `start` begins, if a match can begin there.
    #[inline]
    pub(super) fn start(&self, folded: Folded, start: u64) -> Option<u64> {
        if start < folded.reader.map_or(folded.text.start, Reader::earliest) {
            return None;
        }
        let (image_start, original) = folded.start(start);
        let fits = self.may_widen(start, image_start);
        (fits && self.plan.words.may_start(folded.text, image_start)).then_some(original)
    }

    /// Whether an overlong occurrence that this pass has reported is yet to be closed.
    pub(super) fn has_open_overlong(&self) -> bool {
        self.overlongs.notes().any(|&is_own| is_own)
    }

    /// Opens or closes an overlong occurrence. The `edits` of `marked` say which: they are
    /// `Hit::OVERLONG` or `Hit::OVERLONG_END`.
    #[cold]
    fn judge_overlong(&mut self, marked: Match) -> Verdict {
        let is_closing = marked.edits == Hit::OVERLONG_END;
        let found = Match { edits: 0, overlong: true, is_closing, ..marked };
        let is_own = match is_closing {
            true => self.overlongs.close(&found).is_some_and(|(_, is_own)| is_own),
            false => self.starts.contains(&found.start),
        };
        if !is_closing {
            self.overlongs.open(found, is_own);
        }
        if is_own { Verdict::Match(found) } else { Verdict::Rejected }
    }

    /// Whether a hit's edge may move to the edge of the image that it lies in. A literal that
    /// matches a part of an image does not occur. Any other hit takes the whole symbol.
    #[inline]
    fn may_widen(&self, edge: u64, image_edge: u64) -> bool {
        edge == image_edge || self.precision != Precision::Exact
    }
}

impl Candidate {
    /// `hit`, whose end counts from the folded offset `origin`.
    #[inline]
    pub(super) fn new(Hit { end, length, key, edits }: Hit, origin: u64) -> Candidate {
        let end = origin + u64::from(end);
        Candidate { start: end - u64::from(length), end, key, edits }
    }
}

impl<'a> Folded<'a> {
    #[inline]
    pub(super) fn new(reader: &'a Option<Box<Reader>>, original: Text<'a>) -> Folded<'a> {
        let reader = reader.as_deref();
        Folded { text: reader.map_or(original, |reader| reader.folded(original)), reader }
    }

    /// For a hit that starts at `start`: where its first image starts, and where its first symbol
    /// does.
    #[inline]
    pub(super) fn start(self, start: u64) -> (u64, u64) {
        let Some(reader) = self.reader else { return (start, start) };
        let (image, symbol) = reader.symbol_at(self.text, start);
        (image.start, symbol.start)
    }

    /// For a hit that ends at `end`: where its last image ends, and where its last symbol does.
    #[inline]
    pub(super) fn end(self, end: u64) -> (u64, u64) {
        let Some(reader) = self.reader else { return (end, end) };
        let (image, symbol) = reader.symbol_at(self.text, end - 1);
        (image.end, symbol.end)
    }
}

/// Sorts the matches from `first` on again, now that they are widened to whole symbols, and drops
/// those that have become duplicates. With edits, each pattern keeps the match with the fewest
/// edits at each end.
pub(super) fn tidy_widened(matches: &mut Vec<Match>, first: usize, precision: Precision) {
    let mut new = matches.split_off(first);
    if precision == Precision::Approximate {
        new.sort_by_key(|found| (found.end, found.index, found.edits, found.start));
        new.dedup_by_key(|found| (found.end, found.index));
    }
    new.sort_by_key(Match::order);
    new.dedup_by(|later, earlier| later == earlier && !later.overlong);
    matches.append(&mut new);
}
