//! Immutable segments of documents, and the queries over a snapshot of them.
//!
//! A segment sorts every *prefix* of its documents, read from right to left: it is the suffix array
//! of the reversed documents. The prefixes that end with a word are neighbours, which answers
//! counts and searches. And the longest copy that ends a stream is found by one binary search.
//!
//! `docs/index-design.md` explains the whole.

mod array;
mod cover;
mod keys;
mod lookup;
mod next;
mod part;
pub(crate) mod plan;
mod repeats;
mod scanner;
mod search;
mod segment;
mod snapshot;
mod table;
mod tail;
#[cfg(test)]
mod tests;
mod tracker;

pub(crate) use part::Part;
pub(crate) use repeats::{MAX_REPEATS_BYTES, RepeatOptions};
pub(crate) use scanner::{Found, Mode, Passage, PassageScanner};
pub(crate) use segment::Segment;
pub(crate) use snapshot::Snapshot;
pub(crate) use table::{Document, Occurrence, Stored};

#[cfg(target_endian = "big")]
compile_error!("segments are little-endian and are read in place");

/// Bytes that are not a segment, and what is wrong with them.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Malformed(&'static str);

impl Malformed {
    fn unless(holds: bool, fault: &'static str) -> Result<(), Malformed> {
        if holds { Ok(()) } else { Err(Malformed(fault)) }
    }
}
