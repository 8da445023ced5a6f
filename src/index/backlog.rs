//! Output text that is decided but too long to hand over in one push.

use std::collections::VecDeque;

use bytes::{Buf, Bytes};

use crate::symbols;

/// The most bytes that one push takes, or releases from a backlog.
pub(super) const BYTES_PER_PUSH: usize = 256 << 10;

/// Pieces of whole symbols, in order.
#[derive(Default)]
pub(super) struct Backlog(VecDeque<Bytes>);

impl Backlog {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn push(&mut self, piece: Bytes) {
        if !piece.is_empty() {
            self.0.push_back(piece);
        }
    }

    /// Moves up to [`BYTES_PER_PUSH`] bytes to `released`, in whole symbols.
    pub(super) fn release(&mut self, released: &mut Vec<u8>) {
        let mut room = BYTES_PER_PUSH;
        while let Some(piece) = self.0.front_mut() {
            let length = symbols::round_down(piece, room.min(piece.len()));
            released.extend_from_slice(&piece[..length]);
            piece.advance(length);
            if !piece.is_empty() {
                return;
            }
            room -= length;
            self.0.pop_front();
        }
    }
}
