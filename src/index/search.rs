//! Listing occurrences in the order of ids and positions, a page at a time.
//!
//! The ranks of a word are in no useful order, so a page of them means reading them all. But a word
//! with millions of hits soon fills a page by a plain scan of the text from the cursor. The scan is
//! tried first, for about as long as reading the ranks would take.

use std::collections::BinaryHeap;
use std::ops::Range;

use memchr::memmem::Finder;

use super::lookup::{Needle, ranges_of};
use super::{Occurrence, Part, Snapshot};
use crate::symbols::{self, Symbol};
use crate::work;

/// Scanning this many bytes costs about as much as reading one rank.
const BYTES_PER_RANK: usize = 8;

/// One way in which a query is written in a segment.
pub(super) struct Spelling {
    pub(super) ranks: Range<usize>,
    bytes: usize,
}

/// The `limit` least values of those offered.
pub(super) struct Least<T> {
    kept: BinaryHeap<T>,
    limit: usize,
}

impl Snapshot {
    /// How often `word` occurs, and its first `limit` occurrences past the id and start in `after`.
    pub(crate) fn search(
        &self,
        word: &[u8],
        ignore_case: bool,
        after: Option<(&str, usize)>,
        limit: usize,
    ) -> (usize, Vec<Occurrence<'_>>) {
        let (mut total, mut page) = (0, Vec::new());
        for part in self.parts() {
            let from = after.map_or(0, |(id, start)| part.position_after(id, start));
            let mut first = Least::new(limit);
            for spelling in part.spellings(word, ignore_case) {
                total += part.count(spelling.ranks.clone());
                let mut offer = |start: usize| first.offer((start, spelling.bytes));
                match part.scan(&spelling, from, limit) {
                    Some(starts) => starts.into_iter().for_each(offer),
                    None => part.starts(&spelling).filter(|&at| at >= from).for_each(&mut offer),
                }
            }
            let occurrence = |(start, bytes)| part.segment.table.occurrence(start + bytes, bytes);
            page.extend(first.into_sorted().into_iter().map(occurrence));
        }
        page.sort_by_key(|occurrence| occurrence.document.id());
        page.truncate(limit);
        (total, page)
    }
}

impl Part {
    /// The spellings of `word` that occur. Cases are tried from the last symbol to the first, and a
    /// branch ends as soon as no live prefix ends with it.
    pub(super) fn spellings(&self, word: &[u8], ignore_case: bool) -> Vec<Spelling> {
        let segment = &*self.segment;
        if !ignore_case {
            let ranges = ranges_of(&[(segment, Needle::new(word))]).into_iter();
            let found = ranges.filter(|ranks| !ranks.is_empty());
            return found.map(|ranks| Spelling { ranks, bytes: word.len() }).collect();
        }
        let mut spellings = vec![Spelling { ranks: 0..segment.ends.len(), bytes: 0 }];
        for symbol in symbols::symbols(word).rev() {
            let cases: Vec<Vec<u8>> = match symbol {
                Symbol::Stray(byte) => vec![vec![byte]],
                Symbol::Char(character) => crate::unicode::cases(character)
                    .into_iter()
                    .map(|c| String::from(c).into())
                    .collect(),
            };
            let longer = spellings.iter().flat_map(|short| {
                cases.iter().map(|case| Spelling {
                    ranks: segment.narrow(short.ranks.clone(), short.bytes, case),
                    bytes: short.bytes + case.len(),
                })
            });
            spellings = longer.filter(|one| self.count(one.ranks.clone()) > 0).collect();
            if spellings.is_empty() {
                break;
            }
        }
        spellings
    }

    /// The first position in the segment's text that comes after `start` in the document `id`.
    fn position_after(&self, id: &str, start: usize) -> usize {
        match self.documents_from(id.as_bytes()).next() {
            None => self.segment.table.text.len(),
            Some(later) if later.id() != id => later.span().start,
            Some(same) => same.span().start + start.saturating_add(1).min(same.span().len()),
        }
    }

    /// Where the live occurrences of `spelling` start, in no order.
    fn starts(&self, spelling: &Spelling) -> impl Iterator<Item = usize> {
        work::steps(spelling.ranks.len());
        let ends = self.segment.ends[spelling.ranks.clone()].iter().zip(spelling.ranks.clone());
        let live = ends.filter(|&(_, rank)| self.is_live(rank));
        live.map(|(&end, _)| (end as usize).saturating_sub(spelling.bytes))
    }

    /// Where the first `limit` of them from `from` on start, unless that takes too long to find.
    fn scan(&self, spelling: &Spelling, mut from: usize, limit: usize) -> Option<Vec<usize>> {
        let table = &self.segment.table;
        let example =
            table.occurrence(self.segment.ends[spelling.ranks.start] as usize, spelling.bytes);
        let finder = Finder::new(&example.document.text()[example.bytes]);
        let mut budget = spelling.ranks.len() * BYTES_PER_RANK;
        let mut starts = Vec::new();
        while starts.len() < limit {
            let reach = table.text.len().min(from + budget);
            let Some(skipped) = finder.find(table.text.get(from..reach)?) else {
                return (reach == table.text.len()).then_some(starts);
            };
            let start = from + skipped;
            let document = table.ending_at(start + spelling.bytes);
            if start >= document.span().start && self.holds(document) {
                starts.push(start);
            }
            budget = budget.checked_sub(skipped + spelling.bytes)?;
            from = start + 1;
        }
        Some(starts)
    }
}

impl<T: Ord> Least<T> {
    pub(super) fn new(limit: usize) -> Least<T> {
        Least { kept: BinaryHeap::new(), limit }
    }

    #[inline]
    pub(super) fn offer(&mut self, value: T) {
        if self.kept.len() < self.limit {
            self.kept.push(value);
        } else if let Some(mut greatest) = self.kept.peek_mut()
            && value < *greatest
        {
            *greatest = value;
        }
    }

    pub(super) fn into_sorted(self) -> Vec<T> {
        self.kept.into_sorted_vec()
    }
}
