//! The description of a stored set that its manifest holds.

use serde::{Deserialize, Serialize};

use super::SetOptions;

/// What can be said of a set without compiling it. This is the body of its manifest.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Summary {
    pub count: usize,
    pub memory_bytes: usize,
    pub options: SetOptions,
}
