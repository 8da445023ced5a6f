//! Finding all the bytes of a text that are in a set, with the kernels that folding uses.

use super::kernel::{BLOCK, Kernel, Portable};
use crate::stream::view::byte_set::ByteSet;

/// The places in a text at which it has a byte of some set of ASCII bytes.
pub(crate) struct Members {
    /// One bit for each byte of the text, the first byte lowest. Some ones follow, so that a search
    /// ends and a load stays inside.
    bits: Vec<[u8; 8]>,
}

impl Members {
    pub(crate) fn find(text: &[u8], set: &ByteSet) -> Members {
        #[cfg(target_arch = "x86_64")]
        if let Some(kernel) = super::x86::Avx2::detect() {
            return kernel.call(
                #[inline(always)]
                || Members::find_with(kernel, text, set),
            );
        }
        #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
        return Members::find_with(super::neon::Neon, text, set);
        #[allow(unreachable_code)]
        Members::find_with(Portable, text, set)
    }

    /// The first place at or after `at`, which must be in the text. If there is none, the result is
    /// past the text's end.
    #[inline(always)]
    pub(crate) fn first_from(&self, mut at: usize) -> usize {
        /// One load has at least this many bits from `at` on. So few searches need a second load
        /// that the branch is predictable.
        const REACH: usize = 120;
        loop {
            let bytes = self.bits.as_flattened()[at / 8..].first_chunk().expect("ones follow");
            match u128::from_le_bytes(*bytes) >> (at % 8) {
                0 => at += REACH,
                bits => return at + bits.trailing_zeros() as usize,
            }
        }
    }

    #[inline(always)]
    fn find_with(kernel: impl Kernel, text: &[u8], set: &ByteSet) -> Members {
        let (blocks, rest) = text.as_chunks();
        let mut last = [u8::MAX; BLOCK];
        last[..rest.len()].copy_from_slice(rest);
        let mut bits = vec![[u8::MAX; 8]; blocks.len() + 3];
        for (word, block) in bits.iter_mut().zip(blocks) {
            *word = kernel.ascii(block, set).to_le_bytes();
        }
        bits[blocks.len()] = kernel.ascii(&last, set).to_le_bytes();
        Members { bits }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_next_member_is_found_from_every_place() {
        let (mut rng, set) = (fastrand::Rng::with_seed(1), ByteSet::range(0, 1).with(b'"'));
        for (length, rarity) in (1..600).step_by(7).zip([2, 50, 400].into_iter().cycle()) {
            let byte = |_| match rng.u16(..rarity) {
                0 => *rng.choice(b"\0\"").unwrap(),
                _ => *rng.choice(b"a\x80\xA2").unwrap(),
            };
            let text: Vec<u8> = (0..length).map(byte).collect();
            for members in [Members::find(&text, &set), Members::find_with(Portable, &text, &set)] {
                for at in 0..length {
                    let expected = (at..length).find(|&at| matches!(text[at], 0 | b'"'));
                    assert_eq!(members.first_from(at).min(length), expected.unwrap_or(length));
                }
            }
        }
    }
}
