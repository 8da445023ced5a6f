//! What the escapes of URLs, JSON, HTML and shells stand for.
//!
//! | Escape | Written by |
//! | --- | --- |
//! | `%2F`, `%252F`, `+` | URLs and forms, encoded once or twice |
//! | `\/`, `\n`, `\u003c`, `\ud83e\udded` | JSON. Up to three backslashes stand for one, as in JSON inside JSON |
//! | `\xe9`, `\303`, `\U0001f9ed`, `\u{e9}`, `\E`, `\ ` | Python, Rust and shells |
//! | `&amp;`, `&eacute;`, `&#39;`, `&#x27;` | HTML and XML |
//! | `'\''`, `'"'"'`, `''`, `""` | Shells, SQL and CSV, for a quote inside quotes |
//!
//! One text can be read in several ways: `\\` is a backslash, or the start of `\\n`.

use std::ops::RangeInclusive;

/// The most bytes in an escape: a surrogate pair with three backslashes before each half.
pub(super) const LONGEST: usize = 16;

/// The bytes that an escape can begin with.
pub(super) const OPENERS: [u8; 6] = *b"%\\&+'\"";

const MAX_BACKSLASHES: usize = 3;
const MAX_ENTITY_DIGITS: usize = 7;

const ANY: RangeInclusive<u8> = 0..=u8::MAX;
const NOT_ASCII: RangeInclusive<u8> = 0x80..=u8::MAX;

