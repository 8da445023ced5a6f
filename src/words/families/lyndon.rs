//! Binary Lyndon words: those that are less than all their other rotations.
//!
//! From one Lyndon word the next of at most n symbols follows directly (Fredricksen and Maiorana):
//! repeat it to length n, drop the final ones, and turn the last zero into a one. Most Lyndon words
//! have nearly n symbols, so a step takes constant time on average.

use super::spell;
use crate::suffix::MAX_LEN;
use crate::words::error::{Error, check};
use crate::work;

/// The greatest n for which 2^n symbols are within the limit.
pub(super) const MAX_ORDER: usize = MAX_LEN.ilog2() as usize;

/// The result of [`lyndon_counts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LyndonCounts {
    /// The Lyndon words.
    pub lyndon: u64,
    /// The primitive words: those that are not a power of a shorter one.
    pub primitive: u64,
    /// The necklaces: the words that differ even when rotated.
    pub necklaces: u64,
}

/// All Lyndon words over `0` and `1` of at most `order` symbols, in dictionary order.
///
/// ```
/// let words = fyke::words::families::lyndon_words(4).unwrap();
/// assert_eq!(words, ["0", "0001", "001", "0011", "01", "011", "0111", "1"]);
/// ```
///
/// # Errors
///
/// [`Error::TooLarge`] if `order` is over 28.
pub fn lyndon_words(order: usize) -> Result<Vec<String>, Error> {
    check("the order", order, MAX_ORDER - 1)?;
    let mut words = Vec::new();
    for_each_lyndon_word(order, |word| words.push(spell(word.iter().copied())));
    Ok(words)
}

/// How many binary words of exactly `order` symbols are of each kind.
///
/// Each word is a power of one primitive word, whose length divides its own. Each primitive word of
/// length d has d different rotations, and one of them is a Lyndon word.
///
/// ```
/// let counts = fyke::words::families::lyndon_counts(6).unwrap();
/// assert_eq!((counts.lyndon, counts.primitive, counts.necklaces), (9, 54, 14));
/// ```
///
/// # Errors
///
/// [`Error::TooLarge`] if `order` is over 63.
pub fn lyndon_counts(order: usize) -> Result<LyndonCounts, Error> {
    check("the order", order, u64::BITS as usize - 1)?;
    let divisors = |length: usize| (1..=length).filter(move |&root| length.is_multiple_of(root));
    let mut primitive = vec![0; order + 1];
    for length in 1..=order {
        let powers: u64 = divisors(length).map(|root| primitive[root]).sum();
        primitive[length] = (1 << length) - powers;
    }
    let lyndon = |length: usize| primitive[length] / length.max(1) as u64;
    Ok(LyndonCounts {
        lyndon: lyndon(order),
        primitive: primitive[order],
        // The empty word is a necklace too.
        necklaces: divisors(order).map(lyndon).sum::<u64>().max(1),
    })
}

pub(super) fn for_each_lyndon_word(order: usize, mut visit: impl FnMut(&[u8])) {
    let mut word = vec![b'0'; order.min(1)];
    while !word.is_empty() {
        visit(&word);
        work::steps(1 + order - word.len());
        for at in 0..order - word.len() {
            word.push(word[at]);
        }
        while word.pop_if(|last| *last == b'1').is_some() {}
        if let Some(last) = word.last_mut() {
            *last = b'1';
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::{least_rotation, root_length, samples};

    #[test]
    fn words_and_counts_agree_with_testing_every_word() {
        for order in 0..=10 {
            let mut all = samples::all_words(b"01", order);
            all.sort();
            let lyndon = all.iter().filter(|word| least_rotation(word).lyndon);
            let words = lyndon_words(order).unwrap();
            assert!(words.iter().map(String::as_bytes).eq(lyndon));

            all.retain(|word| word.len() == order);
            let count = |test: fn(&[u8]) -> bool| all.iter().filter(|w| test(w)).count() as u64;
            let expected = LyndonCounts {
                lyndon: count(|word| least_rotation(word).lyndon),
                primitive: count(|word| root_length(word) == word.len().max(1)),
                necklaces: count(|word| least_rotation(word).start == 0),
            };
            assert_eq!(lyndon_counts(order), Ok(expected));
        }
    }

    #[test]
    fn orders_are_limited() {
        let primitive = (1 << 63) - (1 << 21) - (1 << 9) + (1 << 3);
        assert_eq!(lyndon_counts(63).unwrap().primitive, primitive);
        assert!(lyndon_counts(64).is_err());
        assert!(lyndon_words(60).is_err());
    }
}
