//! The sieve for some hundreds of windows of mixed lengths, known as FDR.
//!
//! The windows are dealt into eight buckets, one for each bit of a byte. The text is read in pairs
//! of bytes. For each pair, a table tells which buckets rule it out at each of eight places in a
//! window. A window may begin where some bucket is ruled out by none of the four pairs that it
//! would cover.
//!
//! A short window allows any pair after its end. So all lengths share one pass over the text, where
//! the [grams](super::grams) would need one for each range of lengths.

use std::array;
use std::collections::HashMap;

use super::model::Model;
use crate::matching::ones;

/// How many bytes of a window are looked at. Place `n` is the pair that ends with byte `n`.
pub(super) const SPAN: usize = 8;

/// The verdict on a window is known this many bytes after its start.
const DELAY: usize = SPAN - 2;

/// A byte is reduced to six of its bits, its *code*, so that the table stays in the fastest cache.
const CODES: usize = 64;

const BUCKETS: usize = 8;

/// How many times each window is moved to the bucket in which it adds the fewest false alarms.
const ROUNDS: usize = 3;

#[derive(Debug)]
pub(super) struct Pairs {
    /// For each pair of codes: one byte for each place, the last place lowest, with a bit for each
    /// bucket that rules the pair out.
    pub(super) table: Box<[u64; CODES * CODES]>,
    /// A code is the lowest five bits of a byte, and bit `5 + shift`. Bit 6 tells ASCII letters
    /// from digits and signs. Beyond ASCII, bit 5 says more.
    pub(super) shift: u8,
    /// The estimated share of the places in ordinary text that the sieve marks.
    pub(super) marked: f32,
}

/// The pair of bytes that a window has at one place. A byte outside the window is `None`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    place: u8,
    bytes: [Option<u8>; 2],
}

/// The assignment of windows to buckets, while it is being worked out. Each distinct pair has a
/// number, and a window is given as the numbers of its pairs, by place.
#[derive(Default)]
struct Deal {
    numbers: HashMap<Pair, usize>,
    /// For each pair by number: its chance in ordinary text, and how often each bucket has it.
    pairs: Vec<(f32, [u32; BUCKETS])>,
    /// For each bucket and place, the sum of the chances of its distinct pairs.
    chances: [[f32; SPAN]; BUCKETS],
}

