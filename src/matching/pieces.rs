//! The prefilter for wildcards and edits: *pieces* of the patterns, which must occur exactly.
//!
//! The literal engine finds them many times faster than an inexact engine reads. That engine then
//! looks only at the text around each piece, and only for the patterns that have it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::frequency::rarity;
use super::patterns::{Case, Codes, Hit, Patterns, TooLarge};
use super::{Engine, Exact};
use crate::symbols::Symbol;

/// A longer piece would be no rarer in practice.
const LONGEST: usize = 32;

/// Some symbols of a pattern, none of which is a wildcard.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub(super) key: u32,
    pub(super) symbols: Range<usize>,
}

/// A search for pieces. Clones share the tables.
#[derive(Clone, Debug)]
pub(super) struct Pieces {
    search: Exact,
    /// For each key of `search`, the pieces that have its bytes.
    owners: Arc<[Box<[Piece]>]>,
}

impl Piece {
    /// The rarest piece among the symbols `within` the pattern `key`, unless all are wildcards.
    pub(super) fn rarest(patterns: &[Codes], key: u32, within: Range<usize>) -> Option<Piece> {
        let mut start = within.start;
        let runs = patterns[key as usize][within].split(Option::is_none).map(|run| {
            let symbols = start..start + run.len().min(LONGEST);
            start += run.len() + 1;
            Piece { key, symbols }
        });
        let rated =
            runs.filter(|run| !run.symbols.is_empty()).map(|run| (run.rarity(patterns), run));
        rated.max_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, piece)| piece)
    }

    /// See [`rarity`].
    pub(super) fn rarity(&self, patterns: &[Codes]) -> f32 {
        rarity(&self.bytes(patterns))
    }

    fn bytes(&self, patterns: &[Codes]) -> Vec<u8> {
        let mut bytes = Vec::new();
        let codes = patterns[self.key as usize][self.symbols.clone()].iter().flatten();
        codes.for_each(|&code| Symbol::from_code(code).append_to(&mut bytes));
        bytes
    }
}

impl Pieces {
    pub(super) fn new(patterns: &[Codes], pieces: Vec<Piece>) -> Result<Pieces, TooLarge> {
        let mut by_bytes: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for piece in pieces {
            by_bytes.entry(piece.bytes(patterns)).or_default().push(piece);
        }
        let mut list = Patterns::default();
        by_bytes.keys().try_for_each(|bytes| list.push(bytes))?;
        let search = Exact::new(Engine::Auto, &Arc::new(list), Case::Sensitive)?;
        Ok(Pieces { search, owners: by_bytes.into_values().map(Into::into).collect() })
    }

    /// Reads the next part of the text, and returns the hits that end in it.
    pub(super) fn push(&mut self, text: &[u8]) -> Vec<Hit> {
        let mut hits = Vec::new();
        if !self.owners.is_empty() {
            self.search.push(text, &mut hits);
        }
        hits
    }

    /// The pieces that `hit` is an occurrence of.
    #[inline]
    pub(super) fn of(&self, hit: Hit) -> &[Piece] {
        &self.owners[hit.key as usize]
    }

    pub(super) fn cost_per_byte(&self) -> usize {
        self.search.cost_per_byte().max(1)
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let owners = self.owners.iter().map(|list| size_of_val(list) + size_of_val(&**list));
        self.search.memory_bytes() + owners.sum::<usize>()
    }
}
