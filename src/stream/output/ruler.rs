//! Converting byte offsets to characters or UTF-16 units.
//!
//! The count is noted every few dozen bytes, so a conversion measures no more than that, however
//! long the match is and however many there are.

use std::collections::VecDeque;

use crate::stream::window::{Text, shrink_queue};
use crate::symbols::Unit;

const SPACING: u64 = 64;

#[derive(Clone, Debug)]
pub(super) struct Ruler {
    unit: Unit,
    /// The first *mark*: the byte offset of a boundary between symbols, and the number of units
    /// before it.
    origin: (u64, u64),
    /// The later marks, ascending.
    marks: VecDeque<(u64, u64)>,
}

impl Ruler {
    /// A ruler for which the byte `offset` is `count` units into the text.
    pub(super) fn new(unit: Unit, offset: u64, count: u64) -> Ruler {
        Ruler { unit, origin: (offset, count), marks: VecDeque::new() }
    }

    fn counts_bytes(&self) -> bool {
        self.unit == Unit::Byte
    }

    /// Adds marks for the new part of `text`.
    pub(super) fn extend(&mut self, text: Text) {
        let mut last = self.marks.back().copied().unwrap_or(self.origin);
        while !self.counts_bytes() && last.0 + SPACING <= text.settled {
            let next = text.round_down(last.0 + SPACING);
            last = (next, self.measure(text, last, next));
            self.marks.push_back(last);
        }
    }

    /// Converts the byte `offset`, a boundary between symbols, to the ruler's unit.
    #[inline]
    pub(super) fn at(&self, text: Text, offset: u64) -> u64 {
        if self.counts_bytes() {
            return offset;
        }
        let passed = self.marks.partition_point(|mark| mark.0 <= offset);
        self.measure(text, passed.checked_sub(1).map_or(self.origin, |i| self.marks[i]), offset)
    }

    /// Stops relying on the text before the boundary `offset`.
    pub(super) fn forget_before(&mut self, text: Text, offset: u64) {
        if offset > self.origin.0 {
            self.origin = (offset, self.at(text, offset));
            self.marks.drain(..self.marks.partition_point(|mark| mark.0 <= offset));
            shrink_queue(&mut self.marks);
        }
    }

    fn measure(&self, text: Text, (from, count): (u64, u64), to: u64) -> u64 {
        count + self.unit.measure(text.get(from..to)) as u64
    }
}
