//! What every engine takes and gives: a list of patterns, and hits on them.

use std::cmp::Reverse;

/// Byte strings laid end to end, so that millions of them cost two allocations.
#[derive(Debug, Default)]
pub(crate) struct Patterns {
    bytes: Vec<u8>,
    ends: Vec<u32>,
}

/// A pattern for the engines that compare whole symbols: the
/// [code](crate::symbols::Symbol::code) of each symbol, and `None` for a wildcard.
pub(crate) type Codes = Vec<Option<u32>>;

/// How the engines for many patterns compare bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Case {
    Sensitive,
    /// The patterns have no ASCII capitals, and those in the text count as small letters.
    AsciiBlind,
}

impl Case {
    /// The bits of a byte that are sure to be the same in a pattern and in its occurrence.
    pub(super) fn mask(self) -> u8 {
        match self {
            Case::Sensitive => u8::MAX,
            Case::AsciiBlind => !(b'a' ^ b'A'),
        }
    }

    pub(super) fn equal(self, pattern: &[u8], text: &[u8]) -> bool {
        match self {
            Case::Sensitive => pattern == text,
            Case::AsciiBlind => pattern.eq_ignore_ascii_case(text),
        }
    }

    /// The bytes of a text that `byte` of a pattern matches. If that is only one, it comes twice.
    pub(super) fn spellings(self, byte: u8) -> [u8; 2] {
        match self {
            Case::Sensitive => [byte; 2],
            Case::AsciiBlind => [byte, byte.to_ascii_uppercase()],
        }
    }

    /// The byte of a pattern that `byte` of the text matches.
    pub(crate) fn fold(self, byte: u8) -> u8 {
        match self {
            Case::Sensitive => byte,
            Case::AsciiBlind => byte.to_ascii_lowercase(),
        }
    }
}

/// The patterns outgrew the 32-bit indices that the engines use.
#[derive(Debug)]
pub(crate) struct TooLarge;

impl Patterns {
    /// The most bytes in one list.
    pub(crate) const MAX_BYTES: usize = 1 << 30;

    pub(crate) fn push(&mut self, pattern: &[u8]) -> Result<(), TooLarge> {
        if pattern.len() > Self::MAX_BYTES - self.bytes.len() {
            return Err(TooLarge);
        }
        self.bytes.extend_from_slice(pattern);
        self.ends.push(self.bytes.len() as u32);
        Ok(())
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// The pattern at position `key` of the list.
    #[inline]
    pub(crate) fn get(&self, key: u32) -> &[u8] {
        let start = key.checked_sub(1).map_or(0, |k| self.ends[k as usize]);
        &self.bytes[start as usize..self.ends[key as usize] as usize]
    }

    pub(crate) fn keys(&self) -> std::ops::Range<u32> {
        0..self.ends.len() as u32
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.keys().map(|key| self.get(key))
    }

    pub(crate) fn longest(&self) -> usize {
        self.iter().map(<[u8]>::len).max().unwrap_or(0)
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.bytes.shrink_to_fit();
        self.ends.shrink_to_fit();
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        size_of_val(&*self.bytes) + size_of_val(&*self.ends)
    }
}

/// A search may call this with an offset that it has just read up to, so that the caller can look at
/// the same text while it is in the fastest cache. The offsets may repeat or go back, and the
/// function must not search.
pub(crate) type OnProgress<'a> = &'a mut dyn FnMut(usize);

/// An occurrence that ends in the piece of text just searched. It may begin in an earlier piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hit {
    /// Where it ends, in bytes from the start of the piece.
    pub(crate) end: u32,
    /// How many bytes of text it covers.
    pub(crate) length: u32,
    /// The pattern's position in its list.
    pub(crate) key: u32,
    /// The edit distance from the pattern. A regex puts [`Hit::OVERLONG`] or [`Hit::OVERLONG_END`]
    /// here instead.
    pub(crate) edits: u32,
}

impl Hit {
    /// Marks the opening of an overlong occurrence: the text that the attempt had read when it
    /// passed `max_length`.
    pub(crate) const OVERLONG: u32 = u32::MAX - 1;
    /// Marks the closing of an overlong occurrence: the last byte that the attempt read.
    pub(crate) const OVERLONG_END: u32 = u32::MAX;

    #[inline]
    pub(crate) fn exact(end: usize, length: usize, key: u32) -> Hit {
        Hit { end: end as u32, length: length as u32, key, edits: 0 }
    }

    /// Engines report hits in this order: by end, then start, then key.
    #[inline]
    pub(crate) fn order(&self) -> impl Ord + use<> {
        (self.end, Reverse(self.length), self.key)
    }
}
