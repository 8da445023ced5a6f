//! Patterns with their ids, in the form in which they are stored.
//!
//! Each entry is the pattern's length and the id's length, as little-endian 32-bit numbers, and
//! then the pattern and the id. An empty id is no id.

use bytes::{Buf, BufMut, Bytes};
use unicode_normalization::is_nfc;

use crate::work;

/// An id is repeated in every match, so it has to fit in a message many times over.
const MAX_ID_BYTES: usize = 1 << 10;

/// How large a set may be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SetLimits {
    pub pattern_bytes: usize,
    pub patterns: usize,
    /// Of all patterns and ids together.
    pub bytes: usize,
}

/// Why an entry was not added to a list. Each variant but the first holds the limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Empty,
    LongPattern(usize),
    LongId(usize),
    TooMany(usize),
    TooManyBytes(usize),
}

/// A list that is being put together, and that stays within its limits.
pub(crate) struct ListBuilder {
    encoded: Vec<u8>,
    count: usize,
    bytes: usize,
    limits: SetLimits,
}

/// A list of patterns. Clones share it.
#[derive(Clone)]
pub(crate) struct PatternList(Bytes);

impl ListBuilder {
    pub(crate) fn new(limits: SetLimits) -> ListBuilder {
        ListBuilder { encoded: Vec::new(), count: 0, bytes: 0, limits }
    }

    /// The index that the next pattern gets.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn push(&mut self, pattern: &[u8], id: &str) -> Result<(), Refusal> {
        work::step();
        let bytes = self.bytes + pattern.len() + id.len();
        let longest = self.limits.pattern_bytes.min(u32::MAX as usize);
        match () {
            () if pattern.is_empty() => return Err(Refusal::Empty),
            () if pattern.len() > longest => return Err(Refusal::LongPattern(longest)),
            () if id.len() > MAX_ID_BYTES => return Err(Refusal::LongId(MAX_ID_BYTES)),
            () if self.count == self.limits.patterns => return Err(Refusal::TooMany(self.count)),
            () if bytes > self.limits.bytes => {
                return Err(Refusal::TooManyBytes(self.limits.bytes));
            }
            () => (self.count, self.bytes) = (self.count + 1, bytes),
        }
        self.encoded.put_u32_le(pattern.len() as u32);
        self.encoded.put_u32_le(id.len() as u32);
        self.encoded.put_slice(pattern);
        self.encoded.put_slice(id.as_bytes());
        Ok(())
    }

    pub(crate) fn finish(self) -> PatternList {
        PatternList(self.encoded.into())
    }
}

impl PatternList {
    /// Each pattern with its id.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (&[u8], &str)> {
        let mut rest = &self.0[..];
        std::iter::from_fn(move || take_entry(&mut rest))
    }

    /// Names the first pattern with each trait that looks like ordinary text and does not match it.
    /// No warning quotes a pattern.
    pub(crate) fn warnings(&self, normalize: bool) -> Vec<String> {
        let first = |has_trait: fn(&str) -> bool| {
            self.entries().position(|(pattern, _)| {
                work::steps(pattern.len());
                !pattern.is_ascii() && str::from_utf8(pattern).is_ok_and(has_trait)
            })
        };
        let decomposed = if normalize { None } else { first(|text| !is_nfc(text)) };
        let decomposed = decomposed.map(|index| {
            format!(
                "pattern {index} is not in NFC, as most text is: give the set `normalize` to match \
                 either spelling"
            )
        });
        let spaced = first(|text| text.contains(['\u{A0}', '\u{202F}'])).map(|index| {
            format!(
                "pattern {index} has a no-break space, which matches no plain space: replace it \
                 unless it is meant"
            )
        });
        decomposed.into_iter().chain(spaced).collect()
    }

    pub(super) fn encoded(&self) -> &Bytes {
        &self.0
    }

    /// The list that was stored as `encoded`, unless that is malformed.
    pub(super) fn decode(encoded: Bytes) -> Option<PatternList> {
        let mut rest = &encoded[..];
        while !rest.is_empty() {
            take_entry(&mut rest)?;
        }
        Some(PatternList(encoded))
    }
}

fn take_entry<'a>(rest: &mut &'a [u8]) -> Option<(&'a [u8], &'a str)> {
    let pattern = rest.try_get_u32_le().ok()? as usize;
    let id = rest.try_get_u32_le().ok()? as usize;
    Some((rest.split_off(..pattern)?, str::from_utf8(rest.split_off(..id)?).ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stored_form_is_fixed_and_only_whole_entries_decode() {
        let mut list = ListBuilder::new(SetLimits { pattern_bytes: 2, patterns: 2, bytes: 4 });
        list.push(b"\0\xFF", "").unwrap();
        assert_eq!(list.push(b"ab", "c"), Err(Refusal::TooManyBytes(4)));
        list.push(b"a", "b").unwrap();
        let stored = list.finish().0;
        assert_eq!(&stored[..], b"\x02\0\0\0\0\0\0\0\0\xFF\x01\0\0\0\x01\0\0\0ab");
        let whole =
            (0..=stored.len()).filter(|&end| PatternList::decode(stored.slice(..end)).is_some());
        assert_eq!(whole.collect::<Vec<_>>(), [0, 10, 20]);
    }
}
