//! Reading JSON that arrives in fragments, with its escapes undone. It takes invalid JSON too.

use std::mem;

use super::is_structure;
use crate::symbols::Symbol;

/// For each byte: what it stands for after a backslash, or 0 if that is no two-byte escape.
pub(super) static SHORT_ESCAPES: [u8; 256] = {
    let (letters, bytes) = (br#""\/bfnrt"#, b"\"\\/\x08\x0C\n\r\t");
    let (mut table, mut nth) = ([0; 256], 0);
    while nth < letters.len() {
        table[letters[nth] as usize] = bytes[nth];
        nth += 1;
    }
    table
};

/// What some bytes of JSON are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::records) enum Piece {
    /// Brackets, commas, colons, quotes and white space.
    Structure,
    /// Bytes of a string that stand for themselves.
    Characters,
    /// One escape in a string.
    Escape,
    /// Bytes of a number, or of a word such as `true`.
    Word,
}

pub(in crate::records) struct Lexer {
    is_in_string: bool,
    /// The start of an escape that the last fragment cut off.
    unfinished: Vec<u8>,
}

pub(super) enum Escape {
    /// The escape's character, and its length in bytes.
    Whole(char, usize),
    Unfinished,
    /// The backslash stands for itself.
    Invalid,
}

impl Lexer {
    pub(in crate::records) fn new(is_in_string: bool) -> Lexer {
        Lexer { is_in_string, unfinished: Vec::new() }
    }

    /// Calls `each` with the pieces of `fragment`: their kind, their bytes, and what those stand
    /// for.
    pub(in crate::records) fn read(
        &mut self,
        fragment: &[u8],
        is_last: bool,
        mut each: impl FnMut(Piece, &[u8], &[u8]),
    ) {
        let mut joined = mem::take(&mut self.unfinished);
        let mut rest = if joined.is_empty() {
            fragment
        } else {
            joined.extend_from_slice(fragment);
            &joined
        };
        while let Some(&first) = rest.first() {
            let run = |fits: fn(u8) -> bool| rest.iter().take_while(|&&byte| fits(byte)).count();
            let (piece, length) = match (first, self.is_in_string) {
                (b'"', _) => {
                    self.is_in_string ^= true;
                    (Piece::Structure, 1)
                }
                (b'\\', true) => match escape(rest, is_last) {
                    Escape::Whole(character, length) => {
                        each(
                            Piece::Escape,
                            &rest[..length],
                            character.encode_utf8(&mut [0; 4]).as_bytes(),
                        );
                        rest = &rest[length..];
                        continue;
                    }
                    Escape::Unfinished => return self.unfinished = rest.to_vec(),
                    Escape::Invalid => (Piece::Characters, 1),
                },
                (_, true) => {
                    (Piece::Characters, memchr::memchr2(b'"', b'\\', rest).unwrap_or(rest.len()))
                }
                _ if is_structure(first) => {
                    (Piece::Structure, run(|byte| byte != b'"' && is_structure(byte)))
                }
                _ => (Piece::Word, run(|byte| !is_structure(byte))),
            };
            each(piece, &rest[..length], &rest[..length]);
            rest = &rest[length..];
        }
    }
}

/// Appends valid `json`, or the inside of a string, with its escapes undone.
pub(in crate::records) fn unescape(mut json: &[u8], text: &mut Vec<u8>) {
    while let Some(at) = memchr::memchr(b'\\', json) {
        let (character, length) = match escape(&json[at..], true) {
            Escape::Whole(character, length) => (character, length),
            Escape::Unfinished | Escape::Invalid => ('\\', 1),
        };
        text.extend_from_slice(&json[..at]);
        Symbol::Char(character).append_to(text);
        json = &json[at + length..];
    }
    text.extend_from_slice(json);
}

/// The escape that `text` begins with.
#[inline]
pub(super) fn escape(text: &[u8], is_last: bool) -> Escape {
    match text.get(1).map_or(0, |&letter| SHORT_ESCAPES[usize::from(letter)]) {
        0 => unicode_escape(text, is_last),
        byte => Escape::Whole(byte.into(), 2),
    }
}

/// The `\uXXXX`, or the pair of them, that `text` begins with. Half a pair stands for U+FFFD.
fn unicode_escape(text: &[u8], is_last: bool) -> Escape {
    // The code unit of a `\uXXXX` at `at`. The error says whether more text may complete the
    // escape.
    let unit = |at: usize| {
        let bytes = &text[at..text.len().min(at + 6)];
        let digit = |byte: &u8| char::from(*byte).to_digit(16);
        let value = bytes.iter().skip(2).try_fold(0, |high, byte| Some(high << 4 | digit(byte)?));
        let value = value.filter(|_| bytes.iter().zip(br"\u").all(|(one, other)| one == other));
        value.filter(|_| bytes.len() == 6).ok_or(value.is_some() && !is_last)
    };
    let whole = |code, length| {
        Escape::Whole(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER), length)
    };
    match unit(0) {
        Ok(high @ 0xD800..0xDC00) => match unit(6) {
            Ok(low @ 0xDC00..0xE000) => {
                whole(0x1_0000 + ((high - 0xD800) << 10) + (low - 0xDC00), 12)
            }
            Err(true) => Escape::Unfinished,
            _ => whole(high, 6),
        },
        Ok(code) => whole(code, 6),
        Err(true) => Escape::Unfinished,
        Err(false) => Escape::Invalid,
    }
}

#[cfg(test)]
mod tests {
    use super::unescape;

    #[test]
    fn a_string_is_unescaped_as_serde_json_reads_it() {
        let parts = ["a", "word ", "]", "é", r"\\", r#"\""#, r"\/", r"\b\f\n\r\t", r"\ud83d\ude00"];
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2_000 {
            let part = |_| rng.choice(parts).unwrap().repeat(rng.usize(1..6));
            let json: String = (0..8).map(part).collect();
            let expected: String = serde_json::from_str(&format!("\"{json}\"")).unwrap();
            let mut text = b"before".to_vec();
            unescape(json.as_bytes(), &mut text);
            assert_eq!(text, format!("before{expected}").as_bytes(), "{json}");
        }
    }
}
