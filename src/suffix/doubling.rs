//! Suffix sorting by prefix doubling (Karp, Miller and Rosenberg).
//!
//! Each position has a name for the `width` symbols that start there, and names compare as those
//! words do. A word of twice the width is a pair of names, so sorting the pairs gives the next
//! names. Once all names differ they order the suffixes. That takes at most log n rounds of O(n).

use super::ranks::{counting_sort, name_by};

/// The suffix array of a text whose symbols are below `symbols`.
pub(super) fn sort(text: &[u32], symbols: usize) -> Vec<u32> {
    let length = text.len() as u32;
    let mut order = counting_sort(0..length, symbols, |start| text[start]);
    let mut names = vec![0; text.len()];
    let mut distinct = name_by(&order, |start| text[start], |start, name| names[start] = name);

    let mut next = vec![0; text.len()];
    let mut width = 1;
    while distinct < text.len() {
        // The order by second halves is known: first the empty ones, then the last order, shifted.
        let shifted = order.iter().filter_map(|start| start.checked_sub(width));
        let by_second_half = (length - width..length).chain(shifted);
        order = counting_sort(by_second_half, distinct + 1, |start| names[start]);

        let halves = |start: usize| (names[start], names.get(start + width as usize));
        distinct = name_by(&order, halves, |start, name| next[start] = name);
        std::mem::swap(&mut names, &mut next);
        width *= 2;
    }
    order
}
