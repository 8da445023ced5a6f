//! Giving freed memory back to the system. The budget would mean little if the allocator kept it.
//!
//! glibc maps a large block on its own, and unmaps it when it is freed. But it raises its idea of
//! "large" up to 32 MiB, and keeps smaller blocks in *arenas*, up to eight for each core. What one
//! thread has freed there is of no use to the others, so each arena slowly grows to its own peak.
//! The allocators of other systems are left as they are.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::Budget;

/// Giving back a reservation of this size makes the allocator return what it holds unused.
pub(super) const WORTH_RETURNING: usize = 1 << 20;

/// Memory is returned to the system at most once in `INTERVAL`, and at least once in
/// `MOST_INTERVALS` of them.
const INTERVAL: Duration = Duration::from_millis(250);
const MOST_INTERVALS: usize = 8;

/// Keeps the allocator from holding on to memory. Call it before any thread is started.
pub(crate) fn tune_allocator() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        const LARGE_BYTES: i32 = 1 << 20;
        // SAFETY: the calls take no pointers, and glibc locks what they change.
        unsafe {
            libc::mallopt(libc::M_MMAP_THRESHOLD, LARGE_BYTES);
            libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * LARGE_BYTES);
            libc::mallopt(libc::M_ARENA_MAX, crate::machine::cores().max(2) as i32);
        }
    }
}

/// Keeps returning to the system what `budget`'s work has freed. It never ends.
pub(crate) async fn return_freed_memory(budget: &Budget) {
    loop {
        for _ in 0..MOST_INTERVALS {
            tokio::time::sleep(INTERVAL).await;
            if budget.0.has_freed.swap(false, Relaxed) {
                break;
            }
        }
        tokio::task::spawn_blocking(trim).await.ok();
    }
}

/// Returns the unused pages of all arenas.
fn trim() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call takes no pointers, and touches only memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
}
