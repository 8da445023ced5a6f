//! The single reply of `mode=symbols`, which has a digit for each symbol of the text.
//!
//! The digits wait for the end of the text as bits, and are written out again a chunk at a time.
//! That takes an eighth of the memory, and getting fresh memory would be most of the scan's time.

use std::convert::Infallible;
use std::pin::Pin;
use std::task::{Context, Poll};

use bytes::Bytes;
use hyper::body::{Body, Frame, SizeHint};

use crate::matching::pack_flags;

/// What stands before the digits in a message.
const FIELD: &[u8] = br#""symbols":""#;

/// How many bytes of bits make one chunk of the reply.
const CHUNK_BITS_BYTES: usize = 16 << 10;

/// The eight digits for each byte of bits, the lowest bit first.
static DIGITS: [[u8; 8]; 256] = {
    let (mut digits, mut at) = ([[0; 8]; 256], 0);
    while at < 256 * 8 {
        digits[at / 8][at % 8] = b'0' + ((at / 8) >> (at % 8) & 1) as u8;
        at += 1;
    }
    digits
};

/// Appends a byte to `bits` for each eight of `digits`, and leaves only the rest in `digits`.
pub(super) fn pack(digits: &mut Vec<u8>, bits: &mut Vec<u8>) {
    let (eights, _) = digits.as_chunks();
    bits.extend(eights.iter().copied().map(pack_flags));
    digits.drain(..8 * eights.len());
}

/// A `done` message, with the digits of some bits put in before its own.
pub(super) struct Reply {
    head: Bytes,
    bits: Bytes,
    tail: Bytes,
}

impl Reply {
    pub(super) fn new(mut done: Bytes, bits: Bytes) -> Reply {
        // The fields before the digits have no text of the user's.
        let start = memchr::memmem::find(&done, FIELD).expect("the mode is `symbols`");
        Reply { head: done.split_to(start + FIELD.len()), bits, tail: done }
    }

    fn next_chunk(&mut self) -> Bytes {
        if !self.head.is_empty() {
            return std::mem::take(&mut self.head);
        } else if self.bits.is_empty() {
            return std::mem::take(&mut self.tail);
        }
        let bits = self.bits.split_to(self.bits.len().min(CHUNK_BITS_BYTES));
        let eights: Vec<_> = bits.iter().map(|&byte| DIGITS[usize::from(byte)]).collect();
        eights.into_flattened().into()
    }
}

impl Body for Reply {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        let chunk = self.next_chunk();
        Poll::Ready((!chunk.is_empty()).then(|| Ok(Frame::data(chunk))))
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact((self.head.len() + 8 * self.bits.len() + self.tail.len()) as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reply_has_every_digit_however_they_arrive() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in [0, 7, 8, 9, 8 * CHUNK_BITS_BYTES, 20 * CHUNK_BITS_BYTES + 3] {
            let all: Vec<u8> = (0..length).map(|_| rng.u8(b'0'..=b'1')).collect();
            let (mut digits, mut bits) = (Vec::new(), Vec::new());
            for piece in all.chunks(rng.usize(1..100)) {
                digits.extend(piece);
                pack(&mut digits, &mut bits);
            }
            let done = |digits: &[u8]| [br#"{"count":1,"#, FIELD, digits, br#""}"#].concat();
            let mut reply = Reply::new(done(&digits).into(), bits.into());
            assert_eq!(reply.size_hint().exact(), Some(done(&all).len() as u64));
            let chunks = std::iter::repeat_with(|| reply.next_chunk());
            let sent: Vec<u8> = chunks.take_while(|chunk| !chunk.is_empty()).flatten().collect();
            assert!(sent == done(&all), "{length}");
        }
    }
}
