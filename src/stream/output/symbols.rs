//! `mode=symbols`: a `1` for each symbol that a match ends with, and a `0` for every other.

use crate::stream::Match;
use crate::stream::window::Text;
use crate::symbols::Unit;

/// Most digits are zeros, so they are copied from here many at a time.
const ZEROS: &str = match str::from_utf8(&[b'0'; 1024]) {
    Ok(zeros) => zeros,
    Err(_) => unreachable!(),
};

#[derive(Clone, Debug)]
pub(super) struct Marker {
    /// The symbols before this offset have their digits.
    pub(super) written: u64,
}

impl Marker {
    /// Writes the digits for the symbols up to `horizon`. `matches` are the new matches that end
    /// there or earlier.
    pub(super) fn write(&mut self, text: Text, matches: &[Match], horizon: u64, out: &mut String) {
        out.reserve(horizon.saturating_sub(self.written) as usize);
        let ends = matches
            .iter()
            .filter(|found| !found.overlong || found.is_closing)
            .map(|found| (found.end, '1'));
        for (end, digit) in ends.chain([(horizon, '0')]) {
            if end > self.written {
                let zeros = Unit::Char.measure(text.get(self.written..end)) - 1;
                (0..zeros / ZEROS.len()).for_each(|_| out.push_str(ZEROS));
                out.push_str(&ZEROS[..zeros % ZEROS.len()]);
                out.push(digit);
                self.written = end;
            }
        }
    }
}
