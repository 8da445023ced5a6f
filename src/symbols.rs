//! Symbols: how bytes group into characters, and how those are counted and compared.
//!
//! A symbol is one UTF-8 character, or one byte that is not part of a valid character. Whether a
//! position lies between two symbols depends only on the three bytes on each side of it, so these
//! functions work on any slice that was itself cut between symbols.

use crate::unicode;

/// What offsets count.
///
/// ```
/// use fyke::{Output, PatternSet, Stream, StreamOptions, Unit};
///
/// let set = PatternSet::new(["fish"])?;
/// for (unit, start) in [(Unit::Byte, 5), (Unit::Char, 2), (Unit::Utf16, 3)] {
///     let (mut options, mut output) = (StreamOptions::default(), Output::default());
///     options.unit = unit;
///     Stream::new(&set, options)?.push_all("🐟 fish".as_bytes(), &mut output);
///     assert_eq!(output.matches[0].start, start);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unit {
    /// Bytes.
    #[default]
    Byte,
    /// Symbols, as Python indexes a string.
    Char,
    /// UTF-16 code units, as JavaScript indexes a string. A stray byte counts as one.
    Utf16,
}

impl Unit {
    /// The length of `text` in this unit.
    pub(crate) fn measure(self, text: &[u8]) -> usize {
        if self == Unit::Byte || text.is_ascii() {
            return text.len();
        }
        let measure_valid = |valid: &str| match self {
            Unit::Utf16 => valid.chars().count() + valid.bytes().filter(|&b| b >= 0xF0).count(),
            _ => valid.chars().count(),
        };
        match simdutf8::basic::from_utf8(text) {
            Ok(valid) => measure_valid(valid),
            Err(_) => text
                .utf8_chunks()
                .map(|chunk| measure_valid(chunk.valid()) + chunk.invalid().len())
                .sum(),
        }
    }
}

/// The most bytes in one symbol.
pub(crate) const MAX_WIDTH: usize = 4;

/// One character, or one byte that belongs to none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Symbol {
    Char(char),
    Stray(u8),
}

impl Symbol {
    /// The symbol that `text` begins with.
    #[inline]
    pub(crate) fn first(text: &[u8]) -> Option<Symbol> {
        let &lead = text.first()?;
        if lead.is_ascii() {
            return Some(Symbol::Char(char::from(lead)));
        }
        if let [0xC2..=0xDF, second @ 0x80..=0xBF, ..] = *text {
            let code = u32::from(lead & 0x1F) << 6 | u32::from(second & 0x3F);
            return char::from_u32(code).map(Symbol::Char);
        }
        if let [0xE1..=0xEC | 0xEE..=0xEF, second @ 0x80..=0xBF, third @ 0x80..=0xBF, ..] = *text {
            let high = u32::from(lead & 0x0F) << 12 | u32::from(second & 0x3F) << 6;
            return char::from_u32(high | u32::from(third & 0x3F)).map(Symbol::Char);
        }
        let character = text
            .get(..lead.leading_ones() as usize)
            .and_then(|bytes| str::from_utf8(bytes).ok())
            .and_then(|valid| valid.chars().next());
        Some(character.map_or(Symbol::Stray(lead), Symbol::Char))
    }

    /// The symbol that holds byte `at` of `text`.
    pub(crate) fn at(text: &[u8], at: usize) -> Option<Symbol> {
        Symbol::first(&text[round_down(text, at)..])
    }

    /// How many bytes it takes.
    #[inline]
    pub(crate) fn width(self) -> usize {
        match self {
            Symbol::Char(character) => character.len_utf8(),
            Symbol::Stray(_) => 1,
        }
    }

    /// Whether Unicode's `\w` matches it.
    pub(crate) fn is_word(self) -> bool {
        matches!(self, Symbol::Char(character) if unicode::is_word(character))
    }

    /// Whether it belongs to a script that is written without spaces between words.
    pub(crate) fn is_unspaced(self) -> bool {
        matches!(self, Symbol::Char(character) if unicode::is_unspaced(character))
    }

    /// A number that no other symbol has: a character's code point, or for a stray byte a number
    /// above all code points.
    #[inline]
    pub(crate) fn code(self) -> u32 {
        match self {
            Symbol::Char(character) => character.into(),
            Symbol::Stray(byte) => u32::from(char::MAX) + 1 + u32::from(byte),
        }
    }

    /// The inverse of [`Symbol::code`].
    pub(crate) fn from_code(code: u32) -> Symbol {
        char::from_u32(code).map_or(Symbol::Stray(code as u8), Symbol::Char)
    }

