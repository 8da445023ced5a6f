//! Keys in the order of their bytes, for binary search.

use std::sync::Arc;

use crate::matching::Patterns;
use crate::work;

/// Some keys of a list, sorted.
pub(super) struct SortedKeys {
    list: Arc<Patterns>,
    order: Box<[u32]>,
}

impl SortedKeys {
    pub(super) fn new(list: &Arc<Patterns>, keys: impl Iterator<Item = u32>) -> SortedKeys {
        // The first bytes decide most comparisons, which then do not have to fetch the keys.
        let with_head = |key| {
            work::step();
            let byte = |at| list.get(key).get(at).copied().unwrap_or(0);
            (u64::from_be_bytes(std::array::from_fn(byte)), key)
        };
        let mut keys: Vec<_> = keys.map(with_head).collect();
        keys.sort_unstable_by_key(|&(head, _)| head);
        for alike in keys.chunk_by_mut(|one, next| one.0 == next.0) {
            alike.sort_unstable_by_key(|&(_, key)| list.get(key));
        }
        SortedKeys { list: Arc::clone(list), order: keys.iter().map(|&(_, key)| key).collect() }
    }

    /// Other `keys` of the same list.
    pub(super) fn subset(&self, keys: &[u32]) -> SortedKeys {
        SortedKeys::new(&self.list, keys.iter().copied())
    }

    pub(super) fn get(&self, key: u32) -> &[u8] {
        self.list.get(key)
    }

    pub(super) fn equal_to(&self, text: &[u8]) -> &[u32] {
        let rest = &self.order[self.order.partition_point(|&key| self.get(key) < text)..];
        &rest[..rest.partition_point(|&key| self.get(key) == text)]
    }

    /// How many keys begin with `prefix`, and are longer.
    pub(super) fn count_extensions(&self, prefix: &[u8]) -> usize {
        let rest = &self.order[self.order.partition_point(|&key| self.get(key) <= prefix)..];
        rest.partition_point(|&key| self.get(key).starts_with(prefix))
    }

    pub(super) fn memory_bytes(&self) -> usize {
        size_of_val(&*self.order)
    }
}
