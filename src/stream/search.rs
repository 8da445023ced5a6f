//! The engine that a set's options call for, behind one interface.

use std::sync::Arc;

use super::folded::Folded;
use super::window::Text;
use crate::matching::{Approximate, Exact, Hit, Wildcard};

/// A search in progress. Clones share the tables.
#[derive(Clone, Debug)]
pub(super) struct Search {
    pub(super) method: Method,
    /// The pattern that each of the engine's keys stands for, where that is not the key itself.
    pub(super) indices: Option<Arc<[u32]>>,
}

#[derive(Clone, Debug)]
pub(super) enum Method {
    Exact(Exact),
    Folded(Folded),
    Wildcard(Wildcard),
    Approximate(Approximate),
}

impl Search {
    /// How far into `text` it can read. Only an exact search can stop inside a character.
    pub(super) fn reach(&self, text: Text) -> u64 {
        match self.method {
            Method::Exact(_) => text.end(),
            _ => text.settled,
        }
    }

    /// Reads `text` from `from` up to its [`reach`](Self::reach). Hits end relative to `from`.
    pub(super) fn push(&mut self, text: Text, from: u64, hits: &mut Vec<Hit>) {
        let to = self.reach(text);
        let new = text.get(from..to);
        match &mut self.method {
            Method::Exact(exact) => exact.push(new, hits),
            Method::Folded(folded) => folded.push(new, hits),
            Method::Wildcard(wildcard) => wildcard.push(new, hits),
            Method::Approximate(search) => {
                search.push(text.get(text.start..to), new.len(), text.is_last, hits)
            }
        }
    }

    /// The lengths of the tails of the text read where a later hit may begin, longest first.
    pub(super) fn live_tails(&self) -> Box<dyn Iterator<Item = usize> + '_> {
        match &self.method {
            Method::Exact(exact) => exact.live_tails(),
            Method::Folded(folded) => Box::new(folded.live_tails()),
            Method::Wildcard(wildcard) => Box::new(wildcard.live_tails()),
            Method::Approximate(approximate) => Box::new((1..=approximate.longest_hit()).rev()),
        }
    }

    #[inline]
    pub(super) fn index(&self, key: u32) -> usize {
        self.indices.as_ref().map_or(key, |indices| indices[key as usize]) as usize
    }

    /// The most work that one byte can cause on average, in steps or hits.
    pub(super) fn cost_per_byte(&self) -> usize {
        match &self.method {
            Method::Exact(exact) => exact.cost_per_byte(),
            Method::Folded(folded) => folded.exact().cost_per_byte(),
            Method::Wildcard(wildcard) => wildcard.cost_per_byte(),
            Method::Approximate(approximate) => approximate.cost_per_byte(),
        }
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let tables = match &self.method {
            Method::Exact(exact) => exact.memory_bytes(),
            Method::Folded(folded) => folded.exact().memory_bytes(),
            Method::Wildcard(wildcard) => wildcard.memory_bytes(),
            Method::Approximate(approximate) => approximate.memory_bytes(),
        };
        tables + self.indices.as_deref().map_or(0, size_of_val)
    }
}
