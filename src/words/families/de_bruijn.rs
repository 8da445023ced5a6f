//! Binary de Bruijn words, and the words with the most factors.
//!
//! A de Bruijn word of order k has 2^k symbols and, read in a circle, contains every binary word of
//! length k once.
//!
//! The *de Bruijn graph* has the words of some length as vertices, and those one longer as edges,
//! each from its prefix to its suffix. A walk spells a word, and the edges that it takes are that
//! word's factors. Here vertices and edges are the numbers that their words spell.

use std::{iter, mem};

use super::lyndon::{MAX_ORDER, for_each_lyndon_word};
use super::spell;
use crate::suffix::check_length;
use crate::words::error::{Error, check};
use crate::words::euler;
use crate::work;

/// The least de Bruijn word, by joining in dictionary order the Lyndon words whose length divides
/// `order` (Fredricksen and Maiorana).
///
/// ```
/// assert_eq!(fyke::words::families::de_bruijn_by_lyndon(4).unwrap(), "0000100110101111");
/// ```
///
/// # Errors
///
/// [`Error::TooLarge`] if `order` is over 29.
pub fn de_bruijn_by_lyndon(order: usize) -> Result<String, Error> {
    check("the order", order, MAX_ORDER)?;
    let mut word = Vec::with_capacity(1 << order);
    for_each_lyndon_word(order.max(1), |lyndon| {
        if order.is_multiple_of(lyndon.len()) {
            word.extend(lyndon);
        }
    });
    word.truncate(1 << order);
    Ok(spell(word))
}

/// The least de Bruijn word, by an Euler circuit of the graph whose edges are the words of length
/// `order`. It starts at the vertex of all ones, and takes a zero whenever it can.
///
/// ```
/// assert_eq!(fyke::words::families::de_bruijn_by_euler(3)?, "00010111");
/// # Ok::<(), fyke::words::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::TooLarge`] if `order` is over 29.
pub fn de_bruijn_by_euler(order: usize) -> Result<String, Error> {
    check("the order", order, MAX_ORDER)?;
    let edges = 1 << order.max(1);
    let circuit = circuit(vec![true; edges], edges / 2 - 1);
    Ok(spell(circuit.take(1 << order).map(last_symbol)))
}

/// A binary word of this length with as many different factors as possible.
///
/// Let k be the greatest with 2^k + k ≤ `length`. A word can do no better than to contain every
/// word of length k and repeat none of length k + 1 (Shallit). That is a walk that visits every
/// vertex of length k and repeats no edge.
///
/// A de Bruijn word of order k gives a cycle through all those vertices. It leaves each of them one
/// spare edge in and one out, so the spare edges form rings. Add whole rings while they fit: the
/// chosen edges still have an Euler circuit. Start that circuit on the first ring that did not fit,
/// and at its end go on along that ring for as long as is needed.
///
/// ```
/// let word = fyke::words::families::richest(14)?;
/// assert_eq!(fyke::suffix::SuffixArray::new(word.as_bytes())?.distinct_substrings(), 80);
/// # Ok::<(), fyke::words::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::TooLarge`] if `length` is over [`MAX_LEN`](crate::suffix::MAX_LEN).
pub fn richest(length: usize) -> Result<String, Error> {
    check_length([length])?;
    let Some(order) = (0..=MAX_ORDER).rfind(|&order| (1 << order) + order <= length) else {
        return Ok(String::new());
    };
    let vertices = 1 << order;
    let mut chosen = vec![false; 2 * vertices];
    let cycle = de_bruijn_by_lyndon(order)?;
    let edges = cycle.bytes().cycle().scan(0, |edge, symbol| {
        *edge = (*edge * 2 + usize::from(symbol - b'0')) % (2 * vertices);
        Some(*edge)
    });
    for edge in edges.skip(order).take(vertices) {
        chosen[edge] = true;
    }

    let (mut start, mut ending) = (0, Vec::new());
    let mut missing = length - order - vertices;
    for vertex in 0..vertices {
        let spare = |vertex: usize| (2 * vertex..2 * vertex + 2).find(|&edge| !chosen[edge]);
        let onward =
            |edge: &usize| Some(edge % vertices).filter(|&to| to != vertex).and_then(spare);
        let mut ring: Vec<usize> = iter::successors(spare(vertex), onward).collect();
        work::steps(1 + ring.len());
        if ring.len() > missing {
            ring.truncate(missing);
            (start, ending) = (vertex, ring);
            break;
        }
        missing -= ring.len();
        for edge in ring {
            chosen[edge] = true;
        }
    }
    let beginning = (0..order).rev().map(|shift| start >> shift);
    let walk = beginning.chain(circuit(chosen, start)).chain(ending);
    Ok(spell(walk.map(last_symbol)))
}

/// The edges of an Euler circuit from the vertex `start` through the edges marked in `unused`.
fn circuit(mut unused: Vec<bool>, start: usize) -> impl Iterator<Item = usize> {
    let last_vertex = unused.len() as u32 / 2 - 1;
    // Each stop is the edge just taken, whose low bits are the vertex reached.
    let stops = euler::circuit(start as u32, |edge| {
        let zero = (edge & last_vertex) * 2;
        (zero..zero + 2).find(|&next| mem::take(&mut unused[next as usize]))
    });
    stops.into_iter().skip(1).map(|edge| edge as usize)
}

fn last_symbol(word: usize) -> u8 {
    b"01"[word % 2]
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::suffix::SuffixArray;

    #[test]
    fn both_constructions_give_one_word_that_contains_everything() {
        assert_eq!(de_bruijn_by_lyndon(0).unwrap(), "0");
        for order in 0..=12 {
            let (word, steps) = work::count(|| de_bruijn_by_lyndon(order).unwrap());
            assert_eq!(word.len(), 1 << order);
            let twice = word.repeat(2);
            let factors: HashSet<_> = (0..word.len()).map(|at| &twice[at..at + order]).collect();
            assert_eq!(factors.len(), word.len());
            let (by_euler, euler_steps) = work::count(|| de_bruijn_by_euler(order));
            assert_eq!(by_euler, Ok(word));
            assert!(steps.max(euler_steps) <= (3 << order) + 4);
        }
        assert!(de_bruijn_by_lyndon(60).is_err() && de_bruijn_by_euler(usize::MAX).is_err());
    }

    #[test]
    fn the_richest_word_has_as_many_factors_of_each_length_as_there_is_room_for() {
        for length in (0..300).chain([1033, 1034, 1500, 5000]) {
            let (word, steps) = work::count(|| richest(length).unwrap());
            assert_eq!(word.len(), length);
            let most = (1..=length).map(|k| (length - k + 1).min(1 << k.min(20)) as u64);
            let factors = SuffixArray::new(word.as_bytes()).unwrap().distinct_substrings();
            assert_eq!(factors, most.sum::<u64>(), "{length}");
            assert!(steps <= 8 * length as u64 + 4);
        }
    }
}
