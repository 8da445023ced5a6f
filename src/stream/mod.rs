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
//!
//! These terms are used throughout:
//!
//! | Term | Meaning |
//! | --- | --- |
//! | symbol | One UTF-8 character, or one *stray* byte that belongs to no valid character |
//! | key | A string that an engine looks for: one spelling of a pattern, after folding |
//! | live tail | An end of the text that more text can still turn into a hit |
//! | undecided | Said of an occurrence that later text can still complete, change or cancel |
//! | release | To hand a decided match on to the next part |
//! | held back | Said of text that is not yet output, because an undecided occurrence may start in it |
//! | attempt | The run of a regex from one starting offset |
//! | generation | The number of a set within one stream, which rises each time it changes its set |

mod allow;
mod checkpoint;
mod checksum;
mod engine;
mod merge;
mod occurrence;
mod options;
mod output;
mod overlong;
mod pace;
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
pub(crate) mod tests;

pub use checkpoint::Checkpoint;
pub use checksum::Check;
pub use occurrence::Match;
pub use options::{MaskStyle, Mode, Select, StreamError, StreamOptions};
pub use output::{Excerpt, Output, TallyEntry};
pub use scanner::Scanner;
#[cfg(feature = "gitleaks")]
pub(crate) use set::MAX_REGEX_BYTES;
pub use set::{Action, BuildError, Group, Pattern, PatternSet, PatternSetBuilder, RegexOptions};
pub use stream::Stream;
pub use view::{Fold, UnknownFold};
#[cfg(feature = "server")]
pub(crate) use {
    checkpoint::check_token,
    set::{Fingerprint, Options, Patchable, encoded_size, regex_peak},
    view::{ByteSet, Folder, Members, Step, View, count_byte},
};
