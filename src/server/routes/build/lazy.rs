//! Parts of a JSON reply that are made as they are written, and so are never in memory whole.

use serde::{Serialize, Serializer};

use crate::server::routes::batch::Alphabet;
use crate::symbols::Symbol;

/// An array with the item that the function gives for each index, until it gives none.
pub(super) struct Array<'a, T>(pub &'a dyn Fn(usize) -> Option<T>);

impl<T: Serialize> Serialize for Array<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq((0..).map_while(self.0))
    }
}

/// An object that maps symbols to states.
pub(super) struct Edges(pub Alphabet, pub Vec<(u32, usize)>);

impl Serialize for Edges {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.1.iter().map(|&(symbol, state)| (Key(self.0, symbol), state)))
    }
}

/// A symbol as a key. U+FFFD would not tell bytes apart, so a byte is the character with its
/// number, or, where it stands among characters, is spelled out.
struct Key(Alphabet, u32);

impl Serialize for Key {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match (self.0, self.0.meaning(self.1)) {
            (_, Symbol::Char(character)) => serializer.serialize_char(character),
            (Alphabet::Bytes, Symbol::Stray(byte)) => serializer.serialize_char(byte.into()),
            (_, Symbol::Stray(byte)) => serializer.collect_str(&format_args!("\\x{byte:02X}")),
        }
    }
}
