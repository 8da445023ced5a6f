//! The protocol without I/O: frames go in, and messages come out a step at a time.
//!
//! Each step scans at most one slice, and nothing is scanned while a full message waits. So a
//! session holds about one message and one slice's output, however large the frame.

use std::mem;

use bytes::{Buf, Bytes};
use prometheus_client::metrics::counter::Counter;

use super::json::{Object, escaped_bytes, fitting_prefix};
use super::problem::Problem;
use super::{Field, Matcher, Output, Update};

const MAX_MESSAGE_BYTES: usize = 512 << 10;

/// Between frames, a session keeps no buffer with more entries than this.
const IDLE_ENTRIES: usize = 32;

/// How a session hands over its output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Delivery {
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
    /// Send this message, which is the last.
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
    delivery: Delivery,
    phase: Phase,
    /// The bytes received so far.
    offset: u64,
    unscanned: Bytes,
    output: Output<M::Item>,
    /// How many of the output's items have been written to `list` or sent.
    listed: usize,
    /// The items of the next message, as JSON with commas between.
    list: Vec<u8>,
    /// How many more entries may be listed, if there is a limit.
    entries_left: Option<usize>,
    truncated: bool,
    warnings: Vec<String>,
    /// The error that ends the stream, once the output before it has been sent.
    failure: Option<Problem>,
    /// The bytes that all sessions have received.
    received: Counter,
}

impl<M: Matcher> Session<M> {
    pub(crate) fn new(
        matcher: M,
        delivery: Delivery,
        limit: Option<usize>,
        received: Counter,
    ) -> Session<M> {
        Session {
            delivery,
            phase: if delivery == Delivery::Messages { Phase::Opening } else { Phase::Waiting },
            offset: matcher.start(),
            unscanned: Bytes::new(),
            output: Output { items: Vec::new(), text: Vec::new() },
            listed: 0,
            list: Vec::new(),
            entries_left: limit,
            truncated: false,
            warnings: Vec::new(),
            failure: None,
            received,
            matcher,
        }
    }

