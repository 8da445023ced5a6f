//! The passages that a stream has copied from the searched texts, byte for byte.
//!
//! Let L(e) be the length of the longest copy that ends after e symbols. It grows by at most one a
//! symbol, so when it is k short of `min_length`, the next k symbols are taken in one stride. Text
//! that is not copied thus costs at most about one search for each `min_length` symbols, and most
//! of it is [skipped](super::skip) with none.

use std::collections::HashMap;
use std::sync::Arc;

use bytes::Bytes;

use super::backlog::{BYTES_PER_PUSH, Backlog};
use super::skip::{uncopied, width_of};
use super::snapshot::Snapshot;
use super::tail::Stretch;
use super::tracker::{Copied, CopyTracker, Mark, Source};
use crate::symbols::{Symbol, Unit};

/// One push takes text in pieces of this size, until it has had enough bytes or searches.
const PIECE_BYTES: usize = 1 << 10;
/// Tests lower it, so that their short texts are interrupted too.
const SEARCHES_PER_PUSH: usize = if cfg!(test) { 8 } else { 1 << 10 };

/// What a stream against an index reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Each copy of at least `min_length` symbols that the next symbol does not extend.
    Passages,
    /// L(e) for every symbol.
    Lengths,
    /// The text before the first copy of `min_length` symbols.
    Stop,
}

/// An entry of a scanner's report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Found {
    Passage(Passage),
    Length(u64),
}

/// A copy, with offsets in the scanner's unit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Passage {
    pub(crate) start: u64,
    pub(crate) end: u64,
    pub(crate) source: Source,
}

/// Finds the passages in one stream. What it reports never depends on how the text is cut.
pub(super) struct PassageFinder {
    tracker: CopyTracker,
    mode: Mode,
    min_length: u64,
    /// How many passages have ended. The passage that stops a stream is not counted here.
    pub(super) concluded: u64,
    /// How many symbols lie in passages, and where the last of those ends.
    covered: u64,
    covered_until: u64,
    /// The same two numbers for each document that a passage names, if they are wanted.
    by_document: Option<HashMap<Arc<str>, (u64, u64)>>,
    stopped: Option<Passage>,
    is_finished: bool,
    /// Text that is decided and not yet released. A long copy that ends short of `min_length` waits
    /// here, as a part of the index's text, since it is too much for one push.
    pub(super) backlog: Backlog,
}

impl PassageFinder {
    /// `min_length` counts symbols, and is at least 1.
    pub(super) fn new(snapshot: Snapshot, mode: Mode, min_length: u64, unit: Unit) -> Self {
        Self {
            tracker: CopyTracker::new(snapshot, unit),
            mode,
            min_length,
            concluded: 0,
            covered: 0,
            covered_until: 0,
            by_document: None,
            stopped: None,
            is_finished: false,
            backlog: Backlog::default(),
        }
    }

    /// Makes it count the covered symbols [by document](Self::documents) too.
    pub(super) fn with_documents(self) -> Self {
        Self { by_document: Some(HashMap::new()), ..self }
    }

    /// Scans a prefix of `text` in bounded time, and returns its length. While there is a backlog,
    /// it releases some of that instead and returns 0.
    pub(super) fn push(
        &mut self,
        text: &[u8],
        found: &mut Vec<Found>,
        released: &mut Vec<u8>,
    ) -> usize {
        if !self.backlog.is_empty() {
            self.backlog.release(released);
            return 0;
        }
        let enough = self.effort_after_a_push();
        let mut taken = 0;
        for piece in text.chunks(PIECE_BYTES).take(BYTES_PER_PUSH / PIECE_BYTES) {
            let reported = found.len();
            self.tracker.append(piece);
            while self.can_step() {
                // Stop early only if the unscanned bytes all belong to this piece, and some of the
                // piece was scanned.
                let left = self.tracker.untaken();
                if self.tracker.effort >= enough && left < piece.len() {
                    self.tracker.give_back();
                    return taken + piece.len() - left;
                }
                self.step(found, released);
            }
            self.tracker.effort += (found.len() - reported) / 8;
            taken += piece.len();
            if self.tracker.effort >= enough || self.stopped.is_some() {
                break;
            }
        }
        taken
    }

    /// Reports what was waiting for the end of the text.
    pub(super) fn finish(&mut self, found: &mut Vec<Found>, released: &mut Vec<u8>) {
        self.tracker.finish();
        self.is_finished = true;
        while self.can_step() {
            self.step(found, released);
        }
        let last = self.tracker.copy();
        if self.mode != Mode::Stop {
            self.conclude(last, found);
        } else if self.stopped.is_none() {
            self.release(last.start, last.end, released);
        }
    }

    /// Scans all of `text`, however long that takes, and with `is_last` ends the stream. It
    /// releases no text.
    pub(super) fn take_all(&mut self, text: &[u8], is_last: bool, found: &mut Vec<Found>) {
        let (reported, mut dropped) = (found.len(), Vec::new());
        if self.stopped.is_none() {
            self.tracker.append(text);
            while self.can_step() {
                self.step(found, &mut dropped);
            }
        }
        if is_last {
            self.finish(found, &mut dropped);
        }
        self.tracker.effort += (found.len() - reported) / 8;
        self.backlog = Backlog::default();
    }

