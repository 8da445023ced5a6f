//! Morphic words: the fixed points of substitutions.
//!
//! A morphism replaces each symbol with a word. If the start symbol's word begins with that symbol,
//! each application extends the last, and the limit is a word that is its own image. Such a word
//! can write itself: read it from the left, and append the image of each symbol read. That is
//! linear even when the word grows slowly, as repeated application would not be.

use std::collections::BTreeMap;

use crate::suffix::check_length;
use crate::words::error::Error;
use crate::work;

/// The first `length` symbols of the fixed point of `rules` that begins with `start`.
///
/// ```
/// let rules = [('a', "ab"), ('b', "ac"), ('c', "a")];
/// assert_eq!(fyke::words::families::morphic(&rules, 'a', 13)?, "abacabaabacab");
/// # Ok::<(), fyke::words::Error>(())
/// ```
///
/// # Errors
///
/// Each symbol needs exactly one rule. The rule for `start` must begin with `start` and go on, and
/// rules that erase symbols must not end the word before `length`.
pub fn morphic(rules: &[(char, &str)], start: char, length: usize) -> Result<String, Error> {
    check_length([length])?;
    let mut images = BTreeMap::new();
    for &(symbol, image) in rules {
        if images.insert(symbol, image).is_some() {
            return Err(Error::NotOneRule(symbol));
        }
    }
    let mut used = images.values().flat_map(|image| image.chars()).chain([start]);
    if let Some(symbol) = used.find(|symbol| !images.contains_key(symbol)) {
        return Err(Error::NotOneRule(symbol));
    }
    if images[&start].strip_prefix(start).is_none_or(str::is_empty) {
        return Err(Error::NeverGrows(1));
    }

    let mut word: Vec<char> = images[&start].chars().collect();
    let mut read = 1;
    while word.len() < length {
        let image = images[word.get(read).ok_or(Error::NeverGrows(read))?];
        work::steps(1 + image.len());
        word.extend(image.chars());
        read += 1;
    }
    Ok(word[..length].iter().collect())
}

/// A prefix of the Fibonacci word `abaababa`..., which has just k + 1 factors of each length k.
///
/// ```
/// assert_eq!(fyke::words::families::fibonacci(8)?, "abaababa");
/// # Ok::<(), fyke::words::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::TooLarge`] if `length` is over [`MAX_LEN`](crate::suffix::MAX_LEN).
pub fn fibonacci(length: usize) -> Result<String, Error> {
    morphic(&[('a', "ab"), ('b', "a")], 'a', length)
}

/// A prefix of the Thue-Morse word `01101001`..., in which no two equal factors overlap.
/// Symbol i is the parity of the ones in the binary form of i.
///
/// ```
/// assert_eq!(fyke::words::families::thue_morse(8)?, "01101001");
/// # Ok::<(), fyke::words::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::TooLarge`] if `length` is over [`MAX_LEN`](crate::suffix::MAX_LEN).
pub fn thue_morse(length: usize) -> Result<String, Error> {
    morphic(&[('0', "01"), ('1', "10")], '0', length)
}

/// A prefix of Thue's square-free word `2102012`..., which counts the ones between each two zeros
/// of the Thue-Morse word.
///
/// ```
/// assert_eq!(fyke::words::families::square_free_thue(7)?, "2102012");
/// # Ok::<(), fyke::words::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::TooLarge`] if `length` is over [`MAX_LEN`](crate::suffix::MAX_LEN).
pub fn square_free_thue(length: usize) -> Result<String, Error> {
    morphic(&[('2', "210"), ('1', "20"), ('0', "1")], '2', length)
}

/// The first moves `aCbacBa`... that solve the Towers of Hanoi, a square-free word.
///
/// `a`, `b` and `c` move a disc from peg 1 to 2, from 2 to 3 and from 3 to 1, and capitals move it
/// back. The first 2^k - 1 moves shift k discs.
///
/// ```
/// assert_eq!(fyke::words::families::hanoi(7)?, "aCbacBa");
/// # Ok::<(), fyke::words::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::TooLarge`] if `length` is over [`MAX_LEN`](crate::suffix::MAX_LEN).
pub fn hanoi(length: usize) -> Result<String, Error> {
    let forward = [('a', "aC"), ('b', "cB"), ('c', "bA")];
    let back = [('A', "ac"), ('B', "cb"), ('C', "ba")];
    morphic([forward, back].as_flattened(), 'a', length)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::samples;

    #[test]
    fn each_word_agrees_with_its_other_definition() {
        let [_, _, concatenated, _] = samples::long_words(1000);
        assert_eq!(fibonacci(1000).unwrap().as_bytes(), concatenated);

        let parity = |at: u32| (at.count_ones() % 2).to_string();
        let parities: String = (0..2048).map(parity).collect();
        assert_eq!(thue_morse(2048).unwrap(), parities);

        let gaps = parities.split('0').skip(1).take(1000);
        let gaps: String = gaps.map(|ones| ones.len().to_string()).collect();
        assert_eq!(square_free_thue(1000).unwrap(), gaps);
    }

    #[test]
    fn hanoi_moves_the_tower_by_the_rules() {
        let mut pegs = [Vec::from_iter((0..10).rev()), Vec::new(), Vec::new()];
        for letter in hanoi(1023).unwrap().bytes() {
            let from = usize::from(letter.to_ascii_lowercase() - b'a');
            let (from, to) = match letter.is_ascii_lowercase() {
                true => (from, (from + 1) % 3),
                false => ((from + 1) % 3, from),
            };
            let disc = pegs[from].pop().unwrap();
            assert!(pegs[to].last().is_none_or(|&beneath| beneath > disc));
            pegs[to].push(disc);
        }
        assert_eq!(pegs[2].len(), 10);
    }

    #[test]
    fn any_morphism_agrees_with_repeated_application() {
        let images = samples::all_words(b"ab", 3);
        let images = images.iter().map(|image| str::from_utf8(image).unwrap());
        for of_a in images.clone().filter(|image| image.len() > 1 && image.starts_with('a')) {
            for of_b in images.clone() {
                let limit = (0..30).fold("a".to_string(), |word, _| {
                    let image = |symbol| if symbol == 'a' { of_a } else { of_b };
                    word.chars().take(100).map(image).collect()
                });
                let expected = limit.get(..20).ok_or(Error::NeverGrows(limit.len()));
                let word = morphic(&[('a', of_a), ('b', of_b)], 'a', 20);
                assert_eq!(word, expected.map(String::from));
            }
        }
    }

    #[test]
    fn slow_growth_is_still_linear() {
        let (word, steps) = work::count(|| morphic(&[('é', "éb"), ('b', "b")], 'é', 10_000));
        assert_eq!(word.unwrap().chars().count(), 10_000);
        assert!(steps <= 20_000);
    }

    #[test]
    fn faulty_rules_are_refused() {
        let refusal = |rules: &[_]| morphic(rules, 'a', 1).unwrap_err();
        assert_eq!(refusal(&[('a', "a")]), Error::NeverGrows(1));
        assert_eq!(refusal(&[('a', "ba"), ('b', "a")]), Error::NeverGrows(1));
        assert_eq!(refusal(&[('a', "ab")]), Error::NotOneRule('b'));
        assert_eq!(refusal(&[('a', "aa"), ('a', "a")]), Error::NotOneRule('a'));
        assert_eq!(refusal(&[]), Error::NotOneRule('a'));
        assert!(matches!(fibonacci(usize::MAX), Err(Error::TooLarge { .. })));
    }
}
