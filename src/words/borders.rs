//! Borders and periods.
//!
//! A *border* of a word is a shorter word that is both its prefix and its suffix. A word of length
//! n has a border of length b exactly when it has the *period* n - b: when it agrees with itself
//! shifted by that much. The shorter borders of a word are the borders of its longest border, so
//! one table, of the longest border of each prefix, holds them all.

use std::iter;

use crate::work;

/// The length of the longest border of each non-empty prefix, in at most 2n comparisons.
///
/// A border of a prefix, less its last symbol, is a border of the prefix before. So those are
/// tried, longest first, until one can be extended. Each failure shortens the current border and
/// each symbol lengthens it by at most one, so there are at most n failures.
///
/// ```
/// assert_eq!(fyke::words::prefix_function(b"abacababaca"), [0, 0, 1, 0, 1, 2, 3, 2, 3, 4, 5]);
/// ```
pub fn prefix_function<T: Eq>(word: &[T]) -> Vec<usize> {
    let mut table = Vec::with_capacity(word.len());
    extend_prefix_function(word, &mut table);
    table
}

/// The strong border of each prefix, the empty one included, in at most 3n comparisons.
///
/// Entry j is the length of the longest border of `word[..j]` that is followed by a symbol other
/// than `word[j]`, or -1 if there is none. A matcher that has just failed on `word[j]` need try no
/// other. Nothing follows the whole word, so the last entry is its longest border.
///
/// If the longest border does not qualify, it is followed by `word[j]`, and its own strong border
/// is the answer. That costs one comparison a symbol more than [`prefix_function`].
///
/// ```
/// assert_eq!(fyke::words::strong_borders(b"abaaaaa"), [-1, 0, -1, 1, 1, 1, 1, 1]);
/// ```
pub fn strong_borders<T: Eq>(word: &[T]) -> Vec<isize> {
    let mut table = Vec::with_capacity(word.len() + 1);
    table.push(-1);
    let mut border: isize = -1;
    for (at, symbol) in word.iter().enumerate() {
        while border >= 0 && !equal(&word[border as usize], symbol) {
            border = table[border as usize];
        }
        border += 1;
        table.push(match word.get(at + 1) {
            Some(next) if equal(&word[border as usize], next) => table[border as usize],
            _ => border,
        });
    }
    table
}

/// All periods of `word`, ascending, its length included. O(n).
///
/// ```
/// assert_eq!(fyke::words::periods(b"abaaba"), [3, 5, 6]);
/// ```
pub fn periods<T: Eq>(word: &[T]) -> Vec<usize> {
    let table = prefix_function(word);
    let shorter = |&border: &usize| table[..border].last().copied();
    iter::successors(table.last().copied(), shorter).map(|border| word.len() - border).collect()
}

/// The length of the *primitive root*: the shortest word of which `word` is a power. O(n).
///
/// ```
/// assert_eq!(fyke::words::root_length(b"ababab"), 2);
/// assert_eq!(fyke::words::root_length(b"ababa"), 5);
/// ```
pub fn root_length<T: Eq>(word: &[T]) -> usize {
    root_length_from(&prefix_function(word))
}

/// [`root_length`], given the word's prefix function.
///
/// By the periodicity lemma, the least period divides any other that is at most half the length.
/// So either the least period divides the length, or none but the length itself does.
pub(super) fn root_length_from(table: &[usize]) -> usize {
    let period = table.len() - table.last().unwrap_or(&0);
    if table.len().is_multiple_of(period) { period } else { table.len() }
}

/// Turns `table`, the prefix function of some prefix of `word`, into that of `word`.
pub(super) fn extend_prefix_function<T: Eq>(word: &[T], table: &mut Vec<usize>) {
    for symbol in &word[table.len()..] {
        let border = match table.last() {
            Some(&border) => advance(word, table, border, symbol),
            None => 0,
        };
        table.push(border);
    }
}

/// One step of Morris-Pratt: the length of the longest prefix of `word` that ends a text after
/// `symbol`, if that length was `matched` before.
fn advance<T: Eq>(word: &[T], table: &[usize], mut matched: usize, symbol: &T) -> usize {
    while !equal(&word[matched], symbol) {
        if matched == 0 {
            return 0;
        }
        matched = table[matched - 1];
    }
    matched + 1
}

/// Compares two symbols, and counts that as a step.
fn equal<T: Eq>(left: &T, right: &T) -> bool {
    work::step();
    left == right
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::samples;

    /// The lengths of all borders, descending.
    fn borders(word: &[u8]) -> impl Iterator<Item = usize> {
        (0..word.len()).rev().filter(|&b| word.ends_with(&word[..b]))
    }

    #[test]
    fn worked_values() {
        let table = prefix_function(b"abababababb");
        assert_eq!(table, [0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 0]);
        assert_eq!(prefix_function(b"\0#\0#\xFF"), [0, 0, 1, 2, 0]);
        // The worst case of strong borders: 3n - 5 comparisons.
        assert_eq!(work::count(|| strong_borders(b"abaaaaa")).1, 16);
    }

    #[test]
    fn tables_agree_with_their_definitions_within_their_bounds() {
        for word in samples::words() {
            let length = word.len();
            let (table, steps) = work::count(|| prefix_function(&word));
            let longest = (1..=length).flat_map(|end| borders(&word[..end]).next());
            assert_eq!(table, longest.collect::<Vec<_>>());
            assert!(steps <= 2 * length as u64);

            let (table, steps) = work::count(|| strong_borders(&word));
            let strong = (0..=length).map(|end| {
                let border = borders(&word[..end]).find(|&b| word.get(b) != word.get(end));
                border.map_or(-1, |border| border as isize)
            });
            assert_eq!(table, strong.collect::<Vec<_>>());
            assert!(steps <= 3 * length as u64);
        }
    }

    #[test]
    fn periods_and_roots_agree_with_their_definitions() {
        for word in samples::words() {
            let expected: Vec<_> = borders(&word).map(|border| word.len() - border).collect();
            assert_eq!(periods(&word), expected);
            let root =
                (1..=word.len()).find(|&root| word[..root].repeat(word.len() / root) == word);
            assert_eq!(root_length(&word), root.unwrap_or(0));
        }
    }
}
