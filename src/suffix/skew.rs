//! Suffix sorting by the skew algorithm (Kärkkäinen and Sanders).
//!
//! The *sample* is the suffixes whose start is not a multiple of 3. Read three symbols at a time,
//! they are the suffixes of a text two thirds as long, which is sorted by recursion. Any other
//! suffix is one symbol and a sample suffix, so one more pass sorts those. Any two suffixes both
//! reach the sample within two symbols, so the two lists merge in constant time for each suffix.
//!
//! The time is T(n) = T(2n/3) + O(n) = O(n), and the recursion is O(log n) deep.

use super::ranks::{counting_sort, name_by};
use crate::work;

/// The suffix array of a text whose symbols are below `symbols`.
pub(super) fn sort(text: &[u32], symbols: usize) -> Vec<u32> {
    if text.len() <= 1 {
        return vec![0; text.len()];
    }
    let symbol = |at| padded(text, at);
    let sample = sort_sample(text, symbols);
    // Past the end lies the empty suffix, with rank 0.
    let mut rank = vec![0; text.len() + 2];
    for (place, &start) in (1..).zip(&sample) {
        rank[start as usize] = place;
    }

    let by_tail = sample.iter().filter(|&start| start % 3 == 1);
    let others = counting_sort(by_tail.map(|start| start - 1), symbols + 1, symbol);

    let precedes = |sampled: usize, other: usize| {
        let key = |start: usize| match sampled % 3 {
            1 => (symbol(start), 0, rank[start + 1]),
            _ => (symbol(start), symbol(start + 1), rank[start + 2]),
        };
        key(sampled) < key(other)
    };
    let mut order = Vec::with_capacity(text.len());
    let mut others = others.into_iter().peekable();
    for sampled in sample.into_iter().filter(|&s| (s as usize) < text.len()) {
        while let Some(other) = others.next_if(|&o| !precedes(sampled as usize, o as usize)) {
            work::step();
            order.push(other);
        }
        work::step();
        order.push(sampled);
    }
    order.extend(others);
    order
}

/// The starts of the sample suffixes, in order.
///
/// The shorter text is the names of the triples at 1, 4, 7, ... and then of those at 2, 5, 8, ...
/// The first run includes the empty suffix if that starts at such a position. So it always ends
/// with a padded triple, whose name is unique, and no comparison reads on into the second run.
fn sort_sample(text: &[u32], symbols: usize) -> Vec<u32> {
    let length = text.len() as u32;
    let first_run = length.div_ceil(3);
    let start_of = |place: u32| match place.checked_sub(first_run) {
        None => 3 * place + 1,
        Some(place) => 3 * place + 2,
    };
    let symbol = |place: usize, offset| padded(text, start_of(place as u32) as usize + offset);

    let mut order: Vec<u32> = (0..first_run + length / 3).collect();
    for offset in [2, 1, 0] {
        order = counting_sort(order.iter().copied(), symbols + 1, |at| symbol(at, offset));
    }
    let mut shorter = vec![0; order.len()];
    let triple = |place| [0, 1, 2].map(|offset| symbol(place, offset));
    let distinct = name_by(&order, triple, |place, name| shorter[place] = name - 1);
    if distinct < shorter.len() {
        order = sort(&shorter, distinct);
    }
    order.into_iter().map(start_of).collect()
}

/// The symbol at a position, raised by one so that 0 can follow the text's end.
fn padded(text: &[u32], at: usize) -> u32 {
    text.get(at).map_or(0, |symbol| symbol + 1)
}
