//! A stream against an index: the passages in it that are copied from documents.
//!
//! Let L(e) be the length of the longest copy that ends after e symbols. It grows by at most one a
//! symbol, so when it is k short of `min_length`, the next k symbols are taken in one stride. Text
//! that is not copied thus costs about one search for each `min_length` symbols.

use std::collections::VecDeque;

use bytes::{Buf, Bytes};

use super::Snapshot;
use super::tail::Stretch;
use super::tracker::{Copied, Mark, Source, Tracker};
use crate::symbols::{self, Symbol, Unit};

/// One push takes text in pieces of this size, until it has had enough bytes or searches.
const PIECE_BYTES: usize = 1 << 10;
pub(super) const BYTES_PER_PUSH: usize = 256 << 10;
/// Tests lower it, so that their short texts are interrupted too.
const SEARCHES_PER_PUSH: usize = if cfg!(test) { 8 } else { 1 << 10 };

/// What a scanner reports.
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

/// Follows one stream. What it reports never depends on how the text is cut.
pub(crate) struct PassageScanner {
    tracker: Tracker,
    mode: Mode,
    min_length: u64,
    count: u64,
    /// How many symbols lie in passages, and where the last of those ends.
    covered: u64,
    covered_until: u64,
    stopped: Option<Passage>,
    /// Text that is decided and not yet released. A long copy that ends short of `min_length` waits
    /// here, as a part of the index's text, since it is too much for one push.
    backlog: VecDeque<Bytes>,
}

impl PassageScanner {
    /// `min_length` counts symbols, and is at least 1.
    pub(crate) fn new(snapshot: Snapshot, mode: Mode, min_length: u64, unit: Unit) -> Self {
        Self {
            tracker: Tracker::new(snapshot, unit),
            mode,
            min_length,
            count: 0,
            covered: 0,
            covered_until: 0,
            stopped: None,
            backlog: VecDeque::new(),
        }
    }

    /// Takes as much of `text` as is quick to scan, and says how much that was.
    /// What it decides goes to `found`, or in [`Mode::Stop`] to `released`.
    ///
    /// While it [has a backlog](Self::has_backlog), it releases some of that and takes nothing.
    pub(crate) fn push(
        &mut self,
        text: &[u8],
        found: &mut Vec<Found>,
        released: &mut Vec<u8>,
    ) -> usize {
        if self.has_backlog() {
            self.release_backlog(released);
            return 0;
        }
        let enough = self.tracker.effort + SEARCHES_PER_PUSH;
        let mut taken = 0;
        for piece in text.chunks(PIECE_BYTES).take(BYTES_PER_PUSH / PIECE_BYTES) {
            let reported = found.len();
            self.tracker.append(piece);
            while self.can_step() {
                // Only bytes of this piece can be left to the next push, and not all of them.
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
    pub(crate) fn finish(&mut self, found: &mut Vec<Found>, released: &mut Vec<u8>) {
        self.tracker.finish();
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

    /// Whether output is left over from the last push, or from [`Self::finish`]. Further pushes
    /// release it, and need no text.
    pub(crate) fn has_backlog(&self) -> bool {
        !self.backlog.is_empty()
    }

    /// The memory that it has allocated for the stream's text.
    #[cfg(test)]
    pub(super) fn capacity(&self) -> usize {
        self.tracker.tail.capacity()
    }

    /// The passages so far.
    pub(crate) fn count(&self) -> u64 {
        self.count
    }

    /// The share of symbols that lie in passages, once the stream has finished.
    pub(crate) fn covered(&self) -> f64 {
        self.covered as f64 / self.tracker.copy().end.symbol.max(1) as f64
    }

    /// The copy that has ended a stream in [`Mode::Stop`].
    pub(crate) fn stopped(&self) -> Option<&Passage> {
        self.stopped.as_ref()
    }

    fn can_step(&self) -> bool {
        !self.tracker.pending().is_empty() && self.stopped.is_none()
    }

    fn step(&mut self, found: &mut Vec<Found>, released: &mut Vec<u8>) {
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
                    self.count += 1;
                    self.stopped = Some(self.passage(new));
                }
            }
        }
    }

    /// Releases the stream between two marks, or adds it to the backlog.
    fn release(&mut self, start: Mark, end: Mark, released: &mut Vec<u8>) {
        let Stretch { indexed, recent } = self.tracker.text(start, end);
        if indexed.is_empty() && !self.has_backlog() {
            return released.extend_from_slice(recent);
        }
        let pieces = [self.tracker.tail.share(indexed), Bytes::copy_from_slice(recent)];
        self.backlog.extend(pieces.into_iter().filter(|piece| !piece.is_empty()));
    }

    /// Releases as much of the backlog as a push may, in whole symbols.
    fn release_backlog(&mut self, released: &mut Vec<u8>) {
        let mut room = BYTES_PER_PUSH;
        while let Some(piece) = self.backlog.front_mut() {
            let length = symbols::round_down(piece, room.min(piece.len()));
            released.extend_from_slice(&piece[..length]);
            piece.advance(length);
            if !piece.is_empty() {
                return;
            }
            room -= length;
            self.backlog.pop_front();
        }
    }

    /// How many pending bytes can be taken at once without passing anything to report.
    fn stride(&self) -> usize {
        let pending = self.tracker.pending();
        let width = |count| match pending.get(..count) {
            Some(plain) if plain.is_ascii() => count,
            _ => symbols::symbols(pending).take(count).map(Symbol::width).sum(),
        };
        let missing = self.min_length.saturating_sub(self.tracker.copy().symbols());
        match self.mode {
            Mode::Lengths => width(1),
            _ if missing == 0 => self.tracker.continuation(pending.len()).max(width(1)),
            _ => width(missing.min(pending.len() as u64) as usize),
        }
    }

    /// Notes that `copy` cannot be extended.
    fn conclude(&mut self, copy: Copied, found: &mut Vec<Found>) {
        if copy.symbols() < self.min_length {
            return;
        }
        self.count += 1;
        self.covered += copy.end.symbol - copy.start.symbol.max(self.covered_until);
        self.covered_until = copy.end.symbol;
        if self.mode == Mode::Passages {
            found.push(Found::Passage(self.passage(copy)));
        }
    }

    fn passage(&mut self, copy: Copied) -> Passage {
        let source = self.tracker.source(copy);
        Passage { start: copy.start.offset, end: copy.end.offset, source }
    }
}
