//! Keeping the smallest few of many values.

use std::collections::BinaryHeap;

/// The `limit` least values of those offered.
pub(super) struct Least<T> {
    kept: BinaryHeap<T>,
    limit: usize,
}

impl<T: Ord> Least<T> {
    pub(super) fn new(limit: usize) -> Least<T> {
        Least { kept: BinaryHeap::new(), limit }
    }

    #[inline]
    pub(super) fn offer(&mut self, value: T) {
        if self.kept.len() < self.limit {
            self.kept.push(value);
        } else if let Some(mut greatest) = self.kept.peek_mut()
            && value < *greatest
        {
            *greatest = value;
        }
    }

    pub(super) fn into_sorted(self) -> Vec<T> {
        self.kept.into_sorted_vec()
    }
}
