//! Sets of bytes, laid out so that a vector shuffle can test a whole block.

/// A set of ASCII bytes, or a set of non-ASCII bytes: the highest bit is ignored. The lower half of
/// a byte selects an entry and the upper half a bit in it, as a vector shuffle can do.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ByteSet(pub(super) [u8; 16]);

impl ByteSet {
    pub(crate) const fn range(first: u8, last: u8) -> ByteSet {
        let (mut set, mut byte) = (ByteSet([0; 16]).with(last), first);
        while byte < last {
            (set, byte) = (set.with(byte), byte + 1);
        }
        set
    }

    pub(crate) const fn with(mut self, byte: u8) -> ByteSet {
        self.0[(byte & 15) as usize] |= 1 << (byte >> 4 & 7);
        self
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0 == [0; 16]
    }

    #[inline]
    pub(super) fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte & 15)] >> (byte >> 4 & 7) & 1 == 1
    }
}

impl FromIterator<u8> for ByteSet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> ByteSet {
        bytes.into_iter().fold(ByteSet([0; 16]), ByteSet::with)
    }
}