    /// What the driver has to wait for before it calls [`Session::frame`], if anything.
    pub(crate) fn update(&self) -> Option<Update> {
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

    /// Sets the warnings about how the text was decoded.
    pub(crate) fn warn(&mut self, warnings: Vec<String>) {
        self.warnings = warnings;
    }

    /// The warnings about decoding, and the matcher's own.
    pub(crate) fn warnings(&self) -> Vec<String> {
        [self.warnings.clone(), self.matcher.warnings()].concat()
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
    pub(crate) fn is_ending(&self) -> bool {
        self.phase == Phase::Ending
    }

    /// The bytes of output that wait to be sent.
    pub(crate) fn held(&self) -> usize {
        self.list.len() + self.output.text.len()
    }

    /// In `mode=symbols`: the digits that wait to be sent. A driver may take the first of them.
    pub(crate) fn digits(&mut self) -> Option<&mut Vec<u8>> {
        (self.matcher.field() == Field::Symbols).then_some(&mut self.output.text)
    }

    /// An upper bound on the bytes that the waiting output takes as JSON.
    pub(crate) fn held_as_json(&self) -> usize {
        match self.matcher.field() {
            Field::Symbols => self.held(),
            _ => self.list.len() + escaped_bytes(&self.output.text),
        }
    }

    /// How many bytes are left to scan, or `None` if the next step asks the matcher for no output.
    pub(crate) fn unscanned(&self) -> Option<usize> {
        self.needs_push().then_some(self.unscanned.len())
    }

    pub(crate) fn step(&mut self) -> Result<Step, Problem> {
        match self.phase {
            Phase::Opening => return Ok(Step::Send(self.ready())),
            Phase::Waiting => return Ok(Step::Receive),
            Phase::Answering | Phase::Ending => {}
        }
        let is_clear = self.output.items.is_empty() && !self.is_full();
        if is_clear && self.needs_push() && self.failure.is_none() {
            let taken = self.matcher.push(&self.unscanned, &mut self.output);
            self.unscanned.advance(taken);
            self.failure = self.matcher.check_push().err();
        }
        self.list_items();
        if let Some(problem) = &self.failure {
            let has_output = self.held() > 0 && self.delivery != Delivery::Whole;
            return if has_output { Ok(Step::Send(self.part())) } else { Err(problem.clone()) };
        }
        if self.is_full() {
            return Ok(Step::Send(self.part()));
        }
        if self.needs_push() || !self.output.items.is_empty() {
            return Ok(Step::Pause);
        }
        Ok(self.conclude())
    }

    /// The most bytes of output in a message, which leaves room for its other fields.
    fn room(&self) -> usize {
        MAX_MESSAGE_BYTES - self.matcher.spare_bytes()
    }

    /// How many bytes of the output's text fit in a message.
    fn fitting_text(&self) -> usize {
        match self.matcher.field() {
            Field::Symbols => self.output.text.len().min(self.room()),
            _ => fitting_prefix(&self.output.text, self.room()),
        }
    }

    fn needs_push(&self) -> bool {
        self.matcher.has_backlog() || (!self.unscanned.is_empty() && !self.matcher.has_stopped())
    }

    /// Whether there is certainly more output than one message takes.
    fn is_full(&self) -> bool {
        self.delivery != Delivery::Whole && self.held() > self.room()
    }

    /// Moves at most a message's worth of items to the list. The last may overflow the room.
    fn list_items(&mut self) {
        let enough =
            self.room() + if self.delivery == Delivery::Whole { self.list.len() } else { 0 };
        let items = &mut self.output.items;
        if let Some(entries_left) = &mut self.entries_left
            && self.listed == 0
            && matches!(self.matcher.field(), Field::Matches | Field::Records)
        {
            items.retain(|item| {
                if !self.matcher.continues(item) {
                    self.truncated |= *entries_left == 0;
                    *entries_left = entries_left.saturating_sub(1);
                }
                !self.truncated
            });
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

    /// The step to take once all of a frame, or of the stream, has been scanned.
    fn conclude(&mut self) -> Step {
        if self.delivery == Delivery::Messages && self.fitting_text() < self.output.text.len() {
            return Step::Send(self.part());
        }
        // A single reply waits for the whole body even if the matcher has stopped, so that `bytes`
        // and `warnings` cover all of it.
        let has_stopped = self.matcher.has_stopped() && self.delivery != Delivery::Whole;
        let is_last = self.phase == Phase::Ending || has_stopped;
        self.phase = Phase::Waiting;
        self.unscanned = Bytes::new();
        match (self.delivery, is_last) {
            (Delivery::BareText, false) => Step::Send(mem::take(&mut self.output.text)),
            (Delivery::BareText, true) => Step::Finish(mem::take(&mut self.output.text)),
            (Delivery::Whole, false) => Step::Receive,
            (Delivery::Messages, false) => Step::Send(self.answer()),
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
        if self.delivery == Delivery::BareText {
            return mem::take(&mut self.output.text);
        }
        message("answer", self.held().min(self.room()), |part| {
            part.field("offset", self.offset);
            self.take_output(part, self.fitting_text());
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
            if self.entries_left.is_some() {
                done.field("truncated", self.truncated);
            }
            if let warnings @ [_, ..] = &self.warnings()[..] {
                done.field("warnings", warnings);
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
            Field::Records => list("records"),
            Field::Lengths => list("lengths"),
            Field::Symbols => {
                message.digits("symbols", self.output.text.drain(..length).as_slice())
            }
            Field::Text => message.text("text", self.output.text.drain(..length).as_slice()),
            Field::Count => _ = message.field("count", self.matcher.count()),
        }
    }
}

/// The message that ends a stream with `problem`.
pub(crate) fn error(problem: &Problem) -> Vec<u8> {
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
