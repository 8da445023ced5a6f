//! A short word that contains all the given words.
//!
//! Finding the shortest is NP-hard. The greedy method drops the words that lie inside others, and
//! then keeps joining the two with the longest overlap. It saves at least half as many symbols as
//! the best order would (Tarhio and Ukkonen).
//!
//! It need not compare all pairs (Ukkonen). In the trie of the words, the prefixes of a word are
//! the ancestors of its node, and those of its suffixes that matter are its chain of failure links.
//! An overlap is a node where the ancestors of one word meet the chain of another. So let each word
//! send two tokens toward the root, one by parents and one by failures, and visit the nodes deepest
//! first. Tokens that meet join their words and leave. No token moves more often than its word has
//! symbols, so the time is linear.

use std::iter;

use super::error::Error;
use super::euler;
use crate::suffix::{Ranked, TrieLinks, check_length};
use crate::work;

/// A word that contains each of `words`, by greedy merging, in O(n) for n symbols in all. If no
/// word has more than two symbols, it is a shortest one.
///
/// ```
/// let merged = fyke::words::superstring(&["ream", "stre", "amble", "tre"])?;
/// assert_eq!(merged, b"streamble");
/// # Ok::<(), fyke::words::Error>(())
/// ```
///
/// # Errors
///
/// The words and their symbols together may number at most [`MAX_LEN`](crate::suffix::MAX_LEN).
pub fn superstring<T: Ord + Copy>(words: &[impl AsRef<[T]>]) -> Result<Vec<T>, Error> {
    let lengths = words.iter().map(|word| word.as_ref().len());
    check_length(lengths.chain([words.len()]))?;
    let trie = TrieLinks::new(words);

    // A word inside another is a prefix or a suffix of some longer node. A copy finds its node taken.
    let mut taken = vec![false; trie.parents.len()];
    for &node in trie.parents.iter().chain(&trie.failures) {
        taken[node as usize] = true;
    }
    let (words, ends): (Vec<&[T]>, Vec<u32>) = (words.iter().map(AsRef::as_ref))
        .zip(&trie.ends)
        .filter(|&(_, &end)| !std::mem::replace(&mut taken[end as usize], true))
        .unzip();

    if words.iter().all(|word| word.len() <= 2) {
        return Ok(cover_by_trails(&words));
    }
    Ok(merge_greedily(&words, &ends, &trie))
}

/// `words` is not empty, none is inside another, and `ends` are their nodes.
fn merge_greedily<T: Copy>(words: &[&[T]], ends: &[u32], trie: &TrieLinks) -> Vec<T> {
    let nodes = trie.parents.len();
    let mut depths = vec![0u32; nodes];
    for node in 1..nodes {
        depths[node] = depths[trie.parents[node] as usize] + 1;
    }
    // Joined words form chains. The first word of each is a head, and the last a tail.
    let [mut heads, mut tails] = [(); 2].map(|()| Piles::new(nodes, words.len()));
    for (word, &end) in ends.iter().enumerate() {
        heads.push(end, word);
        tails.push(end, word);
    }
    let mut other_end: Vec<usize> = (0..words.len()).collect();
    // The word that follows, and their overlap.
    let mut next: Vec<Option<(usize, usize)>> = vec![None; words.len()];

    let mut first = 0;
    for node in (0..nodes).rev() {
        let mut unmatched = Vec::new();
        while let Some(tail) = tails.pop(node) {
            // Joining a chain to its own head would close a cycle.
            let Some(head) = heads.pop_except(node, other_end[tail]) else {
                unmatched.push(tail);
                continue;
            };
            next[tail] = Some((head, depths[node] as usize));
            let (front, back) = (other_end[tail], other_end[head]);
            (other_end[front], other_end[back]) = (back, front);
        }
        if node == 0 {
            // Everything overlaps at the root, so one chain is left.
            first = other_end[unmatched[0]];
            break;
        }
        for tail in unmatched {
            tails.push(trie.failures[node], tail);
        }
        while let Some(head) = heads.pop(node) {
            heads.push(trie.parents[node], head);
        }
    }
    let chain = iter::successors(Some((first, 0)), |&(word, _)| next[word]);
    let pieces = chain.flat_map(|(word, overlap)| &words[word][overlap..]);
    pieces.copied().collect()
}

