//! Sharing the cores between streams, so that bulk scanning and a cold index delay nobody else.
//!
//! *Light* work, such as scanning a token, takes microseconds. *Bulk* work, such as scanning a large
//! frame, is cut into slices. A [`Lane`] has one place for bulk work for each core, and gives them
//! out in the order in which they are asked for. However many scans are open, only that many are
//! ready to run, so a token or a request never queues behind the rest.
//!
//! All pattern sets share one lane. Each index has its own, because an index is read from mapped
//! files, and any read may wait for the disk. Its work therefore takes no place that other streams
//! want, and hands the thread's other tasks to another thread. That costs more than a token does,
//! so light work skips it while the index is *warm*: while a long streak of such work has not waited.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use tokio::sync::Semaphore;
use tokio::task::{block_in_place, coop, yield_now};

use crate::catalog::lock;
use crate::machine;

/// Bulk work gives up its place after the slice with which it has run this long.
const TURN: Duration = Duration::from_micros(200);

/// An index is warm after this much light work in a row that has ended within a [`TURN`].
const WARM_STREAK: u32 = 256;

/// A pause this long ends a streak, since the index's pages may have been evicted meanwhile.
const WARM_FOR: Duration = Duration::from_secs(1);

/// The lanes of a server.
pub(crate) struct Lanes {
    sets: Arc<Lane>,
    /// Those of the indexes that are in use, by name.
    indexes: Mutex<HashMap<String, Weak<Lane>>>,
}

/// Where the streams against the pattern sets, or against one index, take turns.
pub(crate) struct Lane {
    places: usize,
    bulk: Semaphore,
    /// The places for light work on an index. Light work on a set needs none.
    light: Option<Semaphore>,
    streak: Mutex<Streak>,
}

/// A run of light work on an index in which nothing has waited for the disk.
#[derive(Default)]
struct Streak {
    length: u32,
    ended: Option<Instant>,
}

impl Lanes {
    pub(crate) fn new() -> Lanes {
        Lanes { sets: Arc::new(Lane::new(machine::cores(), false)), indexes: Mutex::default() }
    }

    /// The lane of the index with this name, or for `None` the one that all pattern sets share.
    pub(crate) fn of(&self, index: Option<&str>) -> Arc<Lane> {
        index.map_or_else(|| Arc::clone(&self.sets), |name| self.of_index(name))
    }

    pub(crate) fn of_index(&self, name: &str) -> Arc<Lane> {
        let mut lanes = lock(&self.indexes);
        lanes.get(name).and_then(Weak::upgrade).unwrap_or_else(|| {
            let lane = Arc::new(Lane::new(self.sets.places, true));
            lanes.retain(|_, lane| lane.strong_count() > 0);
            lanes.insert(name.to_owned(), Arc::downgrade(&lane));
            lane
        })
    }
}

impl Lane {
    fn new(places: usize, is_of_index: bool) -> Lane {
        let light = is_of_index.then(|| Semaphore::new(places));
        Lane { places, bulk: Semaphore::new(places), light, streak: Mutex::default() }
    }

    /// Does light `work`.
    pub(crate) async fn light<T>(&self, work: impl FnOnce() -> T) -> T {
        let Some(places) = &self.light else {
            return work();
        };
        let streak = || lock(&self.streak);
        let timed = || {
            let (started, result) = (Instant::now(), work());
            streak().note(started, Instant::now());
            result
        };
        if streak().is_warm(Instant::now()) {
            return timed();
        }
        let _place = places.acquire().await;
        // Another thread takes over this one's tasks if the work does not end at once.
        block_in_place(timed)
    }

    /// Takes one turn at bulk work: calls `slice` until it has a result, or the turn is over.
    pub(crate) async fn bulk<T>(&self, slice: impl FnMut() -> Option<T>) -> Option<T> {
        let is_alone = self.bulk.available_permits() == self.places;
        let _place = self.bulk.acquire().await;
        if self.light.is_some() {
            return block_in_place(|| run_for_a_turn(slice));
        }
        let result = run_for_a_turn(slice);
        if !is_alone {
            // Yield while still holding the place. The thread then has no other scan to run, and so
            // polls the sockets.
            yield_now().await;
        } else if result.is_none() {
            pause().await;
        }
        result
    }
}

impl Streak {
    fn note(&mut self, started: Instant, ended: Instant) {
        let goes_on = self.is_recent(started) && ended - started < TURN;
        self.length = if goes_on { self.length.saturating_add(1) } else { 0 };
        self.ended = Some(ended);
    }

    fn is_warm(&self, now: Instant) -> bool {
        self.length >= WARM_STREAK && self.is_recent(now)
    }

    fn is_recent(&self, now: Instant) -> bool {
        self.ended.is_some_and(|ended| now - ended < WARM_FOR)
    }
}

fn run_for_a_turn<T>(mut slice: impl FnMut() -> Option<T>) -> Option<T> {
    let started = Instant::now();
    loop {
        let result = slice();
        if result.is_some() || started.elapsed() >= TURN {
            return result;
        }
    }
}

/// Lets other streams run, at every third call since this task last waited for anything.
///
/// Yielding wakes another thread, which costs about as much as scanning a slice. So a slice is
/// instead charged to the budget that makes a busy task yield, of which tokio grants 128 units.
pub(crate) async fn pause() {
    for _ in 0..48 {
        coop::consume_budget().await;
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use futures_util::FutureExt;

    use super::*;

    #[test]
    fn one_wait_or_pause_makes_an_index_cold() {
        let (mut streak, now) = (Streak::default(), Instant::now());
        for _ in 0..=WARM_STREAK {
            assert!(!streak.is_warm(now));
            streak.note(now, now + TURN / 2);
        }
        assert!(streak.is_warm(now + TURN) && !streak.is_warm(now + 2 * WARM_FOR));
        streak.note(now, now + TURN);
        assert!(!streak.is_warm(now + TURN));
    }

    #[tokio::test(flavor = "multi_thread", worker_threads = 1)]
    async fn an_index_that_waits_for_the_disk_stalls_only_its_own_bulk_work() {
        let lanes = Arc::new(Lanes::new());
        let mut disks = Vec::new();
        for _ in 0..lanes.sets.places {
            let (lane, (disk, read)) = (lanes.of_index("cold"), mpsc::sync_channel(0));
            tokio::spawn(
                async move { lane.bulk(move || read.recv().ok().and(read.recv().ok())).await },
            );
            // The work has begun once it takes this, and then waits for more.
            disk.send(()).unwrap();
            disks.push(disk);
        }
        assert_eq!(lanes.of_index("cold").bulk(|| Some(0)).now_or_never(), None);

        let others = tokio::spawn(async move {
            let scan = lanes.of(None).bulk(|| Some(1)).await;
            let other_index = lanes.of_index("warm").bulk(|| Some(2)).await;
            (scan, other_index, lanes.of_index("cold").light(|| 3).await)
        });
        assert_eq!(others.await.unwrap(), (Some(1), Some(2), 3));
        disks.iter().for_each(|disk| disk.send(()).unwrap());
    }
}
