//! The sieve for up to a few hundred windows of mixed lengths, on processors that can look up 64
//! bytes in a table of 64 with one instruction (AVX-512 VBMI).
//!
//! The windows are [dealt](super::deal) into *banks* of eight buckets. For each of six places in a
//! window, a bank has a table of the buckets that admit a byte's code there. A window may begin
//! where some bucket survives all six look-ups. Unlike the tables of [pairs](super::pairs), these
//! fit in vector registers.

use super::READ_AHEAD;
use super::deal::{Admitted, CODES, Coding, Dealt, deal};
use super::model::Model;
use crate::cache::prefetch;
use crate::matching::ones;

/// How many bytes of a window are looked at.
pub(super) const PLACES: usize = 6;

pub(super) const BUCKETS: usize = 8;

#[derive(Debug)]
pub(super) struct Singles {
    pub(super) banks: Vec<Bank>,
    pub(super) coding: Coding,
    /// The estimated share of the places in ordinary text that the sieve marks.
    pub(super) marked: f32,
}

/// For each place and code, a bit for each bucket that admits it.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Bank(pub(super) [[u8; CODES]; PLACES]);

impl Singles {
    /// Each of `windows` is a pattern, and the offset at which its window begins. There may be at
    /// most eight banks.
    pub(super) fn new<'a>(
        windows: impl Iterator<Item = (&'a [u8], usize)>,
        bank_count: usize,
        model: &Model,
    ) -> Singles {
        let passing =
            |chances: [f32; PLACES]| chances.iter().map(|one| one.clamp(0.0, 1.0)).product();
        let Dealt { coding, groups, marked } = deal(windows, bank_count * BUCKETS, model, passing);
        let mut banks = vec![Bank([[0; CODES]; PLACES]); bank_count];
        for Admitted { place, codes: [codes], buckets } in groups {
            for (Bank(tables), own) in banks.iter_mut().zip(buckets.to_le_bytes()) {
                ones(codes).for_each(|code| tables[place][code] |= own);
            }
        }
        Singles { banks, coding, marked }
    }

    pub(super) fn memory_bytes(&self) -> usize {
        size_of_val(&*self.banks)
    }

    /// The text for word `index` of the marks.
    #[inline(always)]
    pub(super) fn reach(text: &[u8], index: usize) -> &[u8; 64 + PLACES - 1] {
        prefetch(text, index * 64 + READ_AHEAD);
        text[index * 64..].first_chunk().expect("the text goes on for OVERREAD bytes")
    }

    /// The sieve's definition, which is too slow to be chosen.
    pub(super) fn sift(&self, text: &[u8], marks: &mut [u64]) {
        let is_admitted = |window: &[u8]| {
            self.banks.iter().any(|Bank(tables)| {
                let each = tables.iter().zip(window);
                each.fold(u8::MAX, |all, (table, &byte)| all & table[self.coding.code(byte)]) != 0
            })
        };
        for (index, mark) in marks.iter_mut().enumerate() {
            let windows = Singles::reach(text, index).windows(PLACES);
            *mark = windows.rfold(0, |later, window| later << 1 | u64::from(is_admitted(window)));
        }
    }
}
