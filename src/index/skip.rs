//! Passing over text that was not copied, by asking the segments' sieves instead of searching.
//!
//! Take the earliest place where a copy can reach `min_length`. If a window before that place does
//! not occur in a segment, every copy from that segment that gets so far starts after the window
//! does. When each segment lacks such a window, the stream can start anew there. So text that is
//! not copied costs one read of each sieve for about every `min_length` - 31 symbols.

use super::part::Part;
use super::sieve::{Probe, WINDOW_BYTES};
use crate::{symbols, work};

/// The most windows to try at one place. Each starts `WINDOW_STEP` bytes before the last.
const WINDOWS: usize = 8;
const WINDOW_STEP: usize = 6;

/// How many skips ahead the words of the sieves are prefetched.
const SKIPS_AHEAD: usize = 4;

/// How many bytes at the start of `text` can be skipped, in whole symbols, because no copy of
/// `min_length` symbols starts in or before them. The caller guarantees that no such copy ends
/// before the offset `earliest_end`.
pub(super) fn uncopied(parts: &[Part], text: &[u8], earliest_end: usize, min_length: u64) -> usize {
    let (mut start, mut end) = (0, earliest_end);
    while let Some(window) = absent_window(parts, &text[start..end]) {
        work::step();
        start = symbols::round_up(text, start + window + 1);
        let Some(width) = width_of(&text[start..], min_length) else { break };
        let stride = start + width - end;
        end += stride;
        if let Some(probe) = text.get(..end + SKIPS_AHEAD * stride).and_then(Probe::of_end) {
            let sieves = parts.iter().flat_map(|part| &part.segment.sieve);
            sieves.for_each(|sieve| sieve.prefetch(probe));
        }
    }
    start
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
/// not occur in it.
#[inline]
fn absent_window(parts: &[Part], text: &[u8]) -> Option<usize> {
    let last = text.len().checked_sub(WINDOW_BYTES)?;
    let (mut probes, mut furthest) = ([None; WINDOWS], 0);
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
