//! Whether a concatenation of Fibonacci words occurs in a Fibonacci word.
//!
//! Word 0 is `0`, word 1 is `1`, and word k is words k - 1 and k - 2 joined. They grow
//! exponentially, so only their indices are ever touched.
//!
//! The morphism 0 → 1, 1 → 10 turns word k into word k + 1. Undoing it lowers every index by one
//! and does not change the answer, once two matters are settled. A `0` is not an image, so it must
//! join the `1` before it. And a final `1` may be half of an image, so it tells nothing and goes.
//! Repeating this ends in a single word, which occurs, or in a `0` that can follow nothing.

use crate::work;

/// Whether the Fibonacci words with these indices, joined, are a factor of some Fibonacci word.
/// The time is linear in the number of indices plus their sum.
///
/// ```
/// use fyke::words::is_fibonacci_factor;
///
/// assert!(is_fibonacci_factor(&[1, 2])); // 110
/// assert!(!is_fibonacci_factor(&[2, 0])); // 100
/// assert!(is_fibonacci_factor(&[1000, 1000]));
/// ```
pub fn is_fibonacci_factor(indices: &[usize]) -> bool {
    let (mut indices, mut lowered) = (indices.to_vec(), Vec::new());
    while indices.len() > 1 {
        work::steps(indices.len());
        for (at, &index) in indices.iter().enumerate() {
            match (index, indices.get(at + 1)) {
                // 1 0 is word 2, and 101 0 is word 2 twice.
                (1, Some(0)) => lowered.push(1),
                (3, Some(0)) => lowered.extend([1, 1]),
                // Any other word ends in 0 or 10101, and neither 00 nor 101010 ever occurs.
                (_, Some(0)) => return false,
                // Wherever a leading 0 occurs, a 1 stands before it.
                (0, _) if at == 0 => lowered.push(1),
                (0, _) | (1, None) => {}
                (3, None) => lowered.push(1),
                _ => lowered.push(index - 1),
            }
        }
        std::mem::swap(&mut indices, &mut lowered);
        lowered.clear();
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::samples;

    #[test]
    fn agrees_with_searching_the_expanded_words() {
        let mut words = vec!["0".to_string(), "1".to_string()];
        for index in 2..=17 {
            words.push([&*words[index - 1], &*words[index - 2]].concat());
        }
        let mut rng = fastrand::Rng::with_seed(1);
        let random = (0..2000).map(|round| (0..2 + round % 4).map(|_| rng.u8(..=10)).collect());
        let short = [samples::all_words(&[0, 1, 2, 3, 4, 5], 4), samples::all_words(&[0, 1], 10)];
        for indices in short.concat().into_iter().chain(random) {
            let joined: String = indices.iter().map(|&k| &*words[usize::from(k)]).collect();
            let indices: Vec<usize> = indices.into_iter().map(usize::from).collect();
            let (occurs, steps) = work::count(|| is_fibonacci_factor(&indices));
            assert_eq!(occurs, words[17].contains(&joined), "{indices:?}");
            assert!(steps <= indices.iter().map(|&k| 3 * (k as u64 + 1)).sum::<u64>());
        }
    }
}
