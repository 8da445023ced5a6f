//! The hash table from windows to patterns, and the comparisons that confirm a candidate.

use std::sync::Arc;

use super::windows::Window;
use super::{BATCH, Flood, WIDEST, first_bytes, load, significant};
use crate::cache::prefetch;
use crate::matching::patterns::{Case, Hit, Patterns};

/// The patterns of one filter, filed by the hash of their windows.
#[derive(Debug)]
pub(super) struct Table {
    patterns: Arc<Patterns>,
    /// A power of two of them, and one more that marks where the entries end.
    buckets: Vec<Bucket>,
    entries: Vec<Entry>,
    window_mask: u128,
    shift: u32,
    case: Case,
}

#[derive(Clone, Copy, Debug, Default)]
struct Bucket {
    /// A small Bloom filter of the windows filed here.
    tags: u32,
    first_entry: u32,
}

/// Enough of a pattern to confirm or reject most candidates without a visit to the list.
#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    head: [u8; WIDEST],
    key: u32,
    /// The pattern's length, or the largest value if it does not fit.
    length: u8,
    /// Where the window begins in the pattern.
    offset: u8,
}

/// A place in a batch whose bytes are probably a window.
pub(super) type Candidate = u16;

impl Table {
    pub(super) fn new(
        patterns: &Arc<Patterns>,
        windows: &[Window],
        width: usize,
        case: Case,
    ) -> Table {
        let count = (windows.len() * 4).min(4096).max(windows.len() / 2).next_power_of_two();
        let mut table = Table {
            patterns: Arc::clone(patterns),
            buckets: vec![Bucket::default(); count + 1],
            entries: vec![Entry::default(); windows.len()],
            window_mask: significant(width, case),
            case,
            shift: u64::BITS - count.ilog2(),
        };
        // A counting sort: each bucket first notes where its entries end, then fills backwards.
        let locate = |window: &Window| table.locate(load(window.bytes(patterns, width), 0));
        let places: Vec<_> = windows.iter().map(locate).collect();
        for &(bucket, tags) in &places {
            table.buckets[bucket as usize].tags |= tags;
            table.buckets[bucket as usize].first_entry += 1;
        }
        for bucket in 1..=count {
            table.buckets[bucket].first_entry += table.buckets[bucket - 1].first_entry;
        }
        for (&Window { key, offset }, &(bucket, _)) in windows.iter().zip(&places).rev() {
            let pattern = patterns.get(key);
            let head = load(pattern, 0).to_le_bytes();
            let length = u8::try_from(pattern.len()).unwrap_or(u8::MAX);
            let place = &mut table.buckets[bucket as usize].first_entry;
            *place -= 1;
            table.entries[*place as usize] = Entry { head, key, length, offset };
        }
        table
    }

    /// Hashes the window at every marked place of `batch`, and puts those that may be in the table
    /// first in `candidates`. Returns how many places it tested, and how many passed.
    pub(super) fn test(
        &self,
        batch: &[u8],
        marks: &[u64],
        stride: usize,
        candidates: &mut [Candidate; BATCH],
    ) -> (usize, usize) {
        match stride {
            1 => self.test_with::<1>(batch, marks, candidates),
            2 => self.test_with::<2>(batch, marks, candidates),
            3 => self.test_with::<3>(batch, marks, candidates),
            _ => self.test_with::<4>(batch, marks, candidates),
        }
    }

    pub(super) fn memory_bytes(&self) -> usize {
        size_of_val(&*self.buckets) + size_of_val(&*self.entries)
    }

    #[inline(never)]
    fn test_with<const STRIDE: usize>(
        &self,
        batch: &[u8],
        marks: &[u64],
        candidates: &mut [Candidate; BATCH],
    ) -> (usize, usize) {
        // One loop over all the marks has one end to mispredict. Nested loops have one a word.
        let (mut words, mut count) = ([(0, 0); BATCH / 64], 0);
        for (index, &bits) in marks.iter().enumerate() {
            words[count % words.len()] = (index * 64, bits);
            count += usize::from(bits != 0);
        }
        let (mut tested, mut passed, mut next) = (0, 0, 0);
        while let Some((first_mark, bits)) = words[..count].get_mut(next) {
            let first = (*first_mark + bits.trailing_zeros() as usize) * STRIDE;
            *bits &= bits.wrapping_sub(1);
            next += usize::from(*bits == 0);
            let bytes = &batch[first..][..STRIDE + WIDEST - 1];
            for step in 0..STRIDE {
                let (bucket, tags) = self.locate(load(bytes, step));
                candidates[passed % BATCH] = (first + step) as Candidate;
                passed += usize::from(self.buckets[bucket as usize].tags & tags == tags);
            }
            tested += STRIDE;
        }
        (tested, passed)
    }

    /// The bucket and the two tags of the window that `bytes` begin with.
    #[inline(always)]
    fn locate(&self, bytes: u128) -> (u32, u32) {
        let window = bytes & self.window_mask;
        let low = (window as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let hash = low.wrapping_add(((window >> 64) as u64).wrapping_mul(0xC2B2_AE3D_27D4_EB4F));
        let tag = |shift: u32| 1u32.wrapping_shl((hash >> shift) as u32);
        ((hash >> self.shift) as u32, tag(32) | tag(37))
    }

    #[inline(always)]
    fn entries_of(&self, bucket: u32) -> std::ops::Range<usize> {
        let bounds = &self.buckets[bucket as usize..][..2];
        bounds[0].first_entry as usize..bounds[1].first_entry as usize
    }
}

/// Turns the candidates in one piece of text into hits, within a budget.
pub(super) struct Verifier<'a> {
    table: &'a Table,
    text: &'a [u8],
    /// Hits that end here or earlier are known already.
    read: usize,
    hits: &'a mut Vec<Hit>,
    /// The hits before this index are not ours.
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
        table: &'a Table,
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
    pub(super) fn verify(&mut self, batch: usize, candidates: &[Candidate]) -> Result<(), Flood> {
        let table = self.table;
        self.spend(candidates.len() * cost::CANDIDATE)?;
        let (text, case_mask) = (self.text, significant(WIDEST, table.case));
        let entries_at = |at| table.entries_of(table.locate(load(text, batch + usize::from(at))).0);
        for &candidate in candidates {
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
                if difference & case_mask & first_bytes(entry.length.into()) == 0 {
                    self.confirm(entry, start)?;
                }
            }
        }
        Ok(())
    }

    /// The least start of a long pattern that agrees with the text up to its end.
    pub(super) fn first_cut_short(&self) -> usize {
        self.first_cut_short
    }

    /// Decides about a pattern whose head agrees with the text at `start`.
    #[inline]
    fn confirm(&mut self, entry: &Entry, start: usize) -> Result<(), Flood> {
        let mut length = usize::from(entry.length);
        let case = self.table.case;
        if length > WIDEST || case != Case::Sensitive {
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

    /// Hits turn up in the order of their windows, which is nearly the order of their ends.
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
