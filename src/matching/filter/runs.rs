//! The sieve for text that is unlike the patterns: runs of their bytes.
//!
//! A window can only lie inside a run of bytes that each occur in some window. A word of six
//! letters can begin at one place in eight of English, and a word of nine letters at one in 35.
//! Finding those places costs the same however many the patterns are, and is plain code that
//! compilers vectorize for any processor. In DNA it would mark every place, so the filter tries
//! this sieve first, and falls back on its other sieve if too many places are marked.

use std::array;
use std::cmp::Reverse;

use super::READ_AHEAD;
use crate::cache::prefetch;
use crate::matching::pack_flags;
use crate::matching::patterns::Case;

/// Enough for capitals, small letters and digits.
const RANGES: usize = 3;

#[derive(Debug)]
pub(super) struct Runs {
    /// The first byte of each range, and how many follow it. The ranges cover every byte of the
    /// windows.
    ranges: [(u8, u8); RANGES],
    width: usize,
    /// With a greater share of places marked, the filter's other sieve is faster.
    most_marked: f32,
}

impl Runs {
    /// There is at least one of `windows`, and each has `width` bytes.
    pub(super) fn new<'a>(
        windows: impl Iterator<Item = &'a [u8]>,
        width: usize,
        case: Case,
        most_marked: f32,
    ) -> Runs {
        let mut is_used = [false; 256];
        windows.flatten().for_each(|&byte| is_used[usize::from(byte)] = true);
        let used: Vec<u8> =
            (0..=u8::MAX).filter(|&byte| is_used[usize::from(case.fold(byte))]).collect();
        // The used bytes are split into ranges at the gap that holds the space, and at the widest
        // gaps.
        let gap = |&after: &usize| {
            let gap = used[after - 1] + 1..used[after];
            Reverse((gap.contains(&b' '), gap.len()))
        };
        let mut cuts: Vec<usize> = (1..used.len()).collect();
        cuts.sort_by_key(gap);
        cuts.truncate(RANGES - 1);
        cuts.extend([0, used.len()]);
        cuts.sort_unstable();
        let range = |nth: usize| {
            let part = &cuts[nth.min(cuts.len() - 2)..];
            (used[part[0]], used[part[1] - 1] - used[part[0]])
        };
        Runs { ranges: array::from_fn(range), width, most_marked }
    }

    /// Marks each place from which a run goes on for a whole window, and returns whether the marks
    /// are few enough. The last word of `marks` is only look-ahead for the word before it.
    #[inline(never)]
    pub(super) fn sift(&self, batch: &[u8], marks: &mut [u64]) -> bool {
        let words = marks.len() - 1;
        for (mark, bytes) in marks.iter_mut().zip(batch.as_chunks().0) {
            prefetch(bytes, READ_AHEAD);
            *mark = self.in_ranges(bytes);
        }
        // A mark stands for `length` bytes in the ranges. It is kept if another mark lies `shift`
        // places on, which extends the run.
        let mut length = 1;
        while length < self.width {
            let shift = length.min(self.width - length);
            for word in 0..words {
                marks[word] &= marks[word] >> shift | marks[word + 1] << (64 - shift);
            }
            marks[words] &= marks[words] >> shift;
            length += shift;
        }
        let marked: u32 = marks[..words].iter().map(|word| word.count_ones()).sum();
        marked as f32 <= self.most_marked * (64 * words) as f32
    }

    #[inline(always)]
    fn in_ranges(&self, bytes: &[u8; 64]) -> u64 {
        let mut flags = [0; 64];
        for (flag, byte) in flags.iter_mut().zip(bytes) {
            let holds = |any, &(first, more): &(u8, u8)| any | (byte.wrapping_sub(first) <= more);
            *flag = u8::from(self.ranges.iter().fold(false, holds));
        }
        u64::from_le_bytes(array::from_fn(|nth| pack_flags(flags.as_chunks().0[nth])))
    }
}
