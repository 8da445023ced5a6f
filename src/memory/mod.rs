//! The server's one memory budget.
//!
//! Work *reserves* memory before it allocates it, and gives it back by dropping its
//! [`Reservation`]. A request keeps one reservation and resizes it from step to step, so that the
//! budget knows what each waiter holds.
//!
//! - **Small work keeps flowing.** Larger work leaves room for it, and it passes the queue with one
//!   atomic operation.
//! - **Large work waits in a queue**, in the order in which it first had to wait. Idle sets are
//!   unloaded for the first in the queue.
//! - **The queue cannot deadlock.** If the first needs memory that later waiters hold, the last of
//!   those is refused. So the first waits only for work that is running.

mod allocator;
mod system;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use bytes::Bytes;
use tokio::sync::Notify;
use tokio::time::timeout;

pub(crate) use allocator::{return_freed_memory, tune_allocator};
pub(crate) use system::default_limit;

/// Sets the room that a reservation must leave free for smaller ones: `HEADROOM` times its own
/// size, but at most `limit / HEADROOM`. A reservation is *small* if it is below that cap, which
/// means up to 1/256 of the limit.
const HEADROOM: usize = 16;

/// Waiters try again this often, since nothing notifies them when a set becomes idle.
const LOOK_AGAIN: Duration = Duration::from_millis(100);

/// The memory that all work shares. Clones share it.
#[derive(Clone)]
pub(crate) struct Budget(Arc<Shared>);

struct Shared {
    limit: usize,
    /// How long a reservation waits to grow.
    patience: Duration,
    used: AtomicUsize,
    /// The waiting reservations, by their tickets.
    queue: Mutex<BTreeMap<u64, Waiter>>,
    next_ticket: AtomicU64,
    /// Whether the queue has entries, so that giving back memory takes no lock if it has none.
    has_waiters: AtomicBool,
    changed: Notify,
    /// Whether much has been given back since the allocator last returned memory to the system.
    has_freed: AtomicBool,
    cache: OnceLock<Box<dyn Cache>>,
}

struct Waiter {
    held: usize,
    /// Whether an earlier waiter needs what this one holds.
    must_give_way: bool,
}

/// Reserved memory that can be freed on demand, because what it holds can be loaded again.
pub(crate) trait Cache: Send + Sync {
    /// How much could be freed now.
    fn idle_bytes(&self) -> usize;

    /// Frees at least `bytes`, or else all that is idle.
    fn unload(&self, bytes: usize);
}

/// A part of the budget, which is given back on drop.
pub(crate) struct Reservation {
    budget: Budget,
    bytes: usize,
    /// Its number in the queue. It keeps the number from one wait to the next, until it holds
    /// nothing.
    ticket: Option<u64>,
}

/// Why memory was not reserved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Shortage {
    #[error(
        "other work is using the server's memory: try again shortly, or raise the server's \
         --max-memory"
    )]
    Busy,
    #[error(
        "this needs at least {} MiB of memory, and one piece of work may have {} MiB: send less, \
         or raise the server's --max-memory",
        .needed.div_ceil(1 << 20),
        .largest >> 20
    )]
    TooLarge { needed: usize, largest: usize },
}

impl Budget {
    /// Resizes the reservation `state` to the memory of a stream, which is `fixed` plus `varying`
    /// bytes. The latter is rounded down to whole blocks, so that most pushes leave the budget
    /// alone.
    pub(crate) fn reserve_state(
        &self,
        fixed: usize,
        varying: usize,
        state: &mut Option<Reservation>,
    ) -> Result<(), Shortage> {
        const BLOCK: usize = 8 << 10;
        let bytes = fixed + varying / BLOCK * BLOCK;
        if bytes == state.as_ref().map_or(0, Reservation::bytes) {
            return Ok(());
        }
        state.get_or_insert_with(|| self.reservation()).try_resize(bytes)
    }

    pub(crate) fn new(limit: usize, patience: Duration) -> Budget {
        Budget(Arc::new(Shared {
            limit,
            patience,
            used: AtomicUsize::new(0),
            queue: Mutex::default(),
            next_ticket: AtomicU64::new(0),
            has_waiters: AtomicBool::new(false),
            changed: Notify::new(),
            has_freed: AtomicBool::new(false),
            cache: OnceLock::new(),
        }))
    }

