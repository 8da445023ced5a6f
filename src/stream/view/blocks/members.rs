//! Finding or counting certain bytes of a text, with the kernels that folding uses.

use super::dispatch::dispatch;
use super::kernel::{BLOCK, Kernel, Work};
use crate::stream::view::byte_set::ByteSet;

/// How many words of ones follow the bits of a text.
const PADDING: usize = 2;

/// The places in a text at which it has a byte of some set of ASCII bytes.
pub(crate) struct Members {
    /// One bit for each byte of the text, the first byte lowest. Some ones follow, so that a search
    /// ends and a load stays inside.
    bits: Vec<[u8; 8]>,
}

impl Members {
    pub(crate) fn find(text: &[u8], set: &ByteSet) -> Members {
        dispatch(Find { text, set })
    }

    /// All the places, ascending. It is quickest if few blocks have more than two.
    pub(crate) fn places(&self) -> impl Iterator<Item = usize> + use<> {
        let (mut places, mut count) = (Vec::new(), 0);
        for (first, &word) in (0..).step_by(BLOCK).zip(&self.bits[..self.bits.len() - PADDING]) {
            if places.len() < count + BLOCK + 1 {
                places.resize(2 * (count + BLOCK), 0);
            }
            // Writing a place that may not count spares a branch that would often be mispredicted.
            let mut bits = u64::from_le_bytes(word);
            let mut take_one = || {
                places[count] = first + bits.trailing_zeros() as usize;
                (count, bits) = (count + usize::from(bits != 0), bits & bits.wrapping_sub(1));
                bits != 0
            };
            take_one();
            while take_one() {}
        }
        places.into_iter().take(count)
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
}

/// How many times `byte` occurs in `text`.
pub(crate) fn count_byte(text: &[u8], byte: u8) -> usize {
    dispatch(Count { text, byte })
}

struct Find<'a> {
    text: &'a [u8],
    set: &'a ByteSet,
}

struct Count<'a> {
    text: &'a [u8],
    byte: u8,
}

impl Work for Find<'_> {
    type Output = Members;

    #[inline(always)]
    fn run_with(self, kernel: impl Kernel) -> Members {
        let (blocks, rest) = self.text.as_chunks();
        let mut last = [u8::MAX; BLOCK];
        last[..rest.len()].copy_from_slice(rest);
        let mut bits = vec![[u8::MAX; 8]; blocks.len() + 1 + PADDING];
        for (word, block) in bits.iter_mut().zip(blocks) {
            *word = kernel.ascii(block, self.set).to_le_bytes();
        }
        bits[blocks.len()] = kernel.ascii(&last, self.set).to_le_bytes();
        Members { bits }
    }
}

impl Work for Count<'_> {
    type Output = usize;

    #[inline(always)]
    fn run_with(self, kernel: impl Kernel) -> usize {
        let Count { text, byte } = self;
        let (Some(first), Some(last)) = (text.first_chunk(), text.last_chunk()) else {
            return text.iter().filter(|&&one| one == byte).count();
        };
        // Aligned loads take half the time. The bytes around them are counted in overlapping blocks.
        let head = text.as_ptr().addr().wrapping_neg() % BLOCK;
        let (blocks, tail) = text[head..].as_chunks();
        let in_head = kernel.equal(first, byte).unbounded_shl((BLOCK - head) as u32);
        let in_tail = kernel.equal(last, byte).unbounded_shr((BLOCK - tail.len()) as u32);
        let mut count = (in_head.count_ones() + in_tail.count_ones()) as usize;
        for block in blocks {
            count += kernel.equal(block, byte).count_ones() as usize;
        }
        count
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn members_are_found_and_bytes_are_counted_from_every_place() {
        let (mut rng, set) = (fastrand::Rng::with_seed(1), ByteSet::range(0, 1).with(b'"'));
        for (length, rarity) in (1..600).step_by(7).zip([2, 50, 400].into_iter().cycle()) {
            let byte = |_| match rng.u16(..rarity) {
                0 => *rng.choice(b"\0\"").unwrap(),
                _ => *rng.choice(b"a\x80\xA2").unwrap(),
            };
            let text: Vec<u8> = (0..length).map(byte).collect();
            let members = Members::find(&text, &set);
            assert!(members.places().eq((0..length).filter(|&at| matches!(text[at], 0 | b'"'))));
            for at in 0..length {
                let expected = (at..length).find(|&at| matches!(text[at], 0 | b'"'));
                assert_eq!(members.first_from(at).min(length), expected.unwrap_or(length));
                let quotes = text[at..].iter().filter(|&&byte| byte == b'"').count();
                assert_eq!(count_byte(&text[at..], b'"'), quotes);
            }
        }
    }
}
