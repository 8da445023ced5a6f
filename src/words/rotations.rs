//! Rotations: the least one, and whether two words are rotations of each other.
//!
//! Let two rotations, at i and j, agree on k symbols, and let the one at i then be the greater. The
//! rotations at i + 1, ..., i + k lose in the same place to those at j + 1, ..., j + k. So k + 1
//! comparisons rule out k + 1 candidates, and a knockout between two at a time finds the least
//! rotation in at most 3n comparisons and constant space.

use std::cmp::Ordering;

use crate::work;

/// The result of [`least_rotation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeastRotation {
    /// The first position at which the least rotation starts.
    pub start: usize,
    /// Whether the word is a *Lyndon word*: not empty, and less than all its other rotations.
    pub lyndon: bool,
}

/// The rotation that comes first in dictionary order, in O(n) time and constant space.
///
/// ```
/// use fyke::words::least_rotation;
///
/// assert_eq!(least_rotation(b"banana").start, 5); // abanan
/// assert!(least_rotation(b"abanan").lyndon);
/// assert!(!least_rotation(b"abab").lyndon);
/// ```
pub fn least_rotation<T: Ord>(word: &[T]) -> LeastRotation {
    let (start, root_length) = knockout(word);
    let lyndon = start == 0 && root_length == word.len() && !word.is_empty();
    LeastRotation { start, lyndon }
}

/// The least k such that `word` rotated left by k is `other`, in O(n) time and constant space.
///
/// Two words are rotations of each other exactly when their least rotations are equal.
///
/// ```
/// use fyke::words::cyclic_shift;
///
/// assert_eq!(cyclic_shift(b"stream", b"reamst"), Some(2));
/// assert_eq!(cyclic_shift(b"stream", b"master"), None);
/// ```
pub fn cyclic_shift<T: Ord>(word: &[T], other: &[T]) -> Option<usize> {
    if word.len() != other.len() {
        return None;
    }
    let ((start, root_length), (other_start, _)) = (knockout(word), knockout(other));
    work::steps(word.len());
    let equal = rotation(word, start).eq(rotation(other, other_start));
    // Rotating by the length of the root changes nothing, and both starts lie within the root.
    equal.then(|| (start + root_length - other_start) % root_length.max(1))
}

/// The first start of the least rotation, and the distance from it to the next.
fn knockout<T: Ord>(word: &[T]) -> (usize, usize) {
    // Of the positions before the challenger, only the champion can start the least rotation.
    let (mut champion, mut challenger) = (0, 1);
    while challenger < word.len() {
        let difference = (rotation(word, champion).zip(rotation(word, challenger)))
            .map(|(one, other)| one.cmp(other))
            .inspect(|_| work::step())
            .enumerate()
            .find(|(_, order)| order.is_ne());
        match difference {
            None => return (champion, challenger - champion),
            Some((agreed, Ordering::Less)) => challenger += agreed + 1,
            Some((agreed, _)) => {
                champion = challenger.max(champion + agreed + 1);
                challenger = champion + 1;
            }
        }
    }
    (champion, word.len())
}

fn rotation<T>(word: &[T], start: usize) -> impl Iterator<Item = &T> {
    word[start..].iter().chain(&word[..start])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::samples;

    fn rotated(word: &[u8], by: usize) -> Vec<u8> {
        [&word[by..], &word[..by]].concat()
    }

    #[test]
    fn the_least_rotation_is_the_least_of_all() {
        for word in samples::words() {
            let start = (0..word.len()).min_by_key(|&by| rotated(&word, by));
            let lyndon = start.is_some() && (1..word.len()).all(|by| word < rotated(&word, by));
            let start = start.unwrap_or(0);
            let (found, steps) = work::count(|| least_rotation(&word));
            assert_eq!(found, LeastRotation { start, lyndon });
            assert!(steps <= 3 * word.len() as u64);
        }
    }

    #[test]
    fn the_shift_is_the_first_that_works() {
        let turned = samples::words().into_iter().enumerate().map(|(by, word)| {
            let other = rotated(&word, by % (word.len() + 1));
            (word, other)
        });
        for (word, other) in turned.chain(samples::pairs()) {
            let expected = (0..=word.len()).find(|&by| rotated(&word, by) == other);
            assert_eq!(cyclic_shift(&word, &other), expected);
        }
    }

    #[test]
    fn equal_words_need_no_shift() {
        samples::assert_steps_per_symbol(7, |word| assert_eq!(cyclic_shift(word, word), Some(0)));
    }
}
