//! Saving a stream as a few counters.
//!
//! Everything that a stream holds is a function of its last few bytes, so a token needs no text:
//! the client sends those bytes again, and the new stream reads them in silence.
//!
//! A token is nine little-endian 64-bit numbers: the format, the fingerprint of the patterns and
//! options, the six [`Counters`], and the XXH3 hash of the other eight.

use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::{Mode, PatternSet, Select, StreamError, StreamOptions};
use crate::symbols::Unit;

const FORMAT: u64 = 1;

/// No stream gets this long, and sums of such counters cannot overflow.
const LARGEST_COUNTER: u64 = 1 << 62;

/// The point from which a [`Stream`](super::Stream) can be resumed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checkpoint {
    /// The byte offset from which the text must be pushed again. It lies between two symbols.
    pub from: u64,
    /// For [`Stream::resume`](super::Stream::resume). It holds no text.
    pub token: Vec<u8>,
}

/// A stream's state, but for the text from `from` to `offset`.
#[derive(Clone, Copy, Default)]
pub(super) struct Counters {
    pub(super) from: u64,
    /// No undecided match starts before it. The text before it is only context.
    pub(super) floor: u64,
    /// The bytes received.
    pub(super) offset: u64,
    /// How far the output has got.
    pub(super) cursor: u64,
    /// `from`, in the stream's unit.
    pub(super) units: u64,
    pub(super) count: u64,
}

impl Counters {
    pub(super) fn into_checkpoint(self, fingerprint: u64) -> Checkpoint {
        let Counters { from, floor, offset, cursor, units, count } = self;
        let numbers = [FORMAT, fingerprint, from, floor, offset, cursor, units, count];
        let mut token = numbers.map(u64::to_le_bytes).concat();
        token.extend(xxh3_64(&token).to_le_bytes());
        Checkpoint { from, token }
    }

    /// Anyone can compute a hash, so the counters are checked too: a forged token may give wrong
    /// answers to its author, but cannot make the stream panic or keep more text than usual.
    pub(super) fn from_token(
        token: &[u8],
        set: &PatternSet,
        options: &StreamOptions,
    ) -> Result<Counters, StreamError> {
        let (words, rest) = token.as_chunks();
        let numbers: Vec<_> = words.iter().copied().map(u64::from_le_bytes).collect();
        let [FORMAT, made_for, from, floor, offset, cursor, units, count, hash] = numbers[..]
        else {
            return Err(StreamError::Damaged);
        };
        if !rest.is_empty() || hash != xxh3_64(words[..8].as_flattened()) {
            return Err(StreamError::Damaged);
        }
        if made_for != fingerprint(set, options) {
            return Err(StreamError::Mismatch);
        }
        let longest_replay = 16 * set.0.longest as u64 + 64;
        let is_sound = [units, from, floor, offset, LARGEST_COUNTER].is_sorted()
            && offset - from <= longest_replay
            && cursor <= offset
            && count <= LARGEST_COUNTER;
        let counters = Counters { from, floor, offset, cursor, units, count };
        is_sound.then_some(counters).ok_or(StreamError::Damaged)
    }
}

/// Refuses the streams whose state no bounded replay restores.
pub(super) fn check_resumable(options: &StreamOptions, generation: u32) -> Result<(), StreamError> {
    let conflict = match (options.select, generation) {
        (Select::Best, _) => "checkpoints do not work with `select=best`: use `select=all`",
        (_, 1..) => "checkpoints do not work with `follow`: leave one of them out",
        _ => return Ok(()),
    };
    Err(StreamError::Unsupported(conflict))
}

/// Tokens outlive the process, so what goes into this hash may never change.
pub(super) fn fingerprint(set: &PatternSet, options: &StreamOptions) -> u64 {
    let mode = match options.mode {
        Mode::Matches => b'm',
        Mode::Symbols => b'y',
        Mode::Count => b'c',
        Mode::Redact => b'r',
        Mode::Stop => b's',
    };
    let unit = match options.unit {
        Unit::Byte => b'b',
        Unit::Char => b'c',
        Unit::Utf16 => b'u',
    };
    let mut hash = Xxh3Default::new();
    hash.update(&set.0.fingerprint.to_le_bytes());
    hash.update(&[mode, unit, u8::from(options.select == Select::Longest)]);
    hash.update(options.mask.as_bytes());
    hash.digest()
}
