//! The length of the common suffix of two prefixes, in bounded time, by a difference cover.
//!
//! Take a *root* r and the *period* r². The *cover* is the positions whose remainder by the period
//! is below r, or a multiple of r. Any distance is a small remainder plus a multiple of r, so from
//! any two positions some equal step back, shorter than the period, brings both into the cover.
//!
//! The bytes of that step are compared directly. For the prefixes in the cover we keep their sorted
//! order, and the length that each shares with the one before it (an LCP array). Any two of them
//! share the minimum of the values between them.

use std::ops::Range;

use bytes::Bytes;

use super::array::{Array, Malformed};
use super::compare::common_suffix;
use super::texts::Texts;
use crate::work;

/// The root r. With it, one position in 32 is in the cover, and fewer than 4,096 bytes are compared
/// directly.
pub(super) const ROOT: usize = 64;

/// The rank of a position that ends no prefix.
const UNRANKED: u32 = u32::MAX;
const FAN_OUT: usize = 32;

pub(super) struct Cover {
    slots: Slots,
    /// For each slot, the rank of its prefix among those in the cover.
    ranks: Array<u32>,
    /// For each such rank, the bytes that its prefix shares with the one before.
    shared: Array<u32>,
    /// A tree for range minima: the minimum of each 32 values of `shared`, then of each 32 of
    /// those, and so on.
    minima: Vec<Vec<u32>>,
}

/// Gives each position in the cover a *slot*, its index in `Cover::ranks`. The field is log₂ of the
/// root.
#[derive(Clone, Copy)]
struct Slots(u32);

impl Cover {
    /// Takes O(n) steps for n prefixes, and O(n r) bytes of comparison at the very worst.
    pub(super) fn build(texts: &Texts, ends: &[u32], root: usize) -> Cover {
        let slots = Slots(root.ilog2());
        let order: Vec<u32> = ends.iter().copied().filter(|&end| slots.has(end as usize)).collect();
        let mut ranks = vec![UNRANKED; slots.count(texts.bytes.len())];
        for (rank, &end) in order.iter().enumerate() {
            ranks[slots.of(end as usize)] = rank as u32;
        }

        // Kasai's argument, a period at a time: dropping that many bytes from the ends of two
        // neighbours keeps them in the cover and in order, so `known` loses at most a period.
        let mut shared = vec![0; order.len()];
        let mut known = vec![0usize; 2 * root];
        let remainders: Vec<usize> = (0..slots.period()).filter(|&at| slots.has(at)).collect();
        for base in (0..texts.bytes.len() + 1).step_by(slots.period()).rev() {
            work::steps(slots.period());
            for (remainder, known) in remainders.iter().zip(&mut known) {
                let end = base + remainder;
                let rank = ranks[slots.of(end)];
                if rank == UNRANKED || rank == 0 {
                    *known = 0;
                    continue;
                }
                *known = known.saturating_sub(slots.period());
                let [ours, theirs] = [end, order[rank as usize - 1] as usize]
                    .map(|end| &texts.bytes[end - texts.depth(end)..end - *known]);
                *known += common_suffix(ours, theirs);
                shared[rank as usize] = *known as u32;
            }
        }
        Cover::new(slots, ranks.into(), shared.into())
    }

    pub(super) fn open(arrays: [Bytes; 3], text_bytes: usize) -> Result<Cover, Malformed> {
        let [root, ranks, shared] = arrays.map(Array::<u32>::open);
        let slots = match root?[..] {
            [root @ 1..=1024] => Slots(root.ilog2()),
            _ => return Err(Malformed("its cover has no root")),
        };
        let (ranks, shared) = (ranks?, shared?);
        let is_rank = |&rank: &u32| rank == UNRANKED || (rank as usize) < shared.len();
        let fits = ranks.len() == slots.count(text_bytes) && ranks.iter().all(is_rank);
        Malformed::unless(fits, "its cover does not fit its text")?;
        Ok(Cover::new(slots, ranks, shared))
    }

    pub(super) fn arrays(&self) -> [Bytes; 3] {
        let root = Array::from(vec![self.slots.root() as u32]);
        [root.bytes(), self.ranks.bytes(), self.shared.bytes()]
    }

    /// Up to this many bytes, a direct comparison is surely quicker than [`Cover::common_suffix`].
    pub(super) fn short(&self) -> usize {
        self.slots.period() / 8
    }

    /// The length of the common suffix of the prefixes that end at `one` and `other`, up to
    /// `limit`. Both must be at least `limit` bytes into their documents.
    pub(super) fn common_suffix(
        &self,
        text: &[u8],
        one: usize,
        other: usize,
        limit: usize,
    ) -> usize {
        if one == other {
            return limit;
        }
        let small_remainder = one.wrapping_sub(other) % self.slots.root();
        let step = (one.wrapping_sub(small_remainder) % self.slots.period()).min(limit);
        let direct = common_suffix(&text[one - step..one], &text[other - step..other]);
        if direct < step || step == limit {
            return direct;
        }
        let [one, other] = [one, other].map(|end| self.ranks[self.slots.of(end - step)] as usize);
        limit.min(step + self.least(one.min(other) + 1..one.max(other) + 1) as usize)
    }

    fn new(slots: Slots, ranks: Array<u32>, shared: Array<u32>) -> Cover {
        let thin = |level: &[u32]| {
            (level.len() > FAN_OUT).then(|| level.chunks(FAN_OUT).map(least).collect())
        };
        let minima = std::iter::successors(thin(&shared), |level: &Vec<u32>| thin(level)).collect();
        Cover { slots, ranks, shared, minima }
    }

    /// The minimum of `shared[range]`. Each level gives the partial blocks at the range's two ends,
    /// and leaves the whole blocks to the level above.
    fn least(&self, mut range: Range<usize>) -> u32 {
        let (mut level, mut found) = (&self.shared[..], u32::MAX);
        let mut least_of = |level: &[u32], range: Range<usize>| {
            found = found.min(least(level.get(range).unwrap_or_default()));
        };
        for above in &self.minima {
            let whole = range.start.div_ceil(FAN_OUT)..range.end / FAN_OUT;
            if whole.is_empty() {
                break;
            }
            least_of(level, range.start..whole.start * FAN_OUT);
            least_of(level, whole.end * FAN_OUT..range.end);
            (level, range) = (above, whole);
        }
        least_of(level, range);
        found
    }
}

impl Slots {
    fn root(self) -> usize {
        1 << self.0
    }

    fn period(self) -> usize {
        1 << (2 * self.0)
    }

    #[inline]
    fn has(self, position: usize) -> bool {
        (position % self.period() < self.root()) | position.is_multiple_of(self.root())
    }

    /// Each period has 2r slots: one for each small remainder, then one for each multiple of r.
    fn of(self, position: usize) -> usize {
        let (root, remainder) = (self.root(), position % self.period());
        let within = if remainder < root { remainder } else { root + remainder / root };
        position / self.period() * 2 * root + within
    }

    fn count(self, text_bytes: usize) -> usize {
        (text_bytes / self.period() + 1) * 2 * self.root()
    }
}

fn least(values: &[u32]) -> u32 {
    values.iter().fold(u32::MAX, |least, &value| least.min(value))
}
