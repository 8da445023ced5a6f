//! The hash table from windows to patterns, and the comparisons that confirm a candidate.

use std::sync::Arc;

use super::places::Places;
use super::windows::WindowStart;
use super::{Flood, WIDEST, first_bytes, load, significant};
use crate::cache::prefetch;
use crate::matching::patterns::{Case, Hit, Patterns};

/// A table of up to this many entries stays in the cache, and needs no prefetching.
const MOST_CACHED: usize = 4096;

/// The patterns of one filter, filed by the hash of their windows.
#[derive(Debug)]
pub(super) struct WindowTable {
    patterns: Arc<Patterns>,
    /// For each bucket, a one-word Bloom filter of the windows filed there. The number of buckets
    /// is a power of two.
    tags: Vec<u32>,
    /// Where each bucket's entries begin, and last where they all end.
    bounds: Vec<u32>,
    entries: Vec<PatternHead>,
    window_mask: u128,
    case: Case,
}

/// Enough of a pattern to confirm or reject most candidates without reading the list of patterns.
#[derive(Clone, Copy, Debug, Default)]
struct PatternHead {
    head: [u8; WIDEST],
    key: u32,
    /// The pattern's length, capped at 255.
    length: u8,
    /// Where the window begins in the pattern.
    offset: u8,
}

impl WindowTable {
    pub(super) fn new(
        patterns: &Arc<Patterns>,
        windows: &[WindowStart],
        width: usize,
        case: Case,
    ) -> WindowTable {
        let count = (windows.len() * 8).min(4096).max(windows.len() / 2).next_power_of_two();
        let mut table = WindowTable {
            patterns: Arc::clone(patterns),
            tags: vec![0; count],
            bounds: vec![0; count + 1],
            entries: vec![PatternHead::default(); windows.len()],
            window_mask: significant(width, case),
            case,
        };
        // A counting sort: each bucket first notes where its entries end, then fills backwards.
        let locate = |window: &WindowStart| table.locate(load(window.bytes(patterns, width), 0));
        let places: Vec<_> = windows.iter().map(locate).collect();
        for &(bucket, tags) in &places {
            table.tags[bucket] |= tags;
            table.bounds[bucket] += 1;
        }
        for bucket in 1..=count {
            table.bounds[bucket] += table.bounds[bucket - 1];
        }
        for (&WindowStart { key, offset }, &(bucket, _)) in windows.iter().zip(&places).rev() {
            let pattern = patterns.get(key);
            let head = load(pattern, 0).to_le_bytes();
            let length = u8::try_from(pattern.len()).unwrap_or(u8::MAX);
            let place = &mut table.bounds[bucket];
            *place -= 1;
            table.entries[*place as usize] = PatternHead { head, key, length, offset };
        }
        table
    }

    /// Lists as `candidates` those of the `places` in `batch` whose bytes are probably a window.
    pub(super) fn test(&self, batch: &[u8], places: &Places, candidates: &mut Places) {
        match self.window_mask >> 64 {
            0 => self.test_with::<8>(batch, places, candidates),
            _ => self.test_with::<WIDEST>(batch, places, candidates),
        }
    }

    /// Windows have at most `WIDTH` bytes, which lets the compiler drop the work on further bytes.
    #[inline(never)]
    fn test_with<const WIDTH: usize>(&self, batch: &[u8], places: &Places, passed: &mut Places) {
        passed.of_passing(places, |at| {
            let (bucket, tags) = self.locate(load(batch, at) & first_bytes(WIDTH));
            self.tags[bucket] & tags == tags
        });
    }

    pub(super) fn memory_bytes(&self) -> usize {
        size_of_val(&*self.tags) + size_of_val(&*self.bounds) + size_of_val(&*self.entries)
    }

    /// The bucket and the tags of the window that `bytes` begin with.
    #[inline(always)]
    fn locate(&self, bytes: u128) -> (usize, u32) {
        let window = bytes & self.window_mask;
        let high = ((window >> 64) as u64).wrapping_mul(0xC2B2_AE3D_27D4_EB4F);
        let product = u128::from(window as u64 ^ high) * 0x9E37_79B9_7F4A_7C15;
        let hash = (product ^ product >> 64) as u64;
        ((hash >> 32) as usize & (self.tags.len() - 1), TAGS[hash as usize % TAGS.len()])
    }

    #[inline(always)]
    fn entries_of(&self, bucket: usize) -> std::ops::Range<usize> {
        self.bounds[bucket] as usize..self.bounds[bucket + 1] as usize
    }
}

/// Words with up to four bits set. Looking one up is quicker than setting the bits.
static TAGS: [u32; 1024] = {
    let (mut tags, mut random, mut at) = ([0; 1024], 1u64, 0);
    while at < 4 * tags.len() {
        random = random.wrapping_mul(0xD134_2543_DE82_EF95).wrapping_add(1);
        tags[at / 4] |= 1 << (random >> 59);
        at += 1;
    }
    tags
};

