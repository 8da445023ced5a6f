//! Shortening the waits for memory: asking for it before it is needed, and mapping it in huge pages.

/// Starts to fetch `array[at]` into the cache, where the processor allows. `at` may be anything.
#[inline(always)]
pub(crate) fn prefetch<T>(array: &[T], at: usize) {
    let _address = array.as_ptr().wrapping_add(at);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults and changes no memory, and every x86-64 processor has it.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults, and changes neither memory nor flags.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) _address, options(nostack, readonly, preserves_flags));
    }
}

/// An empty vector with room for `capacity` values, for random access. Where the system allows, it
/// is backed by huge pages, which avoids most TLB misses.
#[cfg(feature = "server")]
pub(crate) fn large_vec<T>(capacity: usize) -> Vec<T> {
    let vector = Vec::<T>::with_capacity(capacity);
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let skipped = vector.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
        let bytes = (capacity * size_of::<T>()).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if bytes > 0 {
            let start = vector.as_ptr().wrapping_byte_add(skipped).cast_mut();
            // SAFETY: the range lies inside the vector's allocation, and this advice changes no byte.
            unsafe { libc::madvise(start.cast(), bytes, libc::MADV_HUGEPAGE) };
        }
    }
    vector
}

/// A multiple of the size of a page on every processor.
#[cfg(all(feature = "server", target_os = "linux"))]
const PAGE: usize = 64 << 10;

/// Tells the system that the mapped file of `bytes` will be read in no order. A read that misses the
/// page cache then waits for one page, and not for all its neighbours too. So code that does read a
/// long part in order calls [`read_ahead`] first.
#[cfg(feature = "server")]
pub(crate) fn expect_random_reads(_bytes: &[u8]) {
    #[cfg(target_os = "linux")]
    {
        let pages = _bytes.get(_bytes.as_ptr().addr().wrapping_neg() % PAGE..).unwrap_or_default();
        // SAFETY: the range lies inside `_bytes`, and this advice changes no byte.
        unsafe {
            libc::madvise(
                pages.as_ptr().cast_mut().cast(),
                pages.len() / PAGE * PAGE,
                libc::MADV_RANDOM,
            )
        };
    }
}

/// Starts to read the part of a mapped file that holds `array` into the page cache.
#[cfg(feature = "server")]
pub(crate) fn read_ahead<T>(_array: &[T]) {
    #[cfg(target_os = "linux")]
    {
        /// One call reads no more than the disk's own read-ahead, which by default is this much.
        const STEP: usize = 128 << 10;
        let (start, before) = (_array.as_ptr(), _array.as_ptr().addr() % PAGE);
        let length = before + size_of_val(_array);
        for offset in (0..length).step_by(STEP) {
            let address = start.wrapping_byte_sub(before).wrapping_byte_add(offset).cast_mut();
            // SAFETY: this advice changes no byte, and is ignored where nothing is mapped.
            unsafe {
                libc::madvise(address.cast(), STEP.min(length - offset), libc::MADV_WILLNEED)
            };
        }
    }
}
