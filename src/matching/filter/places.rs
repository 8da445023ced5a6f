//! From a sieve's marks to a list of places, without a branch that depends on the text.

use std::array;
use std::hint::select_unpredictable;

use super::{BATCH, LONGEST_STRIDE};

/// Some places in a batch, ascending.
pub(super) struct Places {
    /// Places are written several at a time, so there is room for a few too many.
    list: [u16; BATCH + 8],
    count: usize,
}

impl Places {
    pub(super) const fn new() -> Places {
        Places { list: [0; BATCH + 8], count: 0 }
    }

    pub(super) fn get(&self) -> &[u16] {
        &self.list[..self.count]
    }

    pub(super) fn clear(&mut self) {
        self.count = 0;
    }

    /// Adds a place for each of `marks`, which count from `first`.
    #[inline(always)]
    pub(super) fn append(&mut self, first: usize, marks: u64) {
        for mark in crate::matching::ones(marks) {
            self.write(self.count, [(first + mark) as u16]);
            self.count += 1;
        }
    }

    /// Lists the `stride` places that each set bit of `marks` stands for. Best when few bits are
    /// set. `of_eight` does what [`filled`] does.
    #[inline(always)]
    pub(super) fn of_sparse(
        &mut self,
        marks: &[u64],
        stride: usize,
        of_eight: impl Fn(&[u64; 8]) -> u64,
    ) {
        let (eights, rest) = marks.as_chunks::<8>();
        let mut filled = eights.iter().rfold(filled(rest), |all, eight| all << 8 | of_eight(eight));
        // A single loop over all marks mispredicts one exit. Nested loops would mispredict one for
        // each word.
        let (mut count, mut word, mut bits) = (0, 0, 0_u64);
        while bits | filled != 0 {
            let next = filled.trailing_zeros() as usize;
            word = select_unpredictable(bits == 0, next, word);
            filled &= filled.wrapping_sub(u64::from(bits == 0));
            bits = select_unpredictable(bits == 0, marks[next.min(marks.len() - 1)], bits);
            let first = (64 * word + bits.trailing_zeros() as usize) * stride;
            bits &= bits.wrapping_sub(1);
            self.write(count, array::from_fn::<_, LONGEST_STRIDE, _>(|step| (first + step) as u16));
            count += stride;
        }
        self.count = count;
    }

    /// Lists the place of each set bit of `marks`, eight bits at a time. Best when many bits are
    /// set.
    #[inline(never)]
    pub(super) fn of_dense(&mut self, marks: &[u64]) {
        let mut count = 0;
        for (first, word) in (0..).step_by(64).zip(marks) {
            let mut firsts = [first; 8];
            for byte in word.to_le_bytes().map(usize::from) {
                let offsets = SET_BITS.0[byte];
                self.write(count, array::from_fn::<u16, 8, _>(|nth| firsts[nth] + offsets[nth]));
                count += usize::from(SET_BITS.1[byte]);
                firsts = firsts.map(|first| first + 8);
            }
        }
        self.count = count;
    }

    /// Lists the places in `others` that pass `test`. Filtering one list in place would be slower:
    /// each load would wait for the previous test, which decides where the previous store goes.
    #[inline(always)]
    pub(super) fn of_passing(&mut self, others: &Places, test: impl Fn(usize) -> bool) {
        let mut count = 0;
        for &place in others.get() {
            self.write(count, [place]);
            count += usize::from(test(place.into()));
        }
        self.count = count;
    }

    #[inline(always)]
    fn write<const COUNT: usize>(&mut self, at: usize, places: [u16; COUNT]) {
        self.list[at % BATCH..][..COUNT].copy_from_slice(&places);
    }
}

/// A bit for each of `words` that has marks.
#[inline(always)]
pub(super) fn filled(words: &[u64]) -> u64 {
    words.iter().rfold(0, |all, &bits| all << 1 | u64::from(bits != 0))
}

/// For each byte, the positions of its set bits, and how many they are.
static SET_BITS: ([[u16; 8]; 256], [u8; 256]) = {
    let (mut positions, mut counts, mut at) = ([[0; 8]; 256], [0; 256], 0);
    while at < 256 * 8 {
        let (byte, bit) = (at / 8, at % 8);
        if byte >> bit & 1 == 1 {
            positions[byte][counts[byte] as usize] = bit as u16;
            counts[byte] += 1;
        }
        at += 1;
    }
    (positions, counts)
};
