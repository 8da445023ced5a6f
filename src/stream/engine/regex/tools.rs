//! The DFAs and buffers that the streams of one set borrow while they search.
//!
//! A stream of tokens borrows them for every few bytes. So each core has tools of its own, which
//! stay in its cache, and a thread takes others only if those are in use.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use crate::machine::cores;
use crate::matching::regex::{Dfa, Scratch};

pub(super) struct Tools {
    pub(super) dfa: Dfa,
    pub(super) scratch: Scratch,
}

/// The tools of one set. They are made when they are first needed.
pub(super) struct Toolbox {
    /// One for each core.
    slots: Box<[Slot]>,
    /// The further tools that were made while more threads searched than there are cores.
    spare: Mutex<Vec<Tools>>,
}

/// Aligned, so that no two share a cache line.
#[derive(Default)]
#[repr(align(128))]
struct Slot(Mutex<Option<Box<Tools>>>);

impl Toolbox {
    pub(super) fn new() -> Toolbox {
        Toolbox { slots: (0..cores()).map(|_| Slot::default()).collect(), spare: Mutex::default() }
    }

    /// Lends tools to `search`. It never waits for another search: if need be, it calls `make`.
    pub(super) fn lend<T>(
        &self,
        make: impl FnOnce() -> Tools,
        search: impl FnOnce(&mut Tools) -> T,
    ) -> T {
        static THREADS: AtomicUsize = AtomicUsize::new(0);
        thread_local!(static OWN_SLOT: usize = THREADS.fetch_add(1, Relaxed) % cores());
        let (earlier, later) = self.slots.split_at(OWN_SLOT.with(|&own| own));
        if let Some(mut free) = later.iter().chain(earlier).find_map(|slot| slot.0.try_lock().ok())
        {
            return search(free.get_or_insert_with(|| Box::new(make())));
        }
        let spare = || self.spare.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = spare().pop();
        let mut tools = kept.unwrap_or_else(make);
        let result = search(&mut tools);
        spare().push(tools);
        result
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::sync::Arc;

    use super::*;
    use crate::matching::regex::{Columns, Nfa};

    fn lend_nested(toolbox: &Toolbox, depth: usize, make: &impl Fn() -> Tools) {
        if depth > 0 {
            toolbox.lend(make, |_| lend_nested(toolbox, depth - 1, make));
        }
    }

    #[test]
    fn more_searches_than_cores_get_tools_without_waiting_and_none_is_made_twice() {
        let (nfa, made) = (Arc::new(Nfa::default()), Cell::new(0));
        let (toolbox, columns) = (Toolbox::new(), Arc::new(Columns::new(&nfa)));
        let make = || {
            made.set(made.get() + 1);
            Tools { dfa: Dfa::new(&nfa, &columns, &Arc::default(), 0), scratch: Scratch::default() }
        };
        for _ in 0..2 {
            lend_nested(&toolbox, cores() + 2, &make);
            assert_eq!(made.get(), cores() + 2);
        }
    }
}
