//! How the engines that work on symbols compare them.

use crate::symbols::{Symbol, symbols};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Alphabet {
    /// In a pattern, it stands for any symbol.
    pub(crate) wildcard: Option<char>,
    pub(crate) ignore_case: bool,
}

impl Alphabet {
    /// A number that two symbols share when they count as equal.
    #[inline]
    pub(super) fn code(self, symbol: Symbol) -> u32 {
        if self.ignore_case { symbol.folded() } else { symbol }.code()
    }

    /// The code of each symbol of `pattern`, and `None` for a wildcard.
    pub(super) fn rows(self, pattern: &[u8]) -> impl Iterator<Item = Option<u32>> {
        let wildcard = self.wildcard.map(Symbol::Char);
        symbols(pattern).map(move |symbol| (Some(symbol) != wildcard).then(|| self.code(symbol)))
    }
}
