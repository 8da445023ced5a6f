//! Giving freed memory back to the system. The budget would mean little if the allocator kept it.
//!
//! glibc maps a large block on its own, and unmaps it when it is freed. But it raises its idea of
//! "large" up to 32 MiB, and keeps smaller blocks in *arenas*, of which each thread may have its
//! own. What one thread has freed there is then of no use to the others. The allocators of other
//! systems are left as they are.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::Budget;

/// Giving back a reservation of this size makes the allocator return what it holds unused.
pub(super) const WORTH_RETURNING: usize = 1 << 20;

/// The shortest time between two such returns.
const INTERVAL: Duration = Duration::from_millis(250);

/// Keeps returning to the system what `budget`'s work has freed. It never ends.
pub(crate) async fn return_freed_memory(budget: &Budget) {
    fix_thresholds(budget.limit());
    loop {
        tokio::time::sleep(INTERVAL).await;
        if budget.0.has_freed.swap(false, Relaxed) {
            tokio::task::spawn_blocking(trim).await.ok();
        }
    }
}

/// Mapping a block afresh is slow, so a generous `limit` lets arenas keep as much as glibc would.
fn fix_thresholds(limit: usize) {
    let _large_bytes = (limit / 256).clamp(1 << 20, 32 << 20) as i32;
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the calls take no pointers, and glibc locks what they change.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, _large_bytes);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * _large_bytes);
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
