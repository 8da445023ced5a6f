//! Files that hold many documents, as corpora are published: JSON Lines, a JSON array, or a table.
//!
//! A *record* is the object or row that holds one document. A parser for each format (`json.rs`,
//! `csv.rs`) turns decoded text into records, and the [`Reader`] (`reader.rs`) numbers them, gives
//! them their ids, and deals with the bad ones. The server's bulks and `fyke index` both use it.

mod csv;
mod json;
mod looks;
mod reader;
mod record;
#[cfg(test)]
mod tests;

pub(crate) use looks::likely_format;
pub(crate) use reader::{Fault, Ids, MAX_LISTED_FAULTS, OnError, Options, Reader};
pub(crate) use record::{CorpusFormat, Kind, Record, check_id};
