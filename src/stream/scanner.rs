//! Every occurrence of a set's patterns in a text that arrives in pieces.

use std::fmt;

use super::checkpoint::Saved;
use super::merge::Merge;
use super::overlong::Overlongs;
use super::pace::{Pace, run_trial};
use super::window::Window;
use super::{Match, PatternSet, StreamOptions};

/// A search of one text for a [`PatternSet`].
///
/// It reports every occurrence, overlapping ones too, in bytes, ordered by end, start and index.
/// The matches never depend on how the text is cut, and each is reported as soon as no further text
/// can change it. For other selections, units and outputs, see [`Stream`](super::Stream).
///
/// ```
/// let set = fyke::PatternSet::new(["aba"])?;
/// let (mut scanner, mut spans) = (set.scanner(), Vec::new());
/// for piece in ["ab", "ab", "a"] {
///     scanner.push(piece.as_bytes(), |m| spans.push(m.start..m.end));
/// }
/// scanner.finish(|m| spans.push(m.start..m.end));
/// assert_eq!(spans, [0..3, 2..5]);
/// # Ok::<(), fyke::BuildError>(())
/// ```
#[derive(Clone)]
pub struct Scanner {
    window: Window,
    merge: Merge,
    pace: Pace,
    overlongs: Overlongs<()>,
}

impl PatternSet {
    /// Starts a search of a new text.
    ///
    /// One set can serve any number of scanners at once.
    ///
    /// ```
    /// let set = fyke::PatternSet::new(["an"])?;
    /// for (text, expected) in [("banana", 2), ("mango", 1)] {
    ///     let mut count = 0;
    ///     set.scanner().push(text.as_bytes(), |_| count += 1);
    ///     assert_eq!(count, expected);
    /// }
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn scanner(&self) -> Scanner {
        Scanner::new(self)
    }
}

impl Scanner {
    /// Searches the next piece of the text, and calls `on_match` with each match that it decides.
    ///
    /// ```
    /// let mut scanner = fyke::PatternSet::new(["plum"])?.scanner();
    /// let mut starts = Vec::new();
    /// scanner.push(b"a pl", |m| starts.push(m.start));
    /// assert!(starts.is_empty());
    /// scanner.push(b"um", |m| starts.push(m.start));
    /// assert_eq!(starts, [2]);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn push(&mut self, mut text: &[u8], mut on_match: impl FnMut(Match)) {
        let Scanner { window, merge, pace, overlongs } = self;
        let lengths = merge.slice_lengths(0, 1);
        while !text.is_empty() || merge.is_behind() {
            let next = if merge.is_behind() { &[][..] } else { text };
            let attempt = |slice: &[u8], allowance| {
                let mut matches = Vec::new();
                let is_kept = run_trial(window, merge, allowance, |window, merge| {
                    read(window, merge, slice, |found| matches.push(found));
                });
                if is_kept {
                    matches.into_iter().for_each(|found| report(found, overlongs, &mut on_match));
                }
                is_kept
            };
            let length = pace.try_long(next, lengths, attempt).unwrap_or_else(|| {
                let slice = &next[..next.len().min(lengths.sure)];
                read(window, merge, slice, |found| report(found, overlongs, &mut on_match));
                slice.len()
            });
            text = &text[length..];
        }
    }

    /// Ends the text, and calls `on_match` with each match that was waiting for more of it.
    ///
    /// ```
    /// let set = fyke::PatternSet::builder().whole_words(true).build(["cat"])?;
    /// let (mut scanner, mut count) = (set.scanner(), 0);
    /// scanner.push(b"a cat", |_| count += 1);
    /// assert_eq!(count, 0); // The word may go on.
    /// scanner.finish(|_| count += 1);
    /// assert_eq!(count, 1);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn finish(mut self, mut on_match: impl FnMut(Match)) {
        let text = self.window.last_text();
        self.merge.read(text, |found| report(found, &mut self.overlongs, &mut on_match));
    }

    fn new(set: &PatternSet) -> Scanner {
        let window = Window::starting_at(0);
        let merge = Merge::new(set, &StreamOptions::default(), &Saved::default(), window.text());
        Scanner { window, merge, pace: Pace::new(), overlongs: Overlongs::new() }
    }
}

#[inline]
fn read(window: &mut Window, merge: &mut Merge, slice: &[u8], mut on_match: impl FnMut(Match)) {
    window.feed(slice, |text| {
        merge.read(text, &mut on_match);
        merge.trim(text).context
    });
}

/// Reports `found`. An overlong occurrence is kept back until it closes, and then reported whole.
#[inline]
fn report(found: Match, overlongs: &mut Overlongs<()>, on_match: &mut impl FnMut(Match)) {
    let whole = if found.overlong { join_overlong(found, overlongs) } else { Some(found) };
    if let Some(whole) = whole {
        on_match(whole);
    }
}

#[cold]
fn join_overlong(part: Match, overlongs: &mut Overlongs<()>) -> Option<Match> {
    if !part.is_closing {
        overlongs.open(part, ());
        return None;
    }
    overlongs.close(&part).map(|(whole, ())| whole)
}

/// The text may hold secrets, so it is left out.
impl fmt::Debug for Scanner {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Scanner").field("offset", &self.window.end()).finish()
    }
}