/// The escapes that have one spelling.
const FIXED: &[(&str, u8)] = &[
    ("+", b' '),
    ("&amp;", b'&'),
    ("&lt;", b'<'),
    ("&gt;", b'>'),
    ("&quot;", b'"'),
    ("&apos;", b'\''),
    (r"'\''", b'\''),
    (r#"'"'"'"#, b'\''),
    ("''", b'\''),
    (r#""""#, b'"'),
];

/// HTML's names for U+00A0 to U+00FF.
const LATIN_1: [&str; 96] = [
    "nbsp", "iexcl", "cent", "pound", "curren", "yen", "brvbar", "sect", "uml", "copy", "ordf",
    "laquo", "not", "shy", "reg", "macr", "deg", "plusmn", "sup2", "sup3", "acute", "micro",
    "para", "middot", "cedil", "sup1", "ordm", "raquo", "frac14", "frac12", "frac34", "iquest",
    "Agrave", "Aacute", "Acirc", "Atilde", "Auml", "Aring", "AElig", "Ccedil", "Egrave", "Eacute",
    "Ecirc", "Euml", "Igrave", "Iacute", "Icirc", "Iuml", "ETH", "Ntilde", "Ograve", "Oacute",
    "Ocirc", "Otilde", "Ouml", "times", "Oslash", "Ugrave", "Uacute", "Ucirc", "Uuml", "Yacute",
    "THORN", "szlig", "agrave", "aacute", "acirc", "atilde", "auml", "aring", "aelig", "ccedil",
    "egrave", "eacute", "ecirc", "euml", "igrave", "iacute", "icirc", "iuml", "eth", "ntilde",
    "ograve", "oacute", "ocirc", "otilde", "ouml", "divide", "oslash", "ugrave", "uacute", "ucirc",
    "uuml", "yacute", "thorn", "yuml",
];

/// One way to read some text as an escape.
pub(super) enum Reading<'a> {
    /// It is a whole escape, which stands for these bytes.
    Whole(&'a [u8]),
    /// More text can make it an escape. What that stands for begins with a byte in this range.
    Unfinished(RangeInclusive<u8>),
}

/// Calls `each` with every reading of all of `text` as one escape.
pub(super) fn read(text: &[u8], each: &mut dyn FnMut(Reading)) {
    let mut readings = Readings(each);
    match text {
        [b'%', rest @ ..] => {
            readings.byte(rest, 16, 2);
            if let Some(rest) = readings.after(rest, b"25", ANY) {
                readings.byte(rest, 16, 2);
            }
        }
        [b'\\', ..] => after_backslashes(text).for_each(|rest| readings.backslashed(rest)),
        [b'&'] => readings.unfinished(ANY),
        [b'&', b'#', b'x' | b'X', rest @ ..] => readings.number_until(rest, 16, b';'),
        [b'&', b'#', rest @ ..] => readings.number_until(rest, 10, b';'),
        _ => readings.named(text),
    }
}

struct Readings<'a>(&'a mut dyn FnMut(Reading));

impl Readings<'_> {
    fn backslashed(&mut self, rest: &[u8]) {
        let byte = match *rest {
            [] => return self.unfinished(ANY),
            [b'u', b'{', ref digits @ ..] => return self.number_until(digits, 16, b'}'),
            [b'u', ref digits @ ..] => return self.utf16(digits),
            [b'U', ref digits @ ..] => return self.character(digits, 8),
            [b'x', ref digits @ ..] => {
                self.byte(digits, 16, 2);
                return self.character(digits, 2);
            }
            [b'0'..=b'3', ..] => return self.byte(rest, 8, 3),
            [b'a'] => 0x07,
            [b'b'] => 0x08,
            [b't'] => b'\t',
            [b'n'] => b'\n',
            [b'v'] => 0x0B,
            [b'f'] => 0x0C,
            [b'r'] => b'\r',
            [b'e' | b'E'] => 0x1B,
            [sign] if sign == b' ' || sign.is_ascii_punctuation() => sign,
            _ => return,
        };
        self.0(Reading::Whole(&[byte]));
    }

    fn named(&mut self, text: &[u8]) {
        for &(escape, byte) in FIXED {
            if self.after(text, escape.as_bytes(), byte..=byte) == Some(&[]) {
                self.0(Reading::Whole(&[byte]));
            }
        }
        let Some(text) = text.strip_prefix(b"&") else { return };
        for (code, name) in (0xA0..).zip(LATIN_1) {
            match self.after(text, name.as_bytes(), 0xC2..=0xC3) {
                Some([]) => self.unfinished(0xC2..=0xC3),
                Some(b";") => self.code(code),
                _ => {}
            }
        }
    }

    /// Four digits, and after a high surrogate the escape of the low one.
    fn utf16(&mut self, text: &[u8]) {
        let high = text.get(..4).and_then(|digits| value(digits, 16));
        let Some(high @ 0xD800..0xDC00) = high else { return self.character(text, 4) };
        let rest = &text[4..];
        if rest.is_empty() {
            self.unfinished(NOT_ASCII);
        }
        for rest in after_backslashes(rest) {
            let Some(digits) = self.after(rest, b"u", NOT_ASCII) else { continue };
            match (value(digits, 16), digits.len()) {
                (Some(_), ..4) => self.unfinished(NOT_ASCII),
                (Some(low @ 0xDC00..0xE000), 4) => {
                    self.code(0x1_0000 + ((high - 0xD800) << 10) + (low - 0xDC00));
                }
                _ => {}
            }
        }
    }

    /// The value of a byte, in exactly `width` digits.
    fn byte(&mut self, digits: &[u8], radix: u32, width: usize) {
        match values(digits, radix, width) {
            Some((byte, _)) if digits.len() == width => self.0(Reading::Whole(&[byte as u8])),
            Some((least, most)) => self.unfinished(least as u8..=most.min(0xFF) as u8),
            None => {}
        }
    }

    /// A code point, in exactly `width` hexadecimal digits.
    fn character(&mut self, digits: &[u8], width: usize) {
        match values(digits, 16, width) {
            Some((code, _)) if digits.len() == width => self.code(code as u32),
            Some((least, most @ ..0x80)) => self.unfinished(least as u8..=most as u8),
            Some((least, _)) => self.unfinished(least.min(0x80) as u8..=u8::MAX),
            None => {}
        }
    }

    /// A code point, in a few digits that `end` closes.
    fn number_until(&mut self, text: &[u8], radix: u32, end: u8) {
        let digits = text.strip_suffix(&[end]).unwrap_or(text);
        match value(digits, radix).filter(|_| digits.len() <= MAX_ENTITY_DIGITS) {
            Some(_) if digits.len() == text.len() => self.unfinished(ANY),
            Some(code) if !digits.is_empty() => self.code(code),
            _ => {}
        }
    }

    fn code(&mut self, code: u32) {
        if let Some(character) = char::from_u32(code) {
            self.0(Reading::Whole(character.encode_utf8(&mut [0; 4]).as_bytes()));
        }
    }

    /// What follows `prefix` in `text`. If `text` ends inside `prefix`, this reports an unfinished
    /// escape whose value begins with a byte in `first`.
    fn after<'a>(
        &mut self,
        text: &'a [u8],
        prefix: &[u8],
        first: RangeInclusive<u8>,
    ) -> Option<&'a [u8]> {
        if text.len() < prefix.len() && prefix.starts_with(text) {
            self.unfinished(first);
        }
        text.strip_prefix(prefix)
    }

    fn unfinished(&mut self, first: RangeInclusive<u8>) {
        self.0(Reading::Unfinished(first));
    }
}

/// The rest of `text` after its first backslash, after its first two, and so on for each leading
/// backslash.
fn after_backslashes(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let count = text.iter().take(MAX_BACKSLASHES).take_while(|&&byte| byte == b'\\').count();
    (1..=count).map(|skipped| &text[skipped..])
}

/// The least and the greatest number of `width` digits that begins with `digits`.
fn values(digits: &[u8], radix: u32, width: usize) -> Option<(u64, u64)> {
    let scale = u64::from(radix).pow(width.checked_sub(digits.len())? as u32);
    let least = u64::from(value(digits, radix)?) * scale;
    Some((least, least + scale - 1))
}

fn value(digits: &[u8], radix: u32) -> Option<u32> {
    digits.iter().try_fold(0u32, |high, &digit| {
        high.checked_mul(radix)?.checked_add(char::from(digit).to_digit(radix)?)
    })
}
