//! Checking the strings of many lines of JSON and undoing their escapes, in one pass.
//!
//! Only quotes, backslashes and control codes matter in a string. Call them *marks*. They are
//! listed first, for all the lines, without a branch that depends on the text. The parser then
//! calls the decoder for each string. The decoder goes from mark to mark, and copies the text
//! between two escapes on the way.

use std::ops::Range;

use super::lexer::{Escape, SHORT_ESCAPES, escape};
use crate::symbols::Symbol;

/// The text between two escapes is seldom longer than a line of prose. Copying this many bytes and
/// truncating is quicker than a copy of variable length.
const FIXED_COPY: usize = 96;

/// For each byte: the positions of its bits that are set, and their number.
static BITS: [([u16; 8], u16); 256] = {
    let (mut table, mut at) = ([([0; 8], 0); 256], 0);
    while at < 256 * 8 {
        let (positions, count) = &mut table[at / 8];
        if (at / 8) >> (at % 8) & 1 == 1 {
            positions[*count as usize] = (at % 8) as u16;
            *count += 1;
        }
        at += 1;
    }
    table
};

/// Turns lines into the texts that they hold, each followed by an LF. Offsets count in all the
/// lines.
pub(in crate::records) struct Decoder<'a> {
    lines: &'a [u8],
    marks: Vec<u16>,
    /// How many marks have been read.
    passed: usize,
    /// The texts of the earlier lines, and then the current line up to `copied`, with its escapes
    /// undone.
    texts: Vec<u8>,
    copied: usize,
    /// The start of the current line, and the closing quote of each of its strings with escapes.
    /// Each is an offset in `lines`, with the corresponding offset in `texts`.
    anchors: Vec<(usize, usize)>,
}

impl<'a> Decoder<'a> {
    pub(in crate::records) const MAX_BYTES: usize = u16::MAX as usize;

