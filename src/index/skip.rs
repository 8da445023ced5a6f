//! Passing over text that was not copied, by asking the segments' sieves instead of searching.
//!
//! Take the earliest place where a copy can reach `min_length`. If a window before that place does
//! not occur in a segment, every copy from that segment that gets so far starts after the window
//! does. When each segment lacks such a window, the stream can start anew there. So text that is
//! not copied costs one read of each sieve for about every `min_length` - 31 symbols.
//!
//! Those reads miss the cache. So the windows are taken from an evenly spaced [`Grid`] wherever
//! possible, and are fetched some way ahead.

use super::part::Part;
use super::sieve::{Probe, WINDOW_BYTES};
use crate::{symbols, work};

/// The most windows to try at one place. Each starts `WINDOW_STEP` bytes before the last.
const WINDOWS: usize = 8;
const WINDOW_STEP: usize = 6;

/// How many windows of the grid are being fetched at a time.
const AHEAD: usize = 8;

/// Evenly spaced windows of a text. Window `n` ends at `first_end + n * step`.
struct Grid<'a> {
    parts: &'a [Part],
    text: &'a [u8],
    first_end: usize,
    step: usize,
    /// The number of the first window that has not been passed, and of the first not yet fetched.
    next: usize,
    fetched: usize,
    /// The probes of the windows between those two, each at its number modulo `AHEAD`.
    probes: [Option<Probe>; AHEAD],
}

/// How many bytes at the start of `text` can be skipped, in whole symbols, because no copy of
/// `min_length` symbols starts in or before them. The caller guarantees that no such copy ends
/// before the offset `earliest_end`.
pub(super) fn uncopied(parts: &[Part], text: &[u8], earliest_end: usize, min_length: u64) -> usize {
    let (mut start, mut grid) = (0, None);
    let mut absent = absent_window(parts, &text[..earliest_end], None);
    while let Some(window) = absent {
        work::step();
        start = symbols::round_up(text, start + window + 1);
        let Some(width) = width_of(&text[start..], min_length) else { break };
        // Any window that lies in these symbols will do next, and a later one skips more.
        let grid = grid.get_or_insert_with(|| Grid::new(parts, text, start, width));
        absent = grid
            .pass_until(start + width)
            .and_then(|(end, probe)| absent_window(parts, text.get(start..end)?, probe))
            .or_else(|| absent_window(parts, &text[start..start + width], None));
    }
    start
}

impl<'a> Grid<'a> {
    /// The windows that a stream asks about if it is at `start`, each is absent, and `min_length`
    /// symbols always have `width` bytes.
    fn new(parts: &'a [Part], text: &'a [u8], start: usize, width: usize) -> Grid<'a> {
        let (first_end, step) = (start + width, width.saturating_sub(WINDOW_BYTES) + 1);
        Grid { parts, text, first_end, step, next: 0, fetched: 0, probes: [None; AHEAD] }
    }

    /// Passes the windows that end at `end` or earlier. Returns the end and the probe of the last of
    /// those.
    #[inline]
    fn pass_until(&mut self, end: usize) -> Option<(usize, Option<Probe>)> {
        let mut last = None;
        while self.end_of(self.next) <= end {
            while self.fetched < self.next + AHEAD {
                let probe = self.text.get(..self.end_of(self.fetched)).and_then(Probe::of_end);
                if let Some(probe) = probe {
                    let sieves = self.parts.iter().flat_map(|part| &part.segment.sieve);
                    sieves.for_each(|sieve| sieve.prefetch(probe));
                }
                self.probes[self.fetched % AHEAD] = probe;
                self.fetched += 1;
            }
            last = Some((self.end_of(self.next), self.probes[self.next % AHEAD]));
            self.next += 1;
        }
        last
    }

    fn end_of(&self, number: usize) -> usize {
        self.first_end + number * self.step
    }
}

/// The bytes in the first `count` symbols of `text`, if it has that many.
#[inline]
pub(super) fn width_of(text: &[u8], count: u64) -> Option<usize> {
    let count = usize::try_from(count).ok()?;
    if text.get(..count)?.is_ascii() {
        return Some(count);
    }
    let mut symbols = symbols::symbols(text);
    (0..count).try_fold(0, |width, _| Some(width + symbols.next()?.width()))
}

/// An offset in `text` such that, for each of `parts`, some window that starts there or later does
/// not occur in it. `last_probe` is that of the text's last window, if it is known.
#[inline]
fn absent_window(parts: &[Part], text: &[u8], last_probe: Option<Probe>) -> Option<usize> {
    let last = text.len().checked_sub(WINDOW_BYTES)?;
    let (mut probes, mut furthest) = ([None; WINDOWS], 0);
    probes[0] = last_probe;
    for part in parts {
        let sieve = part.segment.sieve.as_ref()?;
        let is_absent = |&tried: &usize| {
            let probe = &mut probes[tried];
            *probe = probe.or_else(|| Probe::of_end(&text[..text.len() - tried * WINDOW_STEP]));
            probe.is_some_and(|probe| !sieve.may_hold(probe))
        };
        furthest = furthest.max((0..WINDOWS.min(last / WINDOW_STEP + 1)).find(is_absent)?);
    }
    Some(last - furthest * WINDOW_STEP)
}
