//! Asking for memory before it is needed, so that the waits for it overlap.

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
}
