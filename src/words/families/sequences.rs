//! Words with a direct rule for each next symbol.

use super::spell;
use crate::suffix::check_length;
use crate::words::error::Error;
use crate::work;

/// A prefix of the square-free word `abacbcab`... Symbol i is the first of `a`, `b` and `c` that
/// differs from both symbol i - 1 and symbol i / 2.
///
/// ```
/// assert_eq!(fyke::words::families::square_free_midpoint(8)?, "abacbcab");
/// # Ok::<(), fyke::words::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::TooLarge`] if `length` is over [`MAX_LEN`](crate::suffix::MAX_LEN).
pub fn square_free_midpoint(length: usize) -> Result<String, Error> {
    check_length([length])?;
    let mut word: Vec<u8> = Vec::with_capacity(length);
    for at in 0..length {
        work::step();
        let barred = [word.last(), word.get(at / 2)];
        let letter = b"abc".iter().find(|&letter| !barred.contains(&Some(letter)));
        word.extend(letter.copied());
    }
    Ok(spell(word))
}

/// A prefix of the Kolakoski word `221121221`..., which lists the lengths of its own runs.
///
/// ```
/// assert_eq!(fyke::words::families::kolakoski(9)?, "221121221");
/// # Ok::<(), fyke::words::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::TooLarge`] if `length` is over [`MAX_LEN`](crate::suffix::MAX_LEN).
pub fn kolakoski(length: usize) -> Result<String, Error> {
    check_length([length])?;
    let mut word = b"22".to_vec();
    let mut run = 1;
    while word.len() < length {
        work::step();
        let symbol = b"21"[run % 2];
        word.resize(word.len() + usize::from(word[run] - b'0'), symbol);
        run += 1;
    }
    word.truncate(length);
    Ok(spell(word))
}

/// A prefix of the Champernowne word `0123456789101112`...: all numbers from 0, in decimal.
///
/// ```
/// assert_eq!(fyke::words::families::champernowne(12)?, "012345678910");
/// # Ok::<(), fyke::words::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::TooLarge`] if `length` is over [`MAX_LEN`](crate::suffix::MAX_LEN).
pub fn champernowne(length: usize) -> Result<String, Error> {
    check_length([length])?;
    let digits = (0u32..).flat_map(|number| number.to_string().into_bytes());
    Ok(spell(digits.take(length)))
}

/// Row `order` of Pascal's triangle modulo 2, which has `order + 1` symbols.
///
/// The binomial coefficient is odd exactly when each one in the binary form of the position is also
/// in that of the row (Lucas).
///
/// ```
/// assert_eq!(fyke::words::families::pascal(5).unwrap(), "110011");
/// ```
///
/// # Errors
///
/// [`Error::TooLarge`] if the row has more than [`MAX_LEN`](crate::suffix::MAX_LEN) symbols.
pub fn pascal(order: usize) -> Result<String, Error> {
    check_length([order, 1])?;
    Ok(spell((0..=order).map(|at| b'0' + u8::from(at & order == at))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::square_by_lz;

    #[test]
    fn worked_values() {
        assert_eq!(square_free_midpoint(17).unwrap(), "abacbcabacabcbacb");
        assert_eq!(kolakoski(18).unwrap(), "221121221221121122");
        assert_eq!(champernowne(17).unwrap(), "01234567891011121");
        for family in [square_free_midpoint, kolakoski, champernowne] {
            assert_eq!(family(0).unwrap(), "");
            assert_eq!(family(1).unwrap().len(), 1);
            assert!(family(usize::MAX).is_err());
        }
    }

    #[test]
    fn the_midpoint_rule_makes_no_square() {
        let word = square_free_midpoint(20_000).unwrap();
        assert_eq!(square_by_lz(word.as_bytes()), Ok(None));
    }

    #[test]
    fn kolakoski_describes_its_runs() {
        let word = kolakoski(3000).unwrap().into_bytes();
        let runs = word.chunk_by(u8::eq).map(|run| b'0' + run.len() as u8);
        assert_eq!(runs.take(1500).collect::<Vec<_>>(), word[..1500]);
    }

    #[test]
    fn each_pascal_row_sums_the_one_above() {
        assert_eq!(pascal(0).unwrap(), "1");
        for order in 1..100 {
            let above = format!("0{}0", pascal(order - 1).unwrap()).into_bytes();
            let sums = above.array_windows().map(|[left, right]| b'0' + (left ^ right));
            assert_eq!(pascal(order).unwrap(), spell(sums));
        }
    }
}
