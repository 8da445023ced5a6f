//! The bounded pool for heavy work.
//!
//! Compiling, sorting and long queries run here, on threads that the system interrupts for those
//! that serve streams. A job lives as long as somebody waits for it: dropping its future takes it
//! out of the queue, or abandons it at its next [`work::step`](crate::work::step).

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, mpsc};
use std::{io, thread};

use tokio::sync::{Semaphore, oneshot};

use crate::work::Cancel;

/// Input up to this size takes less time to process than to hand to another thread.
pub(crate) const LIGHT_BYTES: usize = 8 << 10;

/// Algorithms do not recurse deeply, but unoptimized frames are large.
const STACK_BYTES: usize = 8 << 20;

type Job = Box<dyn FnOnce() + Send>;

/// A handle to the pool. Its threads end when the last handle is dropped.
#[derive(Clone)]
pub(crate) struct Pool {
    jobs: mpsc::Sender<Job>,
    /// A permit for each idle thread. Waiting for one is the queue.
    threads: Arc<Semaphore>,
    /// A permit for each job of [`Pool::run`] that may be running or queued. Without one, a job is
    /// refused.
    places: Arc<Semaphore>,
    thread_count: usize,
    place_count: usize,
}

/// The queue is full.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("the server has too much heavy work queued: try again shortly")]
pub(crate) struct Busy;

impl Pool {
    /// Starts a pool that runs `threads` jobs at once and lets `queue` more wait.
    pub(crate) fn new(threads: usize, queue: usize) -> io::Result<Pool> {
        // Jobs spread over the cores through rayon's global pool. It can be set up only once.
        let helpers = rayon::ThreadPoolBuilder::new().start_handler(|_| prefer_long_slices());
        helpers.build_global().ok();

        let (jobs, waiting) = mpsc::channel::<Job>();
        let waiting = Arc::new(Mutex::new(waiting));
        for _ in 0..threads {
            let waiting = Arc::clone(&waiting);
            let next = move || waiting.lock().ok()?.recv().ok();
            let builder = thread::Builder::new().name("fyke-heavy".into());
            builder.stack_size(STACK_BYTES).spawn(move || {
                prefer_long_slices();
                std::iter::from_fn(next).for_each(|job| job());
            })?;
        }
        Ok(Pool {
            jobs,
            threads: Arc::new(Semaphore::new(threads)),
            places: Arc::new(Semaphore::new(threads + queue)),
            thread_count: threads,
            place_count: threads + queue,
        })
    }

    /// How many jobs are running.
    pub(crate) fn running(&self) -> usize {
        self.thread_count - self.threads.available_permits()
    }

    /// How many jobs of [`Pool::run`] are running or queued.
    pub(crate) fn admitted(&self) -> usize {
        self.place_count - self.places.available_permits()
    }

    /// Runs `job`, unless the queue is full. A panic in the job continues in the caller.
    pub(crate) async fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Busy> {
        let _place = self.places.try_acquire().map_err(|_| Busy)?;
        Ok(self.run_patiently(job).await)
    }

    /// Like [`Pool::run`] for a job whose time is linear in `bytes`. A small one runs at once, on
    /// the calling thread.
    pub(crate) async fn run_linear<T: Send + 'static>(
        &self,
        bytes: usize,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Busy> {
        if bytes <= LIGHT_BYTES {
            return Ok(job());
        }
        self.run(job).await
    }

    /// Runs `job` however long the queue is: for background work, and work already promised.
    pub(crate) async fn run_patiently<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> T {
        let thread = Arc::clone(&self.threads).acquire_owned().await;
        let guard = CancelOnDrop(Cancel::default());
        let cancel = guard.0.clone();
        let (reply, outcome) = oneshot::channel();
        let sent = self.jobs.send(Box::new(move || {
            let outcome = panic::catch_unwind(AssertUnwindSafe(|| cancel.run(job)));
            reply.send(outcome).ok();
            drop(thread);
        }));
        sent.expect("the threads outlive every handle");
        match outcome.await.expect("every job replies") {
            Ok(result) => result.expect("only dropping this future cancels the job"),
            Err(panic) => panic::resume_unwind(panic),
        }
    }
}

struct CancelOnDrop(Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// Asks for long time slices for this thread. From Linux 6.12 on, a thread that serves streams has
/// shorter ones, and so interrupts this one when it wakes. Unlike a lower priority, this leaves a
/// job its full share of a busy machine.
fn prefer_long_slices() {
    #[cfg(target_os = "linux")]
    // SAFETY: the attributes are plain numbers, and the calls are given their true size. If either
    // fails, the thread stays as it was.
    unsafe {
        const SLICE_NANOSECONDS: u64 = 10_000_000;
        let mut attributes: libc::sched_attr = std::mem::zeroed();
        let size = size_of_val(&attributes);
        if libc::syscall(libc::SYS_sched_getattr, 0, &raw mut attributes, size, 0) == 0 {
            attributes.sched_runtime = SLICE_NANOSECONDS;
            libc::syscall(libc::SYS_sched_setattr, 0, &raw const attributes, 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;
    use crate::work;

    #[tokio::test]
    async fn a_full_queue_refuses_and_a_dropped_job_frees_its_thread() {
        let pool = Pool::new(1, 1).unwrap();
        let (started, running) = oneshot::channel();
        let mut endless = Box::pin(pool.run::<()>(|| {
            started.send(()).unwrap();
            loop {
                work::step();
            }
        }));
        assert!((&mut endless).now_or_never().is_none());
        running.await.unwrap();
        let mut queued = Box::pin(pool.run(|| 1));
        assert!((&mut queued).now_or_never().is_none());

        assert_eq!(pool.run(|| 2).await, Err(Busy));
        assert_eq!(pool.run_linear(10, || 3).await, Ok(3));
        let mut patient = Box::pin(pool.run_patiently(|| 4));
        assert!((&mut patient).now_or_never().is_none());

        drop(endless);
        assert_eq!((queued.await, patient.await), (Ok(1), 4));
    }

    #[tokio::test]
    async fn a_panic_reaches_the_caller_and_spares_the_thread() {
        let pool = Pool::new(1, 0).unwrap();
        let failing = AssertUnwindSafe(pool.run(|| panic!("a bug")));
        assert!(failing.catch_unwind().await.is_err());
        assert_eq!(pool.run(|| 1).await, Ok(1));
    }
}
