//! The choice of vector instructions, made at run time.

use super::grams::{Grams, Round};
#[cfg(target_arch = "aarch64")]
use super::neon::Neon;
use super::nibbles::Nibbles;
use super::pairs::{Indices, Pairs};
use super::places::{Places, filled};
use super::probes::Probes;
use super::singles::Singles;
#[cfg(target_arch = "x86_64")]
use super::{
    avx2::Avx2,
    avx512::{Avx512, Vbmi},
};
use crate::machine::benchmark_backend;

/// A way to run the sieves that this processor supports.
#[derive(Clone, Copy, Debug)]
pub(in crate::matching) enum Backend {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    #[cfg(target_arch = "x86_64")]
    Vbmi(Vbmi),
    #[cfg(target_arch = "aarch64")]
    Neon(Neon),
}

/// About how many cycles the sieves take for one sample.
pub(super) struct Speed {
    pub(super) probes: f32,
    /// For the first bank of the nibble sieve, and for each further one.
    pub(super) nibbles: f32,
    pub(super) bank: f32,
    pub(super) pairs: f32,
    /// For the sieve of singles, and in addition for each of its banks. `None` if the back end has
    /// no instructions for it.
    pub(super) singles: Option<[f32; 2]>,
    /// For each gram, and in addition for each of its quads.
    pub(super) gram: f32,
    pub(super) quad: f32,
    /// For the sieve of runs. `None` if the other sieves are always faster.
    pub(super) runs: Option<f32>,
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
            #[cfg(target_arch = "x86_64")]
            Vbmi::detect().map(Backend::Vbmi),
            #[cfg(target_arch = "aarch64")]
            Neon::detect().map(Backend::Neon),
        ];
        all.into_iter().flatten()
    }

    /// The fastest back end, unless a benchmark names a slower one.
    pub(in crate::matching) fn best() -> Backend {
        let named = |backend: &Backend| benchmark_backend() == Some(backend.name());
        let fastest = || Backend::available().last();
        Backend::available().find(named).or_else(fastest).unwrap_or(Backend::Portable)
    }

    pub(super) fn speed(self) -> Speed {
        match self {
            Backend::Portable => Speed {
                probes: 0.3,
                nibbles: 3.0,
                bank: 3.0,
                pairs: 3.0,
                singles: None,
                gram: 9.0,
                quad: 1.2,
                runs: Some(1.5),
            },
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(_) => Speed {
                probes: 0.12,
                nibbles: 0.5,
                bank: 0.3,
                pairs: 0.7,
                singles: None,
                gram: 3.0,
                quad: 0.5,
                runs: Some(1.5),
            },
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512(_) => Speed {
                probes: 0.1,
                nibbles: 0.35,
                bank: 0.14,
                pairs: 1.4,
                singles: None,
                gram: 2.4,
                quad: 0.35,
                runs: None,
            },
            #[cfg(target_arch = "x86_64")]
            Backend::Vbmi(Vbmi(avx512)) => Speed {
                pairs: 1.0,
                singles: Some([0.17, 0.125]),
                ..Backend::Avx512(avx512).speed()
            },
            // Estimated from instruction counts, at three instructions a cycle, and not timed.
            #[cfg(target_arch = "aarch64")]
            Backend::Neon(_) => Speed {
                probes: 0.25,
                nibbles: 0.6,
                bank: 0.45,
                pairs: 2.5,
                singles: None,
                gram: 2.6,
                quad: 0.35,
                runs: Some(1.5),
            },
        }
    }

    pub(super) fn sift_probes(
        self,
        probes: &Probes,
        text: &[u8],
        words: usize,
        places: &mut Places,
    ) {
        match self {
            Backend::Portable => probes.sift(text, words, places),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(avx2) => avx2.sift_probes(probes, text, words, places),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512(avx512) | Backend::Vbmi(Vbmi(avx512)) => {
                avx512.sift_probes(probes, text, words, places)
            }
            #[cfg(target_arch = "aarch64")]
            Backend::Neon(neon) => neon.sift_probes(probes, text, words, places),
        }
    }

    pub(super) fn sift_nibbles(self, nibbles: &Nibbles, text: &[u8], marks: &mut [u64]) {
        match self {
            Backend::Portable => nibbles.sift(text, marks),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(avx2) => avx2.sift_nibbles(nibbles, text, marks),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512(avx512) | Backend::Vbmi(Vbmi(avx512)) => {
                avx512.sift_nibbles(nibbles, text, marks)
            }
            #[cfg(target_arch = "aarch64")]
            Backend::Neon(neon) => neon.sift_nibbles(nibbles, text, marks),
        }
    }

    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    pub(super) fn sift_pairs(
        self,
        pairs: &Pairs,
        text: &[u8],
        marks: &mut [u64],
        indices: &mut Indices,
    ) {
        match self {
            // This sieve spends its time on scalar loads, so wider vectors would not help.
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(_) | Backend::Avx512(_) | Backend::Vbmi(_)
                if let Some(avx2) = Avx2::detect() =>
            {
                avx2.sift_pairs(pairs, text, marks, indices)
            }
            _ => pairs.sift(text, marks),
        }
    }

    pub(super) fn sift_singles(self, singles: &Singles, text: &[u8], marks: &mut [u64]) {
        match self {
            #[cfg(target_arch = "x86_64")]
            Backend::Vbmi(vbmi) => vbmi.sift_singles(singles, text, marks),
            _ => singles.sift(text, marks),
        }
    }

    /// Lists the `stride` places that each set bit of `marks` stands for.
    #[inline(never)]
    pub(super) fn list_marks(self, marks: &[u64], stride: usize, places: &mut Places) {
        match self {
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(avx2) => avx2.list_marks(marks, stride, places),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512(avx512) | Backend::Vbmi(Vbmi(avx512)) => {
                avx512.list_marks(marks, stride, places)
            }
            _ => places.of_sparse(marks, stride, |eight| filled(eight)),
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

    #[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), expect(unused_variables))]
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
            Backend::Avx512(avx512) | Backend::Vbmi(Vbmi(avx512)) => {
                avx512.sift_grams::<QUADS>(grams, text, marks, round)
            }
            #[cfg(target_arch = "aarch64")]
            Backend::Neon(neon) => neon.sift_grams::<QUADS>(grams, text, marks, round),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Backend::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Backend::Vbmi(_) => "vbmi",
            #[cfg(target_arch = "aarch64")]
            Backend::Neon(_) => "neon",
        }
    }
}
