//! The least binary word with the same periods as a given word.
//!
//! Any set of periods that some word has, a binary word has too (Guibas and Odlyzko). The least
//! one is built border by border, from the shortest. The shortest has no border itself, so it is
//! 0 or 0...01. Each next one begins and ends with the one before, u. If the two copies of u meet,
//! nothing is left to choose. If they leave a gap, zeros are the least filling, and they make an
//! unwanted border exactly when u0...0 is a power of a shorter word. Changing one symbol of a power
//! never leaves a power, so then the next filling, 0...01, is right.

use super::borders::{extend_prefix_function, periods, root_length_from};

/// The least word over `0` and `1` that has exactly the periods of `word`. O(n).
///
/// ```
/// assert_eq!(fyke::words::binary_equivalent(b"abracadabra"), "00100000010");
/// ```
pub fn binary_equivalent<T: Eq>(word: &[T]) -> String {
    let periods = periods(word);
    let borders = periods.iter().rev().map(|period| word.len() - period);
    let mut binary: Vec<u8> = Vec::with_capacity(word.len());
    // The prefix function grows with the word, so all the tests for powers cost O(n) together.
    let mut table = Vec::with_capacity(word.len());
    for length in borders.chain([word.len()]).skip(1) {
        let border = binary.len();
        if length <= 2 * border {
            binary.extend_from_within(2 * border - length..);
            continue;
        }
        let last = length - border - 1;
        binary.resize(last + 1, b'0');
        extend_prefix_function(&binary, &mut table);
        if root_length_from(&table) < binary.len() {
            binary[last] = b'1';
            // The table's last entry was that of the zero.
            table.pop();
        }
        binary.extend_from_within(..border);
    }
    binary.into_iter().map(char::from).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::words::samples;

    #[test]
    fn worked_value() {
        let word = b"abcdeabxyzabcdeabxyzabcdeab";
        assert_eq!(periods(word), [10, 20, 25, 27]);
        assert_eq!(binary_equivalent(word), "010000100101000010010100001");
    }

    #[test]
    fn it_is_the_first_binary_word_with_those_periods() {
        const LONGEST: usize = 14;
        let mut least = HashMap::new();
        for binary in samples::all_words(b"01", LONGEST) {
            least.entry(periods(&binary)).or_insert(binary);
        }
        for word in least.values().chain(&samples::words()) {
            let binary = binary_equivalent(word).into_bytes();
            assert_eq!(periods(&binary), periods(word));
            assert!(word.len() > LONGEST || binary == least[&periods(word)]);
        }
    }

    #[test]
    fn it_is_linear() {
        samples::assert_steps_per_symbol(5, binary_equivalent);
    }
}
