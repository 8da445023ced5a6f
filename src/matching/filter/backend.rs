//! The choice of vector instructions, made at run time.

use super::grams::Grams;
use super::nibbles::Nibbles;
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};

/// A way to run the sieves that this processor supports. All set the same marks.
#[derive(Clone, Copy, Debug)]
pub(in crate::matching) enum Backend {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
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

    /// How many bytes one instruction handles.
    pub(super) fn vector_bytes(self) -> usize {
        match self {
            Backend::Portable => 4,
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(_) => 32,
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512(_) => 64,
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

    pub(super) fn sift_grams(self, grams: &Grams, text: &[u8], marks: &mut [u64]) {
        match grams.quads() {
            1 => self.sift_grams_of::<1>(grams, text, marks),
            2 => self.sift_grams_of::<2>(grams, text, marks),
            3 => self.sift_grams_of::<3>(grams, text, marks),
            _ => self.sift_grams_of::<4>(grams, text, marks),
        }
    }

    fn sift_grams_of<const QUADS: usize>(self, grams: &Grams, text: &[u8], marks: &mut [u64]) {
        match self {
            Backend::Portable => grams.sift::<QUADS>(text, marks),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(avx2) => avx2.sift_grams::<QUADS>(grams, text, marks),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512(avx512) => avx512.sift_grams::<QUADS>(grams, text, marks),
        }
    }

    fn name(self) -> &'static str {
        match self.vector_bytes() {
            64 => "avx512",
            32 => "avx2",
            _ => "portable",
        }
    }
}
