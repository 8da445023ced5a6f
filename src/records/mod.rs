//! Text that comes as records: lines, JSON values, or the events of a model's reply.
//!
//! Each record is searched by itself, and gets what it would get alone. Nothing here does I/O, and
//! the output never depends on how the text is cut.
//!
//! | Part | Job |
//! | --- | --- |
//! | `line` | A line that is searched as it arrives |
//! | `held`, `parts` | A record that is searched once it is whole, and its parts to search |
//! | `sse` | Events, whose deltas join into texts that span many records |
//! | `screen` | Searches many lines at a time |
//! | `text`, `json` | Search one text with its escapes undone, and write it back with masks |
//! | `target` | The set or the index |

mod checkpoint;
mod counts;
mod entry;
mod held;
mod json;
mod line;
mod options;
mod parts;
mod screen;
mod sse;
mod target;
#[cfg(test)]
pub(crate) mod tests;
mod text;

use std::mem;
use std::sync::Arc;

use counts::Counts;
pub(crate) use counts::TallyLine;
pub(crate) use entry::{Entry, Item, MAX_SHOWN_BYTES};
use held::HeldRecord;
use json::{Cut, Splitter};
use line::OpenLine;
pub(crate) use options::{Layout, RecordError, RecordOptions, Shape};
use screen::Screen;
use sse::Events;
pub(crate) use target::{Found, Target};

use crate::StreamError;
use crate::catalog::sets::Set;

/// The highest limit on a record's size, since offsets in a record have 32 bits.
pub(crate) const LARGEST_RECORD: usize = 1 << 30;

/// One push takes at most this much of a record.
const SLICE: usize = 64 << 10;

/// With its masks, a record may be this many times the limit.
const MASKED_FACTOR: usize = 4;

/// The output of a stream of records. The stream only appends, to the field for its mode.
#[derive(Default)]
pub(crate) struct Answers {
    pub(crate) items: Vec<Item>,
    pub(crate) text: Vec<u8>,
}

/// The match that has ended a stream.
pub(crate) struct Stop {
    pub(crate) record: u64,
    pub(crate) path: Option<Arc<str>>,
    pub(crate) found: Found,
}

pub(crate) struct Records {
    context: Context,
    /// How many bytes were taken, and the offset from which a resumed stream needs them again.
    offset: u64,
    record_start: u64,
    /// The start of a record that has to be held. Its first `lead` bytes stand before the record.
    unfinished: Vec<u8>,
    lead: usize,
    /// The record that is being searched. At most one of these three is in use.
    held: Option<Box<HeldRecord>>,
    line: Option<Box<OpenLine>>,
    events: Option<Box<Events>>,
    splitter: Splitter,
    screen: Screen,
    /// After a resume: how many bytes had been received, and how much the open line had output.
    replay_until: u64,
    repeated: u64,
    /// Whether the text has ended, and its last record has yet to be ended.
    is_ending: bool,
}

/// What the search of each record needs, and what it leaves behind.
struct Context {
    target: Target,
    shape: Shape,
    /// The most bytes in a record that is held.
    limit: usize,
    /// The counts of the finished records, and of the record that is being read.
    earlier: Counts,
    current: Counts,
    stop: Option<Stop>,
}

impl Records {
    pub(crate) fn new(target: Target, shape: Shape, limit: usize) -> Result<Records, RecordError> {
        target.check()?;
        let (earlier, current) = Default::default();
        let context = Context {
            target,
            shape,
            limit: limit.min(LARGEST_RECORD),
            earlier,
            current,
            stop: None,
        };
        let events =
            (context.shape.layout == Layout::Sse).then(|| Events::new(&context)).transpose()?;
        Ok(Records {
            context,
            offset: 0,
            record_start: 0,
            unfinished: Vec::new(),
            lead: 0,
            held: None,
            line: None,
            events: events.map(Box::new),
            splitter: Splitter::default(),
            screen: Screen::default(),
            replay_until: 0,
            repeated: 0,
            is_ending: false,
        })
    }

