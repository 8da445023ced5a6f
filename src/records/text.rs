//! Searching one text of a record, a step at a time, and writing it back with masks.

use std::ops::Range;

use super::Context;
use super::json::{Lexer, Piece, Rewriter};
use super::target::{Found, Search};
use crate::{Output, Unit};

/// How a text is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spelling {
    Plain,
    /// As JSON, whose escapes are undone. Offsets are those of the JSON.
    Json,
    /// As the inside of a JSON string. Offsets are those of the decoded string.
    String,
}

pub(super) struct TextScan {
    pub(super) search: Search,
    json: Option<Box<JsonText>>,
    /// The decoded text that has come, and how much of it has been searched.
    unread: Vec<u8>,
    read: usize,
    stage: Stage,
    output: Output,
    /// The text as it was written, with masks, as far as that is decided. The caller drains it.
    pub(super) masked: Vec<u8>,
    /// The matches so far. The caller drains them.
    pub(super) found: Vec<Found>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Open,
    /// No more text comes.
    Ending,
    Ended,
}

struct JsonText {
    lexer: Lexer,
    /// Present if the mode outputs text.
    rewriter: Option<Rewriter>,
    /// Present if offsets are those of the JSON.
    escapes: Option<Escapes>,
}

/// The way back from offsets in a decoded text.
#[derive(Default)]
pub(super) struct Escapes {
    /// Where each escape lies in the decoded text, and as it is written.
    spans: Vec<(Range<u64>, Range<u64>)>,
    /// The length of the text so far, decoded and as it is written.
    lengths: (u64, u64),
}

impl TextScan {
    /// A scan that `is_for_showing` masks the text whatever the mode, and counts nothing.
    pub(super) fn new(context: &Context, spelling: Spelling, is_for_showing: bool) -> TextScan {
        let (target, gives_text) = (&context.target, context.target.gives_text() || is_for_showing);
        let json = (spelling != Spelling::Plain).then(|| JsonText {
            lexer: Lexer::new(spelling == Spelling::String),
            rewriter: gives_text
                .then(|| Rewriter::new(target.counts_stars(), context.masked_limit())),
            escapes: (spelling == Spelling::Json).then(Escapes::default),
        });
        TextScan {
            search: target.search(is_for_showing),
            output: Output { copies: json.as_ref().map(|_| Vec::new()), ..Output::default() },
            json: json.map(Box::new),
            unread: Vec::new(),
            read: 0,
            stage: Stage::Open,
            masked: Vec::new(),
            found: Vec::new(),
        }
    }

    /// Adds to the text. JSON must be cut between characters.
    pub(super) fn feed(&mut self, written: &[u8], is_last: bool, unit: Unit) {
        self.unread.drain(..std::mem::take(&mut self.read));
        self.stage = if is_last { Stage::Ending } else { Stage::Open };
        let Some(JsonText { lexer, rewriter, escapes }) = self.json.as_deref_mut() else {
            return self.unread.extend_from_slice(written);
        };
        lexer.read(written, is_last, |piece, written, decoded| {
            self.unread.extend_from_slice(decoded);
            rewriter.iter_mut().for_each(|rewriter| rewriter.add(piece, written, decoded));
            escapes
                .iter_mut()
                .for_each(|escapes| escapes.add(piece, written, unit.measure(decoded)));
        });
    }

    /// Whether [`TextScan::step`] has anything to do.
    pub(super) fn is_busy(&self) -> bool {
        let has_work = self.read < self.unread.len()
            || self.stage == Stage::Ending
            || self.search.has_backlog();
        has_work && !self.search.has_stopped()
    }

    /// Does one step of the search, in bounded time.
    pub(super) fn step(&mut self, context: &mut Context) {
        if self.read < self.unread.len() || self.search.has_backlog() {
            self.read += self.search_with(false, context);
        }
        if self.read == self.unread.len()
            && self.stage == Stage::Ending
            && self.is_busy()
            && !self.search.has_backlog()
        {
            self.search_with(true, context);
            self.stage = Stage::Ended;
        }
        let is_whole = self.stage == Stage::Ended && !self.is_busy() && !self.search.has_stopped();
        if let Some(rewriter) =
            self.json.as_mut().and_then(|json| json.rewriter.as_mut()).filter(|_| is_whole)
        {
            rewriter.finish(&mut self.masked);
        }
    }

    /// The match that has ended the text, if one has.
    pub(super) fn take_stop(&mut self) -> Option<Found> {
        self.found.pop_if(|_| self.search.has_stopped())
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let json = self.json.as_ref().map_or(0, |json| {
            let escapes = json.escapes.as_ref().map_or(0, |escapes| size_of_val(&*escapes.spans));
            escapes + json.rewriter.as_ref().map_or(0, Rewriter::memory_bytes)
        });
        let lists = self.unread.capacity() + self.masked.capacity() + size_of_val(&*self.found);
        size_of::<TextScan>() + self.search.memory_bytes() + json + lists
    }

    /// Gives the search the unread text, or ends it if `is_at_end`. Returns how many bytes it read.
    fn search_with(&mut self, is_at_end: bool, context: &mut Context) -> usize {
        let (text, first) = ((!is_at_end).then(|| &self.unread[self.read..]), self.found.len());
        let read = self.search.read(
            text,
            &mut self.output,
            &mut self.found,
            (&context.target, &mut context.current),
        );
        match self.json.as_deref_mut() {
            Some(JsonText { rewriter, escapes, .. }) => {
                rewriter
                    .iter_mut()
                    .for_each(|rewriter| rewriter.write(&self.output, &mut self.masked));
                for escapes in escapes.iter() {
                    self.found[first..].iter_mut().for_each(|found| escapes.locate(found));
                }
            }
            None => self.masked.append(&mut self.output.text),
        }
        read
    }
}

impl Escapes {
    /// The escapes of a whole JSON value, with offsets in bytes.
    pub(super) fn of(json: &[u8]) -> Escapes {
        let mut escapes = Escapes::default();
        let add =
            |piece, written: &[u8], decoded: &[u8]| escapes.add(piece, written, decoded.len());
        Lexer::new(false).read(json, true, add);
        escapes
    }

    /// Notes a piece that stands for `length` units of text.
    fn add(&mut self, piece: Piece, written: &[u8], length: usize) {
        let (decoded, json) = self.lengths;
        let width = if piece == Piece::Escape { written.len() } else { length };
        self.lengths = (decoded + length as u64, json + width as u64);
        if piece == Piece::Escape {
            self.spans.push((decoded..self.lengths.0, json..self.lengths.1));
        }
    }

    /// Moves `found` to the offsets at which it is written, widened to whole escapes.
    pub(super) fn locate(&self, found: &mut Found) {
        let written = |at: u64, is_end: bool| {
            let begun = self.spans.partition_point(|(decoded, _)| decoded.start < at);
            match self.spans[..begun].last() {
                Some((decoded, json)) if at >= decoded.end => json.end + (at - decoded.end),
                Some((_, json)) => {
                    if is_end {
                        json.end
                    } else {
                        json.start
                    }
                }
                None => at,
            }
        };
        let (start, end) = found.edges();
        (*start, *end) = (written(*start, false), written(*end, true));
    }
}
