//! The Lempel-Ziv factorization, in which a factor's source ends before the factor starts.
//!
//! Each factor is the longest prefix of the rest that occurs in the part already cut off, or else
//! one new symbol. It is found in two stages.
//!
//! First overlaps are allowed. Of all suffixes that start before position i, the one that shares
//! most with suffix i is the nearest such one in the suffix array, above or below. One pass with a
//! stack finds it for every i.
//!
//! Then, if that source runs into the factor, only the part before the factor may be used, and a
//! source further left may do better. The source's own source is tried, and so on. This chain
//! passes the leftmost occurrence of every prefix of the factor, so it misses nothing. Each link
//! that still overlaps lengthens the factor, so all chains together have O(n) links.

use super::error::Error;
use crate::suffix::SuffixArray;
use crate::work;

/// One factor of [`lz_factors`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Factor {
    /// Where it starts.
    pub start: usize,
    /// Its length, at least 1.
    pub length: usize,
    /// Where an earlier copy starts, or `None` for a new symbol.
    pub source: Option<usize>,
}

/// The Lempel-Ziv factorization of `word`, in O(n).
///
/// ```
/// let word = "abaababaabaab";
/// let factors = fyke::words::lz_factors(word.as_bytes())?;
/// let parts = factors.iter().map(|factor| &word[factor.start..][..factor.length]);
/// assert!(parts.eq(["a", "b", "a", "aba", "baaba", "ab"]));
/// # Ok::<(), fyke::words::Error>(())
/// ```
///
/// # Errors
///
/// The word may have at most [`MAX_LEN`](crate::suffix::MAX_LEN) symbols.
pub fn lz_factors<T: Ord + Copy>(word: &[T]) -> Result<Vec<Factor>, Error> {
    let earlier = longest_earlier(&SuffixArray::new(word)?);
    let mut factors = Vec::new();
    let mut start = 0;
    while start < word.len() {
        let (mut length, mut source) = (0, None);
        // The suffixes at `start` and at `at` share `shared` symbols.
        let (mut at, mut shared) = (start, usize::MAX);
        while shared > start - at {
            work::step();
            shared = shared.min(earlier[at].shared as usize);
            at = earlier[at].start as usize;
            let usable = shared.min(start - at);
            if usable > length {
                (length, source) = (usable, Some(at));
            }
        }
        let length = length.max(1);
        factors.push(Factor { start, length, source });
        start += length;
    }
    Ok(factors)
}

/// A suffix that starts before another, and how many symbols the two share.
#[derive(Clone, Copy, Default)]
struct Earlier {
    start: u32,
    shared: u32,
}

/// For each suffix, the earlier one that shares most with it (Crochemore and Ilie).
fn longest_earlier(array: &SuffixArray) -> Vec<Earlier> {
    let mut best = vec![Earlier::default(); array.order().len()];
    // A stack of the suffixes that are not yet followed in the array by one that starts earlier.
    // Their starts ascend, and the best source so far of each is the one beneath it.
    let mut waiting: Vec<u32> = Vec::new();
    for (&start, &lcp) in array.order().iter().zip(array.lcp()) {
        work::step();
        let mut shared = lcp;
        while let Some(later) = waiting.pop_if(|later| *later > start) {
            let with_beneath = best[later as usize].shared;
            if shared > with_beneath {
                best[later as usize] = Earlier { start, shared };
                shared = with_beneath;
            }
        }
        if let Some(&beneath) = waiting.last() {
            best[start as usize] = Earlier { start: beneath, shared };
        }
        waiting.push(start);
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::samples;

    #[test]
    fn each_factor_is_the_longest_that_occurs_before() {
        for word in samples::words() {
            let mut end = 0;
            for factor in lz_factors(&word).unwrap() {
                let (before, rest) = word.split_at(end);
                let occurs = |&length: &usize| samples::contains(before, &rest[..length]);
                let longest = (1..=rest.len()).take_while(occurs).count();
                assert_eq!((factor.start, factor.length), (end, longest.max(1)));
                match factor.source {
                    Some(source) => assert!(before[source..].starts_with(&rest[..factor.length])),
                    None => assert_eq!(longest, 0),
                }
                end += factor.length;
            }
            assert_eq!(end, word.len());
        }
    }

    #[test]
    fn it_is_linear() {
        samples::assert_steps_per_symbol(9, lz_factors);
    }

    #[test]
    fn a_word_past_the_limit_is_an_error() {
        let huge = [(); usize::MAX];
        assert!(matches!(lz_factors(&huge), Err(Error::TooLarge { .. })));
    }
}
