//! Matching with wildcards in both the pattern and the text, by convolution.
//!
//! A wildcard makes equality intransitive, so borders say nothing. Arithmetic takes their place
//! (Fischer and Paterson; this form is Clifford and Clifford's). Number the symbols, and at each
//! position sum (p - t)² over the pairs in which neither is a wildcard. The sum is zero exactly at
//! a match. Expanded to p²·1 - 2p·t + 1·t², with every factor 0 at a wildcard, it is three
//! convolutions. Taking the text in pieces a few times as long as the pattern makes them O(n log m).
//!
//! Only the pattern's symbols need different numbers, so no number exceeds m, and no sum m³. That
//! is below the transform's prime: nothing is rounded and nothing wraps, on any alphabet.

use super::convolution::{Residue, Transform};
use super::error::{Error, check};

/// The longest pattern. The sums are at most its cube, which is below the transform's prime.
const MAX_PATTERN: usize = 1 << 21;

/// Every position at which `pattern` matches `text`, where `wildcard` in either matches any symbol.
/// O(n log m).
///
/// ```
/// assert_eq!(fyke::words::wildcard_starts(b"abca?cab", b"a?c", b'?'), Ok(vec![0, 3]));
/// ```
///
/// # Errors
///
/// The pattern may have at most 2,097,152 symbols.
pub fn wildcard_starts<T: Ord + Copy>(
    text: &[T],
    pattern: &[T],
    wildcard: T,
) -> Result<Vec<usize>, Error> {
    check("the pattern's length", pattern.len(), MAX_PATTERN)?;
    if pattern.is_empty() || pattern.len() > text.len() {
        return Ok((pattern.len()..=text.len()).collect());
    }
    let mut alphabet = pattern.to_vec();
    alphabet.sort_unstable();
    alphabet.dedup();
    let number = |symbol: &T| {
        let rank = alphabet.binary_search(symbol).unwrap_or(alphabet.len());
        (*symbol != wildcard).then_some(rank as u64)
    };

    let size = text.len().min(3 * pattern.len()).next_power_of_two();
    let transform = Transform::new(size);
    let spectrum = |numbers: &[Option<u64>], power: u32| {
        let raise = |number: &Option<u64>| Residue::from(number.map_or(0, |n| n.pow(power)));
        let mut values: Vec<Residue> = numbers.iter().map(raise).collect();
        values.resize(size, Residue::ZERO);
        transform.forward(&mut values);
        values
    };
    // With the pattern reversed, a convolution sums along each alignment, at its last position.
    let reversed: Vec<_> = pattern.iter().rev().map(number).collect();
    let [p0, p1, p2] = [0, 1, 2].map(|power| spectrum(&reversed, power));

    let mut starts = Vec::new();
    for from in (0..=text.len() - pattern.len()).step_by(size - pattern.len() + 1) {
        let piece: Vec<_> = text[from..].iter().take(size).map(number).collect();
        let [t0, t1, t2] = [0, 1, 2].map(|power| spectrum(&piece, power));
        let mut sums: Vec<Residue> = (0..size)
            .map(|at| p2[at] * t0[at] - p1[at] * (t1[at] + t1[at]) + p0[at] * t2[at])
            .collect();
        transform.backward(&mut sums);
        let alignments = (from..).zip(&sums[pattern.len() - 1..piece.len()]);
        starts
            .extend(alignments.filter_map(|(start, &sum)| (sum == Residue::ZERO).then_some(start)));
    }
    Ok(starts)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::samples;

    fn check<T: Ord + Copy>(text: &[T], pattern: &[T], wildcard: T) {
        let fits = |(&one, &other): (&T, &T)| one == other || one == wildcard || other == wildcard;
        let expected = (0..(text.len() + 1).saturating_sub(pattern.len()))
            .filter(|&start| text[start..].iter().zip(pattern).all(fits));
        assert_eq!(wildcard_starts(text, pattern, wildcard), Ok(expected.collect()));
    }

    #[test]
    fn agrees_with_comparing_at_every_position() {
        for (text, pattern) in samples::pairs() {
            check(&text, &pattern, b'a');
        }
        for text in samples::words().iter().filter(|text| text.len() >= 12) {
            check(text, &text[5..5 + text.len() % 7], b'c');
        }
    }

    #[test]
    fn one_wrong_symbol_shows_among_thousands_of_large_ones() {
        let pattern: Vec<char> = ('\u{10F000}'..=char::MAX).collect();
        let mut text = pattern.repeat(3);
        text[100] = '?';
        text[2 * pattern.len() - 1] = '\u{10FFFE}';
        assert_eq!(wildcard_starts(&text, &pattern, '?'), Ok(vec![0, 8192]));
    }

    #[test]
    fn the_logarithm_is_the_patterns() {
        samples::assert_steps_per_symbol(3 * 6, |text| wildcard_starts(text, &text[..16], b'?'));
    }
}
