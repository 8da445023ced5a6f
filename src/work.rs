//! Counting the steps of batch algorithms, and abandoning those that nobody waits for.
//!
//! An algorithm calls [`step`] in its inner loops and is otherwise written as if neither concern
//! existed. Tests read the count to check a bound. The service runs the algorithm under a
//! [`Cancel`], and a step taken after cancellation unwinds to there, freeing everything on the way.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The cancellation flag is checked once in this many steps.
const STEPS_PER_CHECK: u64 = 1 << 16;

thread_local! {
    static STEPS: Cell<u64> = const { Cell::new(0) };
    static CURRENT: RefCell<Option<Cancel>> = const { RefCell::new(None) };
}

/// Records one unit of work.
#[inline]
pub(crate) fn step() {
    steps(1);
}

/// Records `count` units of work at once, for loops too tight to report each turn.
#[inline]
pub(crate) fn steps(count: usize) {
    let before = STEPS.get();
    let after = before.wrapping_add(count as u64);
    STEPS.set(after);
    if before / STEPS_PER_CHECK != after / STEPS_PER_CHECK {
        unwind_if_cancelled();
    }
}

/// Runs `job`, and returns the steps it took on this thread beside its result.
#[cfg(any(test, feature = "bench-steps"))]
pub fn count<T>(job: impl FnOnce() -> T) -> (T, u64) {
    let before = STEPS.get();
    let result = job();
    (result, STEPS.get() - before)
}

/// A flag, shared by its clones, that abandons the jobs running under it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cancel(Arc<AtomicBool>);

/// The job was abandoned.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Cancelled;

#[cfg_attr(not(feature = "server"), allow(dead_code))]
impl Cancel {
    /// The flag that this thread runs under, for handing on to the threads that help it.
    pub(crate) fn current() -> Cancel {
        CURRENT.with_borrow(Clone::clone).unwrap_or_default()
    }

    pub(crate) fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Runs `job` on this thread until it ends or the flag is raised.
    ///
    /// The job may be left at any step, so it must not take one while it holds a lock or has
    /// shared data half changed.
    pub(crate) fn run<T>(&self, job: impl FnOnce() -> T) -> Result<T, Cancelled> {
        if self.is_cancelled() {
            return Err(Cancelled);
        }
        let outer = CURRENT.replace(Some(self.clone()));
        let outcome = panic::catch_unwind(AssertUnwindSafe(job));
        CURRENT.set(outer);
        outcome.map_err(|payload| match payload.downcast::<Cancelled>() {
            Ok(_) => Cancelled,
            Err(panic) => panic::resume_unwind(panic),
        })
    }
}

#[cold]
fn unwind_if_cancelled() {
    if CURRENT.with_borrow(|flag| flag.as_ref().is_some_and(Cancel::is_cancelled)) {
        panic::resume_unwind(Box::new(Cancelled));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cancelled_job_ends_at_a_step() {
        let flag = Cancel::default();
        assert_eq!(flag.run(|| count(|| steps(7)).1), Ok(7));
        let endless = || {
            Cancel::current().cancel();
            loop {
                step();
            }
        };
        assert_eq!(flag.run::<()>(endless), Err(Cancelled));
        assert!(!Cancel::current().is_cancelled());
    }
}
