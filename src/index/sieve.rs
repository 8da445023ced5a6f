//! The *sieve*: a Bloom filter that proves, with one read of memory, that 32 bytes do not occur in
//! a segment.
//!
//! A *window* is 32 bytes, and a *gram* is 24. The *minimizer* of a window is the least hash of its
//! nine grams. Neighbouring windows mostly share theirs, so a text has only about one minimizer for
//! every five bytes. The sieve holds them all, in 3 bits for each byte. A window whose minimizer is
//! not there does not occur. Of the others that do not, under one in a hundred passes by chance.
//!
//! Sieves are stored, so nothing here may change without a new format.

use bytes::Bytes;

use super::array::{Array, Malformed};
use crate::cache::{large_vec, prefetch};
use crate::work;

pub(super) const WINDOW_BYTES: usize = 32;
const GRAM_BYTES: usize = 24;
const GRAMS_PER_WINDOW: usize = WINDOW_BYTES - GRAM_BYTES + 1;
const BITS_PER_BYTE: usize = 3;

/// Odd numbers without a pattern: the fractions of the square roots of 2, 3, 5 and 7.
const SALTS: [u64; 4] =
    [0x6A09_E667_F3BC_C909, 0xBB67_AE85_84CA_A73B, 0x3C6E_F372_FE94_F82B, 0xA54F_F53A_5F1D_36F1];

/// Each minimizer sets up to five bits in one of these words. There is at least one.
pub(super) struct Sieve(Array<u64>);

/// What a sieve is asked about a window: its minimizer, hashed again to be uniform.
#[derive(Clone, Copy)]
pub(super) struct Probe(u64);

impl Sieve {
    /// Takes O(n) steps. Windows that reach across documents go in too, which does no harm.
    pub(super) fn build(text: &[u8]) -> Sieve {
        const WINDOWS_PER_BATCH: usize = 1 << 10;
        let length = text.len() * BITS_PER_BYTE / u64::BITS as usize + 1;
        let mut words = large_vec(length);
        words.resize(length, 0u64);
        let (mut hashes, mut minimizers) = (Vec::new(), Vec::new());
        for start in (0..text.len()).step_by(WINDOWS_PER_BATCH) {
            let batch = &text[start..text.len().min(start + WINDOWS_PER_BATCH + WINDOW_BYTES - 1)];
            work::steps(batch.len());
            hashes.splice(.., batch.array_windows().map(hash));
            minimizers.splice(.., hashes.array_windows().map(least));
            minimizers.dedup();
            // In a separate loop, the cache misses on these words overlap.
            for probe in minimizers.iter().copied().map(Probe::of_minimizer) {
                words[probe.word(length)] |= probe.bits();
            }
        }
        Sieve(words.into())
    }

    pub(super) fn open(array: Bytes) -> Result<Sieve, Malformed> {
        Malformed::unless(!array.is_empty(), "its sieve is empty")?;
        Array::open(array).map(Sieve)
    }

    pub(super) fn array(&self) -> Bytes {
        self.0.bytes()
    }

    /// Whether the window may occur in the segment. False is certain, and true is not.
    #[inline]
    pub(super) fn may_hold(&self, probe: Probe) -> bool {
        let bits = probe.bits();
        self.0[probe.word(self.0.len())] & bits == bits
    }

    #[inline]
    pub(super) fn prefetch(&self, probe: Probe) {
        prefetch(&self.0, probe.word(self.0.len()));
    }
}

impl Probe {
    /// The probe for the last window of `text`, or `None` if `text` is shorter than a window.
    #[inline]
    pub(super) fn of_end(text: &[u8]) -> Option<Probe> {
        let grams = text.last_chunk::<WINDOW_BYTES>()?.array_windows();
        grams.map(hash).min().map(Probe::of_minimizer)
    }

    #[inline]
    fn of_minimizer(minimizer: u64) -> Probe {
        Probe(mix(minimizer, SALTS[3]))
    }

    /// The index of the probe's word in a sieve of `words` words, chosen by its high bits.
    #[inline]
    fn word(self, words: usize) -> usize {
        ((u128::from(self.0) * words as u128) >> 64) as usize
    }

    /// The five bits to set or test in that word, chosen by the probe's low 30 bits.
    #[inline]
    fn bits(self) -> u64 {
        (0..5).fold(0, |bits, which| bits | 1 << (self.0 >> (6 * which) & 63))
    }
}

#[inline]
fn hash(gram: &[u8; GRAM_BYTES]) -> u64 {
    let words = gram.as_chunks().0;
    let salted = |at: usize| u64::from_le_bytes(words[at]) ^ SALTS[at];
    mix(mix(salted(0), salted(1)) ^ salted(2), SALTS[3])
}

#[inline]
fn least(hashes: &[u64; GRAMS_PER_WINDOW]) -> u64 {
    let [a, b, c, d, e, f, g, h, i] = *hashes;
    (a.min(b).min(c.min(d))).min(e.min(f).min(g.min(h))).min(i)
}

/// The two halves of the full product, combined.
#[inline]
fn mix(one: u64, other: u64) -> u64 {
    let product = u128::from(one) * u128::from(other);
    product as u64 ^ (product >> 64) as u64
}
