//! Square equivalence: can one word become another by doubling factors and halving squares?
//!
//! In a word with k distinct symbols, let p be the longest prefix with only k - 1 of them, a the
//! symbol after it, and q the longest such suffix. Two words are equivalent exactly when they have
//! the same a, equivalent p and equivalent q (Green and Rees).
//!
//! As a recursion that takes 2^k steps. But every word it meets is a *window*: a factor that
//! starts or ends at some position and is as long as its number of distinct symbols allows. There
//! are only 2n windows for each number. So their classes are named for k = 1, 2, ... in turn, each
//! time by radix sorting the triples (p, a, q) that the round before has named.

use super::error::Error;
use crate::suffix::{Ranked, check_length, counting_sort, name_by};
use crate::work;

/// Whether steps of the form zz → z and z → zz turn `word` into `other`. O(nσ) for σ distinct
/// symbols.
///
/// ```
/// use fyke::words::square_equivalent;
///
/// assert_eq!(square_equivalent(b"abac", b"aabaabaac"), Ok(true));
/// assert_eq!(square_equivalent(b"abac", b"abca"), Ok(false));
/// ```
///
/// # Errors
///
/// The words together must be shorter than [`MAX_LEN`](crate::suffix::MAX_LEN).
pub fn square_equivalent<T: Ord + Copy>(word: &[T], other: &[T]) -> Result<bool, Error> {
    check_length([word.len(), 1, other.len()])?;
    let joined = (word.iter().map(Some).chain([None])).chain(other.iter().map(Some));
    let Ranked { alphabet, text } = Ranked::new(joined);
    let (length, symbols) = (text.len(), alphabet.len());

    // Window i starts with symbol i, and window `length + i` ends with it. Near the text's ends a
    // window may have too few symbols. Its class then means nothing, but no full window reads it.
    let mut classes = vec![0; 2 * length];
    let mut class_count = 1;
    let mut prefix_lengths = vec![0; length];
    let reversed: Vec<u32> = text.iter().rev().copied().collect();
    for distinct in 1..symbols {
        let ahead = window_lengths(&text, symbols, distinct);
        let behind = window_lengths(&reversed, symbols, distinct);
        let starting = (0..length).map(|first| (first, first + ahead[first] as usize - 1));
        let ending = (behind.iter().rev().enumerate())
            .map(|(last, &length)| (last + 1 - length as usize, last));
        let triples: Vec<[u32; 3]> = (starting.chain(ending))
            .map(|(first, last)| {
                let after_prefix = text.get(first + prefix_lengths[first] as usize);
                let after_prefix = after_prefix.copied().unwrap_or(0);
                [classes[first], after_prefix, classes[length + last]]
            })
            .collect();

        let mut order: Vec<u32> = (0..triples.len() as u32).collect();
        for (part, keys) in [class_count, symbols, class_count].into_iter().enumerate() {
            order = counting_sort(order.iter().copied(), keys, |window| triples[window][part]);
        }
        let give = |window: usize, class| classes[window] = class;
        class_count = 1 + name_by(&order, |window| triples[window], give);
        prefix_lengths = ahead;
    }
    // If each word has every symbol, the first and last windows are now the words themselves. If
    // not, these windows differ in their symbols, since each lacks just one of the joined text's.
    Ok(classes.first() == classes.last())
}

/// For each start, the length of the longest factor with at most `distinct` symbols.
fn window_lengths(text: &[u32], symbols: usize, distinct: usize) -> Vec<u32> {
    let mut counts = vec![0u32; symbols];
    let (mut end, mut present) = (0, 0);
    let slide = |(start, &leaving): (usize, &u32)| {
        while let Some(&entering) = text.get(end)
            && (present < distinct || counts[entering as usize] > 0)
        {
            work::step();
            present += usize::from(counts[entering as usize] == 0);
            counts[entering as usize] += 1;
            end += 1;
        }
        counts[leaving as usize] -= 1;
        present -= usize::from(counts[leaving as usize] == 0);
        (end - start) as u32
    };
    text.iter().enumerate().map(slide).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::samples;

    /// A name for the class of `word`, by the exponential recursion.
    fn class(word: &[u8]) -> Vec<u8> {
        let distinct =
            |word: &[u8]| word.iter().fold(0u128, |set, letter| set | 1 << letter).count_ones();
        let is_short = |part: &[u8]| distinct(part) < distinct(word);
        let Some(end) = (0..word.len()).rfind(|&end| is_short(&word[..end])) else {
            return Vec::new();
        };
        let start = (1..=word.len()).find(|&start| is_short(&word[start..]));
        let start = start.unwrap();
        let middle = vec![word[end], word[start - 1]];
        [class(&word[..end]), middle, class(&word[start..])].concat()
    }

    #[test]
    fn worked_values() {
        for other in ["aabaabaac", "ababaabaabbabbaacc"] {
            assert_eq!(square_equivalent(b"abac", other.as_bytes()), Ok(true));
        }
        // Both are square-free, so the way from one to the other leads through longer words.
        assert_eq!(square_equivalent(b"abcbabc", b"abc"), Ok(true));
    }

    #[test]
    fn agrees_with_the_recursion() {
        for (word, other) in samples::pairs() {
            let expected = class(&word) == class(&other);
            assert_eq!(square_equivalent(&word, &other), Ok(expected));
        }
    }

    #[test]
    fn two_letters_make_seven_classes() {
        let mut shortest: Vec<Vec<u8>> = Vec::new();
        for word in samples::all_words(b"ab", 7) {
            if !shortest.iter().any(|other| square_equivalent(&word, other) == Ok(true)) {
                shortest.push(word);
            }
        }
        assert_eq!(shortest.join(&b' '), b" a b ab ba aba bab");
    }

    #[test]
    fn doubling_factors_keeps_the_class() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..200 {
            let word = samples::random_word(&mut rng, 2 + round % 5, 20);
            let [one, other] = [(); 2].map(|()| {
                (0..3).fold(word.clone(), |word, _| {
                    let start = rng.usize(..word.len());
                    [&word[..rng.usize(start..=word.len())], &word[start..]].concat()
                })
            });
            assert_eq!(square_equivalent(&one, &other), Ok(true));
        }
    }

    #[test]
    fn it_is_linear_for_each_symbol() {
        samples::assert_steps_per_symbol(3 * 24, |word| square_equivalent(word, word));
    }
}
