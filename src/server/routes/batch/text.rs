//! Batch input as symbols. Every symbol is a `u32`, so each algorithm is compiled only once.

use bytes::Bytes;

use crate::Unit;
use crate::symbols::{self, Symbol};

/// A byte outside any character has its value added to this, and so sorts after all characters.
const STRAY: u32 = char::MAX as u32 + 1;

/// An input that has been fetched and is within its limit.
pub(crate) struct LoadedInput {
    pub bytes: Bytes,
    pub alphabet: Alphabet,
}

impl LoadedInput {
    pub(crate) fn symbols(&self) -> Vec<u32> {
        self.alphabet.symbols(&self.bytes)
    }
}

/// How bytes are read as symbols. If any of the texts in a request is read as bytes, all are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Alphabet {
    /// A symbol is a code point, or a stray byte.
    #[default]
    Characters,
    /// A symbol is a byte.
    Bytes,
}

impl Alphabet {
    /// The number of symbols in `bytes`.
    pub(crate) fn count(self, bytes: &[u8]) -> usize {
        match self {
            Alphabet::Characters => Unit::Char.measure(bytes),
            Alphabet::Bytes => bytes.len(),
        }
    }

    pub(crate) fn symbols(self, bytes: &[u8]) -> Vec<u32> {
        let number = |symbol| match symbol {
            Symbol::Char(character) => u32::from(character),
            Symbol::Stray(byte) => STRAY + u32::from(byte),
        };
        match self {
            Alphabet::Characters => symbols::symbols(bytes).map(number).collect(),
            Alphabet::Bytes => bytes.iter().copied().map(u32::from).collect(),
        }
    }

    /// The inverse of [`Alphabet::symbols`].
    pub(crate) fn bytes(self, symbols: &[u32]) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(symbols.len());
        for &symbol in symbols {
            self.meaning(symbol).append_to(&mut bytes);
        }
        bytes
    }

    /// The character that a symbol stands for, or else its byte.
    pub(crate) fn meaning(self, symbol: u32) -> Symbol {
        match char::from_u32(symbol) {
            Some(character) if self == Alphabet::Characters || character.is_ascii() => {
                Symbol::Char(character)
            }
            _ => Symbol::Stray(symbol as u8),
        }
    }
}
