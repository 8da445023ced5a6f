//! Pattern sets, and the search of a text that arrives in pieces.
//!
//! Text goes through these parts, from top to bottom. `docs/matching.md` follows one example.
//!
//! | Part | Job |
//! | --- | --- |
//! | `window` | Keeps the little text that may still be needed |
//! | `view` | Reads the text another way, such as without case, and knows the way back to its offsets |
//! | `engine` | Finds *hits* of the patterns in that text |
//! | `pass` | Runs one view and one engine, and tests each hit (`words`) to see if it is a *match* |
//! | `merge` | Orders the matches of all passes, less the allowed ones (`allow`), and says what is undecided |
//! | `output` | Turns matches into what a mode gives |
//!
//! `set` compiles patterns into passes. A [`Scanner`] is a window and a merge. A [`Stream`] adds
//! the output, and can be saved in a `checkpoint`.

mod allow;
mod checkpoint;
mod engine;
mod merge;
mod options;
mod output;
mod overlong;
mod pass;
mod queue;
mod scanner;
mod set;
#[expect(clippy::module_inception, reason = "the file is named for its type, as its siblings are")]
mod stream;
mod view;
mod window;
mod words;

#[cfg(test)]
mod tests;

pub use checkpoint::Checkpoint;
pub use options::{MaskStyle, Mode, Select, StreamError, StreamOptions};
pub use output::{Excerpt, Output, TallyEntry};
pub use scanner::{Match, Scanner};
#[cfg(feature = "gitleaks")]
pub(crate) use set::MAX_REGEX_BYTES;
pub use set::{
    Action, BuildError, Check, Group, Pattern, PatternSet, PatternSetBuilder, RegexOptions,
};
pub use stream::Stream;
pub use view::{Fold, UnknownFold};
#[cfg(feature = "server")]
pub(crate) use {
    checkpoint::check_token,
    set::{Fingerprint, Options, regex_peak},
};