    /// The work so far, in searches of a segment.
    pub(super) fn effort(&self) -> usize {
        self.tracker.effort
    }

    /// The [effort](Self::effort) at which a push that begins now should end.
    pub(super) fn effort_after_a_push(&self) -> usize {
        self.effort() + SEARCHES_PER_PUSH
    }

    /// An offset before which no further passage starts.
    pub(super) fn copy_start(&self) -> u64 {
        self.tracker.copy().start.offset
    }

    /// The memory that it has allocated for the stream's text.
    #[cfg(test)]
    pub(super) fn capacity(&self) -> usize {
        self.tracker.tail.capacity()
    }

    /// How many symbols lie in passages, and how many there are.
    pub(super) fn symbol_counts(&self) -> (u64, u64) {
        (self.covered, self.tracker.copy().end.symbol)
    }

    /// Each document that a passage names, with the number of symbols in those passages.
    pub(super) fn documents(&self) -> impl Iterator<Item = (&Arc<str>, u64)> {
        self.by_document.iter().flatten().map(|(document, &(covered, _))| (document, covered))
    }

    /// The copy that has ended a stream in [`Mode::Stop`].
    pub(super) fn stopped(&self) -> Option<&Passage> {
        self.stopped.as_ref()
    }

    fn can_step(&self) -> bool {
        !self.tracker.pending().is_empty() && self.stopped.is_none() && !self.can_wait()
    }

    /// Whether the pending symbols are too few to complete a passage, so that searching can wait
    /// for more.
    fn can_wait(&self) -> bool {
        let pending = self.tracker.pending();
        self.mode == Mode::Passages
            && !self.is_finished
            && pending.len() < PIECE_BYTES
            && width_of(pending, self.missing()).is_none()
    }

    fn step(&mut self, found: &mut Vec<Found>, released: &mut Vec<u8>) {
        if self.mode != Mode::Lengths {
            self.skip(released);
            if self.can_wait() {
                return;
            }
        }
        let old = self.tracker.copy();
        self.tracker.take(self.stride());
        let new = self.tracker.copy();
        if new.start != old.start {
            self.conclude(old, found);
        }
        match self.mode {
            Mode::Passages => {}
            Mode::Lengths => found.push(Found::Length(new.symbols())),
            Mode::Stop => {
                self.release(old.start, new.start, released);
                if new.symbols() >= self.min_length {
                    self.stopped = Some(self.passage(new));
                }
            }
        }
    }

    /// Releases the stream between two marks, or adds it to the backlog.
    fn release(&mut self, start: Mark, end: Mark, released: &mut Vec<u8>) {
        let Stretch { indexed, recent } = self.tracker.text(start, end);
        if indexed.is_empty() && self.backlog.is_empty() {
            return released.extend_from_slice(recent);
        }
        self.backlog.push(self.tracker.tail.share(indexed));
        self.backlog.push(Bytes::copy_from_slice(recent));
    }

    /// How many symbols the copy is short of `min_length`.
    fn missing(&self) -> u64 {
        self.min_length.saturating_sub(self.tracker.copy().symbols())
    }

    /// Passes over the pending text in which the sieves rule out the start of a passage.
    fn skip(&mut self, released: &mut Vec<u8>) {
        let (old, pending) = (self.tracker.copy(), self.tracker.pending());
        let Some(earliest_end) = width_of(pending, self.missing()) else { return };
        let bytes = uncopied(self.tracker.snapshot.parts(), pending, earliest_end, self.min_length);
        if bytes > 0 {
            self.tracker.restart_after(bytes);
            if self.mode == Mode::Stop {
                self.release(old.start, self.tracker.copy().start, released);
            }
        }
    }

    /// How many pending bytes can be taken in one step without missing anything to report.
    fn stride(&self) -> usize {
        let pending = self.tracker.pending();
        let first = || Symbol::first(pending).map_or(0, Symbol::width);
        match (self.mode, self.missing()) {
            (Mode::Lengths, _) => first(),
            (_, 0) => self.tracker.continuation(pending.len()).max(first()),
            (_, missing) => width_of(pending, missing).unwrap_or(pending.len()),
        }
    }

    /// Records that `copy` cannot be extended, and reports it if it is long enough.
    fn conclude(&mut self, copy: Copied, found: &mut Vec<Found>) {
        if copy.symbols() < self.min_length {
            return;
        }
        self.concluded += 1;
        self.covered += copy.end.symbol - copy.start.symbol.max(self.covered_until);
        self.covered_until = copy.end.symbol;
        if self.mode == Mode::Passages {
            let passage = self.passage(copy);
            if let Some(all) = &mut self.by_document {
                let (covered, until) = all.entry(Arc::clone(&passage.source.document)).or_default();
                *covered += copy.end.symbol - copy.start.symbol.max(*until);
                *until = copy.end.symbol;
            }
            found.push(Found::Passage(passage));
        }
    }

    fn passage(&mut self, copy: Copied) -> Passage {
        let source = self.tracker.source(copy);
        Passage { start: copy.start.offset, end: copy.end.offset, source }
    }
}
