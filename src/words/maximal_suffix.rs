//! The maximal suffix: the one that comes last in dictionary order.
//!
//! Both algorithms read the word from the left and keep the maximal suffix of what they have read.
//! When a symbol is appended, the new maximal suffix is the old one, or one of its borders,
//! followed by that symbol: any other suffix has already lost at an earlier position.

use std::cmp::Ordering;

use super::borders::extend_prefix_function;
use crate::work;

/// Where the maximal suffix starts, and its period. Both are 0 for the empty word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MaximalSuffix {
    /// The position of its first symbol.
    pub start: usize,
    /// Its least period.
    pub period: usize,
}

/// The maximal suffix, in constant space and fewer than 2n comparisons.
///
/// A word that is its own maximal suffix needs no table of borders. Compare the next symbol with
/// the one a period earlier. If they are equal the period goes on. If the new one is smaller, no
/// border survives. If it is greater, the winner lies within the last, unfinished period, which is
/// read again; but the start moves further forward than the reading moves back.
///
/// ```
/// let suffix = fyke::words::maximal_suffix(b"abcbcb");
/// assert_eq!((suffix.start, suffix.period), (2, 2)); // cbcb
/// ```
pub fn maximal_suffix<T: Ord>(word: &[T]) -> MaximalSuffix {
    // word[start..end] is the maximal suffix of itself, and no earlier start can win.
    let (mut start, mut end, mut period) = (0, 1, word.len().min(1));
    while end < word.len() {
        work::step();
        match word[end].cmp(&word[end - period]) {
            Ordering::Equal => {}
            Ordering::Less => period = end + 1 - start,
            Ordering::Greater => {
                start = end - (end - start) % period;
                (end, period) = (start, 1);
            }
        }
        end += 1;
    }
    MaximalSuffix { start, period }
}

/// The maximal suffix by Booth's method, in O(n) time and space, reading each symbol once.
///
/// It keeps the prefix function of the current maximal suffix. While the longest border is
/// followed by a smaller symbol than the new one, that border takes over. A border is a prefix too,
/// so its table is the old one cut short.
///
/// ```
/// use fyke::words::{maximal_suffix, maximal_suffix_by_borders};
/// assert_eq!(maximal_suffix_by_borders(b"abcbcb"), maximal_suffix(b"abcbcb"));
/// ```
pub fn maximal_suffix_by_borders<T: Ord>(word: &[T]) -> MaximalSuffix {
    let mut start = 0;
    let mut table: Vec<usize> = Vec::new();
    for (at, symbol) in word.iter().enumerate() {
        while let Some(&border) = table.last()
            && word[start + border] < *symbol
        {
            work::step();
            start = at - border;
            table.truncate(border);
        }
        extend_prefix_function(&word[start..=at], &mut table);
    }
    let period = table.len() - table.last().unwrap_or(&0);
    MaximalSuffix { start, period }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::samples;

    #[test]
    fn both_agree_with_sorting_the_suffixes() {
        for word in samples::words() {
            let start = (0..word.len()).max_by_key(|&at| &word[at..]).unwrap_or(0);
            let suffix = &word[start..];
            let period = (1..=suffix.len()).find(|&shift| suffix.starts_with(&suffix[shift..]));
            let period = period.unwrap_or(0);
            let (found, steps) = work::count(|| maximal_suffix(&word));
            assert_eq!(found, MaximalSuffix { start, period });
            assert!(steps <= 2 * word.len() as u64);
            assert_eq!(maximal_suffix_by_borders(&word), found);
        }
    }

    #[test]
    fn both_are_linear() {
        samples::assert_steps_per_symbol(2, maximal_suffix);
        samples::assert_steps_per_symbol(3, maximal_suffix_by_borders);
    }
}