/// Turns the candidates in one piece of text into hits, within a budget.
pub(super) struct Verifier<'a> {
    table: &'a WindowTable,
    text: &'a [u8],
    /// Hits that end here or earlier are known already.
    read: usize,
    hits: &'a mut Vec<Hit>,
    /// The hits before this index were in the list before this search.
    first_hit: usize,
    first_cut_short: usize,
    budget: usize,
}

/// Rough costs, in processor cycles.
mod cost {
    /// What the automaton would spend on a byte of text that floods a filter.
    pub(super) const ALLOWED_PER_BYTE: usize = 24;
    pub(super) const TEST: usize = 8;
    pub(super) const CANDIDATE: usize = 60;
    pub(super) const ENTRY: usize = 10;
    pub(super) const BYTES_COMPARED_PER_CYCLE: usize = 2;
}

impl<'a> Verifier<'a> {
    pub(super) fn new(
        table: &'a WindowTable,
        text: &'a [u8],
        read: usize,
        hits: &'a mut Vec<Hit>,
    ) -> Self {
        let first_hit = hits.len();
        Verifier { table, text, read, hits, first_hit, first_cut_short: text.len(), budget: 0 }
    }

    /// Earns the budget for a batch of `bytes`, and pays for the places `tested` in it.
    pub(super) fn account(&mut self, bytes: usize, tested: usize) -> Result<(), Flood> {
        self.budget += bytes * cost::ALLOWED_PER_BYTE;
        self.spend(tested * cost::TEST)
    }

    /// Compares the patterns with the text at the candidates of the batch that begins at `batch`.
    #[inline(never)]
    pub(super) fn verify(&mut self, batch: usize, candidates: &[u16]) -> Result<(), Flood> {
        let table = self.table;
        self.spend(candidates.len() * cost::CANDIDATE)?;
        let (text, case_mask) = (self.text, significant(WIDEST, table.case));
        let entries_at = |at| table.entries_of(table.locate(load(text, batch + usize::from(at))).0);
        for &candidate in candidates.iter().take_while(|_| table.entries.len() > MOST_CACHED) {
            let entries = entries_at(candidate);
            prefetch(&table.entries, entries.start);
            prefetch(&table.entries, entries.end.wrapping_sub(1));
        }
        for &candidate in candidates {
            let entries = &table.entries[entries_at(candidate)];
            self.spend(entries.len() * cost::ENTRY)?;
            for entry in entries {
                let Some(start) = (batch + usize::from(candidate)).checked_sub(entry.offset.into())
                else {
                    continue;
                };
                let difference = load(self.text, start) ^ u128::from_le_bytes(entry.head);
                let difference = difference & first_bytes(entry.length.into());
                if difference & case_mask == 0 {
                    self.confirm(entry, start, difference == 0)?;
                }
            }
        }
        Ok(())
    }

    /// The earliest start of a pattern that agrees with the text until the text ends, or else the
    /// end of the text.
    pub(super) fn first_cut_short(&self) -> usize {
        self.first_cut_short
    }

    /// Verifies a pattern whose head agrees with the text at `start`, apart from case unless
    /// `is_same_case`. Records a hit, or an occurrence that is cut short.
    #[inline]
    fn confirm(
        &mut self,
        entry: &PatternHead,
        start: usize,
        is_same_case: bool,
    ) -> Result<(), Flood> {
        let mut length = usize::from(entry.length);
        let case = self.table.case;
        if length > WIDEST || !is_same_case {
            let pattern = if length > WIDEST {
                self.table.patterns.get(entry.key)
            } else {
                &entry.head[..length]
            };
            let rest = self.text.get(start..).unwrap_or_default();
            let shared = pattern.len().min(rest.len());
            self.spend(cost::ENTRY + shared / cost::BYTES_COMPARED_PER_CYCLE)?;
            if !case.equal(&pattern[..shared], &rest[..shared]) {
                return Ok(());
            }
            length = pattern.len();
        }
        if start + length > self.text.len() {
            self.first_cut_short = self.first_cut_short.min(start);
        } else if start + length > self.read {
            self.insert(Hit::exact(start + length, length, entry.key))?;
        }
        Ok(())
    }

    /// Inserts `hit` in order. Hits turn up in the order of their windows, which is nearly the
    /// order of their ends, so few have to move.
    #[inline]
    fn insert(&mut self, hit: Hit) -> Result<(), Flood> {
        self.hits.push(hit);
        let hits = &mut self.hits[self.first_hit..];
        let mut place = hits.len() - 1;
        while place > 0 && hits[place - 1].order() > hit.order() {
            hits.swap(place - 1, place);
            place -= 1;
        }
        let passed = hits.len() - place;
        self.spend(passed * cost::ENTRY)
    }

    #[inline]
    fn spend(&mut self, cycles: usize) -> Result<(), Flood> {
        self.budget = self.budget.checked_sub(cycles).ok_or(Flood)?;
        Ok(())
    }
}
