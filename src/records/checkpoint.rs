//! Saving a stream of records as a few numbers. A resumed stream reads its last record again.
//!
//! | Numbers, of 64 bits and little-endian | Are |
//! | --- | --- |
//! | 1 | A hash of the options for records |
//! | 4 | Where that record starts, the bytes received, its output so far, the place in an array |
//! | 4 | The earlier records, their matches, the lines not JSON, a bit for each field seen |
//! | For each pattern with matches | Its index, and its count in the tally |

use xxhash_rust::xxh3::Xxh3Default;

use super::counts::{Counts, TallyLine};
use super::json::Splitter;
use super::options::Layout;
use super::{RecordError, Records};
use crate::StreamError;

/// No stream gets this long, and sums of such counters cannot overflow.
const LARGEST_COUNTER: u64 = 1 << 62;

impl Records {
    pub(crate) fn check_resumable(&self) -> Result<(), RecordError> {
        match self.context.shape.layout {
            Layout::Sse => Err(RecordError::Unsupported(
                "checkpoints do not work with `records=sse`: leave them out",
            )),
            _ => Ok(()),
        }
    }

    /// The offset from which the text is needed again, and the state there. Only for a stream that
    /// has no backlog.
    pub(crate) fn checkpoint(&self) -> (u64, Vec<u8>) {
        let Counts { records, matches, not_json, fields_seen, ref tally, .. } =
            self.context.earlier;
        let given = self.line.as_ref().map_or(0, |line| line.given).max(self.repeated);
        let received = self.offset.max(self.replay_until);
        let head = [self.fingerprint(), self.record_start, received, given, self.splitter.save()];
        let tally = tally.values().flat_map(|line| [line.index as u64, line.count]);
        let numbers =
            head.into_iter().chain([records, matches, not_json, fields_seen]).chain(tally);
        (self.record_start, numbers.flat_map(u64::to_le_bytes).collect())
    }

    /// Moves a new stream to the checkpoint whose state is `saved`.
    pub(crate) fn resume(&mut self, saved: &[u8]) -> Result<(), StreamError> {
        let numbers: Vec<_> =
            saved.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes)).collect();
        let (
            &[fingerprint, from, received, given, place, records, matches, not_json, fields_seen],
            tally,
        ) = numbers.split_first_chunk().ok_or(StreamError::Damaged)?;
        let set = self
            .context
            .target
            .set()
            .filter(|_| fingerprint == self.fingerprint())
            .ok_or(StreamError::Mismatch)?;
        let line = |&[index, count]: &[u64; 2]| {
            let pattern = set
                .patterns
                .get(usize::try_from(index).ok()?)
                .filter(|_| count <= LARGEST_COUNTER)?;
            let id = pattern.id.map(Into::into);
            Some((
                index.into(),
                TallyLine { version: set.version, index: index as usize, id, count },
            ))
        };
        let tally = tally.as_chunks().0.iter().map(line).collect::<Option<_>>();
        let is_sound = from <= received
            && [received, records, matches, not_json].iter().all(|&count| count <= LARGEST_COUNTER);
        let (tally, splitter) =
            tally.zip(Splitter::restore(place)).filter(|_| is_sound).ok_or(StreamError::Damaged)?;
        self.context.earlier =
            Counts { records, matches, not_json, fields_seen, tally, ..Counts::default() };
        (self.offset, self.record_start, self.replay_until) = (from, from, received);
        (self.repeated, self.splitter) = (given, splitter);
        Ok(())
    }

    fn fingerprint(&self) -> u64 {
        let (shape, mut hash) = (&self.context.shape, Xxh3Default::new());
        hash.update(&[
            shape.layout as u8,
            u8::from(self.context.target.options.show),
            shape.fields.len() as u8,
        ]);
        for field in shape.fields.iter().chain(&shape.id_field) {
            hash.update(field.written.as_bytes());
            hash.update(&[0xFF]);
        }
        hash.digest()
    }
}
