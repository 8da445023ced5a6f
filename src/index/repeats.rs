//! Maximal repeats: words that occur twice or more, and less often with any symbol added.
//!
//! A repeat may span segments, so the symbols of all documents are sorted together, each document
//! with an end marker of its own. The suffixes that begin with a word form a range. The word cannot
//! be extended to the right if they share exactly it, nor to the left if the symbols before them
//! differ. One pass with a stack visits all such ranges. It takes O(n) time and 12 bytes a symbol.

use std::cmp::Reverse;

use libsais::SuffixArrayConstruction;

use super::least::Least;
use super::originals::break_marker;
use super::snapshot::Snapshot;
use super::table::{Occurrence, StoredDocument};
use crate::cache::read_ahead;
use crate::symbols::{self, Symbol};
use crate::work;

/// The most bytes and documents together that can be sorted at once.
pub(crate) const MAX_REPEATS_BYTES: usize = 2_000_000_000;

pub(crate) struct RepeatOptions {
    /// In symbols; at least 1.
    pub(crate) min_length: usize,
    pub(crate) min_count: usize,
    /// The most repeats.
    pub(crate) limit: usize,
    /// The most occurrences to list. If there are more, each repeat gets an equal share, or one.
    pub(crate) max_occurrences: usize,
}

pub(crate) struct Repeat<'a> {
    /// In symbols.
    pub(crate) length: usize,
    pub(crate) count: usize,
    /// The first ones, in the order of ids and positions.
    pub(crate) occurrences: Vec<Occurrence<'a>>,
}

/// An LCP interval: the suffixes from rank `start` on that share `length` symbols. The best repeat
/// sorts first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Interval {
    length: Reverse<i32>,
    first_position: i32,
    start: u32,
}

impl Snapshot {
    /// The longest maximal repeats; of equal ones, those that occur first. Also says whether
    /// there are more.
    pub(crate) fn repeats(&self, options: &RepeatOptions) -> (Vec<Repeat<'_>>, bool) {
        self.parts.iter().for_each(|part| read_ahead(&part.segment.table.searched.bytes));
        let documents = self.documents("", usize::MAX);
        let (mut text, starts) = join(&documents, break_marker(self.view));
        let (suffixes, mut best) = best_groups(&mut text, options);
        let has_more = best.len() > options.limit;
        best.truncate(options.limit);
        let all: usize = best.iter().map(|(group, end)| end - group.start as usize).sum();
        let share = match all > options.max_occurrences {
            true => (options.max_occurrences / best.len()).max(1),
            false => all,
        };

        // The symbols are no longer needed. Reuse their array for each symbol's byte offset in its
        // document.
        for (document, &start) in documents.iter().zip(&starts) {
            let mut offset = 0;
            let widths = symbols::symbols(document.searched()).map(Symbol::width).chain([0]);
            for (slot, width) in text[start..].iter_mut().zip(widths) {
                (*slot, offset) = (offset, offset + width as i32);
            }
        }
        let repeat = |(group, end): (Interval, usize)| {
            let (length, members) = (group.length.0 as usize, &suffixes[group.start as usize..end]);
            work::steps(members.len());
            let mut first = Least::new(share);
            members.iter().for_each(|&position| first.offer(position as usize));
            let occurrence = |at: usize| Occurrence {
                document: documents[starts.partition_point(|&start| start <= at) - 1],
                searched: text[at] as usize..text[at + length] as usize,
            };
            let occurrences = first.into_sorted().into_iter().map(occurrence).collect();
            Repeat { length, count: members.len(), occurrences }
        };
        (best.into_iter().map(repeat).collect(), has_more)
    }
}

/// The symbols of `documents` as numbers, and where each document starts. The end markers are the
/// numbers below all symbols, and stray bytes take the place of surrogates. Each
/// `break_marker` becomes an end marker too.
fn join(documents: &[StoredDocument<'_>], break_marker: Option<u8>) -> (Vec<i32>, Vec<usize>) {
    let mut text = Vec::with_capacity(documents.iter().map(|one| one.searched().len() + 1).sum());
    let mut starts = Vec::new();
    let breaks_in = |one: &StoredDocument<'_>| {
        break_marker.map_or(0, |marker| memchr::memchr_iter(marker, one.searched()).count())
    };
    let markers = (documents.len() + documents.iter().map(breaks_in).sum::<usize>()) as i32;
    let mut last_marker = -1;
    for document in documents {
        work::steps(document.searched().len() + 1);
        starts.push(text.len());
        let symbols_and_end = symbols::symbols(document.searched()).map(Some).chain([None]);
        text.extend(symbols_and_end.map(|symbol| match symbol {
            Some(Symbol::Char(character)) => markers + character as i32,
            Some(Symbol::Stray(byte)) if Some(byte) != break_marker => {
                markers + 0xD800 + i32::from(byte)
            }
            _ => {
                last_marker += 1;
                last_marker
            }
        }));
    }
    (text, starts)
}

/// The suffix array of `text`, and the best `limit + 1` intervals, each with the rank where it
/// ends.
fn best_groups(text: &mut [i32], options: &RepeatOptions) -> (Vec<i32>, Vec<(Interval, usize)>) {
    if text.is_empty() {
        return Default::default();
    }
    let sorter = SuffixArrayConstruction::for_text_mut(text).in_owned_buffer32().single_threaded();
    let sorted = sorter.run().and_then(|sorted| sorted.plcp_construction().single_threaded().run());
    let (suffixes, shared, _) =
        sorted.expect("libsais fails only when memory runs out").into_parts();

    let before = |rank: usize| text.get((suffixes[rank] as usize).wrapping_sub(1));
    let mut best = Least::new(options.limit + 1);
    let mut open: Vec<Interval> = Vec::new();
    // The last rank so far at which the symbol before the suffix differs from that at the rank
    // before.
    let mut last_change = 0;
    for end in 1..=suffixes.len() {
        work::step();
        let length = suffixes.get(end).map_or(0, |&position| shared[position as usize]);
        let length = if (length as usize) < options.min_length { 0 } else { length };
        let (mut start, mut first_position) = (end as u32 - 1, suffixes[end - 1]);
        while let Some(mut group) = open.pop_if(|group| group.length.0 >= length) {
            group.first_position = group.first_position.min(first_position);
            (start, first_position) = (group.start, group.first_position);
            let is_maximal = group.length.0 > length && last_change > start as usize;
            if is_maximal && end - start as usize >= options.min_count {
                best.offer((group, end));
            }
        }
        if length > 0 {
            open.push(Interval { length: Reverse(length), first_position, start });
            if before(end) != before(end - 1) {
                last_change = end;
            }
        }
    }
    (suffixes, best.into_sorted())
}
