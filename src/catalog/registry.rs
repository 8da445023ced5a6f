//! A map from the names of sets or indexes to their state in memory.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::lock;

/// One entry for each name in use. Clones share them.
pub(super) struct Registry<T>(Arc<Mutex<HashMap<String, Arc<T>>>>);

impl<T> Registry<T> {
    pub(super) fn new() -> Registry<T> {
        Registry(Arc::default())
    }

    pub(super) fn get(&self, name: &str) -> Option<Arc<T>> {
        lock(&self.0).get(name).cloned()
    }

    pub(super) fn get_or_insert(&self, name: &str, new: impl FnOnce() -> Arc<T>) -> Arc<T> {
        Arc::clone(lock(&self.0).entry(name.to_owned()).or_insert_with(new))
    }

    pub(super) fn all(&self) -> Vec<Arc<T>> {
        lock(&self.0).values().cloned().collect()
    }

    /// Removes `name` if its entry `is_empty` and only the registry and the caller refer to it, and
    /// returns whether it did. So names that come and go take no memory, and no name ever has two
    /// entries in use.
    pub(super) fn forget(&self, name: &str, entry: &Arc<T>, is_empty: impl Fn(&T) -> bool) -> bool {
        let mut entries = lock(&self.0);
        Arc::strong_count(entry) == 2 && is_empty(entry) && entries.remove(name).is_some()
    }
}

impl<T> Clone for Registry<T> {
    fn clone(&self) -> Registry<T> {
        Registry(Arc::clone(&self.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_forgotten_only_when_it_is_empty_and_unused() {
        let registry = Registry::new();
        let entry = registry.get_or_insert("name", || Arc::new(7));
        assert!(!registry.forget("name", &entry, |_| false));
        let user = registry.get_or_insert("name", || Arc::new(8));
        assert!(!registry.forget("name", &entry, |_| true));
        assert_eq!(Arc::unwrap_or_clone(user), 7);
        assert!(registry.forget("name", &entry, |_| true));
        assert!(registry.all().is_empty());
    }
}
