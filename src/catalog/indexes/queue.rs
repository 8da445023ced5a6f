//! The small writes that wait to share a commit.

use bytes::Bytes;
use tokio::sync::oneshot;

use crate::index::Document;
use crate::memory::Reservation;
use crate::store;

pub(super) enum Write {
    /// Documents, with the memory for sorting and storing them.
    Put(Vec<Document>, Reservation),
    Remove(Bytes),
}

/// The outcome of a write.
#[derive(Clone, Copy)]
pub(crate) struct Written {
    /// How many of its ids the index had before.
    pub(crate) existing: usize,
    /// The first version of the index that has it.
    pub(crate) version: u64,
}

/// A small write, and where its outcome goes.
pub(super) type Waiting = (Write, oneshot::Sender<Result<Written, store::Error>>);
