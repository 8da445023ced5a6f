//! Sharing a core with a client on the same machine, such as the gateway that fyke runs beside.
//!
//! A *worker* is one of the threads that serve streams. When it has no work it sleeps, and the next
//! frame wakes it. If the worker shares its core with the sender of that frame, the system may stop
//! the sender to run it. The two then take turns for each frame, and switching costs about as much as
//! serving the frame does.
//!
//! So when the server is busy and its workers keep falling asleep, they *yield* before they sleep:
//! they let any other thread that is ready use the core first. The client then sends many frames, and
//! a worker answers them together. With nobody else on the core, a yield returns at once.
//!
//! A yield to a process that only computes loses the core for milliseconds and gains nothing. After
//! such a *wasted* yield, the workers do not yield for a while.

use std::sync::{Arc, Mutex, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use tokio::runtime::{Builder, Handle};

use crate::catalog::lock;

/// The server counts as busy for this many sleeps after two workers were last awake together.
const BUSY_SLEEPS: u32 = 4;

/// Sleeps that follow each other this closely show that a worker serves only a few frames in a turn.
const SHORT_TURN: Duration = Duration::from_micros(100);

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
    last_busy_sleep: Option<Instant>,
    rest_until: Option<Instant>,
}

/// Makes the workers of `runtime` yield before they sleep, whenever that is likely to pay.
pub(crate) fn yield_to_clients(runtime: &mut Builder) {
    let shared = Arc::new(Mutex::new(Workers::default()));
    let (own, count) = (Arc::clone(&shared), OnceLock::new());
    runtime.on_thread_unpark(move || lock(&own).idle -= 1);
    runtime.on_thread_park(move || {
        let count = *count.get_or_init(|| Handle::current().metrics().num_workers());
        if lock(&shared).run_out_of_work(count, Instant::now) {
            let started = Instant::now();
            thread::yield_now();
            lock(&shared).end_yield(count, started, Instant::now());
        }
    });
}

impl Workers {
    /// Notes that one of `count` workers has no more work, and returns whether it should yield. A
    /// quiet server sleeps after every frame, so it is spared the reading of the clock.
    fn run_out_of_work(&mut self, count: usize, now: impl FnOnce() -> Instant) -> bool {
        self.idle += 1;
        self.busy_sleeps_left = match self.idle < count {
            true => BUSY_SLEEPS,
            false => self.busy_sleeps_left.saturating_sub(1),
        };
        if self.busy_sleeps_left == 0 {
            return false;
        }
        let now = now();
        let is_short =
            self.last_busy_sleep.replace(now).is_some_and(|last| now - last < SHORT_TURN);
        is_short && self.rest_until.is_none_or(|end| end <= now)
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

    /// One of two workers runs out of work at `now`. Returns whether it yields.
    fn yields(workers: &mut Workers, is_other_awake: bool, now: Instant) -> bool {
        workers.idle = usize::from(!is_other_awake);
        workers.run_out_of_work(2, || now)
    }

    #[test]
    fn workers_yield_only_while_one_is_not_enough_and_their_turns_are_short() {
        let (mut workers, now) = (Workers::default(), Instant::now());
        assert!((0..10).all(|_| !yields(&mut workers, false, now)));
        assert!((0..10).all(|turn| !yields(&mut workers, true, now + turn * SHORT_TURN)));
        let soon = now + 9 * SHORT_TURN + SHORT_TURN / 2;
        assert!(yields(&mut workers, true, soon));
        let alone = (0..100).filter(|_| yields(&mut workers, false, soon)).count();
        assert_eq!(alone, BUSY_SLEEPS as usize - 1);
    }

    #[test]
    fn only_a_long_yield_that_leaves_the_server_idle_begins_a_rest() {
        let started = Instant::now();
        for (length, idle, rests) in
            [(2 * LONG_YIELD, 2, true), (2 * LONG_YIELD, 1, false), (LONG_YIELD / 2, 2, false)]
        {
            let (mut workers, ended) = (Workers { idle, ..Workers::default() }, started + length);
            workers.end_yield(2, started, ended);
            for (now, expected) in [(ended, !rests), (ended + REST_FACTOR * length, true)] {
                workers.last_busy_sleep = Some(now);
                assert_eq!(yields(&mut workers, true, now), expected, "{length:?} {idle}");
            }
        }
    }
}
