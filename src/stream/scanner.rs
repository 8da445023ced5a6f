//! Every occurrence of a set's patterns in a text that arrives in pieces.

use std::fmt;

use super::checkpoint::Saved;
use super::merge::Merge;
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
}

impl Match {
    /// Matches are released in this order.
    pub(super) fn order(&self) -> impl Ord + use<> {
        (self.end, self.start, self.index, self.generation)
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
}

impl Scanner {
    /// Searches the next piece of the text, and calls `on_match` with each match that it decides.
    pub fn push(&mut self, text: &[u8], mut on_match: impl FnMut(Match)) {
        for slice in text.chunks(self.merge.slice_length(0, 1)) {
            self.window.feed(slice, |text| {
                self.merge.read(text, &mut on_match);
                self.merge.trim(text).context
            });
        }
    }

    /// Ends the text, and calls `on_match` with each match that was waiting for more of it.
    pub fn finish(mut self, on_match: impl FnMut(Match)) {
        self.merge.read(self.window.last_text(), on_match);
    }

    pub(super) fn new(set: &PatternSet) -> Scanner {
        let window = Window::starting_at(0);
        let merge = Merge::new(set, &StreamOptions::default(), &Saved::default(), window.text());
        Scanner { window, merge }
    }
}

/// The text may hold secrets, so it is left out.
impl fmt::Debug for Scanner {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Scanner").field("offset", &self.window.end()).finish()
    }
}