    /// Appends its bytes to `text`.
    #[inline]
    pub(crate) fn append_to(self, text: &mut Vec<u8>) {
        match self {
            Symbol::Char(character) => {
                text.extend_from_slice(character.encode_utf8(&mut [0; MAX_WIDTH]).as_bytes())
            }
            Symbol::Stray(byte) => text.push(byte),
        }
    }
}

/// The symbols of `text`, from either end.
pub(crate) fn symbols(text: &[u8]) -> Symbols<'_> {
    Symbols(text)
}

/// See [`symbols`].
#[derive(Clone)]
pub(crate) struct Symbols<'a>(&'a [u8]);

impl Iterator for Symbols<'_> {
    type Item = Symbol;

    #[inline]
    fn next(&mut self) -> Option<Symbol> {
        let symbol = Symbol::first(self.0)?;
        self.0 = &self.0[symbol.width()..];
        Some(symbol)
    }
}

impl DoubleEndedIterator for Symbols<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Symbol> {
        let start = round_down(self.0, self.0.len().checked_sub(1)?);
        let last;
        (self.0, last) = self.0.split_at(start);
        Symbol::first(last)
    }
}

/// The last boundary between symbols at or before `at`.
#[inline]
pub(crate) fn round_down(text: &[u8], at: usize) -> usize {
    if !text.get(at).is_some_and(|&byte| is_continuation(byte)) {
        return at;
    }
    last_lead(&text[..at])
        .filter(|&lead| Symbol::first(&text[lead..]).is_some_and(|s| lead + s.width() > at))
        .unwrap_or(at)
}

/// The first boundary between symbols at or after `at`.
#[inline]
pub(crate) fn round_up(text: &[u8], at: usize) -> usize {
    match round_down(text, at) {
        start if start == at => at,
        start => start + Symbol::first(&text[start..]).map_or(0, Symbol::width),
    }
}

/// How many bytes at the end of `text` begin a character that more bytes could finish.
pub(crate) fn unfinished(text: &[u8]) -> usize {
    let Some(lead) = last_lead(text) else {
        return 0;
    };
    match str::from_utf8(&text[lead..]) {
        Err(error) if error.error_len().is_none() => text.len() - lead,
        _ => 0,
    }
}

/// Whether `byte` has the form of a character's second, third or fourth byte.
#[inline]
pub(crate) fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// The last position among the final three bytes of `text` where a character could begin.
#[inline]
fn last_lead(text: &[u8]) -> Option<usize> {
    (text.len().saturating_sub(MAX_WIDTH - 1)..text.len()).rfind(|&at| !is_continuation(text[at]))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The boundaries of `text` according to the standard library's decoder.
    fn boundaries(text: &[u8]) -> Vec<usize> {
        let mut all = vec![0];
        for chunk in text.utf8_chunks() {
            let widths = chunk.valid().chars().map(char::len_utf8);
            for width in widths.chain(chunk.invalid().iter().map(|_| 1)) {
                all.push(all[all.len() - 1] + width);
            }
        }
        all
    }

    #[test]
    fn boundaries_agree_with_the_standard_decoder() {
        let bytes = b"a\x00\x80\x9F\xA9\xC0\xC3\xE0\xE2\xED\xF0\xF4\xFF";
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..5_000 {
            let text: Vec<u8> = (0..8).map(|_| bytes[rng.usize(..bytes.len())]).collect();
            let expected = boundaries(&text);
            for at in 0..=text.len() {
                let below = expected.iter().rfind(|&&b| b <= at);
                let above = expected.iter().find(|&&b| b >= at);
                assert_eq!(Some(&round_down(&text, at)), below, "{text:x?} {at}");
                assert_eq!(Some(&round_up(&text, at)), above, "{text:x?} {at}");
            }
            let mut backward: Vec<_> = symbols(&text).rev().collect();
            backward.reverse();
            assert_eq!(backward, symbols(&text).collect::<Vec<_>>());
            assert_eq!(backward.len(), expected.len() - 1);
            assert_eq!(Unit::Char.measure(&text), backward.len());
        }
    }

    #[test]
    fn units_count_wide_characters_and_stray_bytes() {
        let text = b"\xF0\x9F\xA7\xAD\xC3\xA9 \xFF";
        let lengths = [Unit::Byte, Unit::Char, Unit::Utf16].map(|unit| unit.measure(text));
        assert_eq!(lengths, [8, 4, 5]);
    }

    #[test]
    fn only_a_possible_character_is_unfinished() {
        assert_eq!(unfinished(b"a\xF0\x9F\xA7"), 3);
        assert_eq!(unfinished(b"\xC3"), 1);
        assert_eq!(unfinished(b"\xC3\xA9"), 0);
        assert_eq!(unfinished(b"\xE0\x80"), 0);
        assert_eq!(unfinished(b"\xFF"), 0);
    }
}
