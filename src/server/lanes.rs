//! Sharing the cores between streams, so that bulk scanning and a cold index delay nobody else.
//!
//! *Light* work, such as scanning a token, takes microseconds. *Bulk* work, such as scanning a large
//! frame, is cut into slices. A [`Lane`] has one place for bulk work for each core, and gives them
//! out in the order in which they are asked for. However many scans are open, only that many are
//! ready to run, so a token or a request never queues behind the rest.
//!
//! All pattern sets share one lane. Each index has its own, because an index is read from mapped
//! files, and any read may wait for the disk. Its work therefore never runs on a thread that other
//! streams depend on, and takes no place that they want.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use tokio::sync::Semaphore;
use tokio::task::{block_in_place, coop, yield_now};

/// Bulk work gives up its place after the slice with which it has run this long.
const TURN: Duration = Duration::from_micros(200);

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
}

impl Lanes {
    pub(crate) fn new() -> Lanes {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let sets = Lane { places: cores, bulk: Semaphore::new(cores), light: None };
        Lanes { sets: Arc::new(sets), indexes: Mutex::default() }
    }

    pub(crate) fn of_sets(&self) -> Arc<Lane> {
        Arc::clone(&self.sets)
    }

    pub(crate) fn of_index(&self, name: &str) -> Arc<Lane> {
        let mut lanes = self.indexes.lock().unwrap_or_else(PoisonError::into_inner);
        lanes.get(name).and_then(Weak::upgrade).unwrap_or_else(|| {
            let places = self.sets.places;
            let light = Some(Semaphore::new(places));
            let lane = Arc::new(Lane { places, bulk: Semaphore::new(places), light });
            lanes.retain(|_, lane| lane.strong_count() > 0);
            lanes.insert(name.to_owned(), Arc::downgrade(&lane));
            lane
        })
    }
}

impl Lane {
    /// Does light `work`.
    pub(crate) async fn light<T>(&self, work: impl FnOnce() -> T) -> T {
        let Some(places) = &self.light else {
            return work();
        };
        let _place = places.acquire().await;
        // Another thread takes over this one's tasks if the work does not end at once.
        block_in_place(work)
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
            // With the place still taken, the thread has no other scan to run, and polls the sockets.
            yield_now().await;
        } else if result.is_none() {
            pause().await;
        }
        result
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
            let scan = lanes.of_sets().bulk(|| Some(1)).await;
            let other_index = lanes.of_index("warm").bulk(|| Some(2)).await;
            (scan, other_index, lanes.of_index("cold").light(|| 3).await)
        });
        assert_eq!(others.await.unwrap(), (Some(1), Some(2), 3));
        disks.iter().for_each(|disk| disk.send(()).unwrap());
    }
}
