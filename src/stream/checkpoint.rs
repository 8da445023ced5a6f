//! Saving a stream as a few numbers.
//!
//! Everything that a stream holds is a function of its last few bytes, so a token needs no text:
//! the client sends those bytes again, and the new stream reads them without giving output. That is
//! called the *replay*.
//!
//! A token begins with eight little-endian 64-bit numbers: its format, the fingerprint of the
//! patterns and options, and the first six fields of [`Saved`]. It ends with the XXH3 hash of all
//! before. Format 1 has nothing in between. Format 2, which is written only if it is needed, has
//! the other fields there, as LEB128 numbers:
//!
//! | Numbers | Are |
//! | --- | --- |
//! | 1 | `allowed_until` |
//! | 1 | `starred` plus one, or 0 |
//! | For each pass with foldings | Its restart: the offset, the skipped bytes, and each folding's state |
//! | For each pass of regexes | The number of its phases, and the two numbers of each |
//! | For each pattern with matches | Its index, and its count in the tally |

use xxhash_rust::xxh3::xxh3_64;

use super::engine::Phase;
use super::set::Fingerprint;
use super::view::{Restart, View};
use super::{PatternSet, Select, StreamError, StreamOptions};

/// The bytes of the eight numbers at the start.
const HEAD_BYTES: usize = 64;

/// No stream gets this long, and sums of such counters cannot overflow.
const LARGEST_COUNTER: u64 = 1 << 62;

/// A token holds the whole tally, and must fit in a URL.
const MAX_TALLIED_PATTERNS: usize = 2_000;

/// The point from which a [`Stream`](super::Stream) can be resumed. See
/// [`Stream::resume`](super::Stream::resume) for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checkpoint {
    /// The byte offset from which the text must be pushed again. It lies between two symbols.
    pub from: u64,
    /// The stream's state, to pass to [`Stream::resume`](super::Stream::resume). It holds no text.
    pub token: Vec<u8>,
}

/// The contents of a token. With a replay of the text from `from` to `offset`, it restores a
/// stream.
#[derive(Clone, Default)]
pub(super) struct Saved {
    pub(super) from: u64,
    /// No undecided occurrence starts before this offset. The text before it is replayed only as
    /// context.
    pub(super) floor: u64,
    /// The bytes received.
    pub(super) offset: u64,
    /// The offset up to which the text has been turned into output, or with `select=longest` the
    /// end of the last match released.
    pub(super) written: u64,
    /// `from`, in the stream's unit.
    pub(super) units: u64,
    pub(super) count: u64,
    /// The furthest end of the `allow` occurrences that start before the held-back text.
    pub(super) allowed_until: u64,
    /// With `mask_style=stars`, while a masked run may still grow: the offset up to which its stars
    /// have been written.
    pub(super) starred: Option<u64>,
    /// For each pass with foldings: its view, and where that view starts reading again. Empty for a
    /// new stream.
    pub(super) restarts: Vec<(View, Restart)>,
    /// For each pass of regexes: the matches that are under way at `floor`. Empty for a new stream.
    pub(super) phases: Vec<Vec<Phase>>,
    /// The index and the count of each pattern that has had a match.
    pub(super) tally: Vec<(usize, u64)>,
}

impl Saved {
    pub(super) fn to_checkpoint(&self, fingerprint: u64) -> Checkpoint {
        let &Saved { from, floor, offset, written, units, count, allowed_until, starred, .. } =
            self;
        let mut more = vec![allowed_until, starred.map_or(0, |starred| starred + 1)];
        more.extend(self.restarts.iter().flat_map(|&(view, restart)| restart.save(view)));
        for phases in &self.phases {
            more.push(phases.len() as u64);
            more.extend(phases.iter().flat_map(|phase| [phase.rule, phase.skip]));
        }
        more.extend(self.tally.iter().flat_map(|&(index, count)| [index as u64, count]));
        let format = if more == [0, 0] { 1 } else { 2 };

        let head = [format, fingerprint, from, floor, offset, written, units, count];
        let mut token = head.map(u64::to_le_bytes).concat();
        if format == 2 {
            more.into_iter().for_each(|number| write_leb128(number, &mut token));
        }
        token.extend(xxh3_64(&token).to_le_bytes());
        Checkpoint { from, token }
    }

