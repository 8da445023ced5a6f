//! `mode=symbols`: a `1` for each symbol that a match ends with, and a `0` for every other.

use std::iter::repeat_n;

use crate::stream::Match;
use crate::stream::window::Text;
use crate::symbols::Unit;

#[derive(Clone, Debug)]
pub(super) struct Marker {
    /// The symbols before this offset have their digits.
    pub(super) written: u64,
}

impl Marker {
    /// Writes the digits up to `horizon`, given that `matches` are the new ones that end by then.
    pub(super) fn write(&mut self, text: Text, matches: &[Match], horizon: u64, out: &mut String) {
        let ends = matches
            .iter()
            .filter(|found| !found.overlong || found.is_closing)
            .map(|found| (found.end, '1'));
        for (end, digit) in ends.chain([(horizon, '0')]) {
            if end > self.written {
                let symbols = Unit::Char.measure(text.get(self.written..end));
                out.extend(repeat_n('0', symbols - 1).chain([digit]));
                self.written = end;
            }
        }
    }
}
