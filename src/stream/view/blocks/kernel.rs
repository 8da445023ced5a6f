//! The few operations on a block that vector instructions speed up, and their plain definitions.

use crate::stream::view::byte_set::ByteSet;

pub(super) const BLOCK: usize = 64;

pub(super) type Block = [u8; BLOCK];

/// For each bit mask of eight bytes: the shuffle that moves the selected bytes to the front.
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), allow(dead_code))]
pub(super) static PACK: [u64; 256] = {
    let (mut shuffles, mut choice) = ([0; 256], 1_usize);
    while choice < 256 {
        shuffles[choice] = shuffles[choice & (choice - 1)] << 8 | choice.trailing_zeros() as u64;
        choice += 1;
    }
    shuffles
};

/// Eight classes of bytes, one for each bit. A byte is in a class if both its halves allow that.
pub(super) struct Classes {
    pub(super) high: [u8; 16],
    pub(super) low: [u8; 16],
}

impl Classes {
    pub(super) const NONE: Classes = Classes { high: [0; 16], low: [0; 16] };

    /// Gives the classes of `bits` the halves that are listed as hexadecimal digits.
    pub(super) const fn with(mut self, bits: u8, highs: &str, lows: &str) -> Classes {
        const fn allow(table: &mut [u8; 16], bits: u8, digits: &[u8]) {
            if let [digit, rest @ ..] = digits {
                table[(*digit as char).to_digit(16).expect("a digit") as usize] |= bits;
                allow(table, bits, rest);
            }
        }
        allow(&mut self.high, bits, highs.as_bytes());
        allow(&mut self.low, bits, lows.as_bytes());
        self
    }

    #[inline(always)]
    pub(super) fn of(&self, byte: u8) -> u8 {
        self.high[usize::from(byte >> 4)] & self.low[usize::from(byte & 15)]
    }
}

/// Where a result is a number, it has one bit for each byte of the block, the first byte lowest.
pub(super) trait Kernel: Copy {
    /// The ASCII bytes that are in `set`.
    fn ascii(self, block: &Block, set: &ByteSet) -> u64;

    /// The non-ASCII bytes that are in `set`.
    fn other(self, block: &Block, set: &ByteSet) -> u64;

    fn equal(self, block: &Block, byte: u8) -> u64;

    /// The classes of each byte.
    fn classify(self, block: &Block, classes: &Classes) -> Block;

    /// Copies the `kept` bytes to the start of `target`, with a space for the ASCII in `white`, and
    /// with ASCII letters made small if `ignore_case`.
    fn copy(self, block: &Block, white: &ByteSet, ignore_case: bool, kept: u64, target: &mut Block);
}

/// Work that any kernel can do. `run_with` must be `#[inline(always)]`, so that it is compiled
/// once for each kernel, with that kernel's instructions.
pub(super) trait Work {
    type Output;

    fn run_with(self, kernel: impl Kernel) -> Self::Output;
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Kernel for Portable {
    fn ascii(self, block: &Block, set: &ByteSet) -> u64 {
        // Some of a view's sets are empty.
        if set.is_empty() { 0 } else { bits(block, |byte| byte.is_ascii() & set.contains(byte)) }
    }

    fn other(self, block: &Block, set: &ByteSet) -> u64 {
        if block.is_ascii() { 0 } else { bits(block, |byte| !byte.is_ascii() & set.contains(byte)) }
    }

    fn equal(self, block: &Block, wanted: u8) -> u64 {
        bits(block, |byte| byte == wanted)
    }

    fn classify(self, block: &Block, classes: &Classes) -> Block {
        block.map(|byte| classes.of(byte))
    }

    fn copy(
        self,
        block: &Block,
        white: &ByteSet,
        ignore_case: bool,
        kept: u64,
        target: &mut Block,
    ) {
        let mut written = 0;
        for (at, &byte) in block.iter().enumerate() {
            let letter = if ignore_case { byte.to_ascii_lowercase() } else { byte };
            target[written] = if byte.is_ascii() & white.contains(byte) { b' ' } else { letter };
            written += (kept >> at & 1) as usize;
        }
    }
}

#[inline]
fn bits(block: &Block, test: impl Fn(u8) -> bool) -> u64 {
    block.iter().rfold(0, |bits, &byte| bits << 1 | u64::from(test(byte)))
}
