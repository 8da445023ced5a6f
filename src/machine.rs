//! What the process may use of its machine.

use std::sync::LazyLock;

/// How many cores the process may use. Asking the system takes microseconds, so it is asked once.
pub(crate) fn cores() -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    *CORES
}

/// The vector instructions that a benchmark holds fyke to, as named in `FYKE_BENCH_BACKEND`. Other
/// builds never read that variable.
#[inline]
pub(crate) fn benchmark_backend() -> Option<&'static str> {
    static NAME: LazyLock<Option<String>> =
        LazyLock::new(|| std::env::var("FYKE_BENCH_BACKEND").ok());
    cfg!(feature = "bench-peers").then(|| NAME.as_deref())?
}
