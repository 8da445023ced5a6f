//! The two primitives of every search: comparing texts from their ends, and bisecting a range.

use std::ops::Range;

use crate::work;

/// The first number in `range` for which `early` is false, by binary search. `early` must be true
/// up to some point and false after it.
#[inline]
pub(super) fn partition(mut range: Range<usize>, mut early: impl FnMut(usize) -> bool) -> usize {
    while let Some(middle) = middle(&range) {
        if early(middle) { range.start = middle + 1 } else { range.end = middle }
    }
    range.start
}

#[inline]
pub(super) fn middle(range: &Range<usize>) -> Option<usize> {
    (!range.is_empty()).then(|| range.start.midpoint(range.end))
}

/// The length of the longest common suffix of the two texts.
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

/// Records the work of a comparison that found `shared` bytes equal, and passes that number on.
#[inline]
pub(super) fn count_steps(shared: usize) -> usize {
    work::steps(1 + shared);
    shared
}
