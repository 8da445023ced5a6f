//! The longest suffix of a stream that occurs in a document: the *copy*.
//!
//! A copy can only grow by the symbols that arrive. So while the place where it was found, its
//! *witness*, goes on as the stream does, it is the longest and nothing need be searched. Otherwise
//! each segment is searched once for the old copy plus the new symbols.
//!
//! Such a search must not compare a long copy all over again. Each segment remembers what its last
//! search found, and with that [`Hint`] compares only the bytes that have arrived since. A stream
//! of m bytes thus takes O(m log n) steps in a segment of n, whatever both hold.

use std::sync::Arc;

use super::cover;
use super::lookup::{Hint, Needle, Overlap, ranges_of, ranks_of};
use super::segment::Segment;
use super::snapshot::Snapshot;
use super::tail::{Stretch, Tail};
use crate::symbols::{self, Symbol, Unit};

/// Comparing or skipping this many bytes takes about as much effort as one search.
const BYTES_PER_SEARCH: usize = 256;

/// A position in the stream: in bytes, in symbols, and in the unit that the stream reports.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Mark {
    pub(super) byte: u64,
    pub(super) symbol: u64,
    pub(super) offset: u64,
}

/// A part of the stream that occurs in a document.
#[derive(Clone, Copy, Default)]
pub(super) struct Copied {
    pub(super) start: Mark,
    pub(super) end: Mark,
    witness: Option<Witness>,
}

/// One place where a copy occurs, and how many there are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Source {
    pub(crate) document: Arc<str>,
    pub(crate) start: usize,
    pub(crate) count: usize,
}

pub(super) struct CopyTracker {
    pub(super) snapshot: Snapshot,
    unit: Unit,
    /// The stream from the start of the copy on.
    pub(super) tail: Tail,
    /// How many bytes at the stream's end wait for the rest of their character.
    unfinished: usize,
    has_zero: bool,
    copy: Copied,
    /// For each part, its last two searches, the later first.
    searches: Vec<[Option<PastSearch>; 2]>,
    /// The last question and answer of [`CopyTracker::take`], and below of [`CopyTracker::source`].
    /// Periodic text repeats the same question many times.
    last_step: Option<((Word, Symbol), Word)>,
    last_source: Option<(Word, Source)>,
    /// How many times a segment has been searched. A search for a long copy counts as several.
    pub(super) effort: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Witness {
    part: usize,
    end: usize,
}

/// Identifies a byte string by where it ends in the index, and by its length.
type Word = (Option<Witness>, usize);

/// A search that found a long overlap, when the stream had reached `byte`. It gives later searches
/// their [`Hint`].
#[derive(Clone, Copy)]
struct PastSearch {
    byte: u64,
    longest: Overlap,
}

impl Copied {
    pub(super) fn symbols(self) -> u64 {
        self.end.symbol - self.start.symbol
    }

    fn word(self) -> Word {
        (self.witness, (self.end.byte - self.start.byte) as usize)
    }
}

impl CopyTracker {
    pub(super) fn new(snapshot: Snapshot, unit: Unit) -> CopyTracker {
        CopyTracker {
            searches: vec![[None; 2]; snapshot.parts.len()],
            snapshot,
            unit,
            tail: Tail::default(),
            unfinished: 0,
            has_zero: false,
            copy: Copied::default(),
            last_step: None,
            last_source: None,
            effort: 0,
        }
    }

    /// The copy that ends with the symbols taken so far.
    pub(super) fn copy(&self) -> Copied {
        self.copy
    }

    /// Adds to the stream, and may forget what lies before the copy.
    pub(super) fn append(&mut self, text: &[u8]) {
        let (copy, parts) = (self.copy, &self.snapshot.parts);
        self.tail.compact(copy.start.byte..copy.end.byte, || {
            let Witness { part, end } = copy.witness.expect("a copy has a witness");
            parts[part].segment.table.searched.bytes.slice(end - copy.word().1..end)
        });
        self.has_zero |= memchr::memchr(0, text).is_some();
        self.tail.append(text);
        self.unfinished = symbols::unfinished(self.tail.since(copy.end.byte));
    }

    /// Ends the stream: the bytes of an unfinished character become symbols.
    pub(super) fn finish(&mut self) {
        self.unfinished = 0;
    }

    /// How many bytes have been appended and not taken.
    pub(super) fn untaken(&self) -> usize {
        self.tail.since(self.copy.end.byte).len()
    }

    /// Forgets the [untaken](Self::untaken) bytes, which must then be appended again.
    pub(super) fn give_back(&mut self) {
        self.tail.truncate(self.copy.end.byte);
        self.unfinished = 0;
    }

    /// The whole symbols that have been appended and not taken.
    pub(super) fn pending(&self) -> &[u8] {
        let untaken = self.tail.since(self.copy.end.byte);
        &untaken[..untaken.len() - self.unfinished]
    }

    /// The stream between two marks that have not been forgotten.
    pub(super) fn text(&self, start: Mark, end: Mark) -> Stretch<'_> {
        self.tail.get(start.byte..end.byte)
    }

    /// How many pending bytes, up to `most`, equal the text after the witness. The result covers
    /// whole symbols.
    pub(super) fn continuation(&self, most: usize) -> usize {
        let Some(Witness { part, end }) = self.copy.witness else {
            return 0;
        };
        let table = &self.snapshot.parts[part].segment.table;
        let limit = if self.has_zero {
            table.ending_at(end).span().end
        } else {
            table.searched.bytes.len()
        };
        let pending = self.pending();
        let pairs = table.searched.bytes[end..limit].iter().zip(pending).take(most);
        symbols::round_down(pending, pairs.take_while(|(ours, theirs)| ours == theirs).count())
    }

