//! Finding a square: a factor of the form zz.
//!
//! Both methods rest on one test, for a square that touches a given cut (Main and Lorentz). Say its
//! period is p and its centre is not left of the cut. Compare the text at the cut with the text p
//! further on. If they agree on a symbols ahead and b symbols behind, there is such a square
//! exactly when a + b ≥ p. Two Z-functions give a and b for every p, and the mirror image covers a
//! centre on the left. So the test is linear in the part it looks at, and the methods differ only
//! in the cuts that they choose.

use super::error::Error;
use super::lz::lz_factors;
use super::z_function::{prefix_matches, z_function};

/// A square: the `period` symbols from `start` are followed by the same again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Square {
    /// Where its first half starts.
    pub start: usize,
    /// The length of each half.
    pub period: usize,
}

/// Some square in `word`, in O(n), by cutting between Lempel-Ziv factors (Crochemore).
///
/// Take the square that ends first, and the factor v in which it ends. The square starts before v,
/// or else v's source would hold an earlier one. Its second half is a copy of the first, so it
/// cannot hold the whole factor u before v and a symbol more: u would have been longer. Therefore
/// its period is less than |uv|, and the test at each cut looks at O(|uv|) symbols.
///
/// ```
/// let square = fyke::words::square_by_lz(b"abacabab")?.unwrap();
/// assert_eq!((square.start, square.period), (4, 2));
/// # Ok::<(), fyke::words::Error>(())
/// ```
///
/// # Errors
///
/// The word may have at most [`MAX_LEN`](crate::suffix::MAX_LEN) symbols.
pub fn square_by_lz<T: Ord + Copy>(word: &[T]) -> Result<Option<Square>, Error> {
    let factors = lz_factors(word)?;
    let word = Mirrored::new(word);
    Ok(factors.array_windows().find_map(|[before, factor]| {
        let reach = 2 * before.length + factor.length;
        let cut = factor.start;
        word.square_at(cut.saturating_sub(reach), cut, cut + factor.length)
    }))
}

/// Some square in `word`, in O(n log n), by cutting it in halves.
///
/// A square lies in one half or crosses the middle. The smallest pieces are tested first, so a
/// short square is usually found early.
///
/// ```
/// assert_eq!(fyke::words::square_by_halving(b"abacaba"), None);
/// ```
pub fn square_by_halving<T: Eq + Copy>(word: &[T]) -> Option<Square> {
    let length = word.len();
    let word = Mirrored::new(word);
    let halves = (0..usize::BITS - 1).map(|level| 1 << level);
    halves.take_while(|&half| half < length).find_map(|half| {
        let mut cuts = (half..length).step_by(2 * half);
        cuts.find_map(|cut| word.square_at(cut - half, cut, length.min(cut + half)))
    })
}

/// A word that can be sliced in both directions.
struct Mirrored<'a, T> {
    forward: &'a [T],
    backward: Vec<T>,
}

impl<'a, T: Eq + Copy> Mirrored<'a, T> {
    fn new(forward: &'a [T]) -> Self {
        let backward = forward.iter().rev().copied().collect();
        Mirrored { forward, backward }
    }

    /// A square within `start..end` that touches `cut`.
    fn square_at(&self, start: usize, cut: usize, end: usize) -> Option<Square> {
        let length = self.forward.len();
        let (left, right) = (&self.forward[start..cut], &self.forward[cut..end]);
        let left_reversed = &self.backward[length - cut..length - start];
        let right_reversed = &self.backward[length - end..length - cut];
        if let Some((overhang, period)) = centred_ahead(left_reversed, right, right_reversed) {
            let start = cut - overhang;
            return Some(Square { start, period });
        }
        let (overhang, period) = centred_ahead(right, left_reversed, left)?;
        let start = cut + overhang - 2 * period;
        Some(Square { start, period })
    }
}

/// A square whose first half touches a cut: how far it reaches behind the cut, and its period.
/// Both `behind` and `ahead` are read away from the cut.
fn centred_ahead<T: Eq>(behind: &[T], ahead: &[T], ahead_reversed: &[T]) -> Option<(usize, usize)> {
    let agree_ahead = z_function(ahead);
    let agree_behind = prefix_matches(ahead_reversed, behind);
    (1..=ahead.len()).find_map(|period| {
        let overhang = agree_behind[ahead.len() - period];
        let agreed = overhang + agree_ahead.get(period).unwrap_or(&0);
        (agreed >= period).then_some((overhang, period))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::{families, samples};
    use crate::work;

    fn check(word: &[u8]) {
        let is_square =
            |start: usize, period| word[start + period..].starts_with(&word[start..][..period]);
        let has_square = (0..word.len())
            .any(|start| (1..=(word.len() - start) / 2).any(|period| is_square(start, period)));
        for found in [square_by_lz(word).unwrap(), square_by_halving(word)] {
            assert_eq!(found.is_some(), has_square);
            assert!(found.is_none_or(|s| s.period > 0 && is_square(s.start, s.period)));
        }
    }

    #[test]
    fn both_agree_with_trying_every_square() {
        check(b"abacabab");
        samples::words().iter().for_each(|word| check(word));
    }

    /// Most words have a short square. These have none, or only one, of any period.
    #[test]
    fn a_lone_square_is_found_wherever_it_is() {
        let mut rng = fastrand::Rng::with_seed(1);
        let free = families::square_free_thue(200).unwrap().into_bytes();
        for _ in 0..150 {
            let [before, half, after] =
                [(); 3].map(|()| &free[rng.usize(..150)..][..rng.usize(..40)]);
            check(&[before, b"<", half, b"|", half, b"|", after].concat());
            check(&[before, b"<", half, b"|", half, b">", after].concat());
        }
    }

    #[test]
    fn a_square_free_word_takes_no_more_than_the_bound() {
        let word = families::square_free_thue(1 << 12).unwrap().into_bytes();
        let (square, steps) = work::count(|| square_by_lz(&word));
        assert_eq!(square, Ok(None));
        assert!(steps <= 30 << 12, "{steps}");
        let (square, steps) = work::count(|| square_by_halving(&word));
        assert_eq!(square, None);
        assert!(steps <= (6 * 12) << 12, "{steps}");
    }
}
