//! Signs in the bytes before they are decoded: a magic number, or a charset that is plainly wrong.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use super::{Check, Finding, HIGH, LOW, Misreading, agrees};
use crate::input::container::{self, PACKED};
use crate::input::encoding::UTF_32_MARKS;
use crate::input::{Charset, Compression, Encoding};

/// This many bytes of UTF-8 show that a text is not in the charset that it is said to be in.
const CONVINCING_BYTES: usize = 32;

pub(super) struct ByteCheck {
    /// The encoding that the sender declares, for as long as that may turn out to be wrong.
    encoding: Encoding,
}

impl ByteCheck {
    pub(super) fn new(encoding: Encoding) -> ByteCheck {
        ByteCheck { encoding }
    }

    /// Whether no sign can turn up after the start of the input.
    pub(super) fn is_over(&self) -> bool {
        !matches!(self.encoding, Encoding::Declared(_))
    }

    /// Looks for UTF-8 in a text that is said to be in a code page or an East Asian charset.
    ///
    /// Such text is hardly ever valid UTF-8 by chance. So the first run of bytes outside ASCII
    /// decides, unless it is too short for a charset in which one character may look like UTF-8.
    fn find_utf8(&mut self, part: &[u8], charset: Charset, is_last: bool) -> Finding {
        let shortest = if charset.0.is_single_byte() { 2 } else { 6 };
        let mut at = 0;
        while let Some(skipped) = part[at..].iter().position(|byte| !byte.is_ascii()) {
            at += skipped;
            let rest = &part[at..];
            let length = rest.iter().take(CONVINCING_BYTES).take_while(|b| !b.is_ascii()).count();
            let run = &rest[..length];
            let is_cut_off = length == CONVINCING_BYTES;
            let may_go_on = !is_cut_off && length == rest.len() && !is_last;
            if !is_utf8(run, is_cut_off || may_go_on) {
                self.encoding = Encoding::Unknown;
                break;
            } else if may_go_on {
                return Finding::Undecided(at);
            } else if length >= shortest {
                return Finding::Misread(at, Misreading::Utf8(charset.0.name()));
            }
            at += length;
        }
        Finding::Sound
    }

    /// Examines the first bytes of the input.
    fn examine_start(&mut self, start: &[u8], is_last: bool) -> Finding {
        let compression = Compression::recognize(start);
        if compression != Compression::None {
            return Finding::Misread(0, Misreading::Compressed(compression));
        }
        // Formats without a magic number are left to `text.rs`.
        let packed = PACKED.iter().map(|&(magic, format)| (magic, Misreading::Packed(format.name)));
        let mut signs =
            UTF_32_MARKS.map(|mark| (mark, Misreading::Utf32)).into_iter().chain(packed);
        let candidate = signs.find(|(magic, _)| container::agrees(start, magic));
        if let Some((_, why)) = candidate.filter(|(magic, _)| magic.len() <= start.len()) {
            return Finding::Misread(0, why);
        }
        // A byte-order mark that begins with 0xFF is also the start of a magic number.
        let is_undecided =
            start == [0xFE] || Compression::is_undecided(start) || candidate.is_some();
        if is_undecided && !is_last {
            return Finding::Undecided(0);
        }
        match (encoding_rs::Encoding::for_bom(start), self.encoding) {
            (Some((marked, _)), Encoding::Binary) if marked != UTF_8 => {
                return Finding::Misread(0, utf16(marked == UTF_16LE));
            }
            // A byte-order mark overrides the charset.
            (Some(_), _) => self.encoding = Encoding::Unknown,
            (None, Encoding::Declared(charset)) if is_utf16(charset) => {
                return examine_utf16(start, charset, is_last);
            }
            (None, _) => {}
        }
        Finding::Sound
    }
}

impl Check for ByteCheck {
    fn examine(&mut self, part: &[u8], offset: u64, is_last: bool) -> Finding {
        let finding = if offset == 0 { self.examine_start(part, is_last) } else { Finding::Sound };
        match (finding, self.encoding) {
            (Finding::Sound, Encoding::Declared(charset))
                if charset.0 != UTF_8 && !is_utf16(charset) =>
            {
                self.find_utf8(part, charset, is_last)
            }
            (finding, _) => finding,
        }
    }
}

/// Examines the start of a text that is said to be UTF-16. UTF-8, or UTF-16 in the other byte
/// order, would decode to Chinese characters from which anyone can work out the text.
fn examine_utf16(start: &[u8], charset: Charset, is_last: bool) -> Finding {
    let is_little_endian = charset.0 == UTF_16LE;
    let swapped = [HIGH, LOW, HIGH, LOW, HIGH, LOW, HIGH, LOW, HIGH];
    let swapped = if is_little_endian { &swapped[..8] } else { &swapped[1..] };
    let start = &start[..start.len().min(CONVINCING_BYTES)];
    let (why, needed) = if agrees(start, swapped) {
        (utf16(!is_little_endian), swapped.len())
    } else if is_utf8(start, true) && !start.iter().any(|byte| HIGH.contains(byte)) {
        (Misreading::Utf8(charset.0.name()), CONVINCING_BYTES)
    } else {
        return Finding::Sound;
    };
    if start.len() < needed && !is_last {
        return Finding::Undecided(0);
    }
    // One character proves nothing, even if it is repeated, as U+2500 is in a ruled line.
    let mut units = start.chunks(2).take(needed / 2);
    let first = units.next();
    if units.all(|unit| Some(unit) == first) { Finding::Sound } else { Finding::Misread(0, why) }
}

/// Whether `bytes` are UTF-8. If they `are_cut`, the last character may be incomplete.
fn is_utf8(bytes: &[u8], are_cut: bool) -> bool {
    str::from_utf8(bytes).err().is_none_or(|error| are_cut && error.error_len().is_none())
}

fn is_utf16(charset: Charset) -> bool {
    charset.0 == UTF_16LE || charset.0 == UTF_16BE
}

pub(super) fn utf16(is_little_endian: bool) -> Misreading {
    Misreading::Utf16(if is_little_endian { "utf-16le" } else { "utf-16be" })
}
