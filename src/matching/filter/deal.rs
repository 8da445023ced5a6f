//! Assigning windows to the buckets of the sieves that look up *codes*.
//!
//! A byte's code is six of its bits, so that a table by codes is small. At each place of a window,
//! such a sieve looks up a *group*: the one or two bytes that end there. A bucket admits every
//! mixture of its windows' groups, so its false alarms depend on which windows share it.

use std::array;
use std::collections::HashMap;

use super::model::Model;

pub(super) const CODES: usize = 64;

/// How many times each window is moved to the bucket in which it adds the fewest false alarms.
const ROUNDS: usize = 3;

/// Which bits make a code: the lowest five, and bit `5 + shift`. Bit 6 tells ASCII letters from
/// digits and signs. Beyond ASCII, bit 5 says more.
#[derive(Clone, Copy, Debug)]
pub(super) struct Coding {
    pub(super) shift: u8,
}

/// Windows in their buckets, as groups of `WIDTH` bytes.
pub(super) struct Dealt<const WIDTH: usize> {
    pub(super) coding: Coding,
    pub(super) groups: Vec<Admitted<WIDTH>>,
    /// The estimated share of the places in ordinary text that some bucket admits.
    pub(super) marked: f32,
}

/// A group that some buckets admit at one place.
pub(super) struct Admitted<const WIDTH: usize> {
    pub(super) place: usize,
    /// For each byte of the group, a bit for each code that the text may have there.
    pub(super) codes: [u64; WIDTH],
    /// A bit for each of those buckets.
    pub(super) buckets: u64,
}

/// The assignment while it is being worked out. Each distinct group at a place has a number, and a
/// window is given as the numbers of its groups.
struct Deal<const PLACES: usize> {
    /// For each group by number: its chance in ordinary text, and how often each bucket has it.
    groups: Vec<(f32, Vec<u32>)>,
    /// For each bucket and place, the sum of the chances of its distinct groups.
    chances: Vec<[f32; PLACES]>,
}

impl Coding {
    #[inline(always)]
    pub(super) fn code(self, byte: u8) -> usize {
        usize::from(byte & 31 | byte >> self.shift & 32)
    }
}

/// Deals `windows` of up to `PLACES` bytes into at most 64 `buckets`. Each window is a pattern and
/// an offset in it. `passing` gives the chance that a bucket admits a place of the text, from its
/// chances at each place of the window.
pub(super) fn deal<'a, const PLACES: usize, const WIDTH: usize>(
    windows: impl Iterator<Item = (&'a [u8], usize)>,
    buckets: usize,
    model: &Model,
    passing: impl Fn([f32; PLACES]) -> f32,
) -> Dealt<WIDTH> {
    let bytes = |&(pattern, at): &(&'a [u8], usize)| &pattern[at..pattern.len().min(at + PLACES)];
    let mut windows: Vec<_> = windows.collect();
    windows.sort_unstable_by_key(|window| (bytes(window).len(), bytes(window)));
    let mut deal = Deal { groups: Vec::new(), chances: vec![[0.0; PLACES]; buckets] };
    let mut numbers = HashMap::new();
    let number = |window @ &(pattern, at): &(&'a [u8], usize)| {
        let rarities: Vec<f32> = model.rarities(pattern).skip(at).take(PLACES).collect();
        array::from_fn(|place| {
            let offsets: [_; WIDTH] = array::from_fn(|nth| (place + nth).wrapping_sub(WIDTH - 1));
            // A byte outside the window is `None`.
            let group = offsets.map(|at| bytes(window).get(at).copied());
            *numbers.entry((place, group)).or_insert_with(|| {
                let bits: f32 = offsets.iter().filter_map(|&at| rarities.get(at)).sum();
                deal.groups.push(((-bits).exp2(), vec![0; buckets]));
                deal.groups.len() - 1
            })
        })
    };
    let numbered: Vec<_> = windows.iter().map(number).collect();
    deal.settle(&numbered, &passing);

    let ascii = windows.iter().filter(|window| bytes(window).is_ascii()).count();
    let coding = Coding { shift: u8::from(2 * ascii > windows.len()) };
    let codes =
        |byte| model.case.spellings(byte).iter().fold(0, |all, &one| all | 1 << coding.code(one));
    let admitted = |((place, group), number): ((_, [Option<u8>; WIDTH]), usize)| Admitted {
        place,
        codes: group.map(|byte| byte.map_or(u64::MAX, codes)),
        buckets: deal.groups[number].1.iter().rfold(0, |bits, &n| bits << 1 | u64::from(n > 0)),
    };
    Dealt {
        coding,
        groups: numbers.into_iter().map(admitted).collect(),
        marked: deal.chances.iter().map(|&one| model.chance(-passing(one).log2())).sum(),
    }
}

impl<const PLACES: usize> Deal<PLACES> {
    /// Spreads the sorted `windows` evenly over the buckets, and then moves each to the bucket
    /// where it adds the fewest false alarms.
    fn settle(&mut self, windows: &[[usize; PLACES]], passing: impl Fn([f32; PLACES]) -> f32) {
        let buckets = self.chances.len();
        let mut homes: Vec<_> =
            (0..windows.len()).map(|rank| rank * buckets / windows.len()).collect();
        windows.iter().zip(&homes).for_each(|(window, &home)| self.add(window, home));
        for _ in 0..ROUNDS {
            for (window, home) in windows.iter().zip(&mut homes) {
                self.remove(window, *home);
                let harm =
                    |bucket| passing(self.with(window, bucket)) - passing(self.chances[bucket]);
                let best = (0..buckets).map(harm).zip(0..).min_by(|a, b| a.0.total_cmp(&b.0));
                *home = best.map_or(*home, |(_, bucket)| bucket);
                self.add(window, *home);
            }
        }
    }

    /// The chances of `bucket` if it had `window` too.
    fn with(&self, window: &[usize; PLACES], bucket: usize) -> [f32; PLACES] {
        array::from_fn(|place| {
            let (chance, counts) = &self.groups[window[place]];
            self.chances[bucket][place] + if counts[bucket] == 0 { *chance } else { 0.0 }
        })
    }

    fn add(&mut self, window: &[usize; PLACES], bucket: usize) {
        self.chances[bucket] = self.with(window, bucket);
        window.iter().for_each(|&number| self.groups[number].1[bucket] += 1);
    }

    fn remove(&mut self, window: &[usize; PLACES], bucket: usize) {
        for (&number, sum) in window.iter().zip(&mut self.chances[bucket]) {
            let (chance, counts) = &mut self.groups[number];
            counts[bucket] -= 1;
            *sum -= if counts[bucket] == 0 { *chance } else { 0.0 };
        }
    }
}