    /// Names what to unload when memory is short. Only the first call counts.
    pub(crate) fn set_cache(&self, cache: impl Cache + 'static) {
        self.0.cache.get_or_init(|| Box::new(cache));
    }

    pub(crate) fn limit(&self) -> usize {
        self.0.limit
    }

    pub(crate) fn used(&self) -> usize {
        self.0.used.load(Relaxed)
    }

    /// How many reservations are waiting to grow.
    pub(crate) fn waiting(&self) -> usize {
        self.queue().len()
    }

    /// The most that one reservation can hold.
    pub(crate) fn largest(&self) -> usize {
        self.0.limit - self.0.limit / HEADROOM
    }

    /// Refuses work of `bytes` that would not fit even if it were alone.
    pub(crate) fn check(&self, bytes: usize) -> Result<(), Shortage> {
        match self.largest() {
            largest if bytes > largest => Err(Shortage::TooLarge { needed: bytes, largest }),
            _ => Ok(()),
        }
    }

    /// A reservation that holds nothing yet.
    pub(crate) fn reservation(&self) -> Reservation {
        Reservation { budget: self.clone(), bytes: 0, ticket: None }
    }

    /// Reserves `bytes`, and waits for them as [`Reservation::resize`] does.
    pub(crate) async fn reserve(&self, bytes: usize) -> Result<Reservation, Shortage> {
        let mut reservation = self.reservation();
        reservation.resize(bytes).await?;
        Ok(reservation)
    }

    fn is_small(&self, bytes: usize) -> bool {
        bytes <= self.0.limit / HEADROOM / HEADROOM
    }

