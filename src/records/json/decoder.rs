//! Checking the strings of many lines of JSON and undoing their escapes, in one pass.
//!
//! Only quotes, backslashes and control codes matter in a string. Call them *marks*. Vector
//! instructions find them first, in all the lines. The parser then calls the decoder for each
//! string. The decoder goes from mark to mark, and copies the text between two escapes on the way.

use std::ops::Range;

use super::lexer::{Escape, SHORT_ESCAPES, escape};
use crate::stream::{ByteSet, Members};
use crate::symbols::Symbol;

/// The text between two escapes is seldom longer than a line of prose. Copying this many bytes and
/// truncating is quicker than a copy of variable length.
const FIXED_COPY: usize = 96;

const MARKS: ByteSet = ByteSet::range(0, 0x1F).with(b'"').with(b'\\');

/// Turns lines into the texts that they hold, each followed by an LF. Offsets count in all the
/// lines.
pub(in crate::records) struct Decoder<'a> {
    lines: &'a [u8],
    marks: Members,
    /// The texts of the earlier lines, and then the current line up to `copied`, with its escapes
    /// undone.
    texts: Vec<u8>,
    copied: usize,
    /// The start of the current line, and the closing quote of each of its strings with escapes.
    /// Each is an offset in `lines`, with the corresponding offset in `texts`.
    anchors: Vec<(usize, usize)>,
}

impl<'a> Decoder<'a> {
    /// `lines` end with an LF.
    pub(in crate::records) fn new(lines: &'a [u8]) -> Decoder<'a> {
        let texts = Vec::with_capacity(lines.len() + FIXED_COPY);
        Decoder {
            lines,
            marks: Members::find(lines, &MARKS),
            texts,
            copied: 0,
            anchors: vec![(0, 0)],
        }
    }

    /// Reads the string whose contents begin at `at`. Returns the offset after its closing quote,
    /// or the offset of a syntax error.
    #[inline(always)]
    pub(in crate::records) fn string(&mut self, mut at: usize) -> Result<usize, usize> {
        let (lines, start) = (self.lines, at);
        loop {
            // The line's LF is a mark, and ends the loop.
            let mark = self.marks.first_from(at);
            match lines[mark] {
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
