//! The test of `whole_words`: an occurrence must not touch a word symbol on either side.

use super::window::Text;
use crate::symbols::Symbol;

/// What a pass asks of the symbols around an occurrence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum WordRule {
    Anywhere,
    /// Neither neighbour is a word symbol.
    WholeWords,
    /// The same, but an edge with a symbol of an unspaced script on either side always passes.
    UnspacedWords,
}

impl WordRule {
    pub(super) fn new(whole_words: bool, unspaced_words: bool) -> WordRule {
        match (whole_words, unspaced_words) {
            (false, _) => WordRule::Anywhere,
            (true, false) => WordRule::WholeWords,
            (true, true) => WordRule::UnspacedWords,
        }
    }

    /// Whether an occurrence can start at `start`, as far as `text` shows.
    #[inline]
    pub(super) fn may_start(self, text: Text, start: u64) -> bool {
        self == WordRule::Anywhere
            || start == 0
            || self.may_part(text.symbol(start - 1), text.symbol(start))
    }

    /// Whether an occurrence can end at `end`, as far as `text` shows.
    #[inline]
    pub(super) fn may_end(self, text: Text, end: u64) -> bool {
        self == WordRule::Anywhere || self.may_part(text.symbol(end), text.symbol(end - 1))
    }

    /// Whether an occurrence that ends at `end` must wait for more text, because the symbol after
    /// it is not known yet.
    #[inline]
    pub(super) fn awaits_neighbour(self, text: Text, end: u64) -> bool {
        let ends_unspaced = || text.symbol(end - 1).is_some_and(Symbol::is_unspaced);
        self != WordRule::Anywhere
            && text.round_up(end) >= text.settled
            && !(self == WordRule::UnspacedWords && ends_unspaced())
    }

    /// Whether an occurrence may begin or end between its `own` outermost symbol and the
    /// `neighbour` outside it. Either is `None` if it is not known.
    fn may_part(self, neighbour: Option<Symbol>, own: Option<Symbol>) -> bool {
        let Some(neighbour) = neighbour.filter(|symbol| symbol.is_word()) else {
            return true;
        };
        self == WordRule::UnspacedWords
            && (neighbour.is_unspaced() || own.is_none_or(Symbol::is_unspaced))
    }
}
