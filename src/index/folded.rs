//! A stream against an index that folds.
//!
//! A [`PassageFinder`] is given the folded stream, and the offsets that it reports are mapped back
//! to the original. The index does not know how the stream was spaced or spelled. So the mapping is
//! kept here, for as far back as the current copy reaches.

use std::collections::VecDeque;
use std::mem;

use bytes::BytesMut;

use super::backlog::{BYTES_PER_PUSH, Backlog};
use super::finder::{Found, Mode, Passage, PassageFinder};
use super::shifts::Shifts;
use crate::stream::{Folder, Step, View};
use crate::symbols::{self, Symbol, Unit};

/// The text is folded in pieces of this size, and the finder takes each whole.
const PIECE_BYTES: usize = 512;

/// Stands for a break in the folded stream. No document of a view that skips has this byte.
const BREAK: u8 = 0xFE;

pub(super) struct FoldedStream {
    folder: Folder,
    mode: Mode,
    unit: Unit,
    shifts: Shifts,
    /// The text that is not folded yet. Between pushes, that is at most an unfinished character.
    unread: Vec<u8>,
    /// The folded text that the finder has not had yet.
    folded: Vec<u8>,
    /// How many breaks there were. The finder takes each for a symbol.
    pub(super) breaks: u64,
    lengths: Lengths,
    /// In [`Mode::Stop`]: the original text that is not released, and its offset.
    held: BytesMut,
    held_start: u64,
    pub(super) backlog: Backlog,
    pub(super) stopped: Option<Passage>,
}

/// Converts the lengths of `Mode::Lengths` from one for each folded symbol to one for each original
/// symbol.
#[derive(Default)]
struct Lengths {
    /// For each original symbol that has no length yet, how many folded symbols it became.
    awaited: VecDeque<usize>,
    folded: VecDeque<u64>,
    last: u64,
}

impl FoldedStream {
    pub(super) fn new(view: View, mode: Mode, unit: Unit) -> FoldedStream {
        FoldedStream {
            folder: view.folder(),
            mode,
            unit,
            shifts: Shifts::new(),
            unread: Vec::new(),
            folded: Vec::new(),
            breaks: 0,
            lengths: Lengths::default(),
            held: BytesMut::new(),
            held_start: 0,
            backlog: Backlog::default(),
            stopped: None,
        }
    }

    /// As [`PassageFinder::push`].
    pub(super) fn push(
        &mut self,
        finder: &mut PassageFinder,
        text: &[u8],
        found: &mut Vec<Found>,
        released: &mut Vec<u8>,
    ) -> usize {
        let (enough, mut taken) = (finder.effort_after_a_push(), 0);
        if self.backlog.is_empty() {
            for piece in text.chunks(PIECE_BYTES).take(BYTES_PER_PUSH / PIECE_BYTES / 4) {
                self.unread.extend_from_slice(piece);
                self.read(finder, false, found);
                taken += piece.len();
                if finder.effort() >= enough || self.stopped.is_some() {
                    break;
                }
            }
        }
        self.backlog.release(released);
        taken
    }

    /// As [`PassageFinder::finish`].
    pub(super) fn finish(
        &mut self,
        finder: &mut PassageFinder,
        found: &mut Vec<Found>,
        released: &mut Vec<u8>,
    ) {
        self.read(finder, true, found);
        self.backlog.release(released);
    }

    /// The memory that grows with the length of the current copy.
    pub(super) fn memory_bytes(&self) -> usize {
        self.shifts.memory_bytes() + self.held.capacity()
    }

