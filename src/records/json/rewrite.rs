//! Writing JSON back with masks in it, so that it stays valid.
//!
//! A stream masks the text that the [`Lexer`](super::Lexer) has decoded, and reports which ranges
//! it has copied unchanged. Those ranges are written as they came. Between two of them lies a mask,
//! which is written into each string or number that overlaps the masked text. Brackets, commas and
//! quotes always stay.

use std::collections::VecDeque;
use std::iter::repeat_n;

use super::{Piece, escape};
use crate::Output;
use crate::symbols::is_continuation;

pub(in crate::records) struct Rewriter {
    /// The pieces that have not been output, each with its written length and its decoded length.
    pieces: VecDeque<(Piece, usize, usize)>,
    written: VecDeque<u8>,
    /// The offset of the first of `pieces` in the decoded text.
    offset: u64,
    /// What the stream has put out since its last copy.
    mask: Vec<u8>,
    /// The number or word that is being output: as it came, and masked if a mask overlaps it.
    word: Vec<u8>,
    masked_word: Option<Vec<u8>>,
    /// Whether a mask of stars has one star for each symbol.
    counts_stars: bool,
    /// No masks are added to an output that is longer than this, since the caller will refuse it.
    limit: usize,
}

impl Rewriter {
    pub(in crate::records) fn new(counts_stars: bool, limit: usize) -> Rewriter {
        Rewriter {
            pieces: VecDeque::new(),
            written: VecDeque::new(),
            offset: 0,
            mask: Vec::new(),
            word: Vec::new(),
            masked_word: None,
            counts_stars,
            limit,
        }
    }

    /// Notes the next piece of the input.
    pub(in crate::records) fn add(&mut self, piece: Piece, written: &[u8], decoded: &[u8]) {
        self.pieces.push_back((piece, written.len(), decoded.len()));
        self.written.extend(written);
    }

    /// Appends to `json` what the stream's `output` decides.
    pub(in crate::records) fn write(&mut self, output: &Output, json: &mut Vec<u8>) {
        let mut seen = 0;
        for (range, place) in output.copies.iter().flatten() {
            self.mask.extend_from_slice(&output.text[seen..*place]);
            self.advance(range.start, true, json);
            self.advance(range.end, false, json);
            seen = place + (range.end - range.start) as usize;
        }
        self.mask.extend_from_slice(&output.text[seen..]);
    }

    /// Appends the rest, once the stream has put out all of its text.
    pub(in crate::records) fn finish(&mut self, json: &mut Vec<u8>) {
        self.advance(u64::MAX, true, json);
        self.end_word(json);
    }

    pub(in crate::records) fn memory_bytes(&self) -> usize {
        let word = self.word.len() + self.masked_word.as_ref().map_or(0, Vec::len);
        self.pieces.len() * size_of::<(Piece, usize, usize)>()
            + self.written.len()
            + self.mask.len()
            + word
    }

    /// Writes the pieces up to the decoded offset `until`.
    fn advance(&mut self, until: u64, is_hidden: bool, json: &mut Vec<u8>) {
        let is_stars = self.counts_stars
            && self.mask.first() == Some(&b'*')
            && self.mask.iter().all(|&byte| byte == b'*');
        let mut has_mask = false;
        while self.offset < until
            && let Some((piece, mut length, mut decoded)) = self.pieces.pop_front()
        {
            let wanted = usize::try_from(until - self.offset).unwrap_or(usize::MAX);
            if wanted < decoded && piece != Piece::Escape {
                self.pieces.push_front((piece, length - wanted, length - wanted));
                (length, decoded) = (wanted, wanted);
            }
            self.offset += decoded as u64;
            if piece != Piece::Word {
                self.end_word(json);
            }
            let (bytes, has_room) = (self.written.range(..length), json.len() <= self.limit);
            let target = match piece {
                Piece::Word if is_hidden => {
                    Some(self.masked_word.get_or_insert_with(|| self.word.clone()))
                }
                Piece::Word => self.masked_word.as_mut(),
                _ => Some(&mut *json),
            };
            match target {
                Some(target) if !is_hidden || piece == Piece::Structure => {
                    target.extend(bytes.clone())
                }
                Some(target) if is_stars => {
                    let symbols = bytes.clone().filter(|&&byte| !is_continuation(byte)).count();
                    target.extend(repeat_n(b'*', if piece == Piece::Escape { 1 } else { symbols }));
                }
                Some(target) if !has_mask && has_room => escape(&self.mask, target),
                _ => {}
            }
            has_mask = piece != Piece::Structure;
            if piece == Piece::Word {
                self.word.extend(bytes);
            }
            self.written.drain(..length);
        }
        self.mask.clear();
    }

    /// Writes the pending word. A masked number becomes a string. `true`, `false` and `null` stay,
    /// since they can hide no secret.
    fn end_word(&mut self, json: &mut Vec<u8>) {
        match self
            .masked_word
            .take()
            .filter(|_| !matches!(&self.word[..], b"true" | b"false" | b"null"))
        {
            Some(masked) => json.extend([&b"\""[..], &masked, b"\""].concat()),
            None => json.extend_from_slice(&self.word),
        }
        self.word.clear();
    }
}
