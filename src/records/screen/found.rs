//! The matches in the joined texts of many lines, handed out line by line.

use crate::{Match, PatternSet};

pub(super) struct Matches<'a> {
    joined: &'a [u8],
    /// In the order of their ends.
    all: Vec<Match>,
    /// For each match: the earliest start among it and the matches after it.
    earliest: Vec<usize>,
    taken: usize,
}

/// The matches that end in one line.
pub(super) struct LineMatches<'a> {
    pub(super) joined: &'a [u8],
    pub(super) matches: &'a [Match],
    /// Whether another match begins in the line or before it, and ends after it.
    pub(super) is_crossed: bool,
}

impl<'a> Matches<'a> {
    pub(super) fn new(joined: &'a [u8], set: &PatternSet) -> Matches<'a> {
        let (mut scanner, mut all) = (set.scanner(), Vec::new());
        scanner.push(joined, |found| all.push(found));
        scanner.finish(|found| all.push(found));
        let mut earliest: Vec<_> = all.iter().map(|found| found.start as usize).collect();
        (1..all.len()).rev().for_each(|at| earliest[at - 1] = earliest[at - 1].min(earliest[at]));
        Matches { joined, all, earliest, taken: 0 }
    }

    /// The earliest start of the matches that have not been taken.
    #[inline]
    pub(super) fn earliest_start(&self) -> Option<usize> {
        self.earliest.get(self.taken).copied()
    }

    /// Takes the matches of the line that ends at `end`.
    pub(super) fn take_until(&mut self, end: usize) -> LineMatches<'_> {
        let first = self.taken;
        self.taken += self.all[first..].iter().take_while(|found| found.end <= end as u64).count();
        LineMatches {
            joined: self.joined,
            matches: &self.all[first..self.taken],
            is_crossed: self.earliest_start().is_some_and(|start| start < end),
        }
    }
}
