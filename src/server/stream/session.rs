//! The protocol without I/O: frames go in, and messages come out a step at a time.
//!
//! Each step scans at most one slice, and nothing is scanned while a full message waits. So a
//! session holds about one message and one slice's output, however large the frame.

use std::mem;

use bytes::{Buf, Bytes};
use prometheus_client::metrics::counter::Counter;

use super::json::{Object, escaped_bytes, fitting_prefix};
use super::{Field, Matcher, Output, Update};
use crate::server::problem::Problem;

const MAX_MESSAGE_BYTES: usize = 512 << 10;

/// Between frames, a session keeps no buffer with more entries than this.
const IDLE_ENTRIES: usize = 32;

/// How a session hands over its output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    /// `ready`, an answer to each frame, and `done`.
    Messages,
    /// Only `done`, with all the output.
    Whole,
    /// The output text itself.
    BareText,
}

/// What the driver is to do next.
pub(crate) enum Step {
    Send(Vec<u8>),
    /// Let other tasks run.
    Pause,
    /// Call [`Session::frame`] or [`Session::end`].
    Receive,
    /// Send this, which is the last.
    Finish(Vec<u8>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Opening,
    Waiting,
    Answering,
    Ending,
}

pub(crate) struct Session<M: Matcher> {
    matcher: M,
    format: Format,
    phase: Phase,
    /// The bytes received so far.
    offset: u64,
    unscanned: Bytes,
    output: Output<M::Item>,
    /// How many of the output's items have been written to `list` or sent.
    listed: usize,
    /// The items of the next message, as JSON with commas between.
    list: Vec<u8>,
    /// How many more matches may be listed, if there is a limit.
    allowance: Option<usize>,
    truncated: bool,
    warnings: Vec<String>,
    /// The bytes that all sessions have received.
    received: Counter,
}

impl<M: Matcher> Session<M> {
    pub(crate) fn new(
        matcher: M,
        format: Format,
        limit: Option<usize>,
        received: Counter,
    ) -> Session<M> {
        Session {
            format,
            phase: if format == Format::Messages { Phase::Opening } else { Phase::Waiting },
            offset: matcher.start(),
            unscanned: Bytes::new(),
            output: Output { items: Vec::new(), text: Vec::new() },
            listed: 0,
            list: Vec::new(),
            allowance: limit,
            truncated: false,
            warnings: Vec::new(),
            received,
            matcher,
        }
    }

    /// What the driver has to wait for before it calls [`Session::frame`], if anything.
    pub(super) fn update(&self) -> Option<Update> {
        self.matcher.update()
    }

    pub(crate) fn frame(&mut self, frame: Bytes) -> Result<(), Problem> {
        self.matcher.begin_frame()?;
        self.offset += frame.len() as u64;
        self.received.inc_by(frame.len() as u64);
        self.unscanned = frame;
        self.phase = Phase::Answering;
        Ok(())
    }

    /// Sets the `warnings` that `done` will have.
    pub(super) fn warn(&mut self, warnings: Vec<String>) {
        self.warnings = warnings;
    }

    pub(crate) fn end(&mut self) -> Result<(), Problem> {
        if !self.matcher.has_stopped() {
            self.matcher.check_end()?;
            self.matcher.finish(&mut self.output);
        }
        self.phase = Phase::Ending;
        Ok(())
    }

    /// Whether all the text has been received.
    pub(super) fn is_ending(&self) -> bool {
        self.phase == Phase::Ending
    }

    /// The bytes of output that wait to be sent.
    pub(super) fn held(&self) -> usize {
        self.list.len() + self.output.text.len()
    }

    /// The most bytes that this output takes in one message.
    pub(super) fn held_as_json(&self) -> usize {
        self.list.len() + escaped_bytes(&self.output.text)
    }

    /// How many bytes are left to scan, or `None` if the next step asks the matcher for no output.
    pub(super) fn unscanned(&self) -> Option<usize> {
        self.needs_push().then_some(self.unscanned.len())
    }

    pub(crate) fn step(&mut self) -> Result<Step, Problem> {
        match self.phase {
            Phase::Opening => return Ok(Step::Send(self.ready())),
            Phase::Waiting => return Ok(Step::Receive),
            Phase::Answering | Phase::Ending => {}
        }
        let is_clear = self.output.items.is_empty() && !self.is_full();
        if is_clear && self.needs_push() {
            let taken = self.matcher.push(&self.unscanned, &mut self.output);
            self.unscanned.advance(taken);
            self.matcher.check_memory()?;
        }
        self.list_items();
        if self.is_full() {
            return Ok(Step::Send(self.part()));
        }
        if self.needs_push() || !self.output.items.is_empty() {
            return Ok(Step::Pause);
        }
        Ok(self.conclude())
    }

    /// The most output in a message. With its other fields, that stays within the limit.
    fn room(&self) -> usize {
        MAX_MESSAGE_BYTES - self.matcher.spare_bytes()
    }