    /// Does one step of bounded time, and returns how many bytes of `text` it took. Call it again
    /// with the rest, and while there [is a backlog](Self::has_backlog). After an error, the stream
    /// cannot be used.
    pub(crate) fn push(
        &mut self,
        text: &[u8],
        answers: &mut Answers,
    ) -> Result<usize, RecordError> {
        let mut taken = 0;
        if self.context.stop.is_some() {
            return Ok(text.len());
        } else if !self.is_busy() && !text.is_empty() {
            taken = self.take(text, answers)?;
            self.offset += taken as u64;
        } else if !self.is_busy() && mem::take(&mut self.is_ending) {
            self.end_last_record()?;
        }
        let context = &mut self.context;
        let is_done = match (&mut self.held, &mut self.line, &mut self.events) {
            (Some(held), ..) => held.step(context, answers)?,
            (_, Some(line), _) => line.step(self.repeated, context, answers),
            (.., Some(events)) => events.step(context, answers)?,
            _ => false,
        };
        if is_done {
            context.earlier.add(Counts { records: 1, ..mem::take(&mut context.current) });
            (self.held, self.line, self.repeated) = (None, None, 0);
        }
        if context.stop.is_some() && self.splitter.is_in_array() {
            answers.text.push(b']');
        }
        if self.held.is_none() && self.line.is_none() && self.unfinished.is_empty() {
            self.record_start = self.offset;
        }
        Ok(taken)
    }

    /// Ends the text. To get the last output, keep pushing while there is a backlog.
    pub(crate) fn finish(&mut self) -> Result<(), RecordError> {
        self.is_ending = true;
        if self.offset < self.replay_until { Err(RecordError::EndedEarly) } else { Ok(()) }
    }

    /// Whether there is work left that needs no more text.
    pub(crate) fn has_backlog(&self) -> bool {
        (self.is_busy() || self.is_ending) && self.context.stop.is_none()
    }

    /// Moves to another version of the set. A record that is held is searched with the version that
    /// is current when it ends.
    pub(crate) fn follow(&mut self, set: &Arc<Set>) -> Result<(), StreamError> {
        let was_secret = self.context.target.set().is_some_and(|set| set.options.secret);
        if set.options.secret && !was_secret && self.context.target.options.show {
            return Err(StreamError::Unsupported(
                "the set has become secret, and `show` must now mask: start a new stream",
            ));
        }
        self.context.target.follow(Arc::clone(set))?;
        let line = self.line.iter_mut().map(|line| &mut line.scan);
        let mut scans = line.chain(self.events.iter_mut().flat_map(|events| events.scans()));
        scans.try_for_each(|scan| scan.search.follow(set))
    }

    pub(crate) fn target(&self) -> &Target {
        &self.context.target
    }

    pub(crate) fn layout(&self) -> Layout {
        self.context.shape.layout
    }

    /// The offset of the next byte to push.
    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    /// The matches so far.
    pub(crate) fn count(&self) -> u64 {
        self.context.earlier.matches + self.context.current.matches
    }

    pub(crate) fn records_read(&self) -> u64 {
        self.context.earlier.records
    }

    /// Against an index: the share of all symbols that lie in passages.
    pub(crate) fn covered(&self) -> f64 {
        self.context.earlier.share(self.context.earlier.covered)
    }

    pub(crate) fn stopped(&self) -> Option<&Stop> {
        self.context.stop.as_ref()
    }

    /// The patterns that have had matches, the most frequent first.
    pub(crate) fn tally(&self) -> Vec<&TallyLine> {
        let mut lines: Vec<_> = self.context.earlier.tally.values().collect();
        lines.sort_by_key(|line| (u64::MAX - line.count, line.version, line.index));
        lines
    }

