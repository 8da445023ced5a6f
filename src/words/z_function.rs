//! The Z-function: how far a word agrees with each of its suffixes.
//!
//! Keep the match that reaches furthest to the right. The text under it is a copy of the pattern's
//! prefix, so at a position inside it the pattern's own table gives the answer, unless that answer
//! reaches the match's end. Only then are symbols compared, and each success moves that end on.
//! With one failure for each position, that makes at most 2n comparisons.

use crate::work;

/// For each position, the length of the longest prefix of `word` that starts there. The first
/// value is 0 by convention. O(n).
///
/// ```
/// assert_eq!(fyke::words::z_function(b"aaabaab"), [0, 2, 1, 0, 2, 1, 0]);
/// ```
pub fn z_function<T: Eq>(word: &[T]) -> Vec<usize> {
    let mut table = vec![0; word.len()];
    let mut furthest = Furthest::default();
    for at in 1..word.len() {
        table[at] = furthest.match_at(at, word, word, &table);
    }
    table
}

/// For each position of `text`, the length of the longest prefix of `pattern` that starts there.
/// It takes time linear in the text, however long the pattern is.
pub(super) fn prefix_matches<T: Eq>(text: &[T], pattern: &[T]) -> Vec<usize> {
    let table = z_function(&pattern[..pattern.len().min(text.len())]);
    let mut furthest = Furthest::default();
    (0..text.len()).map(|at| furthest.match_at(at, text, pattern, &table)).collect()
}

/// The match that reaches furthest: `text[start..end]` is a prefix of the pattern.
#[derive(Default)]
struct Furthest {
    start: usize,
    end: usize,
}

impl Furthest {
    /// The length of the match at `at`, which must follow all earlier calls' positions.
    fn match_at<T: Eq>(&mut self, at: usize, text: &[T], pattern: &[T], table: &[usize]) -> usize {
        work::step();
        let known = self.end.saturating_sub(at);
        if known > 0 && table[at - self.start] < known {
            return table[at - self.start];
        }
        let pairs = text[at + known..].iter().zip(&pattern[known..]);
        let more = pairs.take_while(|(one, other)| one == other).count();
        work::steps(more);
        (self.start, self.end) = (at, at + known + more);
        known + more
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::samples;

    fn naive(text: &[u8], pattern: &[u8]) -> Vec<usize> {
        let common = |at| (text[at..].iter().zip(pattern)).take_while(|(a, b)| a == b);
        (0..text.len()).map(|at| common(at).count()).collect()
    }

    #[test]
    fn agrees_with_comparing_at_every_position() {
        for word in samples::words() {
            let mut expected = naive(&word, &word);
            if let Some(first) = expected.first_mut() {
                *first = 0;
            }
            let (table, steps) = work::count(|| z_function(&word));
            assert_eq!(table, expected);
            assert!(steps <= 2 * word.len() as u64);
        }
        for (text, pattern) in samples::pairs() {
            assert_eq!(prefix_matches(&text, &pattern), naive(&text, &pattern));
        }
    }
}
