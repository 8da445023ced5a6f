//! The handle by which a manifest names an immutable blob.

use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

/// The age at which a blob that was never committed counts as abandoned.
pub(super) const ABANDONED_AFTER: Duration = Duration::from_hours(6);

/// The name of a stored blob. It is random, so no two writers ever share one.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Blob {
    pub(super) id: String,
    /// The length of its content.
    pub(crate) bytes: u64,
    /// When this process began to store it.
    #[serde(skip)]
    pub(super) begun: Option<SystemTime>,
}

impl PartialEq for Blob {
    fn eq(&self, other: &Blob) -> bool {
        self.id == other.id
    }
}

impl Blob {
    /// Whether the blob is too old to be committed for the first time, because clean-up may take it
    /// for abandoned. The limit is half of [`ABANDONED_AFTER`], which leaves a margin for clocks
    /// that disagree.
    pub(super) fn is_overdue(&self) -> bool {
        let age = self.begun.and_then(|begun| begun.elapsed().ok());
        age.is_some_and(|age| age > ABANDONED_AFTER / 2)
    }
}
