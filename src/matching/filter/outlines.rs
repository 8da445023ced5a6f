//! The filter for *outlines*: for each of a few places in a row, the set of bytes that may stand
//! there.
//!
//! A card number has no literal, but it has an outline: digits. The [nibble sieve](super::nibbles)
//! gives each outline a bucket, and marks where its rarest four places in a row may fit. At each
//! mark, a table then tests [`WIDTH`] places from there on, for all outlines at once.

use super::buckets::{Bucket, PLACES};
use super::nibbles::Nibbles;
use super::places::Places;
use super::{Backend, Flood, SCRATCH, Scratch};
use crate::matching::{frequency, ones};

/// How many places of an outline are tested.
const WIDTH: usize = 12;

/// An outline that fits more than this share of ordinary text is not worth a search.
const MOST_COMMON: f32 = 1.0 / 25.0;

/// The search gives up with [`Flood`] if its sieve marks more than one place in so many. Tests
/// lower the number, so that some of their dense texts flood and some do not.
const BYTES_PER_MARK: usize = if cfg!(test) { 1 } else { 16 };

/// A place where an outline fits costs the caller as much as this many marks.
const MARKS_PER_FIT: usize = 6;

/// The bytes that are allowed at each of a few consecutive places.
#[derive(Clone, Debug)]
pub(in crate::matching) struct Outline(pub(in crate::matching) [Bytes; Outline::LENGTH]);

/// A set of bytes, with a bit for each. Bit `n` of `other` stands for the byte `0x80 + n`.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::matching) struct Bytes {
    pub(in crate::matching) ascii: u128,
    pub(in crate::matching) other: u128,
}

/// A search for a few outlines.
#[derive(Debug)]
pub(crate) struct Outlines {
    sieve: Nibbles,
    /// For each outline, how many of its places come before those that are tested.
    skipped: Vec<usize>,
    /// For each tested place and each byte, a bit for each outline that allows it there.
    allowing: Box<[[u32; 256]; WIDTH]>,
    backend: Backend,
}

impl Bytes {
    pub(in crate::matching) const ALL: Bytes = Bytes { ascii: u128::MAX, other: u128::MAX };

    pub(in crate::matching) fn is_empty(self) -> bool {
        self.ascii | self.other == 0
    }

    pub(in crate::matching) fn add(&mut self, more: Bytes) {
        (self.ascii, self.other) = (self.ascii | more.ascii, self.other | more.other);
    }

    fn members(self) -> impl Iterator<Item = u8> {
        let words = [self.ascii, self.ascii >> 64, self.other, self.other >> 64];
        let of_word = |(nth, word)| ones(word as u64).map(move |bit| (64 * nth + bit) as u8);
        words.into_iter().enumerate().flat_map(of_word)
    }

    /// The estimated share of these bytes in ordinary text, which is taken to be mostly ASCII.
    fn chance(self) -> f32 {
        let ascii = Bytes { other: 0, ..self }.members().map(frequency::share_of_byte);
        (ascii.sum::<f32>() + self.other.count_ones() as f32 / 1024.0).min(1.0)
    }
}

impl Outline {
    pub(in crate::matching) const LENGTH: usize = 16;

    /// Finds the outline's rarest four places in a row. Returns the chance that they fit at a
    /// position of ordinary text, and the index of the first.
    pub(in crate::matching) fn rarest(&self) -> (f32, usize) {
        let chances = self.0.map(Bytes::chance);
        let products = chances.windows(PLACES).map(|places| places.iter().product::<f32>());
        products.zip(0..).min_by(|one, other| one.0.total_cmp(&other.0)).unwrap_or((1.0, 0))
    }
}

impl Outlines {
    /// The most outlines in one search.
    pub(in crate::matching) const MOST: usize = u32::BITS as usize;

    /// Returns `None` if any of the `outlines` is too common. There must be at most
    /// [`MOST`](Self::MOST) of them.
    pub(in crate::matching) fn new(outlines: &[Outline]) -> Option<Outlines> {
        let (mut buckets, mut skipped) = (Vec::new(), Vec::new());
        let mut allowing = Box::new([[0; 256]; WIDTH]);
        for (number, outline) in outlines.iter().enumerate() {
            let (_, first) = Some(outline.rarest()).filter(|&(chance, _)| chance <= MOST_COMMON)?;
            let tested = |place: usize| *outline.0.get(first + place).unwrap_or(&Bytes::ALL);
            for (place, by_byte) in allowing.iter_mut().enumerate() {
                tested(place).members().for_each(|byte| by_byte[usize::from(byte)] |= 1 << number);
            }
            buckets.push(Bucket::admitting(|place| tested(place).members()));
            skipped.push(first);
        }
        let sieve = Nibbles::of_buckets(&buckets, 1);
        Some(Outlines { sieve, skipped, allowing, backend: Backend::best() })
    }

