//! Exact convolution: the fast Fourier transform over the integers modulo a prime.
//!
//! A transform evaluates a polynomial at all roots of unity of some order, where multiplying two
//! polynomials is multiplying their values. Floating-point roots would round. The prime
//! 2^64 - 2^32 + 1 has exact roots of every order up to 2^32, and its form makes reduction a matter
//! of shifts and subtractions.

use std::iter;
use std::ops::{Add, Mul, Sub};

use crate::work;

const PRIME: u64 = 0xFFFF_FFFF_0000_0001;

/// A primitive root of the prime: its powers are all the residues but zero.
const GENERATOR: Residue = Residue(7);

/// Transforms of one size, in O(n log n) each.
pub(super) struct Transform {
    /// Entries h..2h are the first h powers of the root of unity of order 2h.
    roots: Vec<Residue>,
}

impl Transform {
    /// `size` is a power of two, at most 2^32.
    pub(super) fn new(size: usize) -> Transform {
        let mut roots = vec![Residue::ZERO];
        while roots.len() < size {
            let half = roots.len();
            let root = GENERATOR.pow((PRIME - 1) / (2 * half as u64));
            roots
                .extend(iter::successors(Some(Residue(1)), |&power| Some(power * root)).take(half));
        }
        Transform { roots }
    }

    /// Replaces coefficients with values, in an order that only [`backward`](Self::backward) need
    /// know.
    pub(super) fn forward(&self, values: &mut [Residue]) {
        for level in (0..values.len().ilog2()).rev() {
            self.butterflies(values, 1 << level, |low, high, root| {
                (low + high, (low - high) * root)
            });
        }
    }

    /// Replaces values with coefficients, each multiplied by the size.
    pub(super) fn backward(&self, values: &mut [Residue]) {
        for level in 0..values.len().ilog2() {
            self.butterflies(values, 1 << level, |low, high, root| {
                let turned = high * root;
                (low + turned, low - turned)
            });
        }
        // The inverse wants inverse roots. Using the same ones only negates the indices.
        values[1..].reverse();
    }

    /// Combines each value with the one `half` further on, in blocks of twice that.
    fn butterflies(
        &self,
        values: &mut [Residue],
        half: usize,
        combine: impl Fn(Residue, Residue, Residue) -> (Residue, Residue),
    ) {
        work::steps(values.len() / 2);
        for block in values.chunks_exact_mut(2 * half) {
            let (lows, highs) = block.split_at_mut(half);
            for ((low, high), &root) in lows.iter_mut().zip(highs).zip(&self.roots[half..]) {
                (*low, *high) = combine(*low, *high, root);
            }
        }
    }
}

/// A number below the prime.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Residue(u64);

impl Residue {
    pub(super) const ZERO: Residue = Residue(0);

    fn pow(self, exponent: u64) -> Residue {
        (0..u64::BITS).rev().fold(Residue(1), |power, bit| {
            let factor = if exponent >> bit & 1 == 1 { self } else { Residue(1) };
            power * power * factor
        })
    }
}

impl From<u64> for Residue {
    #[inline]
    fn from(number: u64) -> Residue {
        Residue(number.min(number.wrapping_sub(PRIME)))
    }
}

impl Sub for Residue {
    type Output = Residue;

    #[inline]
    fn sub(self, other: Residue) -> Residue {
        let (difference, borrowed) = self.0.overflowing_sub(other.0);
        let correction = std::hint::select_unpredictable(borrowed, PRIME, 0);
        Residue(difference.wrapping_add(correction))
    }
}

impl Add for Residue {
    type Output = Residue;

    #[inline]
    fn add(self, other: Residue) -> Residue {
        self - Residue(PRIME - other.0)
    }
}

impl Mul for Residue {
    type Output = Residue;

    /// Modulo the prime, 2^64 is 2^32 - 1, and 2^96 is -1.
    #[inline]
    fn mul(self, other: Residue) -> Residue {
        let product = u128::from(self.0) * u128::from(other.0);
        let (low, middle, high) = (product as u64, (product >> 64) as u32, product >> 96);
        Residue::from(low) + Residue(u64::from(middle) * 0xFFFF_FFFF) - Residue(high as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_agrees_with_wide_integers() {
        let mut rng = fastrand::Rng::with_seed(1);
        let edges = [0, 1, 0xFFFF_FFFF, 1 << 32, 1 << 63, PRIME - 2, PRIME - 1];
        let numbers: Vec<u64> = (0..50).map(|_| rng.u64(..PRIME)).chain(edges).collect();
        let reduce = |wide: u128| Residue((wide % u128::from(PRIME)) as u64);
        for &a in &numbers {
            for &b in &numbers {
                let [x, y, prime] = [a, b, PRIME].map(u128::from);
                assert_eq!(Residue(a) + Residue(b), reduce(x + y));
                assert_eq!(Residue(a) - Residue(b), reduce(x + prime - y));
                assert_eq!(Residue(a) * Residue(b), reduce(x * y));
            }
        }
    }

    #[test]
    fn roots_of_every_order_are_primitive() {
        assert_eq!(GENERATOR.pow((PRIME - 1) / 2), Residue(PRIME - 1));
    }
}
