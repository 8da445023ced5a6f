//! Mapping offsets in a folded stream back to the original. Both are counted in the same unit.
//!
//! Most symbols become one symbol of their own length, so that both offsets advance together. Only
//! the others are recorded, each as a *shift*.

use std::collections::VecDeque;
use std::ops::Range;

pub(super) struct Shifts {
    /// In ascending order, and never empty: the first is at or before every offset that can still
    /// be asked for.
    shifts: VecDeque<Shift>,
    /// The last symbol that folding did not skip.
    last: Shift,
    /// The lengths of both texts so far.
    folded: u64,
    original: u64,
}

/// One symbol with its accents, and its image. Or a run of skipped symbols, with an empty image.
#[derive(Clone, Default)]
struct Shift {
    folded: Range<u64>,
    original: Range<u64>,
}

impl Shifts {
    pub(super) fn new() -> Shifts {
        let last = Shift::default();
        Shifts { shifts: [last.clone()].into(), last, folded: 0, original: 0 }
    }

    /// The length of the original so far.
    pub(super) fn original_length(&self) -> u64 {
        self.original
    }

    /// Adds a symbol of this `length` whose image is one symbol of the same length.
    #[inline]
    pub(super) fn push_aligned(&mut self, length: usize) {
        self.last = self.advance(length, length);
    }

    /// Adds a symbol of this `length` whose image is anything else, and has the length `image`.
    pub(super) fn push_whole(&mut self, length: usize, image: usize) {
        self.last = self.advance(length, image);
        self.shifts.push_back(self.last.clone());
    }

    pub(super) fn push_skipped(&mut self, length: usize) {
        let skipped = self.advance(length, 0);
        self.record(skipped);
    }

    /// Adds a skipped symbol, such as a combining accent, that belongs to the symbol just before
    /// it.
    pub(super) fn attach(&mut self, length: usize) {
        self.last.original.end = self.advance(length, 0).original.end;
        self.record(self.last.clone());
    }

    /// The original start of the symbol whose image contains the offset `folded`. The end of the
    /// folded text maps to the end of the original.
    pub(super) fn start(&self, folded: u64) -> u64 {
        let shift = self.last_such_that(|shift| shift.folded.start <= folded);
        let past = folded.checked_sub(shift.folded.end);
        past.map_or(shift.original.start, |past| shift.original.end + past)
    }

    /// The original end, with any accents, of the symbol whose image contains the unit just before
    /// `folded`.
    pub(super) fn end(&self, folded: u64) -> u64 {
        let shift = self.last_such_that(|shift| shift.folded.start < folded);
        shift.original.end + folded.saturating_sub(shift.folded.end)
    }

    /// Drops the shifts that are not needed to map starts from `folded` on, or ends after it.
    pub(super) fn forget_before(&mut self, folded: u64) {
        let later = self.shifts.partition_point(|shift| shift.folded.start <= folded);
        self.shifts.drain(..later.saturating_sub(1));
        if self.shifts.capacity() > 4 * self.shifts.len().max(256) {
            self.shifts.shrink_to(2 * self.shifts.len());
        }
    }

    pub(super) fn memory_bytes(&self) -> usize {
        self.shifts.capacity() * size_of::<Shift>()
    }

    #[inline]
    fn advance(&mut self, length: usize, image: usize) -> Shift {
        let (folded, original) = (self.folded, self.original);
        self.folded += image as u64;
        self.original += length as u64;
        Shift { folded: folded..self.folded, original: original..self.original }
    }

    /// Adds `shift`, or lengthens the last one if that has the same image.
    fn record(&mut self, shift: Shift) {
        match self.shifts.back_mut().filter(|last| last.folded == shift.folded) {
            Some(last) => last.original.end = shift.original.end,
            None => self.shifts.push_back(shift),
        }
    }

    fn last_such_that(&self, is_early: impl Fn(&Shift) -> bool) -> &Shift {
        &self.shifts[self.shifts.partition_point(is_early).saturating_sub(1)]
    }
}
