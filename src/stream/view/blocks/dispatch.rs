//! Running work with the fastest [`Kernel`] that the processor has.

use super::kernel::{Kernel, Portable, Work};

/// Does `work` with the fastest kernel. Tests take turns with the kernels instead, so that all run.
#[inline]
pub(super) fn dispatch<W: Work>(work: W) -> W::Output {
    #[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), expect(unused_variables))]
    let passed_over = kernels_passed_over();
    #[cfg(target_arch = "x86_64")]
    if let Some(kernel) = super::x86::Avx512::<true>::detect().filter(|_| passed_over < 1) {
        return kernel.run(work);
    } else if let Some(kernel) = super::x86::Avx512::<false>::detect().filter(|_| passed_over < 2) {
        return kernel.run(work);
    } else if let Some(kernel) = super::x86::Avx2::detect().filter(|_| passed_over < 3) {
        return kernel.run(work);
    }
    #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
    if passed_over < 3 {
        return work.run_with(super::neon::Neon);
    }
    work.run_with(Portable)
}

/// Calls `scan`, compiled for the widest vectors that the processor has. It must be
/// `#[inline(always)]`.
#[inline]
pub(in crate::stream::view) fn vectorized<T>(scan: impl FnOnce() -> T) -> T {
    struct Plain<Scan>(Scan);

    impl<T, Scan: FnOnce() -> T> Work for Plain<Scan> {
        type Output = T;

        #[inline(always)]
        fn run_with(self, _: impl Kernel) -> T {
            self.0()
        }
    }
    dispatch(Plain(scan))
}

/// 0, unless a benchmark names a slower kernel.
#[cfg(not(test))]
#[inline]
fn kernels_passed_over() -> usize {
    let rank = |named| ["vbmi", "avx512", "avx2", "portable"].iter().position(|&one| one == named);
    crate::machine::benchmark_backend().and_then(rank).unwrap_or(0)
}

#[cfg(test)]
fn kernels_passed_over() -> usize {
    thread_local!(static TURNS: std::cell::RefCell<fastrand::Rng> = fastrand::Rng::with_seed(1).into());
    TURNS.with_borrow_mut(|turns| turns.usize(..4))
}
