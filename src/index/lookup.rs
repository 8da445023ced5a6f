//! Binary search among the prefixes of a segment.

use std::cmp::Ordering;
use std::ops::Range;

use super::compare::{common_suffix, count_steps, middle, partition};
use super::keys::{Descent, KEY_BYTES, key};
use super::segment::Segment;
use crate::cache::prefetch;

/// A word to look for at the ends of prefixes.
#[derive(Clone, Copy)]
pub(super) struct Needle<'a> {
    /// The word is `front` followed by `back`. If `front` is not empty, `back` has at least
    /// [`KEY_BYTES`] bytes.
    front: &'a [u8],
    back: &'a [u8],
    key: u128,
    /// Whether the word may contain a zero byte. If it does not, the zero before each document ends
    /// every comparison.
    may_hold_zero: bool,
    hint: Option<Hint>,
}

/// The prefix at `end` shares `length` bytes with a needle.
#[derive(Clone, Copy, Default)]
pub(super) struct Overlap {
    pub(super) end: usize,
    pub(super) length: usize,
}

/// The result of an earlier search: the segment's longest overlap with the needle without its last
/// `fresh` bytes. Beyond those bytes, comparing a prefix with the needle is the same as comparing
/// two prefixes, which the cover does in bounded time.
#[derive(Clone, Copy)]
pub(super) struct Hint {
    pub(super) fresh: usize,
    pub(super) longest: Overlap,
}

impl<'a> Needle<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Needle<'a> {
        Needle::in_stream(&[], bytes, memchr::memchr(0, bytes).is_some())
    }

    /// The word `front` + `back`. Unlike [`Needle::new`], this does not read all of it.
    pub(super) fn in_stream(front: &'a [u8], back: &'a [u8], may_hold_zero: bool) -> Self {
        debug_assert!(front.is_empty() || back.len() >= KEY_BYTES);
        Needle { front, back, key: key(back, 0), may_hold_zero, hint: None }
    }

    pub(super) fn with(self, hint: Option<Hint>) -> Self {
        Needle { hint, ..self }
    }

    /// The byte of the word that is followed by `depth` more bytes.
    #[inline]
    fn byte_before(self, depth: usize) -> Option<u8> {
        match depth.checked_sub(self.back.len()) {
            None => self.back.iter().nth_back(depth).copied(),
            Some(depth) => self.front.iter().nth_back(depth).copied(),
        }
    }

    /// The length of the common suffix of `text` and the word, up to `limit`. The last `known`
    /// bytes are known to be equal.
    #[inline]
    fn common_suffix(self, text: &[u8], known: usize, limit: usize) -> usize {
        // `piece` has `after` bytes of the needle after it.
        let extend = |shared: usize, piece: &[u8], after: usize| {
            let end = after + piece.len();
            match (after..limit.min(end)).contains(&shared) {
                true => {
                    let rest = &piece[end.saturating_sub(limit)..end - shared];
                    shared + common_suffix(&text[..text.len() - shared], rest)
                }
                false => shared,
            }
        };
        extend(extend(known, self.back, 0), self.front, self.back.len())
    }
}

