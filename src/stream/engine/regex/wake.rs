//! What screening hands to a rule's VM: where to read, and the context in which it starts.

use crate::matching::regex::{Side, character};
use crate::stream::window::Text;

/// A request to a rule's VM: read at least up to `at`, and see every attempt that gets there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Wake {
    pub(super) at: u64,
    pub(super) rule: u32,
    /// Those attempts start no earlier than this.
    pub(super) earliest: u64,
}

/// What an assertion at `at` sees before it.
pub(super) fn side_before(text: Text, at: u64) -> Side {
    Side::of(at.checked_sub(1).and_then(|before| text.symbol(before)).map(character))
}
