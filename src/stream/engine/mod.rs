//! The engines, behind one trait.
//!
//! An engine is given *keys*: the patterns of one pass, as its view reads them. It finds *hits* of
//! them in the folded text, and knows nothing of views, options or modes. Beside that it only says
//! where a later hit can start. How much text a stream holds back and replays follows from that.
//!
//! To add an engine, write a file like `wildcard.rs` and choose it in `set/compile.rs`.

mod approximate;
mod literal;
mod wildcard;

use std::any::Any;

pub(super) use approximate::WithEdits;

use super::window::Text;
use crate::matching::Hit;

/// An engine at work on one text: shared tables, and a position of its own.
pub(super) trait Searcher: Any + Send + Sync {
    /// Reads `text` from `from` up to its [`reach`](Self::reach), and appends the hits that end
    /// there, in [order](Hit::order). Their ends count from `from`.
    fn search(&mut self, text: Text, from: u64, hits: &mut Vec<Hit>);

    /// The lengths of the *live tails*, longest first: the ends of the text read so far that more
    /// text can turn into a hit.
    fn live_tails(&self) -> Box<dyn Iterator<Item = usize> + '_>;

    /// The most work that one byte can cause on average, in steps or hits.
    fn cost_per_byte(&self) -> usize;

    /// The size of its tables.
    fn memory_bytes(&self) -> usize;

    /// A searcher at the same position, which goes on by itself.
    fn fork(&self) -> Box<dyn Searcher>;

    /// How far into `text` it can read. Most engines read only whole symbols.
    fn reach(&self, text: Text) -> u64 {
        text.settled
    }

    /// Whether it treats the ASCII capitals in a text as small letters.
    fn ignores_ascii_case(&self) -> bool {
        false
    }

    /// Whether a hit is the nearest of many possible starts. Such an engine needs the text of its
    /// longest live tail, even where no match of its pass can start.
    fn is_approximate(&self) -> bool {
        false
    }

    /// From now on, reports only the last end of each dip in the edit distance.
    fn keep_best_only(&mut self) {}

    /// Joins a stream whose text so far ends with `history`, in place of the searcher `old`.
    fn take_over(&mut self, _old: Option<&dyn Searcher>, _history: Text) {}
}

impl Clone for Box<dyn Searcher> {
    fn clone(&self) -> Box<dyn Searcher> {
        self.fork()
    }
}