/// For each segment, how many prefixes are less than its needle. One of the two around that rank
/// shares the most with it.
pub(super) fn ranks_of(needles: &[(&Segment, Needle<'_>)]) -> Vec<usize> {
    bisect(needles.iter().map(|&(segment, needle)| Bisection::new(segment, needle, false)))
}

/// For each segment, the ranks of the prefixes that end with its needle.
pub(super) fn ranges_of(needles: &[(&Segment, Needle<'_>)]) -> Vec<Range<usize>> {
    let both = |&(segment, needle)| [false, true].map(|past| Bisection::new(segment, needle, past));
    let bounds = bisect(needles.iter().flat_map(both));
    bounds.as_chunks().0.iter().map(|&[start, end]| start..end.max(start)).collect()
}

/// Runs `searches` to their ends, and returns the rank that each finds. A search mostly waits for
/// memory. So they are interleaved, and each prefetches what its next steps may read.
fn bisect<'a>(searches: impl Iterator<Item = Bisection<'a>>) -> Vec<usize> {
    let mut searches = Vec::from_iter(searches);
    let tallest = searches.iter().map(|search| search.segment.keys.height()).max().unwrap_or(0);
    for height in (0..tallest).rev() {
        for search in &mut searches {
            search.segment.keys.descend(&mut search.descent, height);
        }
    }
    for search in &mut searches {
        search.ranks = search.segment.keys.bracket(search.descent);
        search.ahead(|rank| prefetch(&search.segment.ends, rank));
    }
    while searches.iter().any(|search| !search.ranks.is_empty()) {
        for search in &searches {
            let Segment { table, ends, .. } = search.segment;
            search.ahead(|rank| prefetch(&table.searched.bytes, ends[rank] as usize - 1));
        }
        for search in &mut searches {
            (0..2).for_each(|_| search.step());
            search.ahead(|rank| prefetch(&search.segment.ends, rank));
        }
    }
    searches.iter().map(|search| search.ranks.start).collect()
}

/// The state of one binary search. A suffix that the prefixes on both sides of `ranks` share with
/// the needle is shared by all between them too, so it is not compared again.
struct Bisection<'a> {
    segment: &'a Segment,
    needle: Needle<'a>,
    /// Whether it looks for the rank after the prefixes that end with the needle, or before them.
    is_past: bool,
    descent: Descent,
    ranks: Range<usize>,
    shared_below: usize,
    shared_above: usize,
}

impl<'a> Bisection<'a> {
    #[inline]
    fn new(segment: &'a Segment, needle: Needle<'a>, is_past: bool) -> Self {
        let descent =
            segment.keys.start(if is_past { key(needle.back, u8::MAX) } else { needle.key });
        let ranks = 0..segment.ends.len();
        Bisection { segment, needle, is_past, descent, ranks, shared_below: 0, shared_above: 0 }
    }

    #[inline]
    fn step(&mut self) {
        let Some(middle) = middle(&self.ranks) else { return };
        let end = self.segment.ends[middle] as usize;
        let shared =
            self.segment.shared(end, self.needle, self.shared_below.min(self.shared_above));
        let order = self.segment.order(end, self.needle, shared);
        if order.is_lt() || (order.is_eq() && self.is_past) {
            (self.ranks.start, self.shared_below) = (middle + 1, shared);
        } else {
            (self.ranks.end, self.shared_above) = (middle, shared);
        }
    }

    /// Calls `visit` with each rank that the next two steps may probe.
    #[inline]
    fn ahead(&self, visit: impl Fn(usize)) {
        let Range { start, end } = self.ranks;
        if let Some(at) = middle(&self.ranks) {
            [at, start.midpoint(at), (at + 1).midpoint(end).min(end - 1)]
                .into_iter()
                .for_each(visit);
        }
    }
}

impl Segment {
    /// The longest overlap of `needle` with one of `ranks`.
    pub(super) fn closest(&self, ranks: [Option<usize>; 2], needle: Needle<'_>) -> Overlap {
        let ends = ranks.into_iter().flatten().map(|rank| self.ends[rank] as usize);
        let overlaps = ends.map(|end| Overlap { end, length: self.shared(end, needle, 0) });
        overlaps.max_by_key(|overlap| overlap.length).unwrap_or_default()
    }

    /// Of `ranks`, which all end with the same `depth` bytes, those that have `word` before them.
    pub(super) fn narrow(&self, ranks: Range<usize>, depth: usize, word: &[u8]) -> Range<usize> {
        let needle = Needle::new(word);
        let order = |rank: usize| {
            let end = (self.ends[rank] as usize).saturating_sub(depth);
            self.order(end, needle, self.shared(end, needle, 0))
        };
        let start = partition(ranks.clone(), |rank| order(rank).is_lt());
        start..partition(start..ranks.end, |rank| order(rank).is_le())
    }

    /// Compares the prefix at `end` with `needle`, given that they share `shared` bytes. A prefix
    /// that runs out of its document meets the zero before that, and so is the lesser.
    #[inline]
    fn order(&self, end: usize, needle: Needle<'_>, shared: usize) -> Ordering {
        let Some(wanted) = needle.byte_before(shared) else {
            return Ordering::Equal;
        };
        match self.table.searched.bytes.get(end.wrapping_sub(shared + 1)) {
            Some(&byte) if byte > wanted => Ordering::Greater,
            _ => Ordering::Less,
        }
    }

    /// How many bytes the prefix at `end` shares with `needle`; at least `known`.
    #[inline(always)]
    fn shared(&self, end: usize, needle: Needle<'_>, known: usize) -> usize {
        let (text, length) =
            (&self.table.searched.bytes[..], needle.front.len() + needle.back.len());
        let is_bounded = end > 0 && (needle.may_hold_zero || needle.hint.is_some());
        let limit = length.min(if is_bounded { self.table.searched.depth(end) } else { end });
        let direct = needle.hint.map_or(limit, |hint| limit.min(hint.fresh));
        let mut shared = known.min(limit);
        if shared < KEY_BYTES {
            // Most comparisons end here, with no loop.
            let difference = key(&text[..end], 0) ^ needle.key;
            shared = limit.min(difference.leading_zeros() as usize / 8);
            if shared < KEY_BYTES {
                return count_steps(shared);
            }
        }
        shared = needle.common_suffix(&text[..end], shared, direct);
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
