//! Symbols as small numbers, and sorting by such numbers in linear time.

use std::collections::BTreeMap;

use crate::work;

/// A text whose symbols are replaced by their places in its alphabet.
pub(crate) struct Ranked<T> {
    /// The distinct symbols, ascending.
    pub(crate) alphabet: Vec<T>,
    pub(crate) text: Vec<u32>,
}

impl<T: Ord + Copy> Ranked<T> {
    /// The caller must have [checked](super::check_length) the number of symbols.
    pub(crate) fn new(symbols: impl IntoIterator<Item = T>) -> Ranked<T> {
        // Symbols are numbered as they first appear, and renumbered once all are known.
        let mut numbers = BTreeMap::new();
        let number = |symbol| {
            work::step();
            let unused = numbers.len() as u32;
            *numbers.entry(symbol).or_insert(unused)
        };
        let mut text: Vec<u32> = symbols.into_iter().map(number).collect();
        let (alphabet, sorted): (Vec<T>, Vec<u32>) = numbers.into_iter().unzip();
        let rank = inverse(&sorted);
        for symbol in &mut text {
            *symbol = rank[*symbol as usize];
        }
        Ranked { alphabet, text }
    }
}

/// The place of each number in a permutation.
pub(super) fn inverse(permutation: &[u32]) -> Vec<u32> {
    work::steps(permutation.len());
    let mut places = vec![0; permutation.len()];
    for (place, &number) in (0..).zip(permutation) {
        places[number as usize] = place;
    }
    places
}

/// Sorts `items` by keys below `keys`. Items with equal keys keep their order.
pub(crate) fn counting_sort(
    items: impl Iterator<Item = u32> + Clone,
    keys: usize,
    key: impl Fn(usize) -> u32,
) -> Vec<u32> {
    let mut places = vec![0u32; keys];
    for item in items.clone() {
        places[key(item as usize) as usize] += 1;
    }
    let mut total = 0;
    for place in &mut places {
        (*place, total) = (total, total + *place);
    }
    work::steps(keys);
    let mut sorted = vec![0; total as usize];
    for item in items {
        work::step();
        let place = &mut places[key(item as usize) as usize];
        sorted[*place as usize] = item;
        *place += 1;
    }
    sorted
}

/// Calls `give(item, name)` for items sorted by `key`. Names ascend from 1, and items share a name
/// when they share a key. Returns the last name.
pub(crate) fn name_by<K: PartialEq>(
    sorted: &[u32],
    key: impl Fn(usize) -> K,
    mut give: impl FnMut(usize, u32),
) -> usize {
    let (mut name, mut previous) = (0, None);
    for &item in sorted {
        work::step();
        let current = Some(key(item as usize));
        name += u32::from(current != previous);
        previous = current;
        give(item as usize, name);
    }
    name as usize
}
