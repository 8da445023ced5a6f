//! The ranks at which a query occurs in a segment: one range, or several if case is ignored.

use std::ops::Range;

use super::lookup::{Needle, ranges_of};
use super::part::Part;
use crate::symbols::{self, Symbol};
use crate::work;

/// One combination of upper and lower case in which a query occurs in a segment.
pub(super) struct Spelling {
    pub(super) ranks: Range<usize>,
    pub(super) bytes: usize,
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

    /// Where the live occurrences of `spelling` start, in no order.
    pub(super) fn starts(&self, spelling: &Spelling) -> impl Iterator<Item = usize> {
        work::steps(spelling.ranks.len());
        let ends = self.segment.ends[spelling.ranks.clone()].iter().zip(spelling.ranks.clone());
        let live = ends.filter(|&(_, rank)| self.is_live(rank));
        live.map(|(&end, _)| (end as usize).saturating_sub(spelling.bytes))
    }
}
