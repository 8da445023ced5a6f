//! Texts that are joined into one, with a zero byte before each that is not empty.
//!
//! A text may hold zeros too, so only the table of starts says where texts begin. But a comparison
//! with a word that has no zero stops at the separator by itself, and need not consult the table.

use std::ops::Range;

use bytes::Bytes;

use super::array::{Array, Malformed};
use crate::cache::large_vec;
use crate::symbols::{self, Unit};

/// A *milestone* records the offset in characters and in UTF-16. There is one in this many bytes.
const MILESTONE_BYTES: usize = 1 << 10;

/// Joined texts. A *position* is an index into `bytes`.
pub(super) struct Texts {
    pub(super) bytes: Bytes,
    /// Where each text begins, with its zero; and last the length of `bytes`.
    starts: Array<u32>,
    /// The length in characters and in UTF-16 of the whole symbols before each milestone.
    milestones: Array<[u32; 2]>,
}

/// Texts that are being joined.
pub(super) struct Joiner {
    pub(super) bytes: Vec<u8>,
    pub(super) starts: Vec<u32>,
}

impl Joiner {
    pub(super) fn with_capacity(bytes: usize) -> Joiner {
        Joiner { bytes: large_vec(bytes), starts: vec![0] }
    }

    /// Adds the text that `write` appends to all the bytes so far.
    pub(super) fn push(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        self.bytes.push(0);
        let start = self.bytes.len();
        write(&mut self.bytes);
        if self.bytes.len() == start {
            self.bytes.pop();
        }
        self.starts.push(self.bytes.len() as u32);
    }

    pub(super) fn finish(self) -> Texts {
        let milestones = milestones(&self.bytes).into();
        Texts { bytes: self.bytes.into(), starts: self.starts.into(), milestones }
    }
}

impl Texts {
    pub(super) fn arrays(&self) -> [Bytes; 3] {
        [self.bytes.clone(), self.starts.bytes(), self.milestones.bytes()]
    }

    pub(super) fn open([bytes, starts, milestones]: [Bytes; 3]) -> Result<Texts, Malformed> {
        let (starts, milestones) = (Array::open(starts)?, Array::open(milestones)?);
        let fits =
            divides(&starts, &bytes) && milestones.len() == bytes.len() / MILESTONE_BYTES + 1;
        Malformed::unless(fits, "its table does not fit its texts")?;
        Ok(Texts { bytes, starts, milestones })
    }

    /// How many texts there are.
    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The positions of the text `number`.
    pub(super) fn span(&self, number: usize) -> Range<usize> {
        let [start, end] = [0, 1].map(|next| self.starts[number + next] as usize);
        (start + 1).min(end)..end
    }

    /// The number of the text that holds the byte before `end`.
    pub(super) fn ending_at(&self, end: usize) -> usize {
        self.starts.partition_point(|&start| (start as usize) < end) - 1
    }

    /// How many bytes lie between `end` and the start of the text that it ends in.
    pub(super) fn depth(&self, end: usize) -> usize {
        end - self.span(self.ending_at(end)).start
    }

    /// Converts the position `at` to `unit`. Unless that is bytes, `at` must lie between symbols.
    pub(super) fn measure(&self, at: usize, unit: Unit) -> usize {
        let [chars, utf16] = self.milestones[at / MILESTONE_BYTES];
        let before = match unit {
            Unit::Byte => return at,
            Unit::Char => chars,
            Unit::Utf16 => utf16,
        };
        let milestone = symbols::round_down(&self.bytes, at - at % MILESTONE_BYTES);
        before as usize + unit.measure(&self.bytes[milestone..at])
    }
}

/// Whether `starts` ascend from the beginning of `bytes` to their end.
pub(super) fn divides(starts: &[u32], bytes: &[u8]) -> bool {
    starts.is_sorted() && starts.first() == Some(&0) && starts.last() == Some(&(bytes.len() as u32))
}

fn milestones(text: &[u8]) -> Vec<[u32; 2]> {
    let (mut from, mut chars, mut utf16) = (0, 0, 0);
    let milestone = |at| {
        let to = symbols::round_down(text, at);
        chars += Unit::Char.measure(&text[from..to]) as u32;
        utf16 += Unit::Utf16.measure(&text[from..to]) as u32;
        from = to;
        [chars, utf16]
    };
    (0..=text.len()).step_by(MILESTONE_BYTES).map(milestone).collect()
}
