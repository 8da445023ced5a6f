//! Assertions such as `\b` and `$`, which look at the symbols on both sides of a position.

use regex_syntax::hir::Look;

/// All that an assertion can tell about one side of a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    /// The text begins or ends here.
    Edge,
    LineFeed,
    CarriageReturn,
    AsciiWord,
    OtherWord,
    Other,
}

impl Side {
    pub(super) const ALL: [Side; 6] = [
        Side::Edge,
        Side::LineFeed,
        Side::CarriageReturn,
        Side::AsciiWord,
        Side::OtherWord,
        Side::Other,
    ];

    /// The side that each byte makes, if it is ASCII.
    pub(super) const OF_BYTES: [Option<Side>; 256] = {
        let (mut sides, mut byte) = ([None; 256], 0_u8);
        while byte.is_ascii() {
            sides[byte as usize] = Some(match byte {
                b'\n' => Side::LineFeed,
                b'\r' => Side::CarriageReturn,
                b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' => Side::AsciiWord,
                _ => Side::Other,
            });
            byte += 1;
        }
        sides
    };

    #[inline]
    pub(crate) fn of(character: Option<char>) -> Side {
        let Some(character) = character else { return Side::Edge };
        match Side::OF_BYTES.get(character as usize) {
            Some(&Some(side)) => side,
            // The parser's own data, so that `\b` agrees with `\w`.
            _ if regex_syntax::is_word_character(character) => Side::OtherWord,
            _ => Side::Other,
        }
    }
}

/// Whether `look` holds between `before` and `after`.
#[inline]
pub(super) fn holds(look: Look, before: Side, after: Side) -> bool {
    use Side::{AsciiWord, CarriageReturn, Edge, LineFeed, OtherWord};
    let ascii = (before == AsciiWord, after == AsciiWord);
    let unicode = (ascii.0 || before == OtherWord, ascii.1 || after == OtherWord);
    let is_inside_crlf = (before, after) == (CarriageReturn, LineFeed);
    let ends_line = |side| matches!(side, Edge | LineFeed | CarriageReturn) && !is_inside_crlf;
    match look {
        Look::Start => before == Edge,
        Look::End => after == Edge,
        Look::StartLF => matches!(before, Edge | LineFeed),
        Look::EndLF => matches!(after, Edge | LineFeed),
        Look::StartCRLF => ends_line(before),
        Look::EndCRLF => ends_line(after),
        Look::WordAscii => ascii.0 != ascii.1,
        Look::WordAsciiNegate => ascii.0 == ascii.1,
        Look::WordUnicode => unicode.0 != unicode.1,
        Look::WordUnicodeNegate => unicode.0 == unicode.1,
        Look::WordStartAscii => ascii == (false, true),
        Look::WordEndAscii => ascii == (true, false),
        Look::WordStartUnicode => unicode == (false, true),
        Look::WordEndUnicode => unicode == (true, false),
        Look::WordStartHalfAscii => !ascii.0,
        Look::WordEndHalfAscii => !ascii.1,
        Look::WordStartHalfUnicode => !unicode.0,
        Look::WordEndHalfUnicode => !unicode.1,
    }
}

/// Whether `look` holds after `before`, unless that depends on the symbol to come.
pub(super) fn holds_anyway(look: Look, before: Side) -> Option<bool> {
    let first = holds(look, before, Side::Edge);
    Side::ALL.iter().all(|&after| holds(look, before, after) == first).then_some(first)
}
