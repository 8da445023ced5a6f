//! What a set or an index held at each of its versions, as its one writer knows it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, RwLock};

pub struct History<T> {
    versions: RwLock<BTreeMap<u64, Arc<T>>>,
    /// Held during a write.
    writing: Mutex<()>,
}

impl<T: Clone> History<T> {
    pub fn new(empty: T) -> History<T> {
        History { versions: RwLock::new([(0, Arc::new(empty))].into()), writing: Mutex::new(()) }
    }

    /// Lets `write` change the contents, here and on the server, and return their version.
    pub fn write(&self, write: impl FnOnce(&mut T) -> u64) {
        let _writing = self.writing.lock().unwrap();
        let mut contents = T::clone(&self.versions.read().unwrap()[&self.acknowledged()]);
        let version = write(&mut contents);
        self.versions.write().unwrap().insert(version, Arc::new(contents));
    }

    pub fn acknowledged(&self) -> u64 {
        *self.versions.read().unwrap().last_key_value().unwrap().0
    }

    /// The contents at `version`. A version that a merge made has the contents of the one before.
    pub fn at(&self, version: u64) -> Arc<T> {
        if version > self.acknowledged() {
            // A stream can see a write before the writer has its reply.
            drop(self.writing.lock().unwrap());
        }
        Arc::clone(self.versions.read().unwrap().range(..=version).next_back().unwrap().1)
    }
}
