//! Every occurrence of a set's patterns in a text that arrives in pieces.

use std::fmt;
use std::ops::Range;

use super::checkpoint::Saved;
use super::merge::Merge;
use super::overlong::Overlongs;
use super::window::Window;
use super::{PatternSet, StreamOptions};

/// An occurrence of a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Match {
    /// The pattern's position in its set.
    pub index: usize,
    /// The offset of its first symbol, from the start of the stream.
    pub start: u64,
    /// The offset after its last symbol.
    pub end: u64,
    /// The edit distance from the pattern. It is 0 unless the set allows edits.
    pub edits: u32,
    /// The set that found it: 0, or the number that [`Stream::follow`](super::Stream::follow) gave.
    pub generation: u32,
    /// Whether it is an attempt of a regex that stayed undecided for more than the set's
    /// [`max_length`](crate::PatternSetBuilder::max_length), and counts as a match to be safe.
    pub overlong: bool,
    /// Whether it only closes an overlong occurrence. No caller sees such a match.
    pub(super) is_closing: bool,
}

impl Match {
    #[inline]
    pub(super) fn new(index: usize, span: Range<u64>, edits: u32, generation: u32) -> Match {
        let Range { start, end } = span;
        Match { index, start, end, edits, generation, overlong: false, is_closing: false }
    }

    /// Matches are released in this order.
    pub(super) fn order(&self) -> impl Ord + use<> {
        (self.end, self.start, self.index, self.generation)
    }

    pub(super) fn has_pattern_of(&self, other: &Match) -> bool {
        (self.generation, self.index) == (other.generation, other.index)
    }
}

/// A search of one text for a [`PatternSet`].
///
/// It reports every occurrence, overlapping ones too, in bytes, ordered by end, start and index.
/// The matches never depend on how the text is cut, and each is reported as soon as no further text
/// can change it. For other selections, units and outputs, see [`Stream`](super::Stream).
#[derive(Clone)]
pub struct Scanner {
    window: Window,
    merge: Merge,
    overlongs: Overlongs<()>,
}

impl Scanner {
    /// Searches the next piece of the text, and calls `on_match` with each match that it decides.
    pub fn push(&mut self, text: &[u8], mut on_match: impl FnMut(Match)) {
        let mut slices = text.chunks(self.merge.slice_length(0, 1));
        while let Some(slice) = if self.merge.is_behind() { Some(&[][..]) } else { slices.next() } {
            self.window.feed(slice, |text| {
                self.merge.read(text, |found| report(found, &mut self.overlongs, &mut on_match));
                self.merge.trim(text).context
            });
        }
    }

    /// Ends the text, and calls `on_match` with each match that was waiting for more of it.
    pub fn finish(mut self, mut on_match: impl FnMut(Match)) {
        let text = self.window.last_text();
        self.merge.read(text, |found| report(found, &mut self.overlongs, &mut on_match));
    }

    pub(super) fn new(set: &PatternSet) -> Scanner {
        let window = Window::starting_at(0);
        let merge = Merge::new(set, &StreamOptions::default(), &Saved::default(), window.text());
        Scanner { window, merge, overlongs: Overlongs::new() }
    }
}

/// Passes `found` on, but an overlong occurrence only once it is whole.
#[inline]
fn report(found: Match, overlongs: &mut Overlongs<()>, on_match: &mut impl FnMut(Match)) {
    match (found.overlong, found.is_closing) {
        (false, _) => on_match(found),
        (true, false) => overlongs.open(found, ()),
        (true, true) => overlongs.close(&found).into_iter().for_each(|(whole, ())| on_match(whole)),
    }
}

/// The text may hold secrets, so it is left out.
impl fmt::Debug for Scanner {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Scanner").field("offset", &self.window.end()).finish()
    }
}
