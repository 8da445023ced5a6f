//! The choice of vector instructions, made at run time.

use super::grams::{Grams, Round};
use super::nibbles::Nibbles;
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};

/// A way to run the sieves that this processor supports.
#[derive(Clone, Copy, Debug)]
pub(in crate::matching) enum Backend {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
}

/// About how many cycles the sieves take for one sample.
pub(super) struct Speed {
    /// For the first bank of the nibble sieve, and for each further one.
    pub(super) nibbles: f64,
    pub(super) bank: f64,
    /// For a gram, and more for each of its quads.
    pub(super) gram: f64,
    pub(super) quad: f64,
}

impl Backend {
    /// The back ends that can run here, slowest first.
    pub(in crate::matching) fn available() -> impl Iterator<Item = Backend> {
        let all = [
            Some(Backend::Portable),
            #[cfg(target_arch = "x86_64")]
            Avx2::detect().map(Backend::Avx2),
            #[cfg(target_arch = "x86_64")]
            Avx512::detect().map(Backend::Avx512),
        ];
        all.into_iter().flatten()
    }

    /// The fastest back end. The benchmark can name a slower one in `FYKE_BENCH_BACKEND`.
    pub(in crate::matching) fn best() -> Backend {
        let named = |backend: &Backend| {
            cfg!(feature = "bench-peers")
                && std::env::var("FYKE_BENCH_BACKEND").is_ok_and(|name| name == backend.name())
        };
        let fastest = || Backend::available().last();
        Backend::available().find(named).or_else(fastest).unwrap_or(Backend::Portable)
    }

    pub(super) fn speed(self) -> Speed {
        match self {
            Backend::Portable => Speed { nibbles: 3.0, bank: 3.0, gram: 9.0, quad: 1.2 },
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(_) => Speed { nibbles: 0.45, bank: 0.3, gram: 2.2, quad: 0.5 },
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512(_) => Speed { nibbles: 0.35, bank: 0.15, gram: 1.4, quad: 0.35 },
        }
    }

    pub(super) fn sift_nibbles(self, nibbles: &Nibbles, text: &[u8], marks: &mut [u64]) {
        match self {
            Backend::Portable => nibbles.sift(text, marks),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(avx2) => avx2.sift_nibbles(nibbles, text, marks),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512(avx512) => avx512.sift_nibbles(nibbles, text, marks),
        }
    }

    pub(super) fn sift_grams(
        self,
        grams: &Grams,
        text: &[u8],
        marks: &mut [u64],
        round: &mut Round,
    ) {
        match grams.quads() {
            1 => self.sift_grams_of::<1>(grams, text, marks, round),
            2 => self.sift_grams_of::<2>(grams, text, marks, round),
            3 => self.sift_grams_of::<3>(grams, text, marks, round),
            _ => self.sift_grams_of::<4>(grams, text, marks, round),
        }
    }

    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    fn sift_grams_of<const QUADS: usize>(
        self,
        grams: &Grams,
        text: &[u8],
        marks: &mut [u64],
        round: &mut Round,
    ) {
        match self {
            Backend::Portable => grams.sift::<QUADS>(text, marks),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(avx2) => avx2.sift_grams::<QUADS>(grams, text, marks, round),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512(avx512) => avx512.sift_grams::<QUADS>(grams, text, marks, round),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Backend::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512(_) => "avx512",
        }
    }
}
