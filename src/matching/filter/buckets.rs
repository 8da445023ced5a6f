//! Assigning windows to the buckets of the nibble sieve.
//!
//! A bucket admits every mixture of its windows' half-bytes, so its false alarms depend on which
//! windows share it. The windows are first spread over the buckets in sorted order. Then each is
//! moved to the bucket where it adds least to the chance of an alarm in ordinary text.

use std::array;

use crate::matching::frequency::share_of_byte;
use crate::matching::patterns::Case;

/// How many bytes of a window are looked at.
pub(super) const PLACES: usize = 4;

/// How many times each window is moved to its best bucket.
const ROUNDS: usize = 3;

/// For each place, a bit for each low and each high half-byte that is admitted there.
#[derive(Clone, Copy, Default)]
pub(super) struct Bucket {
    pub(super) low: [u16; PLACES],
    pub(super) high: [u16; PLACES],
}

/// `count` buckets that between them admit all `windows`.
pub(super) fn deal(mut windows: Vec<Vec<u8>>, count: usize, case: Case) -> Vec<Bucket> {
    windows.sort_unstable_by(|one, other| (one.len(), one).cmp(&(other.len(), other)));
    windows.dedup();
    let alone: Vec<_> = windows.iter().map(|window| Bucket::of(window, case)).collect();
    let mut homes: Vec<_> = (0..alone.len()).map(|rank| rank * count / alone.len()).collect();
    let gather = |homes: &[usize], number| {
        let members = alone.iter().zip(homes).filter(|&(_, &home)| home == number);
        let bucket = members.fold(Bucket::default(), |all, (&member, _)| all.with(member));
        (bucket, bucket.chance())
    };
    let mut buckets: Vec<_> = (0..count).map(|number| gather(&homes, number)).collect();
    // With over 16 windows to a bucket, moving them does not help.
    let rounds = if (count + 1..=16 * count).contains(&alone.len()) { ROUNDS } else { 0 };
    for (rank, &window) in (0..rounds).flat_map(|_| alone.iter().enumerate()) {
        let old = std::mem::replace(&mut homes[rank], usize::MAX);
        buckets[old] = gather(&homes, old);
        let added = buckets.iter().map(|(bucket, chance)| bucket.with(window).chance() - chance);
        let new = added.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(old, |best| best.0);
        homes[rank] = new;
        buckets[new] = gather(&homes, new);
    }
    buckets.into_iter().map(|(bucket, _)| bucket).collect()
}

impl Bucket {
    /// The bucket for one window. The places past the window's end admit any byte.
    fn of(window: &[u8], case: Case) -> Bucket {
        let mut bucket = Bucket { low: [u16::MAX; PLACES], high: [u16::MAX; PLACES] };
        for (place, &own) in window.iter().enumerate() {
            let [_, other] = case.spellings(own);
            bucket.low[place] = 1 << (own & 15);
            bucket.high[place] = 1 << (own >> 4) | 1 << (other >> 4);
        }
        bucket
    }

    /// The smallest bucket that admits `bytes(place)` at each place.
    pub(super) fn admitting<I: Iterator<Item = u8>>(bytes: impl Fn(usize) -> I) -> Bucket {
        let halves = |shift: u8| {
            array::from_fn(|place| {
                bytes(place).fold(0, |set, byte| set | 1 << (byte >> shift & 15))
            })
        };
        Bucket { low: halves(0), high: halves(4) }
    }

    fn with(mut self, other: Bucket) -> Bucket {
        for place in 0..PLACES {
            self.low[place] |= other.low[place];
            self.high[place] |= other.high[place];
        }
        self
    }

    /// The chance that the bucket's low half-bytes alone admit a position, in text of the same
    /// script as its windows.
    pub(super) fn chance_by_lows(&self) -> f32 {
        /// The high half-bytes of the first bytes of characters beyond ASCII. A script has few.
        const LEADS: u16 = 0xF000;
        let at_place = |(low, high): (&u16, &u16)| {
            (low.count_ones() as f32 / if high & LEADS == 0 { 12.0 } else { 3.0 }).min(1.0)
        };
        self.low.iter().zip(&self.high).map(at_place).product()
    }

    /// The chance that the bucket admits a position in ordinary text.
    fn chance(&self) -> f32 {
        let at_place = |(&low, &high): (&u16, &u16)| {
            let bytes = members(high).flat_map(|high| members(low).map(move |low| high << 4 | low));
            if low & high == u16::MAX {
                1.0
            } else {
                bytes.map(share_of_byte).sum::<f32>().min(1.0)
            }
        };
        self.low.iter().zip(&self.high).map(at_place).product()
    }
}

/// The half-bytes that have a bit in `set`.
pub(super) fn members(set: u16) -> impl Iterator<Item = u8> {
    let rest = |bits: &u16| Some(bits & bits.wrapping_sub(1));
    let sets = std::iter::successors(Some(set), rest).take_while(|&bits| bits != 0);
    sets.map(|bits| bits.trailing_zeros() as u8)
}
