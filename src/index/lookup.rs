//! Binary search among the prefixes of a segment.

use std::cmp::Ordering;
use std::ops::Range;

use super::keys::key;
use super::segment::Segment;
use crate::work;

/// A word to look for at the ends of prefixes.
#[derive(Clone, Copy)]
pub(super) struct Needle<'a> {
    pub(super) bytes: &'a [u8],
    /// If not, no comparison can run past the start of a document.
    pub(super) may_hold_zero: bool,
    pub(super) hint: Option<Hint>,
}

/// The prefix at `end` shares `length` bytes with a needle.
#[derive(Clone, Copy, Default)]
pub(super) struct Overlap {
    pub(super) end: usize,
    pub(super) length: usize,
}

/// The longest overlap that the segment has with the needle less its last `fresh` bytes. Past
/// those bytes, a comparison with the needle is thus one of two prefixes, which the cover answers.
#[derive(Clone, Copy)]
pub(super) struct Hint {
    pub(super) fresh: usize,
    pub(super) longest: Overlap,
}

impl<'a> Needle<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Needle<'a> {
        Needle { bytes, may_hold_zero: memchr::memchr(0, bytes).is_some(), hint: None }
    }
}

impl Segment {
    /// The ranks of the prefixes that end with `needle`.
    pub(super) fn find(&self, needle: Needle<'_>) -> Range<usize> {
        let start = self.rank_of(needle);
        if start == self.ends.len() || self.shared(start, needle, 0) < needle.bytes.len() {
            return start..start;
        }
        let mut ranks = self.keys.bracket(key(needle.bytes, u8::MAX));
        ranks.start = ranks.start.max(start + 1);
        start..self.bisect(ranks, needle, Ordering::is_le)
    }

    /// How many prefixes are less than `needle`. One of the two around that rank shares the most
    /// with it.
    pub(super) fn rank_of(&self, needle: Needle<'_>) -> usize {
        self.bisect(self.keys.bracket(key(needle.bytes, 0)), needle, Ordering::is_lt)
    }

    /// The longest overlap of `needle` with one of `ranks`.
    pub(super) fn closest(&self, ranks: [Option<usize>; 2], needle: Needle<'_>) -> Overlap {
        let overlap =
            |rank| Overlap { end: self.ends[rank] as usize, length: self.shared(rank, needle, 0) };
        ranks.into_iter().flatten().map(overlap).max_by_key(|one| one.length).unwrap_or_default()
    }

    /// Of `ranks`, which all end with the same `depth` bytes, those that have `word` before them.
    pub(super) fn narrow(&self, ranks: Range<usize>, depth: usize, word: &[u8]) -> Range<usize> {
        let needle = Needle::new(word);
        let order = |rank: usize| {
            let end = (self.ends[rank] as usize).saturating_sub(depth);
            self.order(end, needle, self.shared_before(end, needle, 0))
        };
        let start = partition(ranks.clone(), |rank| order(rank).is_lt());
        start..partition(start..ranks.end, |rank| order(rank).is_le())
    }

    /// How many bytes at its end the prefix of this rank shares with `needle`; at least `known`.
    #[inline]
    fn shared(&self, rank: usize, needle: Needle<'_>, known: usize) -> usize {
        self.shared_before(self.ends[rank] as usize, needle, known)
    }

    /// The first of `ranks` whose order to `needle` is not `early`. Whatever the prefixes on both
    /// sides share with the needle, those between do too, so it is not compared again.
    #[inline]
    fn bisect(
        &self,
        ranks: Range<usize>,
        needle: Needle<'_>,
        early: fn(Ordering) -> bool,
    ) -> usize {
        let (mut shared_below, mut shared_above) = (0, 0);
        partition(ranks, |rank| {
            let shared = self.shared(rank, needle, shared_below.min(shared_above));
            let is_early = early(self.order(self.ends[rank] as usize, needle, shared));
            *(if is_early { &mut shared_below } else { &mut shared_above }) = shared;
            is_early
        })
    }

    /// The order of the prefix at `end` to `needle`, given how much they share. The zero before a
    /// document makes a prefix that has run out the lesser.
    #[inline]
    fn order(&self, end: usize, needle: Needle<'_>, shared: usize) -> Ordering {
        let Some(at) = needle.bytes.len().checked_sub(shared + 1) else {
            return Ordering::Equal;
        };
        match self.table.text.get(end.wrapping_sub(shared + 1)) {
            Some(&byte) if byte > needle.bytes[at] => Ordering::Greater,
            _ => Ordering::Less,
        }
    }

    #[inline]
    fn shared_before(&self, end: usize, needle: Needle<'_>, known: usize) -> usize {
        let (text, length) = (&self.table.text[..], needle.bytes.len());
        let is_bounded = end > 0 && (needle.may_hold_zero || needle.hint.is_some());
        let limit = length.min(if is_bounded { self.table.depth(end) } else { end });
        let direct = needle.hint.map_or(limit, |hint| limit.min(hint.fresh));
        let mut shared = known.min(limit);
        if shared < direct {
            let rest = &needle.bytes[length - direct..length - shared];
            shared += common_suffix(&text[..end - shared], rest);
        }
        if let Some(hint) = needle.hint {
            let reach = limit.min(hint.fresh + hint.longest.length);
            if (hint.fresh..reach).contains(&shared) {
                let other = hint.longest.end - (shared - hint.fresh);
                shared += self.cover.common_suffix(text, end - shared, other, reach - shared);
            }
        }
        shared
    }
}

/// The first of `range` that is not `early`, which holds for all numbers up to some point.
#[inline]
pub(super) fn partition(mut range: Range<usize>, mut early: impl FnMut(usize) -> bool) -> usize {
    while !range.is_empty() {
        let middle = range.start.midpoint(range.end);
        if early(middle) { range.start = middle + 1 } else { range.end = middle }
    }
    range.start
}

/// How many bytes at their ends are equal.
#[inline]
pub(super) fn common_suffix(mut one: &[u8], mut other: &[u8]) -> usize {
    let mut shared = 0;
    while let (Some((rest, ours)), Some((other_rest, theirs))) =
        (one.split_last_chunk(), other.split_last_chunk())
    {
        let difference = u128::from_le_bytes(*ours) ^ u128::from_le_bytes(*theirs);
        if difference != 0 {
            return count_steps(shared + difference.leading_zeros() as usize / 8);
        }
        (one, other, shared) = (rest, other_rest, shared + ours.len());
    }
    let pairs = one.iter().rev().zip(other.iter().rev());
    count_steps(shared + pairs.take_while(|(ours, theirs)| ours == theirs).count())
}

#[inline]
fn count_steps(shared: usize) -> usize {
    work::steps(1 + shared);
    shared
}