    /// Signs that the text may not have been read as its author meant. Final once the text has
    /// ended.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let Counts { records, not_json, fields_seen, .. } = self.context.earlier;
        let not_json = (not_json > 0).then(|| match not_json {
            1 => "1 line is not JSON, and was read as a plain line".to_owned(),
            _ => format!("{not_json} lines are not JSON, and were read as plain lines"),
        });
        let unseen = self
            .context
            .shape
            .fields
            .iter()
            .enumerate()
            .filter(|(number, _)| fields_seen >> number & 1 == 0 && records > 0);
        let unseen = unseen.map(|(_, field)| {
            format!("no record has the field {}: check its name", field.written.escape_default())
        });
        not_json
            .into_iter()
            .chain(unseen)
            .chain(self.events.iter().flat_map(|events| events.warnings()))
            .collect()
    }

    /// The memory that grows with the text.
    pub(crate) fn memory_bytes(&self) -> usize {
        let held = self.held.as_ref().map_or(0, |held| held.memory_bytes());
        let line = self.line.as_ref().map_or(0, |line| line.scan.memory_bytes());
        let events = self.events.as_ref().map_or(0, |events| events.memory_bytes());
        let counts = self.context.earlier.memory_bytes() + self.context.current.memory_bytes();
        self.unfinished.capacity() + held + line + events + counts
    }

    fn is_busy(&self) -> bool {
        let line = self.line.as_ref().is_some_and(|line| line.scan.is_busy());
        self.held.is_some() || line || self.events.as_ref().is_some_and(|events| events.is_busy())
    }

    /// Takes `text` up to the end of a record at most, unless several are screened.
    fn take(&mut self, text: &[u8], answers: &mut Answers) -> Result<usize, RecordError> {
        let is_at_line = matches!(self.layout(), Layout::Lines | Layout::Jsonl)
            && self.offset == self.record_start
            && self.repeated == 0;
        if is_at_line
            && let Some(length) = self.screen.take(text, self.offset, &mut self.context, answers)
        {
            return Ok(length);
        }
        let Context { target, shape, .. } = &self.context;
        let must_hold = target.may_stop() || target.hides_shown() || !self.unfinished.is_empty();
        let text = &text[..text.len().min(SLICE)];
        match (shape.layout, &mut self.events) {
            (_, Some(events)) => events.take(text, &self.context, answers),
            (Layout::Json, _) => self.take_json(text, answers),
            (Layout::Lines, _) if self.line.is_some() || !must_hold => {
                let line = self.line.get_or_insert_with(|| Box::new(OpenLine::new(&self.context)));
                Ok(line.take(text, &self.context))
            }
            _ => {
                let end = memchr::memchr(b'\n', text).map(|last| last + 1);
                self.hold(&text[..end.unwrap_or(text.len())], end.is_some())
            }
        }
    }

    fn take_json(&mut self, text: &[u8], answers: &mut Answers) -> Result<usize, RecordError> {
        match self.splitter.next(text) {
            Cut::Between(length) => {
                let lead = self.unfinished.drain(..mem::take(&mut self.lead));
                if self.context.target.gives_text() {
                    answers.text.extend(lead.chain(text[..length].iter().copied()));
                }
                Ok(length)
            }
            Cut::Lead(length) => {
                self.lead += length;
                self.hold(&text[..length], false)
            }
            Cut::Record { length, is_whole } => self.hold(&text[..length], is_whole),
            Cut::Fault => Err(self.bad_syntax()),
        }
    }

    /// Adds `part` to the record that is held, and returns its length.
    fn hold(&mut self, part: &[u8], is_last: bool) -> Result<usize, RecordError> {
        self.context.check_size(self.unfinished.len() + part.len())?;
        self.unfinished.extend_from_slice(part);
        if is_last {
            let bytes = mem::take(&mut self.unfinished);
            let record = mem::take(&mut self.lead)..parts::without_ending(&bytes).len();
            self.held = Some(Box::new(HeldRecord::new(
                bytes,
                record,
                self.record_start,
                &mut self.context,
            )?));
        }
        Ok(part.len())
    }

    fn end_last_record(&mut self) -> Result<(), RecordError> {
        self.line.iter_mut().for_each(|line| line.end(&self.context));
        self.events.iter_mut().for_each(|events| events.end());
        let is_held = match self.context.shape.layout {
            Layout::Json => self.splitter.finish().ok_or(self.bad_syntax())?,
            _ => !self.unfinished.is_empty(),
        };
        if is_held { self.hold(&[], true).map(drop) } else { Ok(()) }
    }

    fn bad_syntax(&self) -> RecordError {
        RecordError::Syntax { record: self.context.record(), offset: self.offset }
    }
}

impl Context {
    /// The number of the record that is being read.
    fn record(&self) -> u64 {
        self.earlier.records + 1
    }

    fn stop(&mut self, path: Option<Arc<str>>, found: Found) {
        self.stop = Some(Stop { record: self.record(), path, found });
    }

    fn masked_limit(&self) -> usize {
        self.limit.saturating_mul(MASKED_FACTOR)
    }

    fn check_size(&self, bytes: usize) -> Result<(), RecordError> {
        self.check(bytes, self.limit, "is")
    }

    fn check_masked(&self, bytes: usize) -> Result<(), RecordError> {
        self.check(bytes, self.masked_limit(), "with its masks is")
    }

    fn check(&self, bytes: usize, limit: usize, what: &'static str) -> Result<(), RecordError> {
        if bytes > limit {
            Err(RecordError::TooLarge { record: self.record(), what, limit })
        } else {
            Ok(())
        }
    }
}