    fn queue(&self) -> MutexGuard<'_, BTreeMap<u64, Waiter>> {
        self.0.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Reservation {
    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(crate) fn budget(&self) -> &Budget {
        &self.budget
    }

    /// Makes it hold `bytes` in all, and waits for a bounded time if they are not free. If this
    /// fails or the future is dropped, it holds what it did before.
    pub(crate) async fn resize(&mut self, bytes: usize) -> Result<(), Shortage> {
        match self.try_resize(bytes) {
            // The box keeps the futures of idle streams small.
            Err(Shortage::Busy) => Box::pin(self.wait_for(bytes)).await,
            outcome => outcome,
        }
    }

    /// Like [`Reservation::resize`], for `bytes` more than it holds.
    pub(crate) async fn grow(&mut self, bytes: usize) -> Result<(), Shortage> {
        self.resize(self.bytes.saturating_add(bytes)).await
    }

    /// Like [`Reservation::resize`], without waiting.
    pub(crate) fn try_resize(&mut self, bytes: usize) -> Result<(), Shortage> {
        if bytes <= self.bytes {
            self.settle(bytes);
            return Ok(());
        }
        self.budget.check(bytes)?;
        if !self.has_turn(bytes) {
            return Err(Shortage::Busy);
        }
        self.take_or_unload(bytes).map_err(|_| Shortage::Busy)
    }

    /// Makes it hold `bytes`, even past the limit. This is for memory that is in use already, once
    /// its true size is known.
    pub(crate) fn settle(&mut self, bytes: usize) {
        let shared = &self.budget.0;
        if bytes > self.bytes {
            shared.used.fetch_add(bytes - self.bytes, Relaxed);
        } else if bytes < self.bytes {
            shared.used.fetch_sub(self.bytes - bytes, Relaxed);
            if self.bytes - bytes >= allocator::WORTH_RETURNING {
                shared.has_freed.store(true, Relaxed);
            }
            if shared.has_waiters.load(Relaxed) {
                shared.changed.notify_waiters();
            }
        }
        self.bytes = bytes;
        self.ticket.take_if(|_| bytes == 0);
    }

    /// Moves at most `bytes` to a new reservation. A job on the pool needs its own, since it can
    /// outlive the request that started it.
    pub(crate) fn split(&mut self, bytes: usize) -> Reservation {
        let bytes = bytes.min(self.bytes);
        self.bytes -= bytes;
        Reservation { budget: self.budget.clone(), bytes, ticket: None }
    }

    /// Resizes this reservation to `buffer` and ties it to that. It is given back when the last
    /// clone of the result is dropped.
    pub(crate) fn attach(mut self, buffer: Vec<u8>) -> Bytes {
        self.settle(buffer.len());
        Bytes::from_owner(Attached { buffer, _memory: self })
    }

    /// Whether it may grow to `bytes` now: it is small, or no waiter is ahead of it.
    fn has_turn(&self, bytes: usize) -> bool {
        let is_first = || {
            let first = self.budget.queue().keys().next().copied();
            first.is_none_or(|first| self.ticket.is_some_and(|own| own <= first))
        };
        self.budget.is_small(bytes) || is_first()
    }

    /// Grows to `bytes` if they are free, or else says how many are missing.
    fn take(&mut self, bytes: usize) -> Result<(), usize> {
        let Shared { limit, used, .. } = &*self.budget.0;
        let ceiling = limit - bytes.saturating_mul(HEADROOM).min(limit / HEADROOM);
        let grown = |used: usize| used.saturating_add(bytes - self.bytes);
        used.fetch_update(Relaxed, Relaxed, |used| Some(grown(used)).filter(|&sum| sum <= ceiling))
            .map_err(|used| grown(used) - ceiling)?;
        self.bytes = bytes;
        Ok(())
    }

    /// Like [`Reservation::take`], but unloads from the cache if that would free enough.
    fn take_or_unload(&mut self, bytes: usize) -> Result<(), usize> {
        let Err(missing) = self.take(bytes) else {
            return Ok(());
        };
        let cache = self.budget.0.cache.get().ok_or(missing)?;
        if let beyond_cache @ 1.. = missing.saturating_sub(cache.idle_bytes()) {
            return Err(beyond_cache);
        }
        // Some more is unloaded, so that small work does not have to search the cache each time.
        cache.unload(missing.max(self.budget.0.limit / HEADROOM / 4));
        self.take(bytes)
    }

    async fn wait_for(&mut self, bytes: usize) -> Result<(), Shortage> {
        let budget = self.budget.clone();
        let ticket = *self.ticket.get_or_insert_with(|| budget.0.next_ticket.fetch_add(1, Relaxed));
        let entry = QueueEntry::take(&budget, ticket, self.bytes);
        let wait = async {
            loop {
                let changed = budget.0.changed.notified();
                if entry.must_give_way() {
                    return Err(Shortage::Busy);
                }
                if self.has_turn(bytes) {
                    match self.take_or_unload(bytes) {
                        Ok(()) => return Ok(()),
                        Err(missing) => entry.ask_later_waiters_for(missing),
                    }
                }
                timeout(LOOK_AGAIN, changed).await.ok();
            }
        };
        timeout(budget.0.patience, wait).await.unwrap_or(Err(Shortage::Busy))
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.settle(0);
    }
}

/// An entry in the queue, which leaves it on drop.
struct QueueEntry<'a> {
    budget: &'a Budget,
    ticket: u64,
}

impl QueueEntry<'_> {
    fn take(budget: &Budget, ticket: u64, held: usize) -> QueueEntry<'_> {
        let mut queue = budget.queue();
        queue.insert(ticket, Waiter { held, must_give_way: false });
        budget.0.has_waiters.store(true, Relaxed);
        QueueEntry { budget, ticket }
    }

    fn must_give_way(&self) -> bool {
        self.budget.queue()[&self.ticket].must_give_way
    }

    /// Refuses the last waiter that holds memory, if the later waiters together hold `missing`.
    fn ask_later_waiters_for(&self, missing: usize) {
        let mut queue = self.budget.queue();
        let later = self.ticket + 1..;
        if queue.range(later.clone()).map(|(_, waiter)| waiter.held).sum::<usize>() >= missing
            && let Some((_, last)) = queue.range_mut(later).rfind(|(_, waiter)| waiter.held > 0)
            && !last.must_give_way
        {
            last.must_give_way = true;
            self.budget.0.changed.notify_waiters();
        }
    }
}

impl Drop for QueueEntry<'_> {
    fn drop(&mut self) {
        let mut queue = self.budget.queue();
        queue.remove(&self.ticket);
        self.budget.0.has_waiters.store(!queue.is_empty(), Relaxed);
        self.budget.0.changed.notify_waiters();
    }
}

/// A buffer with its reservation.
struct Attached {
    buffer: Vec<u8>,
    _memory: Reservation,
}

impl AsRef<[u8]> for Attached {
    fn as_ref(&self) -> &[u8] {
        &self.buffer
    }
}
