//! Following one pattern's edit distance along a text, by Myers' bit-parallel method.
//!
//! **Invariant.** Row `i` of the column is the least edit distance between the pattern's first `i`
//! symbols and any tail of the text. So the last row says whether a match ends here, and how good
//! it is. Where it starts is found by a second, short run: the reversed pattern against the text
//! read backwards.
//!
//! **Bound.** For a pattern of `m` symbols and `k` edits, at most `m / 64` steps for each symbol,
//! and about `(m + k) (k / 32 + 2)` for each match.

use super::band::{Band, Rows};
use super::patterns::Codes;
use crate::symbols::symbols;
use crate::words::bit_parallel::{Delta, ROWS};

/// A pattern's bit masks, for tracking it forwards and for finding a match's start backwards.
#[derive(Debug)]
pub(super) struct Profile {
    forward: Rows,
    backward: Rows,
    /// The most edits in a match. It is less than the pattern's length.
    limit: usize,
}

/// A pattern's column at one place in the text.
#[derive(Clone, Debug)]
pub(super) struct Tracker {
    band: Band,
    pub(super) trend: Trend,
}

/// A pattern's edit distance at the end of the text so far, and the direction of its last change.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trend {
    /// Capped at the limit plus one.
    pub(super) distance: usize,
    /// Whether its last change was a fall.
    pub(super) fell: bool,
}

impl Profile {
    pub(super) fn new(codes: &Codes, limit: usize) -> Profile {
        let backward: Codes = codes.iter().rev().copied().collect();
        Profile { forward: Rows::new(codes), backward: Rows::new(&backward), limit }
    }

    /// The most symbols in a match.
    pub(super) fn longest_match(&self) -> usize {
        self.forward.count + self.limit
    }

    /// The most steps that following it takes for one symbol.
    pub(super) fn steps_per_symbol(&self) -> usize {
        self.forward.masks.len()
    }

    /// About how many steps it takes to find where a match starts.
    pub(super) fn steps_per_match(&self) -> usize {
        self.longest_match() * (self.limit / 32 + 2)
    }

    pub(super) fn memory_bytes(&self) -> usize {
        self.forward.memory_bytes() + self.backward.memory_bytes()
    }

    /// The column before any text.
    pub(super) fn tracker(&self) -> Tracker {
        let trend = Trend { distance: self.limit + 1, fell: false };
        Tracker { band: Band::new(&self.forward, self.limit), trend }
    }

    /// Makes `tracker` the column before any text.
    pub(super) fn restart(&self, tracker: &mut Tracker) {
        tracker.band.restart(&self.forward, self.limit);
        tracker.trend = Trend { distance: self.limit + 1, fell: false };
    }

    /// Moves `tracker` over `text`, and calls `on_end` with the offset and the edits of each match
    /// that ends there. With `best_only`, those are only the ends where the distance, having last
    /// fallen, is about to rise.
    #[inline]
    pub(super) fn track(
        &self,
        Tracker { band, trend }: &mut Tracker,
        text: &[u8],
        best_only: bool,
        on_end: impl FnMut(usize, usize),
    ) {
        let rows = &self.forward;
        if let [masks] = &rows.masks[..] {
            // With a single block, the whole column can stay in registers.
            let (mut block, mut bottom) = band.0[0];
            self.watch(trend, text, best_only, on_end, |code| {
                bottom = block.advance(masks.get(code), Delta::ZERO, rows.count - 1).apply(bottom);
                bottom
            });
            band.0[0] = (block, bottom);
        } else {
            let advance = |code| band.advance(rows, code, self.limit, 0, Delta::ZERO);
            self.watch(trend, text, best_only, on_end, advance);
        }
    }

    /// The bytes in the longest tail of `text` that is within `edits` of the pattern.
    pub(super) fn longest_tail_within(&self, text: &[u8], edits: usize) -> usize {
        let rows = &self.backward;
        let mut band = Band::new(rows, edits);
        let (mut bytes, mut longest) = (0, 0);
        for (column, symbol) in symbols(text).rev().take(rows.count + edits).enumerate() {
            // Both ends are fixed, so rows far above the diagonal exceed the limit too.
            let first = (column.saturating_sub(edits + 1) / ROWS).min(band.0.len() - 1);
            bytes += symbol.width();
            if band.advance(rows, symbol.code(), edits, first, Delta::PLUS) <= edits {
                longest = bytes;
            }
        }
        longest
    }

    /// Feeds each symbol of `text` to `advance`, which returns the new distance, and reports the
    /// ends as [`Profile::track`] describes.
    #[inline]
    fn watch(
        &self,
        trend: &mut Trend,
        text: &[u8],
        best_only: bool,
        mut on_end: impl FnMut(usize, usize),
        mut advance: impl FnMut(u32) -> usize,
    ) {
        let (limit, mut at) = (self.limit, 0);
        for symbol in symbols(text) {
            let distance = advance(symbol.code());
            if distance <= limit || trend.distance <= limit {
                if best_only && trend.fell && distance > trend.distance {
                    on_end(at, trend.distance);
                } else if !best_only && distance <= limit {
                    on_end(at + symbol.width(), distance);
                }
                let fell = distance < trend.distance || (distance == trend.distance && trend.fell);
                *trend = Trend { distance: distance.min(limit + 1), fell };
            }
            at += symbol.width();
        }
    }
}
