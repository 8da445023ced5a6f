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
