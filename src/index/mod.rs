//! Immutable segments of documents, and the queries over a snapshot of them.
//!
//! A segment sorts every *prefix* of its documents, read from right to left: it is the suffix array
//! of the reversed documents. The prefixes that end with a word are neighbours, which answers
//! counts and searches. And the longest copy that ends a stream is found by one binary search.
//!
//! | Layer | Files |
//! | --- | --- |
//! | What a segment stores | `texts`, `originals`, `table`, `keys`, `cover`, `sieve`, and `segment` for the whole |
//! | Segments in use | `lookup` searches one, `part` leaves out deleted documents, `snapshot` lists them, `plan` makes them |
//! | Queries | `count`, `search`, `next`, `repeats` |
//! | Streams | `tracker` keeps the longest copy, `finder` reports passages, `folded` folds for it, `scanner` joins the two |
//!
//! `docs/index-design.md` explains the whole.
//!
//! These terms are used throughout:
//!
//! | Term | Meaning |
//! | --- | --- |
//! | rank | The place of a prefix in its segment's sorted order |
//! | live | Not deleted |
//! | part | A segment together with its list of deleted documents |
//! | weight | The size of a document in bytes, with its id and metadata, by which segments are sized |
//! | copy | A stretch of a stream that also occurs in a document |
//! | passage | A copy that is long enough to report, and cannot be extended |
//! | image | What one symbol becomes when it is folded |
//! | break | A run of skipped symbols that is too long for an occurrence to reach across |

mod array;
mod backlog;
mod compare;
mod count;
mod cover;
mod finder;
mod folded;
mod keys;
mod least;
mod lookup;
mod next;
mod originals;
mod part;
pub(crate) mod plan;
mod repeats;
mod scanner;
mod search;
mod segment;
mod shifts;
mod sieve;
mod skip;
mod snapshot;
mod spellings;
mod table;
mod tail;
#[cfg(test)]
mod tests;
mod texts;
mod tracker;

pub(crate) use finder::{Found, Mode, Passage};
pub(crate) use part::Part;
pub(crate) use repeats::{MAX_REPEATS_BYTES, RepeatOptions};
pub(crate) use scanner::PassageScanner;
pub(crate) use segment::Segment;
pub(crate) use snapshot::Snapshot;
pub(crate) use table::{Document, Occurrence, StoredDocument};

#[cfg(target_endian = "big")]
compile_error!("segments are little-endian and are read in place");
