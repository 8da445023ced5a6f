//! A line that is searched as it arrives, so that it may have any length.

use std::sync::Arc;

use super::entry::{Entry, Item, MAX_SHOWN_BYTES, MAX_WAITING};
use super::text::{Spelling, TextScan};
use super::{Answers, Context};
use crate::symbols::MAX_WIDTH;

pub(super) struct OpenLine {
    pub(super) scan: TextScan,
    /// Whether the last byte was a CR, which is part of the line unless an LF follows.
    has_carriage_return: bool,
    /// The line ending. Present once the line is whole.
    ending: Option<&'static [u8]>,
    /// With `show`: as much of the line's start as may be shown.
    start: Option<Vec<u8>>,
    entry: Option<Arc<Entry>>,
    /// How many bytes of text, or how many matches, the line has output.
    pub(super) given: u64,
}

impl OpenLine {
    pub(super) fn new(context: &Context) -> OpenLine {
        OpenLine {
            scan: TextScan::new(context, Spelling::Plain, false),
            has_carriage_return: false,
            ending: None,
            start: context.target.options.show.then(Vec::new),
            entry: None,
            given: 0,
        }
    }

    /// Takes `text` up to the end of the line, and returns how many bytes that is.
    pub(super) fn take(&mut self, text: &[u8], context: &Context) -> usize {
        let end = memchr::memchr(b'\n', text);
        let part = &text[..end.unwrap_or(text.len())];
        if !part.is_empty() && self.has_carriage_return {
            self.add(b"\r", false, context);
        }
        self.has_carriage_return =
            part.last().map_or(self.has_carriage_return, |&last| last == b'\r');
        self.add(part.strip_suffix(b"\r").unwrap_or(part), end.is_some(), context);
        self.ending = end.map(|_| if self.has_carriage_return { &b"\r\n"[..] } else { b"\n" });
        end.map_or(text.len(), |end| end + 1)
    }

    /// Ends the line at the end of the text, with no line ending.
    pub(super) fn end(&mut self, context: &Context) {
        self.add(if self.has_carriage_return { b"\r" } else { b"" }, true, context);
        self.ending = Some(b"");
    }

    /// Does one step of the search, and returns whether the line is finished. Its first `repeated`
    /// bytes or matches were output before a checkpoint, and are skipped.
    pub(super) fn step(
        &mut self,
        repeated: u64,
        context: &mut Context,
        answers: &mut Answers,
    ) -> bool {
        self.scan.step(context);
        let mut ending = self.ending.filter(|_| !self.scan.is_busy());
        // Only a later version of the set can stop a line that has begun to go out.
        if let Some(found) = self.scan.take_stop() {
            context.stop(None, found);
            ending = Some(b"");
        }
        let skipped =
            |given: u64, count: usize| repeated.saturating_sub(given).min(count as u64) as usize;
        if context.target.gives_text() {
            let masked = &mut self.scan.masked;
            answers.text.extend_from_slice(&masked[skipped(self.given, masked.len())..]);
            answers.text.extend_from_slice(ending.unwrap_or_default());
            self.given += masked.len() as u64;
            masked.clear();
        } else if !self.scan.found.is_empty() && (ending.is_some() || self.is_overflowing(context))
        {
            let text = self.start.as_deref();
            let entry = self
                .entry
                .get_or_insert_with(|| Entry::new(context.record(), None, text, &context.current));
            for found in self.scan.found.drain(..) {
                let item =
                    Item { entry: Arc::clone(entry), continues: self.given > 0, path: None, found };
                answers.items.extend((self.given >= repeated).then_some(item));
                self.given += 1;
            }
        }
        ending.is_some()
    }

    /// Whether so many matches wait that they should be output, and the rest of the line's entry is
    /// known.
    fn is_overflowing(&self, context: &Context) -> bool {
        let has_its_text =
            self.start.as_ref().is_none_or(|start| start.len() >= MAX_SHOWN_BYTES + MAX_WIDTH);
        self.scan.found.len() >= MAX_WAITING && has_its_text && context.target.set().is_some()
    }

    fn add(&mut self, part: &[u8], is_last: bool, context: &Context) {
        if let Some(start) = &mut self.start {
            start.extend_from_slice(
                &part[..part.len().min(MAX_SHOWN_BYTES + MAX_WIDTH - start.len())],
            );
        }
        self.scan.feed(part, is_last, context.target.unit());
    }
}
