//! A record that is searched only once it is whole: JSON, or a line that a stop would drop.

use std::ops::Range;
use std::sync::Arc;
use std::vec;

use super::entry::{Entry, Item, MAX_SHOWN_BYTES, MAX_WAITING};
use super::parts::{Part, Parts};
use super::target::Found;
use super::text::TextScan;
use super::{Answers, Context, RecordError};
use crate::symbols::MAX_WIDTH;

pub(super) struct HeldRecord {
    /// The record, with the comma before it or the line end after it.
    bytes: Vec<u8>,
    record: Range<usize>,
    id: Option<String>,
    search: Sweep,
    /// For `show` with a secret set: the masking of the whole record, which runs only if needed.
    showing: Option<Sweep>,
    entry: Option<Arc<Entry>>,
    /// Whether any of the record's matches have been output.
    has_given: bool,
}

/// The search of some parts of a record, one after another.
struct Sweep {
    parts: vec::IntoIter<Part>,
    current: Option<(Part, TextScan)>,
    is_for_showing: bool,
    /// The record with masks, up to its offset `written`.
    masked: Vec<u8>,
    written: usize,
    found: Vec<(Option<Arc<str>>, Found)>,
    has_stopped: bool,
}

impl HeldRecord {
    /// `bytes` begin at `offset` of the stream.
    pub(super) fn new(
        bytes: Vec<u8>,
        record: Range<usize>,
        offset: u64,
        context: &mut Context,
    ) -> Result<HeldRecord, RecordError> {
        let (mut parts, text, number) =
            (Parts::default(), &bytes[record.clone()], context.record());
        parts.find(text, &context.shape, &mut context.current).map_err(|at| {
            RecordError::Syntax { record: number, offset: offset + (record.start + at) as u64 }
        })?;
        let id = context.shape.id_field.as_ref().and_then(|field| parts.id(text, field));
        let showing =
            context.target.hides_shown().then(|| Sweep::new(Vec::from_iter(parts.whole), true));
        Ok(HeldRecord {
            bytes,
            record,
            id,
            search: Sweep::new(parts.list, false),
            showing,
            entry: None,
            has_given: false,
        })
    }

    /// Does one step of the search, and returns whether the record is finished.
    pub(super) fn step(
        &mut self,
        context: &mut Context,
        answers: &mut Answers,
    ) -> Result<bool, RecordError> {
        let record = &self.bytes[self.record.clone()];
        let is_due = |search: &Sweep, context: &Context| {
            search.is_done() || search.found.len() >= MAX_WAITING && context.target.set().is_some()
        };
        if !is_due(&self.search, context) {
            self.search.step(record, context)?;
        }
        if let Some((path, found)) = self.search.found.pop_if(|_| self.search.has_stopped) {
            context.stop(path, found);
            return Ok(true);
        }
        if !is_due(&self.search, context) {
            return Ok(false);
        }
        if !self.search.found.is_empty() {
            let is_needed = |showing: &&mut Sweep| {
                !showing.is_done() && showing.masked.len() < MAX_SHOWN_BYTES + MAX_WIDTH
            };
            if let Some(showing) = self.showing.as_mut().filter(is_needed) {
                return showing.step(record, context).map(|()| false);
            }
            let text = self.showing.as_ref().map_or(record, |showing| &showing.masked);
            let text = context.target.options.show.then_some(text);
            let entry = self.entry.get_or_insert_with(|| {
                Entry::new(context.record(), self.id.take(), text, &context.current)
            });
            for (path, found) in self.search.found.drain(..) {
                let continues = std::mem::replace(&mut self.has_given, true);
                answers.items.push(Item { entry: Arc::clone(entry), continues, path, found });
            }
        }
        if self.search.is_done() && context.target.gives_text() {
            for part in [
                &self.bytes[..self.record.start],
                &self.search.masked,
                &self.bytes[self.record.end..],
            ] {
                answers.text.extend_from_slice(part);
            }
        }
        Ok(self.search.is_done())
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let sweep = |sweep: &Sweep| {
            let scan = sweep.current.as_ref().map_or(0, |(_, scan)| scan.memory_bytes());
            scan + sweep.masked.capacity()
                + size_of_val(&*sweep.found)
                + size_of_val(sweep.parts.as_slice())
        };
        self.bytes.capacity() + sweep(&self.search) + self.showing.as_ref().map_or(0, sweep)
    }
}

impl Sweep {
    fn new(mut parts: Vec<Part>, is_for_showing: bool) -> Sweep {
        // Even a record with no text takes a step, in which it is copied.
        if parts.is_empty() {
            parts.push(Part::plain(0..0));
        }
        let (parts, masked, found) = (parts.into_iter(), Vec::new(), Vec::new());
        Sweep {
            parts,
            current: None,
            is_for_showing,
            masked,
            written: 0,
            found,
            has_stopped: false,
        }
    }

    fn is_done(&self) -> bool {
        self.has_stopped || self.current.is_none() && self.parts.len() == 0
    }

    fn step(&mut self, record: &[u8], context: &mut Context) -> Result<(), RecordError> {
        let gives_text = self.is_for_showing || context.target.gives_text();
        if self.current.is_none()
            && let Some(part) = self.parts.next()
        {
            let mut scan = TextScan::new(context, part.spelling, self.is_for_showing);
            scan.feed(&record[part.span.clone()], true, context.target.unit());
            self.copy(&record[..part.span.start], gives_text);
            self.written = part.span.end;
            self.current = Some((part, scan));
        }
        let Some((part, scan)) = &mut self.current else { return Ok(()) };
        scan.step(context);
        self.masked.append(&mut scan.masked);
        self.found.extend(scan.found.drain(..).map(|found| (part.path(&context.shape), found)));
        self.has_stopped = scan.search.has_stopped();
        self.current.take_if(|(_, scan)| !scan.is_busy());
        if self.is_done() && !self.has_stopped {
            self.copy(record, gives_text);
        }
        context.check_masked(self.masked.len())
    }

    /// Copies what lies between the last part and the end of `record`.
    fn copy(&mut self, record: &[u8], gives_text: bool) {
        self.masked.extend_from_slice(if gives_text { &record[self.written..] } else { &[] });
    }
}