/// The shortest superstring of distinct words of one or two symbols, none inside another.
///
/// Symbols are vertices and words are edges. The fewer trails cover the edges, the shorter the
/// result. A trail must start for each edge by which a vertex's exits outnumber its entries, so an
/// added hub supplies those entries and takes the missing exits. An Euler circuit from the hub is
/// then those trails, one after another, and each part that it cannot reach is a circuit itself.
fn cover_by_trails<T: Ord + Copy>(words: &[&[T]]) -> Vec<T> {
    let (pairs, singles): (Vec<&[T]>, Vec<&[T]>) = words.iter().partition(|word| word.len() == 2);
    let Ranked { alphabet, text } = Ranked::new(pairs.concat());
    let hub = alphabet.len();
    let mut exits = vec![Vec::new(); hub + 1];
    let mut entries = vec![0; hub];
    for &[from, to] in text.as_chunks().0 {
        exits[from as usize].push(to as usize);
        entries[to as usize] += 1;
    }
    for (vertex, entries) in entries.into_iter().enumerate() {
        let surplus = exits[vertex].len().saturating_sub(entries);
        exits[hub].extend(iter::repeat_n(vertex, surplus));
        if surplus == 0 {
            exits[vertex].resize(entries, hub);
        }
    }
    let mut cover = singles.concat();
    for start in (0..=hub).rev() {
        if !exits[start].is_empty() {
            let stops = euler::circuit(start, |vertex| exits[vertex].pop());
            cover.extend(stops.into_iter().filter_map(|vertex| alphabet.get(vertex)));
        }
    }
    cover
}

/// A stack of words at each node, as linked lists in two arrays. A word is in at most one.
struct Piles {
    tops: Vec<Option<u32>>,
    beneath: Vec<Option<u32>>,
}

impl Piles {
    fn new(nodes: usize, words: usize) -> Piles {
        Piles { tops: vec![None; nodes], beneath: vec![None; words] }
    }

    fn push(&mut self, node: u32, word: usize) {
        work::step();
        self.beneath[word] = self.tops[node as usize].replace(word as u32);
    }

    fn pop(&mut self, node: usize) -> Option<usize> {
        let word = self.tops[node]? as usize;
        self.tops[node] = self.beneath[word];
        Some(word)
    }

    fn pop_except(&mut self, node: usize, unwanted: usize) -> Option<usize> {
        let word = self.pop(node)?;
        if word != unwanted {
            return Some(word);
        }
        let second = self.pop(node);
        self.push(node as u32, unwanted);
        second
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::samples::{self, contains};

    fn overlap(left: &[u8], right: &[u8]) -> usize {
        let fits = |&length: &usize| left.ends_with(&right[..length]);
        (0..right.len()).rfind(fits).unwrap_or(0)
    }

    /// What every order of merging gives, or only every greedy order.
    fn merges(words: &[Vec<u8>], greedy: bool) -> Vec<Vec<u8>> {
        let all = 0..words.len();
        let pairs = all.clone().flat_map(|left| all.clone().map(move |right| (left, right)));
        let pairs = pairs.filter(|(left, right)| left != right);
        let shared = |(left, right): (usize, usize)| overlap(&words[left], &words[right]);
        let Some(longest) = pairs.clone().map(shared).max() else {
            return vec![words.concat()];
        };
        // Any order can be had by always extending the last word, or the first before it.
        let allowed = pairs.filter(|&pair| match greedy {
            true => shared(pair) == longest,
            false => pair.0 == words.len() - 1 || pair.1 == words.len() - 1,
        });
        let results = allowed.flat_map(|(left, right)| {
            let joined = [&words[left][..], &words[right][shared((left, right))..]].concat();
            let rest = all.clone().filter(|&word| word != left && word != right);
            let rest = rest.map(|word| words[word].clone());
            merges(&rest.chain([joined]).collect::<Vec<_>>(), greedy)
        });
        results.collect()
    }

    fn check(words: &[Vec<u8>]) {
        let merged = superstring(words).unwrap();
        assert!(words.iter().all(|word| contains(&merged, word)));
        let mut kept = words.to_vec();
        kept.retain(|word| !words.iter().any(|other| other != word && contains(other, word)));
        kept.sort();
        kept.dedup();
        assert!(merges(&kept, true).contains(&merged), "{words:?}");
        let shortest = merges(&kept, false).iter().map(Vec::len).min().unwrap();
        let total = kept.concat().len();
        assert!(2 * (total - merged.len()) >= total - shortest);
        assert!(merged.len() == shortest || kept.iter().any(|word| word.len() > 2));
    }

    #[test]
    fn it_is_a_greedy_merge_and_saves_half() {
        check(&[]);
        for (word, other) in samples::pairs() {
            check(&[word, other]);
        }
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..600 {
            let longest = [2, 4, 8][round % 3];
            let word = |_| (0..rng.usize(longest / 2..=longest)).map(|_| rng.u8(..3)).collect();
            check(&(0..round % 4 + 2).map(word).collect::<Vec<_>>());
        }
    }

    #[test]
    fn worked_values() {
        assert_eq!(superstring(&["abaababa", "ababababa"]).unwrap(), b"abaababababa");
        // The worst case for greed: the best order, as listed, would save 8 symbols.
        assert_eq!(superstring(&["aabbba", "bbbabbb", "abbbaa"]).unwrap().len(), 19 - 5);
        // Greed alone may join ab to bc first, and leave the loop bb out.
        assert_eq!(superstring(&["ab", "bc", "bb"]).unwrap(), b"abbc");
    }

    #[test]
    fn it_is_linear() {
        for length in [2, 16, 1024] {
            let merge = |text: &[u8]| superstring(&text.chunks(length).collect::<Vec<_>>());
            samples::assert_steps_per_symbol(16, merge);
        }
    }
}
