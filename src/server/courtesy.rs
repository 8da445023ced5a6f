//! Sharing a core with a client on the same machine, such as the gateway that fyke runs beside.
//!
//! A *worker* is one of the threads that serve streams. When it has no work it sleeps, and the next
//! frame wakes it. If the worker shares its core with the sender of that frame, the system may stop
//! the sender to run it. The two then take turns for each frame, and switching costs about as much as
//! serving the frame does.
//!
//! So a worker of a busy server *yields* before it sleeps: it lets any other thread that is ready use
//! the core first. The client then sends many frames, and the worker answers them together. With
//! nobody else on the core, a yield returns at once.
//!
//! A yield to a process that only computes loses the core for milliseconds and gains nothing. After
//! such a *wasted* yield, the workers do not yield for a while.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use tokio::runtime::{Builder, Handle};

/// The server counts as busy for this many sleeps after two workers were last awake together.
const BUSY_SLEEPS: u32 = 4;

/// A yield was wasted if it took longer than this, and no worker had anything to do when it ended.
const LONG_YIELD: Duration = Duration::from_millis(1);

/// After a wasted yield there is none for this many times as long, which limits the loss to a
/// twentieth of the time.
const REST_FACTOR: u32 = 20;

/// What the workers of one runtime know of each other.
#[derive(Default)]
struct Workers {
    /// How many have run out of work. They sleep, or are about to.
    idle: usize,
    busy_sleeps_left: u32,
    rest_until: Option<Instant>,
}

/// Makes the workers of `runtime` yield before they sleep, whenever that is likely to pay.
pub(crate) fn yield_to_clients(runtime: &mut Builder) {
    let shared = Arc::new(Mutex::new(Workers::default()));
    let own = Arc::clone(&shared);
    runtime.on_thread_unpark(move || lock(&own).idle -= 1);
    runtime.on_thread_park(move || {
        let (count, started) = (Handle::current().metrics().num_workers(), Instant::now());
        if lock(&shared).run_out_of_work(count, started) {
            thread::yield_now();
            lock(&shared).end_yield(count, started, Instant::now());
        }
    });
}

fn lock(workers: &Mutex<Workers>) -> MutexGuard<'_, Workers> {
    workers.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Workers {
    /// Notes that one of `count` workers has no more work, and returns whether it should yield.
    fn run_out_of_work(&mut self, count: usize, now: Instant) -> bool {
        self.idle += 1;
        self.busy_sleeps_left = match self.idle < count {
            true => BUSY_SLEEPS,
            false => self.busy_sleeps_left.saturating_sub(1),
        };
        self.busy_sleeps_left > 0 && self.rest_until.is_none_or(|end| end <= now)
    }

    fn end_yield(&mut self, count: usize, started: Instant, ended: Instant) {
        if ended - started > LONG_YIELD && self.idle == count {
            self.rest_until = Some(ended + REST_FACTOR * (ended - started));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One of two workers wakes while the other sleeps, and runs out of work again.
    fn serve_alone(workers: &mut Workers, now: Instant) -> bool {
        workers.idle = 1;
        workers.run_out_of_work(2, now)
    }

    #[test]
    fn workers_yield_only_while_one_is_not_enough() {
        let (mut workers, now) = (Workers::default(), Instant::now());
        assert!(!serve_alone(&mut workers, now));
        workers.idle = 0;
        assert!(workers.run_out_of_work(2, now));
        let yields = (0..100).filter(|_| serve_alone(&mut workers, now)).count();
        assert_eq!(yields, BUSY_SLEEPS as usize - 1);
    }

    #[test]
    fn only_a_long_yield_that_leaves_the_server_idle_begins_a_rest() {
        let started = Instant::now();
        for (length, idle, rests) in
            [(2 * LONG_YIELD, 2, true), (2 * LONG_YIELD, 1, false), (LONG_YIELD / 2, 2, false)]
        {
            let (mut workers, ended) = (Workers { idle, ..Workers::default() }, started + length);
            workers.end_yield(2, started, ended);
            for (now, yields) in [(ended, !rests), (ended + REST_FACTOR * length, true)] {
                workers.idle = 0;
                assert_eq!(workers.run_out_of_work(2, now), yields, "{length:?} {idle}");
            }
        }
    }
}