    /// Each offset in `text` at which an outline may begin, with the number of that outline, in no
    /// order. `text` is read as if zeros followed it.
    pub(crate) fn search(&self, text: &[u8]) -> Result<Vec<(usize, usize)>, Flood> {
        SCRATCH.with_borrow_mut(|scratch| {
            let Scratch { padded, marks, places, candidates, .. } = &mut **scratch;
            let (mut fits, mut at, mut marked) = (Vec::new(), 0, 0);
            while at < text.len() {
                let (batch, words) = super::next_batch(&text[at..], 64, padded);
                self.backend.sift_nibbles(&self.sieve, batch, &mut marks[..words]);
                marked +=
                    marks[..words].iter().map(|word| word.count_ones() as usize).sum::<usize>();
                if marked + MARKS_PER_FIT * fits.len() > (at + 64 * words) / BYTES_PER_MARK {
                    return Err(Flood);
                }
                self.backend.list_marks(&marks[..words], 1, places);
                self.test(batch, places, candidates);
                for place in candidates.get().iter().map(|&place| usize::from(place)) {
                    let outlines = ones(self.fitting(batch, place).into());
                    let start =
                        |outline| Some(((at + place).checked_sub(self.skipped[outline])?, outline));
                    fits.extend(outlines.filter_map(start).filter(|fit| fit.0 < text.len()));
                }
                at += 64 * words;
            }
            Ok(fits)
        })
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        self.sieve.memory_bytes() + size_of_val(&*self.allowing)
    }

    #[inline(never)]
    fn test(&self, batch: &[u8], places: &Places, candidates: &mut Places) {
        candidates.of_passing(places, |place| self.fitting(batch, place) != 0);
    }

    /// A bit for each outline whose tested places fit `batch` at `place`.
    #[inline(always)]
    fn fitting(&self, batch: &[u8], place: usize) -> u32 {
        let bytes = batch[place..][..WIDTH].iter().zip(&*self.allowing);
        bytes.fold(u32::MAX, |outlines, (&byte, by_byte)| outlines & by_byte[usize::from(byte)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_back_end_finds_just_the_places_where_an_outline_fits() {
        let mut rng = fastrand::Rng::with_seed(1);
        let rare = b"0123@\xC3\xA9";
        for count in [1, 8, 9, Outlines::MOST] {
            let mut outline = || {
                let (mut places, first) = ([Bytes::ALL; Outline::LENGTH], rng.usize(..3));
                for place in &mut places[first..first + PLACES] {
                    let [one, other] = [(); 2].map(|()| *rng.choice(rare).unwrap());
                    let bit = |byte: u8, is_ascii| {
                        u128::from(byte.is_ascii() == is_ascii) << (byte & 127)
                    };
                    let half = |is_ascii| bit(one, is_ascii) | bit(other, is_ascii);
                    *place = Bytes { ascii: half(true), other: half(false) };
                }
                Outline(places)
            };
            let outlines: Vec<_> = (0..count).map(|_| outline()).collect();
            let byte = |_| if rng.bool() { b'x' } else { *rng.choice(rare).unwrap() };
            let text: Vec<u8> = (0..9000).map(byte).collect();
            let mut expected = Vec::new();
            for (number, Outline(places)) in outlines.iter().enumerate() {
                let allows = |place: &Bytes, byte: u8| {
                    (if byte.is_ascii() { place.ascii } else { place.other }) >> (byte & 127) & 1
                        == 1
                };
                let fits = |&at: &usize| {
                    let bytes = text[at..].iter().chain(&[0; Outline::LENGTH]);
                    places.iter().zip(bytes).all(|(place, &byte)| allows(place, byte))
                };
                expected.extend((0..text.len()).filter(fits).map(|at| (at, number)));
            }
            expected.sort_unstable();
            assert!(!expected.is_empty());
            for backend in Backend::available() {
                let search = Outlines { backend, ..Outlines::new(&outlines).unwrap() };
                let mut found = search.search(&text).unwrap();
                found.sort_unstable();
                assert_eq!(found, expected, "{count} {backend:?}");
            }
        }
    }
}