impl Pairs {
    /// Each of `windows` is a pattern, and the offset at which its window begins.
    pub(super) fn new<'a>(
        windows: impl Iterator<Item = (&'a [u8], usize)>,
        model: &Model,
    ) -> Pairs {
        let bytes = |&(pattern, at): &(&'a [u8], usize)| &pattern[at..pattern.len().min(at + SPAN)];
        let mut windows: Vec<_> = windows.collect();
        windows.sort_unstable_by_key(|window| (bytes(window).len(), bytes(window)));
        let mut deal = Deal::default();
        let number = |window @ &(pattern, at): &_| {
            deal.number(bytes(window), model.rarities(pattern).skip(at))
        };
        let numbered: Vec<_> = windows.iter().map(number).collect();
        deal.settle(&numbered);

        let ascii = windows.iter().filter(|window| bytes(window).is_ascii()).count();
        let mut sieve = Pairs {
            table: Box::new([u64::MAX; CODES * CODES]),
            shift: u8::from(2 * ascii > windows.len()),
            marked: deal.chances.iter().map(|&one| model.chance(-passing(one).log2())).sum(),
        };
        for (&pair, &number) in &deal.numbers {
            let counts = deal.pairs[number].1;
            sieve.allow(
                pair,
                counts.iter().rfold(0, |bits, &n| bits << 1 | u8::from(n > 0)),
                model,
            );
        }
        sieve
    }

    /// Updates the table so that the `buckets` do not rule out the pair at its place.
    fn allow(&mut self, Pair { place, bytes }: Pair, buckets: u8, model: &Model) {
        let [firsts, seconds] = bytes.map(|byte| match byte {
            Some(byte) => {
                model.case.spellings(byte).iter().fold(0, |set, &one| set | 1 << self.code(one))
            }
            None => u64::MAX,
        });
        let allowed = u64::from(buckets) << (BUCKETS * (SPAN - 1 - usize::from(place)));
        for second in ones(seconds) {
            ones(firsts).for_each(|first| self.table[second * CODES + first] &= !allowed);
        }
    }

    pub(super) fn memory_bytes(&self) -> usize {
        size_of_val(&*self.table)
    }

    /// The sieve without vector instructions: Shift-Or, for all buckets at once.
    #[inline(never)]
    pub(super) fn sift(&self, text: &[u8], marks: &mut [u64]) {
        let mut ruled_out = 0;
        Pairs::sift_with(marks, |block| {
            let mut open = 0;
            for (nth, &[one, other]) in text[64 * block..][..64].as_chunks().0.iter().enumerate() {
                let entry = self.table[self.code(other) * CODES + self.code(one)];
                ruled_out = ruled_out >> (2 * BUCKETS) | entry;
                let [first, second, ..] = ruled_out.to_le_bytes().map(|all| u64::from(all != 0xFF));
                open |= (first | second << 1) << (2 * nth);
            }
            open
        });
    }

    /// Fills `marks` from `verdicts`, which is called with the number of each block of 64 bytes in
    /// turn. A verdict lags its window's start by [`DELAY`] bytes, so one more block is read than
    /// `marks` has words.
    #[inline(always)]
    pub(super) fn sift_with(marks: &mut [u64], mut verdicts: impl FnMut(usize) -> u64) {
        let mut earlier = 0;
        for block in 0..=marks.len() {
            let later = verdicts(block);
            if let Some(mark) = marks.get_mut(block.wrapping_sub(1)) {
                *mark = earlier >> DELAY | later << (64 - DELAY);
            }
            earlier = later;
        }
    }

    #[inline(always)]
    fn code(&self, byte: u8) -> usize {
        usize::from(byte & 31 | byte >> self.shift & 32)
    }
}

impl Deal {
    /// The numbers of the pairs of a `window`, whose bytes have these `rarities`.
    fn number(&mut self, window: &[u8], rarities: impl Iterator<Item = f32>) -> [usize; SPAN] {
        let rarities: Vec<f32> = rarities.take(window.len()).collect();
        array::from_fn(|place| {
            let both = [place.wrapping_sub(1), place];
            let pair = Pair { place: place as u8, bytes: both.map(|at| window.get(at).copied()) };
            *self.numbers.entry(pair).or_insert_with(|| {
                let bits: f32 = both.iter().filter_map(|&at| rarities.get(at)).sum();
                self.pairs.push(((-bits).exp2(), [0; BUCKETS]));
                self.pairs.len() - 1
            })
        })
    }

    /// Spreads the sorted `windows` evenly over the buckets, and then moves each to the bucket
    /// where it adds the fewest false alarms.
    fn settle(&mut self, windows: &[[usize; SPAN]]) {
        let mut homes: Vec<_> =
            (0..windows.len()).map(|rank| rank * BUCKETS / windows.len()).collect();
        windows.iter().zip(&homes).for_each(|(window, &home)| self.add(window, home));
        for _ in 0..ROUNDS {
            for (window, home) in windows.iter().zip(&mut homes) {
                self.remove(window, *home);
                let harm =
                    |bucket| passing(self.with(window, bucket)) - passing(self.chances[bucket]);
                let best = (0..BUCKETS).map(harm).zip(0..).min_by(|a, b| a.0.total_cmp(&b.0));
                *home = best.map_or(*home, |(_, bucket)| bucket);
                self.add(window, *home);
            }
        }
    }

    /// The chances of `bucket` if it had `window` too.
    fn with(&self, window: &[usize; SPAN], bucket: usize) -> [f32; SPAN] {
        array::from_fn(|place| {
            let (chance, counts) = &self.pairs[window[place]];
            self.chances[bucket][place] + if counts[bucket] == 0 { *chance } else { 0.0 }
        })
    }

    fn add(&mut self, window: &[usize; SPAN], bucket: usize) {
        self.chances[bucket] = self.with(window, bucket);
        window.iter().for_each(|&number| self.pairs[number].1[bucket] += 1);
    }

    fn remove(&mut self, window: &[usize; SPAN], bucket: usize) {
        for (&number, sum) in window.iter().zip(&mut self.chances[bucket]) {
            let (chance, counts) = &mut self.pairs[number];
            counts[bucket] -= 1;
            *sum -= if counts[bucket] == 0 { *chance } else { 0.0 };
        }
    }
}

/// The chance that a bucket with these `chances` marks a place. A window is tested at its even
/// places or at its odd places, depending on where it starts in the text.
fn passing(chances: [f32; SPAN]) -> f32 {
    let tested = |first: usize| chances[first..].iter().step_by(2).map(|one| one.clamp(0.0, 1.0));
    (tested(0).product::<f32>() + tested(1).product::<f32>()) / 2.0
}
