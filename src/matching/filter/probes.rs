//! The sieve for one window: its three rarest bytes, each compared with a whole vector of text.

use super::READ_AHEAD;
use super::places::Places;
use crate::cache::prefetch;
use crate::matching::patterns::Case;

const PROBES: usize = 3;

/// Two probes are enough if their rarities add up to this many bits.
const RARE_ENOUGH: f32 = 12.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Probes {
    /// Where each byte lies in the window.
    places: [u8; PROBES],
    pub(super) bytes: [u8; PROBES],
    /// The bits that must agree.
    pub(super) mask: u8,
    /// Whether the third probe is compared only near places where the first two match.
    two_are_enough: bool,
}

impl Probes {
    /// `rarities` gives the rarity of each byte of `window`.
    pub(super) fn new(window: &[u8], rarities: impl Iterator<Item = f32>, case: Case) -> Probes {
        let mut rarities: Vec<f32> = rarities.take(window.len()).collect();
        let mut of_two = 0.0;
        let places = std::array::from_fn(|nth| {
            let by_rarity =
                |&one: &usize, &other: &usize| rarities[one].total_cmp(&rarities[other]);
            let place = (0..window.len()).max_by(by_rarity).unwrap_or(0);
            of_two += if nth < 2 { rarities[place] } else { 0.0 };
            // A byte next to a probe tells less than a byte that is further away.
            rarities
                .iter_mut()
                .take(place + 2)
                .skip(place.saturating_sub(1))
                .for_each(|r| *r -= 1.0);
            rarities[place] = f32::MIN;
            place as u8
        });
        let bytes = places.map(|place| window[usize::from(place)]);
        Probes { places, bytes, mask: case.mask(), two_are_enough: of_two >= RARE_ENOUGH }
    }

    /// Lists the `places` among the first `64 * words` bytes of `text` that `compare` marks.
    /// `compare` is given 64 bytes of text for each of the first two or three probes.
    #[inline(always)]
    pub(super) fn sift_with(
        &self,
        text: &[u8],
        words: usize,
        places: &mut Places,
        compare: impl Fn(&[&[u8; 64]]) -> u64,
    ) {
        match self.two_are_enough {
            true => self.sift_by::<2>(text, 64 * words, places, compare),
            false => self.sift_by::<PROBES>(text, 64 * words, places, compare),
        }
    }

    /// The main loop compares only the `FIRST` probes. They match so seldom that a branch on the
    /// result is cheapest.
    #[inline(always)]
    fn sift_by<const FIRST: usize>(
        &self,
        text: &[u8],
        length: usize,
        places: &mut Places,
        compare: impl Fn(&[&[u8; 64]]) -> u64,
    ) {
        const STEP: usize = 4 * 64;
        let from = |nth: usize| &text[self.places[nth].into()..];
        let (first, second, third) = (from(0), from(1), from(2));
        places.clear();
        let mut look_closer = |at: usize, until: usize| {
            let marks = compare(&[block(first, at), block(second, at), block(third, at)]);
            let excess = 64_usize.saturating_sub(until - at) as u32;
            places.append(at, marks & u64::MAX.unbounded_shr(excess));
        };
        // From here on, the loads for the first probe are aligned.
        let start = first.as_ptr().addr().wrapping_neg() % 64;
        look_closer(0, start);
        let count = (length - start).div_ceil(STEP);
        let steps = |nth: usize| &from(nth)[start..].as_chunks::<STEP>().0[..count];
        let (first, second, third) = (steps(0), steps(1), steps(2));
        let mut step = 0;
        while step < count {
            // An inner loop with nothing else in it keeps all that it needs in registers.
            while step < count {
                let (first, second, third, mut any) =
                    (&first[step], &second[step], &third[step], 0);
                for at in [0, 64, 128, 192] {
                    prefetch(first, at + READ_AHEAD);
                    any |=
                        compare(&[block(first, at), block(second, at), block(third, at)][..FIRST]);
                }
                if any != 0 {
                    break;
                }
                step += 1;
            }
            let at = start + step * STEP;
            (at..length.min(at + STEP)).step_by(64).for_each(|at| look_closer(at, length));
            step += 1;
        }
    }

    /// The sieve without vector instructions of its own. Compilers vectorize its first loop.
    #[inline(never)]
    pub(super) fn sift(&self, text: &[u8], words: usize, places: &mut Places) {
        self.sift_with(text, words, places, |texts| {
            let difference = |at: usize| {
                let each = texts.iter().zip(self.bytes).map(|(text, byte)| text[at] ^ byte);
                each.fold(0, |any, bits| any | bits) & self.mask
            };
            match (0..64).map(difference).fold(u8::MAX, u8::min) {
                0 => (0..64).rfold(0, |later, at| later << 1 | u64::from(difference(at) == 0)),
                _ => 0,
            }
        });
    }
}

#[inline(always)]
fn block(text: &[u8], at: usize) -> &[u8; 64] {
    text[at..].first_chunk().expect("the text goes on for OVERREAD bytes")
}
