//! The few operations on a block that vector instructions speed up, and their plain definitions.

pub(super) const BLOCK: usize = 64;

pub(super) type Block = [u8; BLOCK];

/// A set of ASCII bytes, or one of other bytes: it takes no notice of the highest bit. The lower
/// half of a byte chooses an entry and the upper half a bit in it, as a vector shuffle can do.
#[derive(Clone, Copy, Debug)]
pub(super) struct ByteSet(pub(super) [u8; 16]);

/// Where a result is a number, it has one bit for each byte of the block, the first byte lowest.
pub(super) trait Kernel: Copy {
    /// The ASCII bytes that are in `set`.
    fn ascii(self, block: &Block, set: &ByteSet) -> u64;

    /// The other bytes that are in `set`.
    fn other(self, block: &Block, set: &ByteSet) -> u64;

    fn equal(self, block: &Block, byte: u8) -> u64;

    /// Copies the `kept` bytes to the start of `target`, with a space for the ASCII in `white`, and
    /// with ASCII letters made small if `ignore_case`.
    fn copy(self, block: &Block, white: &ByteSet, ignore_case: bool, kept: u64, target: &mut Block);
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl ByteSet {
    pub(super) const fn range(first: u8, last: u8) -> ByteSet {
        let (mut set, mut byte) = (ByteSet([0; 16]).with(last), first);
        while byte < last {
            (set, byte) = (set.with(byte), byte + 1);
        }
        set
    }

    const fn with(mut self, byte: u8) -> ByteSet {
        self.0[(byte & 15) as usize] |= 1 << (byte >> 4 & 7);
        self
    }

    #[inline]
    fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte & 15)] >> (byte >> 4 & 7) & 1 == 1
    }
}

impl FromIterator<u8> for ByteSet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> ByteSet {
        bytes.into_iter().fold(ByteSet([0; 16]), ByteSet::with)
    }
}

impl Kernel for Portable {
    fn ascii(self, block: &Block, set: &ByteSet) -> u64 {
        // A view has no bytes of some kinds.
        if set.0 == [0; 16] { 0 } else { bits(block, |byte| byte.is_ascii() & set.contains(byte)) }
    }

    fn other(self, block: &Block, set: &ByteSet) -> u64 {
        if block.is_ascii() { 0 } else { bits(block, |byte| !byte.is_ascii() & set.contains(byte)) }
    }

    fn equal(self, block: &Block, wanted: u8) -> u64 {
        bits(block, |byte| byte == wanted)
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