    /// Passes the unread symbols on to `finder`, and its report on to `found` and the backlog.
    fn read(&mut self, finder: &mut PassageFinder, is_last: bool, found: &mut Vec<Found>) {
        self.fold(is_last);
        let reported = found.len();
        finder.take_all(&self.folded, is_last, found);
        self.folded.clear();
        let mut needed = finder.copy_start();
        match self.mode {
            Mode::Lengths => self.lengths.translate(found, reported),
            Mode::Passages => {
                for one in &mut found[reported..] {
                    if let Found::Passage(passage) = one {
                        self.unfold(passage);
                    }
                }
            }
            Mode::Stop => {
                let mut stopped = finder.stopped().cloned();
                needed = stopped.as_ref().map_or(needed, |passage| passage.start);
                stopped.iter_mut().for_each(|passage| self.unfold(passage));
                let length = self.shifts.original_length();
                let is_all_free = is_last && stopped.is_none();
                self.release_before(if is_all_free { length } else { self.shifts.start(needed) });
                // A combining accent in the next push would still belong to the passage.
                let may_grow = !is_last && self.folder.may_attach();
                self.stopped = stopped.filter(|passage| !may_grow || passage.end < length);
            }
        }
        self.shifts.forget_before(needed);
    }

    /// Moves the whole symbols of `unread` to `folded`.
    fn fold(&mut self, is_last: bool) {
        let mut unread = mem::take(&mut self.unread);
        let whole = unread.len() - if is_last { 0 } else { symbols::unfinished(&unread) };
        if self.mode == Mode::Stop {
            self.held.extend_from_slice(&unread[..whole]);
        }
        for symbol in symbols::symbols(&unread[..whole]) {
            let (length, image_start) = (length_of(symbol, self.unit), self.folded.len());
            match self.folder.read(symbol) {
                Step::Counted(&[byte]) if length == 1 => {
                    self.folded.push(byte);
                    self.shifts.push_aligned(length);
                }
                Step::Counted(image) => {
                    self.folded.extend_from_slice(image);
                    let first = Symbol::first(image).filter(|first| first.width() == image.len());
                    match first.is_some_and(|only| length_of(only, self.unit) == length) {
                        true => self.shifts.push_aligned(length),
                        false => self.shifts.push_whole(length, self.unit.measure(image)),
                    }
                }
                Step::Attached => self.shifts.attach(length),
                Step::Skipped => self.shifts.push_skipped(length),
                Step::Break => {
                    self.folded.push(BREAK);
                    self.shifts.push_whole(length, 1);
                    self.breaks += 1;
                }
            }
            if self.mode == Mode::Lengths {
                self.lengths.awaited.push_back(Unit::Char.measure(&self.folded[image_start..]));
            }
        }
        unread.drain(..whole);
        self.unread = unread;
    }

    fn unfold(&self, passage: &mut Passage) {
        passage.start = self.shifts.start(passage.start);
        passage.end = self.shifts.end(passage.end);
    }

    /// Moves the held text before the original offset `end` to the backlog.
    fn release_before(&mut self, end: u64) {
        let (mut held, mut bytes) = (symbols::symbols(&self.held), 0);
        while self.held_start < end
            && let Some(symbol) = held.next()
        {
            self.held_start += length_of(symbol, self.unit) as u64;
            bytes += symbol.width();
        }
        self.backlog.push(self.held.split_to(bytes).freeze());
    }
}

impl Lengths {
    /// Replaces the entries of `found` from `reported` on. A symbol gets the length at the end of
    /// its image, so one that is skipped repeats the length before it.
    fn translate(&mut self, found: &mut Vec<Found>, reported: usize) {
        for one in found.drain(reported..) {
            if let Found::Length(length) = one {
                self.folded.push_back(length);
            }
        }
        while let Some(symbols) = self.awaited.pop_front_if(|count| *count <= self.folded.len()) {
            self.last = self.folded.drain(..symbols).next_back().unwrap_or(self.last);
            found.push(Found::Length(self.last));
        }
    }
}

#[inline]
fn length_of(symbol: Symbol, unit: Unit) -> usize {
    match (unit, symbol) {
        (Unit::Byte, _) => symbol.width(),
        (Unit::Utf16, Symbol::Char(character)) => character.len_utf16(),
        _ => 1,
    }
}