    /// Takes `bytes` of the pending symbols, and finds the copy that ends with them.
    pub(super) fn take(&mut self, bytes: usize) {
        let old = self.copy;
        let continues = self.continuation(bytes) == bytes;
        let symbol = Symbol::first(self.pending()).filter(|symbol| symbol.width() == bytes);
        self.copy.end = self.advance(old.end, bytes);
        if continues {
            self.copy.witness = old.witness.map(|old| Witness { end: old.end + bytes, ..old });
            return;
        }
        let question = symbol.map(|symbol| (old.word(), symbol));
        let (witness, length) = match self.last_step {
            Some((asked, answer)) if Some(asked) == question => answer,
            _ => self.search(),
        };
        self.last_step = question.map(|question| (question, (witness, length)));
        let searched = (self.copy.end.byte - old.start.byte) as usize;
        let dropped = self.text(old.start, self.copy.end).round_up(searched - length);
        self.copy.start = self.advance(old.start, dropped);
        self.copy.witness = witness;
    }

    /// Passes over `bytes` of the pending symbols, and goes on as if the stream began after them.
    pub(super) fn restart_after(&mut self, bytes: usize) {
        let start = self.advance(self.copy.end, bytes);
        self.copy = Copied { start, end: start, witness: None };
        self.effort += self.searches.len() * (bytes / BYTES_PER_SEARCH);
    }

    /// Finds a document that has `copy`, which must not be empty, and must be the current copy or
    /// the one before. The result depends only on the copy's text and the snapshot.
    pub(super) fn source(&mut self, copy: Copied) -> Source {
        if let Some((_, source)) = self.last_source.as_ref().filter(|last| last.0 == copy.word()) {
            return source.clone();
        }
        let (mut first, mut count) = (None, 0);
        let ranges = ranges_of(&self.needles(copy));
        for ((at, part), ranks) in self.snapshot.parts.iter().enumerate().zip(ranges) {
            let [_, live] = part.live_around(ranks.start);
            let live = live.filter(|rank| ranks.contains(rank));
            first = first
                .or(live.map(|rank| Witness { part: at, end: part.segment.ends[rank] as usize }));
            count += part.count(ranks);
        }
        let Witness { part, end } = first.or(copy.witness).expect("a copy has a witness");
        let place = self.snapshot.parts[part].segment.table.occurrence(end, copy.word().1);
        let (document, start) = (place.document.id().into(), place.offsets(self.unit).start);
        let source = Source { document, start, count };
        self.charge(copy);
        self.last_source = Some((copy.word(), source.clone()));
        source
    }

    /// Searches every segment for the longest suffix of the text that `self.copy` spans.
    fn search(&mut self) -> Word {
        let needles = self.needles(self.copy);
        let (mut best, mut found): (Word, _) = ((None, 0), Vec::with_capacity(needles.len()));
        for ((at, part), rank) in self.snapshot.parts.iter().enumerate().zip(ranks_of(&needles)) {
            let (segment, needle) = needles[at];
            let around = [rank.checked_sub(1), Some(rank).filter(|&r| r < segment.ends.len())];
            let longest = segment.closest(around, needle);
            let live = match around.into_iter().flatten().all(|rank| part.is_live(rank)) {
                true => longest,
                false => segment.closest(part.live_around(rank), needle),
            };
            if live.length > best.1 {
                best = (Some(Witness { part: at, end: live.end }), live.length);
            }
            let is_long = longest.length > segment.cover.short();
            found.push(is_long.then_some(PastSearch { byte: self.copy.end.byte, longest }));
        }
        for (searches, latest) in self.searches.iter_mut().zip(found) {
            *searches = [latest, searches[0]];
        }
        self.charge(self.copy);
        best
    }

    /// Adds the effort of looking for `copy` in each segment. The cover bounds each comparison.
    fn charge(&mut self, copy: Copied) {
        let compared = copy.word().1.min(cover::ROOT * cover::ROOT);
        self.effort += self.searches.len() * (1 + compared / BYTES_PER_SEARCH);
    }

    /// The text of `copy`, to be looked for in each segment.
    fn needles(&self, copy: Copied) -> Vec<(&Segment, Needle<'_>)> {
        let Stretch { indexed, recent } = self.text(copy.start, copy.end);
        let needle = Needle::in_stream(indexed, recent, self.has_zero);
        let hint = |search: &PastSearch| {
            let fresh = copy.end.byte.checked_sub(search.byte)? as usize;
            (search.byte > copy.start.byte).then_some(Hint { fresh, longest: search.longest })
        };
        let hints = self.searches.iter().map(|searches| searches.iter().flatten().find_map(hint));
        let parts = self.snapshot.parts.iter().zip(hints);
        parts.map(|(part, hint)| (&*part.segment, needle.with(hint))).collect()
    }

    fn advance(&self, mark: Mark, bytes: usize) -> Mark {
        let byte = mark.byte + bytes as u64;
        let Stretch { indexed, recent } = self.tail.get(mark.byte..byte);
        let pass = |mark: Mark, text: &[u8]| Mark {
            byte,
            symbol: mark.symbol + Unit::Char.measure(text) as u64,
            offset: mark.offset + self.unit.measure(text) as u64,
        };
        pass(if indexed.is_empty() { mark } else { pass(mark, indexed) }, recent)
    }
}
