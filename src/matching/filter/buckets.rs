//! Dealing windows into the buckets of the nibble sieve.
//!
//! A bucket admits every mixture of its windows' half-bytes, so which windows share one decides how
//! many false alarms it raises. They are dealt in sorted order, and then each is moved to where it
//! adds least to the chance of an alarm in ordinary text.

use super::nibbles::PLACES;
use crate::matching::patterns::Case;

/// How often all windows are offered a move.
const ROUNDS: usize = 3;

/// For each place, a bit for each low and each high half-byte that is admitted there.
#[derive(Clone, Copy, Default)]
pub(super) struct Bucket {
    pub(super) low: [u16; PLACES],
    pub(super) high: [u16; PLACES],
}

/// `count` buckets that between them admit all `windows`.
pub(super) fn deal(mut windows: Vec<&[u8]>, count: usize, case: Case) -> Vec<Bucket> {
    windows.sort_unstable_by_key(|&window| (window.len(), window));
    windows.dedup();
    let alone: Vec<_> = windows.iter().map(|window| Bucket::of(window, case)).collect();
    let mut homes: Vec<_> = (0..alone.len()).map(|rank| rank * count / alone.len()).collect();
    let gather = |homes: &[usize], number| {
        let members = alone.iter().zip(homes).filter(|&(_, &home)| home == number);
        let bucket = members.fold(Bucket::default(), |all, (&member, _)| all.with(member));
        (bucket, bucket.chance())
    };
    let mut buckets: Vec<_> = (0..count).map(|number| gather(&homes, number)).collect();
    // With many more windows than this, no choice helps.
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
    /// The bucket of one window. Past its end, it admits anything.
    fn of(window: &[u8], case: Case) -> Bucket {
        let mut bucket = Bucket { low: [u16::MAX; PLACES], high: [u16::MAX; PLACES] };
        for (place, &own) in window.iter().enumerate() {
            let capital = own.to_ascii_uppercase();
            let other = if case.fold(capital) == own { capital } else { own };
            bucket.low[place] = 1 << (own & 15);
            bucket.high[place] = 1 << (own >> 4) | 1 << (other >> 4);
        }
        bucket
    }

    fn with(mut self, other: Bucket) -> Bucket {
        for place in 0..PLACES {
            self.low[place] |= other.low[place];
            self.high[place] |= other.high[place];
        }
        self
    }

    /// The chance that it admits a place of ordinary text.
    fn chance(&self) -> f32 {
        let at_place = |(&low, &high): (&u16, &u16)| {
            let bytes = members(high).flat_map(|high| members(low).map(move |low| high << 4 | low));
            if low & high == u16::MAX { 1.0 } else { bytes.map(share).sum::<f32>().min(1.0) }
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

/// About what share of prose, logs and source code is `byte`.
fn share(byte: u8) -> f32 {
    match byte {
        b' ' => 0.15,
        b'a' | b'e' | b'i' | b'n' | b'o' | b'r' | b's' | b't' => 0.055,
        b'j' | b'k' | b'q' | b'v' | b'x' | b'z' => 0.004,
        b'a'..=b'z' | b'0'..=b'9' | b'\n' | b'.' | b',' => 0.018,
        0x21..=0x7E | 0x80.. => 0.004,
        _ => 0.0001,
    }
}