    /// `lines` end with an LF, and have at most [`MAX_BYTES`](Self::MAX_BYTES).
    pub(in crate::records) fn new(lines: &'a [u8]) -> Decoder<'a> {
        let texts = Vec::with_capacity(lines.len() + FIXED_COPY);
        Decoder { lines, marks: marks(lines), passed: 0, texts, copied: 0, anchors: vec![(0, 0)] }
    }

    /// Reads the string whose contents begin at `at`. Returns the offset after its closing quote,
    /// or the offset of a syntax error.
    #[inline]
    pub(in crate::records) fn string(&mut self, mut at: usize) -> Result<usize, usize> {
        let (lines, start) = (self.lines, at);
        loop {
            // The line's LF is a mark, and ends the loop.
            let mark = usize::from(self.marks[self.passed]);
            self.passed += 1;
            match lines[mark] {
                _ if mark < at => continue,
                b'\\' => self.copy_until(mark),
                b'"' if at == start => return Ok(mark + 1),
                b'"' => {
                    self.anchors.push((mark, self.texts.len() + mark - self.copied));
                    return Ok(mark + 1);
                }
                _ => return Err(mark),
            }
            let letter = lines[mark + 1];
            at = match SHORT_ESCAPES[usize::from(letter)] {
                0 => {
                    let Escape::Whole(character, length) = escape(&lines[mark..], true) else {
                        return Err(mark);
                    };
                    Symbol::Char(character).append_to(&mut self.texts);
                    mark + length
                }
                byte => {
                    self.texts.push(byte);
                    self.passed += usize::from(letter == b'"') + usize::from(letter == b'\\');
                    mark + 2
                }
            };
            self.copied = at;
        }
    }

    /// Ends a line of valid JSON at `end`, and keeps only its `spans`. The spans must ascend, lie
    /// apart, and cut no string in two. `kept` gets the range of each in the texts.
    #[inline]
    pub(in crate::records) fn keep(
        &mut self,
        spans: impl Iterator<Item = Range<usize>>,
        end: usize,
        kept: &mut Vec<Range<usize>>,
    ) {
        self.copy_until(end);
        let (mut length, mut anchors) = (self.anchors[0].1, &self.anchors[..]);
        for span in spans {
            let [from, to] = [span.start, span.end].map(|at| {
                while anchors.get(1).is_some_and(|&(written, _)| written <= at) {
                    anchors = &anchors[1..];
                }
                anchors[0].1 + (at - anchors[0].0)
            });
            if from > length {
                self.texts.copy_within(from..to, length);
            }
            kept.push(length..length + to - from);
            length += to - from + 1;
            self.texts[length - 1] = b'\n';
        }
        self.texts.truncate(length);
        self.begin_line(end);
    }

    /// Ends a line that is not valid JSON at `end`, and keeps its `span` as it is written.
    pub(in crate::records) fn keep_plain(
        &mut self,
        span: Range<usize>,
        end: usize,
        kept: &mut Vec<Range<usize>>,
    ) {
        self.texts.truncate(self.anchors[0].1);
        kept.push(self.texts.len()..self.texts.len() + span.len());
        self.texts.extend_from_slice(&self.lines[span]);
        self.texts.push(b'\n');
        self.begin_line(end);
    }

    /// The texts of the lines that have ended.
    pub(in crate::records) fn texts(&self) -> &[u8] {
        &self.texts[..self.anchors[0].1]
    }

    fn begin_line(&mut self, start: usize) {
        self.copied = start;
        self.anchors.clear();
        self.anchors.push((start, self.texts.len()));
    }

    #[inline]
    fn copy_until(&mut self, end: usize) {
        let (rest, length) = (&self.lines[self.copied..], end - self.copied);
        match rest.first_chunk::<FIXED_COPY>().filter(|_| length <= FIXED_COPY) {
            Some(fixed) => {
                self.texts.extend_from_slice(fixed);
                self.texts.truncate(self.texts.len() - FIXED_COPY + length);
            }
            None => self.texts.extend_from_slice(&rest[..length]),
        }
    }
}

/// The offsets of the marks in `text`. The compiler turns both inner loops into vector code.
fn marks(text: &[u8]) -> Vec<u16> {
    const BLOCK: usize = 64;
    /// Multiplying by this constant gathers the lowest bit of each byte in the highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let (blocks, rest) = text.as_chunks::<BLOCK>();
    let mut last = [b' '; BLOCK];
    last[..rest.len()].copy_from_slice(rest);
    let (mut marks, mut count) = (vec![0; text.len() + 8], 0);
    let mut list = |block: &[u8; BLOCK], start: usize| {
        let mut flags = [0; BLOCK];
        for (flag, &byte) in flags.iter_mut().zip(block) {
            *flag = u8::from((byte == b'"') | (byte == b'\\') | (byte < b' '));
        }
        for (nth, &word) in flags.as_chunks().0.iter().enumerate() {
            let bits = u64::from_le_bytes(word).wrapping_mul(GATHER) >> 56;
            let ((positions, found), first) = (&BITS[bits as usize], (start + 8 * nth) as u16);
            marks[count..count + 8].copy_from_slice(&positions.map(|position| first + position));
            count += usize::from(*found);
        }
    };
    blocks.iter().enumerate().for_each(|(nth, block)| list(block, BLOCK * nth));
    list(&last, BLOCK * blocks.len());
    marks.truncate(count);
    marks
}

#[cfg(test)]
mod tests {
    use super::super::{Tree, unescape};
    use super::*;

    #[test]
    fn lines_are_checked_and_decoded_as_each_is_alone() {
        let long = "x".repeat(90);
        let parts =
            ["a", &long, "é", r"\\", r#"\""#, r"\n\/", r"\u00e9", r"\ud83d\ude00", r"\ud83d"];
        let faults = ["\"", "\\", "\t", r"\x", r"\u12", "\r"];
        let (mut rng, mut tree) = (fastrand::Rng::with_seed(1), Tree::default());
        for _ in 0..500 {
            let mut string = || -> String {
                let part = |_| match rng.u8(..60) {
                    0 => rng.choice(faults).unwrap(),
                    1..20 => "",
                    _ => rng.choice(parts).unwrap(),
                };
                (0..4).map(part).collect()
            };
            let line = |_| format!("{{\"{}\":\t[1, \"{}\"]}}\n", string(), string());
            let lines: String = (0..5).map(line).collect();
            let (mut decoder, mut expected, mut start) =
                (Decoder::new(lines.as_bytes()), vec![], 0);
            for line in lines.split_terminator('\n').map(str::as_bytes) {
                let (span, alone) = (start..start + line.len(), tree.parse(line).map(drop));
                let string = |at| decoder.string(start + at).map(|end| end - start);
                assert_eq!(tree.parse_with(line, string).is_ok(), alone.is_ok(), "{lines}");
                start = span.end + 1;
                if alone.is_ok() {
                    decoder.keep([span].into_iter(), start, &mut Vec::new());
                    unescape(line, &mut expected);
                } else {
                    decoder.keep_plain(span, start, &mut Vec::new());
                    expected.extend(line);
                }
                expected.push(b'\n');
            }
            assert_eq!(decoder.texts(), expected, "{lines}");
        }
    }
}
