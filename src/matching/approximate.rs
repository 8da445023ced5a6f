//! Matching within a number of edits, by Myers' bit-parallel method.
//!
//! **Invariant.** Row `i` of a pattern's column is the least edit distance between its first `i`
//! symbols and any tail of the text. So the last row says whether a match ends here, and how good
//! it is. Where it starts is found by a second, short run: the reversed pattern against the text
//! read backwards.
//!
//! **Bound.** For a pattern of `m` symbols and `k` edits, at most `m / 64` steps for each symbol,
//! and about `(m + k) (k / 32 + 2)` for each match.

use std::collections::HashMap;
use std::sync::Arc;

use super::band::{Band, Rows};
use super::patterns::{Codes, Hit};
use crate::symbols::symbols;
use crate::words::bit_parallel::{Delta, ROWS};

/// A search within a number of edits. Clones share the tables.
#[derive(Clone, Debug)]
pub(crate) struct Approximate {
    tables: Arc<Tables>,
    /// One for each pattern.
    trackers: Vec<Tracker>,
    best_only: bool,
}

#[derive(Debug)]
struct Tables {
    patterns: Vec<Codes>,
    limit: usize,
    /// Each pattern, forwards and backwards.
    rows: Vec<(Rows, Rows)>,
    longest_hit: usize,
    cost_per_byte: usize,
}

#[derive(Clone, Debug)]
struct Tracker {
    band: Band,
    trend: Trend,
}

/// A pattern's distance at the end of the text.
#[derive(Clone, Copy, Debug)]
struct Trend {
    /// Any distance past the limit counts as one past it.
    distance: usize,
    /// Whether its last change was a fall.
    fell: bool,
}

/// A match whose start is not yet known.
struct End {
    at: usize,
    edits: usize,
}

impl Approximate {
    /// Every pattern has more than `max_edits` symbols.
    pub(crate) fn new(patterns: Vec<Codes>, max_edits: u32) -> Approximate {
        let limit = max_edits as usize;
        let both_ways = |codes: &Codes| {
            let backward: Codes = codes.iter().rev().copied().collect();
            (Rows::new(codes), Rows::new(&backward))
        };
        let rows: Vec<_> = patterns.iter().map(both_ways).collect();
        let trend = Trend { distance: limit + 1, fell: false };
        let trackers =
            rows.iter().map(|r| Tracker { band: Band::new(&r.0, limit), trend }).collect();
        let lengths = || rows.iter().map(|(forward, _)| forward.count);
        let longest_hit = lengths().max().map_or(0, |longest| longest + limit);
        let cost_per_byte = lengths().map(|m| (m + limit) * (limit / 32 + 2)).sum();
        let tables = Arc::new(Tables { patterns, limit, rows, longest_hit, cost_per_byte });
        Approximate { tables, trackers, best_only: false }
    }

    /// Reports only the ends where the distance, having last fallen, is about to rise.
    pub(crate) fn keep_best_only(&mut self) {
        self.best_only = true;
    }

    /// Joins a stream that ends with `history`. A pattern that `old` has too goes on from there.
    pub(crate) fn take_over(&mut self, old: Option<&Approximate>, history: &[u8]) {
        let tables = &*self.tables;
        let old = old.filter(|old| old.tables.limit == tables.limit);
        let known: HashMap<_, _> =
            old.iter().flat_map(|old| old.tables.patterns.iter().zip(&old.trackers)).collect();
        for (key, tracker) in (0..).zip(&mut self.trackers) {
            if let Some(&known) = known.get(&tables.patterns[key as usize]) {
                *tracker = known.clone();
            } else {
                let span = tables.rows[key as usize].0.count + tables.limit;
                let bytes: usize = symbols(history).rev().take(span).map(|s| s.width()).sum();
                tables.follow(
                    key,
                    tracker,
                    &history[history.len() - bytes..],
                    false,
                    &mut Vec::new(),
                );
            }
        }
    }

    /// Reads the last `new` bytes of `text`, which are whole symbols, and reports hits relative to
    /// them. Before them come [`longest_hit`](Self::longest_hit) symbols, or all there are.
    pub(crate) fn push(&mut self, text: &[u8], new: usize, is_last: bool, hits: &mut Vec<Hit>) {
        let (tables, first, old) = (&*self.tables, hits.len(), text.len() - new);
        let mut ends = Vec::new();
        for (key, tracker) in (0..).zip(&mut self.trackers) {
            tables.follow(key, tracker, &text[old..], self.best_only, &mut ends);
            if self.best_only && is_last && tracker.trend.fell {
                ends.push(End { at: new, edits: tracker.trend.distance });
            }
            for End { at, edits } in ends.drain(..) {
                let length = tables.longest_tail_within(key, &text[..old + at], edits);
                hits.push(Hit { edits: edits as u32, ..Hit::exact(at, length, key) });
            }
        }
        hits[first..].sort_by_key(Hit::order);
    }

    /// No hit has more symbols.
    pub(crate) fn longest_hit(&self) -> usize {
        self.tables.longest_hit
    }

    /// The steps that one byte takes if every pattern matches there.
    pub(crate) fn cost_per_byte(&self) -> usize {
        self.tables.cost_per_byte
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        let Tables { patterns, rows, .. } = &*self.tables;
        let codes = patterns.iter().map(|codes| size_of_val(&codes[..]));
        codes.chain(rows.iter().map(|rows| rows.0.memory_bytes() + rows.1.memory_bytes())).sum()
    }
}

impl Tables {
    /// Moves one pattern's column over `text`.
    fn follow(
        &self,
        key: u32,
        tracker: &mut Tracker,
        text: &[u8],
        best_only: bool,
        ends: &mut Vec<End>,
    ) {
        let (Tracker { band, trend }, (rows, _)) = (tracker, &self.rows[key as usize]);
        if let [masks] = &rows.masks[..] {
            // One block fits the registers.
            let (mut block, mut bottom) = band.0[0];
            self.watch(trend, text, best_only, ends, |code| {
                bottom = block.advance(masks.get(code), Delta::ZERO, rows.count - 1).apply(bottom);
                bottom
            });
            band.0[0] = (block, bottom);
        } else {
            let advance = |code| band.advance(rows, code, self.limit, 0, Delta::ZERO);
            self.watch(trend, text, best_only, ends, advance);
        }
    }

    /// Notes the ends in `text` at which the distance, as `advance` gives it, is within the limit.
    #[inline]
    fn watch(
        &self,
        trend: &mut Trend,
        text: &[u8],
        best_only: bool,
        ends: &mut Vec<End>,
        mut advance: impl FnMut(u32) -> usize,
    ) {
        let (limit, mut at) = (self.limit, 0);
        for symbol in symbols(text) {
            let distance = advance(symbol.code());
            if distance <= limit || trend.distance <= limit {
                if best_only && trend.fell && distance > trend.distance {
                    ends.push(End { at, edits: trend.distance });
                } else if !best_only && distance <= limit {
                    ends.push(End { at: at + symbol.width(), edits: distance });
                }
                let fell = distance < trend.distance || (distance == trend.distance && trend.fell);
                *trend = Trend { distance: distance.min(limit + 1), fell };
            }
            at += symbol.width();
        }
    }

    /// The bytes in the longest tail of `text` that is within `edits` of the pattern.
    fn longest_tail_within(&self, key: u32, text: &[u8], edits: usize) -> usize {
        let (_, rows) = &self.rows[key as usize];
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
}