    /// Reads a token that has passed [`check_token`]. Anyone can compute a hash, so the numbers
    /// are checked too: a forged token may give wrong answers to its author, but cannot make the
    /// stream panic or keep more text than usual.
    pub(super) fn from_token(token: &[u8], set: &PatternSet) -> Option<Saved> {
        let ([format, _, from, floor, offset, written, units, count], more) = split(token)?;
        let mut saved = Saved { from, floor, offset, written, units, count, ..Saved::default() };
        if format == 2 {
            let mut numbers = read_leb128(more)?.into_iter();
            saved.allowed_until = numbers.next()?;
            saved.starred = numbers.next()?.checked_sub(1);
            for view in set.plans().iter().map(|plan| plan.view).filter(|v| !v.folds.is_empty()) {
                saved.restarts.push((view, Restart::restore(view, &mut numbers)?));
            }
            for _ in set.plans().iter().filter(|plan| plan.is_late()) {
                let count = numbers.next()?;
                let phase = |_| Some(Phase { rule: numbers.next()?, skip: numbers.next()? });
                saved.phases.push((0..count).map(phase).collect::<Option<_>>()?);
            }
            while let Some(index) = numbers.next() {
                saved.tally.push((usize::try_from(index).ok()?, numbers.next()?));
            }
        }
        saved.is_sound(set).then_some(saved)
    }

    fn is_sound(&self, set: &PatternSet) -> bool {
        let &Saved { from, floor, offset, written, units, count, allowed_until, .. } = self;
        let is_counter = |count| count <= LARGEST_COUNTER;
        [units, from, floor, offset, LARGEST_COUNTER].is_sorted()
            && offset - from <= set.longest_replay() as u64
            && written.max(allowed_until) <= offset
            && is_counter(count)
            && self.starred.is_none_or(|starred| (floor..=written).contains(&starred))
            && self.restarts.iter().all(|(_, restart)| (from..=offset).contains(&restart.offset))
            && self.tally.iter().all(|&(index, count)| index < set.len() && is_counter(count))
    }
}

/// Checks that `token` is whole, and that it was made with `options` and with a set that has one
/// of the `fingerprints`. The set itself is not needed for this.
pub(crate) fn check_token(
    token: &[u8],
    fingerprints: impl IntoIterator<Item = Fingerprint>,
    options: &StreamOptions,
) -> Result<(), StreamError> {
    let ([_, made_for, ..], _) = split(token).ok_or(StreamError::Damaged)?;
    let fits = |fingerprint: Fingerprint| fingerprint.of_stream(options) == made_for;
    fingerprints.into_iter().any(fits).then_some(()).ok_or(StreamError::Mismatch)
}

/// Refuses checkpoints for a stream whose state a token and a short replay cannot restore.
pub(super) fn check_resumable(
    set: &PatternSet,
    options: &StreamOptions,
    generation: u32,
) -> Result<(), StreamError> {
    let conflict = match (options.select, generation) {
        (Select::Best, _) => "checkpoints do not work with `select=best`: use `select=all`",
        (_, 1..) => "checkpoints do not work with `follow`: leave one of them out",
        _ if options.tally && set.len() > MAX_TALLIED_PATTERNS => {
            "checkpoints work with `tally` only for a set of up to 2,000 patterns, since each \
             token holds the counts: leave one of them out"
        }
        _ => return Ok(()),
    };
    Err(StreamError::Unsupported(conflict))
}

/// The eight numbers of a token whose hash and format are right, and the bytes after them.
fn split(token: &[u8]) -> Option<([u64; 8], &[u8])> {
    let (content, hash) = token.split_last_chunk()?;
    let (head, more) = content.split_first_chunk::<HEAD_BYTES>()?;
    let head: [u64; 8] = std::array::from_fn(|at| u64::from_le_bytes(head.as_chunks().0[at]));
    let is_known = matches!((head[0], more), (1, []) | (2, _));
    (is_known && xxh3_64(content).to_le_bytes() == *hash).then_some((head, more))
}

/// Seven bits in each byte, the lowest first. The high bit says that more follow.
fn write_leb128(mut number: u64, bytes: &mut Vec<u8>) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn read_leb128(bytes: &[u8]) -> Option<Vec<u64>> {
    let number = |bytes: &[u8]| {
        let is_whole = bytes.len() <= 9 && bytes.last().is_some_and(|&last| last < 0x80);
        is_whole.then(|| bytes.iter().rfold(0, |high, &byte| high << 7 | u64::from(byte & 0x7F)))
    };
    bytes.split_inclusive(|&byte| byte < 0x80).map(number).collect()
}