    fn needs_push(&self) -> bool {
        self.matcher.has_backlog() || (!self.unscanned.is_empty() && !self.matcher.has_stopped())
    }

    /// Whether there is certainly more output than one message takes.
    fn is_full(&self) -> bool {
        self.format != Format::Whole && self.held() > self.room()
    }

    /// Moves at most a message's worth of items to the list. The last may overflow the room.
    fn list_items(&mut self) {
        let enough = self.room() + if self.format == Format::Whole { self.list.len() } else { 0 };
        let items = &mut self.output.items;
        if let Some(allowance) = &mut self.allowance
            && self.listed == 0
            && self.matcher.field() == Field::Matches
        {
            self.truncated |= items.len() > *allowance;
            items.truncate(*allowance);
            *allowance -= items.len();
        }
        while self.listed < items.len() && self.list.len() <= enough {
            if !self.list.is_empty() {
                self.list.push(b',');
            }
            self.matcher.write_item(&items[self.listed], &mut self.list);
            self.listed += 1;
        }
        if self.listed == items.len() {
            items.clear();
            self.listed = 0;
        }
    }

    /// The step after the last of a frame, or of the stream, has been scanned.
    fn conclude(&mut self) -> Step {
        let text = &self.output.text;
        if self.format == Format::Messages && fitting_prefix(text, self.room()) < text.len() {
            return Step::Send(self.part());
        }
        // One reply waits for the whole body, so that `bytes` and `warnings` are those of it all.
        let has_stopped = self.matcher.has_stopped() && self.format != Format::Whole;
        let is_last = self.phase == Phase::Ending || has_stopped;
        self.phase = Phase::Waiting;
        self.unscanned = Bytes::new();
        match (self.format, is_last) {
            (Format::BareText, false) => Step::Send(mem::take(&mut self.output.text)),
            (Format::BareText, true) => Step::Finish(mem::take(&mut self.output.text)),
            (Format::Whole, false) => Step::Receive,
            (Format::Messages, false) => Step::Send(self.answer()),
            (_, true) => Step::Finish(self.done()),
        }
    }

    fn ready(&mut self) -> Vec<u8> {
        self.phase = Phase::Waiting;
        message("ready", 0, |ready| {
            self.matcher.describe_ready(ready);
            ready.field("offset", self.offset);
        })
    }

    fn part(&mut self) -> Vec<u8> {
        if self.format == Format::BareText {
            return mem::take(&mut self.output.text);
        }
        message("answer", self.held().min(self.room()), |part| {
            part.field("offset", self.offset);
            self.take_output(part, fitting_prefix(&self.output.text, self.room()));
            part.field("more", true);
        })
    }

    fn answer(&mut self) -> Vec<u8> {
        let answer = message("answer", self.held(), |answer| {
            answer.field("offset", self.offset);
            self.take_output(answer, self.output.text.len());
            self.matcher.describe_answer(answer);
        });
        release(&mut self.output.items, IDLE_ENTRIES);
        release(&mut self.output.text, 16 * IDLE_ENTRIES);
        release(&mut self.list, 16 * IDLE_ENTRIES);
        answer
    }

    fn done(&mut self) -> Vec<u8> {
        message("done", self.held(), |done| {
            done.field("bytes", self.offset);
            if self.matcher.field() != Field::Count {
                done.field("count", self.matcher.count());
            }
            self.take_output(done, self.output.text.len());
            self.matcher.describe_done(done);
            if self.allowance.is_some() {
                done.field("truncated", self.truncated);
            }
            if !self.warnings.is_empty() {
                done.field("warnings", &self.warnings);
            }
        })
    }

    /// Moves the list, or the first `length` bytes of text, into the mode's field.
    fn take_output(&mut self, message: &mut Object<'_>, length: usize) {
        let mut list = |name| {
            let json = message.name(name);
            json.push(b'[');
            json.append(&mut self.list);
            json.push(b']');
        };
        match self.matcher.field() {
            Field::Matches => list("matches"),
            Field::Lengths => list("lengths"),
            Field::Symbols => message.text("symbols", self.output.text.drain(..length).as_slice()),
            Field::Text => message.text("text", self.output.text.drain(..length).as_slice()),
            Field::Count => _ = message.field("count", self.matcher.count()),
        }
    }
}

/// The message that ends a stream with `problem`.
pub(super) fn error(problem: &Problem) -> Vec<u8> {
    message("error", problem.detail.len(), |error| {
        error.field("code", problem.code).field("detail", &problem.detail);
    })
}

/// A message of this type, with about `size` bytes of output.
fn message(kind: &str, size: usize, fill: impl FnOnce(&mut Object<'_>)) -> Vec<u8> {
    let mut json = Vec::with_capacity(size + 96);
    fill(Object::new(&mut json).field("type", kind));
    json
}

/// Frees an empty `buffer` that has room for more than `entries`.
fn release<T>(buffer: &mut Vec<T>, entries: usize) {
    if buffer.capacity() > entries {
        *buffer = Vec::new();
    }
}
