//! The engines, behind one trait.
//!
//! An engine is given *keys*: the patterns of one pass, as its view reads them. It finds *hits* of
//! them in the folded text, and knows nothing of views, options or modes. Beside that it only says
//! where a later hit can start. How much text a stream holds back and replays follows from that.
//!
//! To add an engine, write a file like `wildcard.rs` and choose it in `set/compile.rs`.

mod approximate;
mod encoded;
mod literal;
mod regex;
mod wildcard;

use std::any::Any;

pub(super) use approximate::WithEdits;
pub(super) use regex::{Filter, Regexes, Rule, Rules};

use super::view::InPlace;
use super::window::Text;
use crate::matching::{Allowance, Hit, OnProgress};

/// How an engine's hits relate to the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Precision {
    /// A hit is all of a key, and is reported as soon as it ends.
    Exact,
    /// Of its many possible starts, a hit has the leftmost that gives the fewest edits. The engine
    /// needs the text of its longest live tail, even where no match of its pass can start.
    Approximate,
    /// A hit may be reported long after it ends, and depends on where the one before it ended.
    Late,
}

/// A match of a regex that is under way at some point: it began before, and ends after.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Phase {
    /// Identifies the regex. Regexes that have the same matches have the same number.
    pub(super) rule: u64,
    /// How many folded bytes after that point the match ends.
    pub(super) skip: u64,
}

/// An engine at work on one text: shared tables, and a position of its own.
///
/// All offsets are those of the folded text. The methods from [`earliest_start`] on are for a
/// [late](Precision::Late) engine alone.
///
/// [`earliest_start`]: Searcher::earliest_start
pub(super) trait Searcher: Any + Send + Sync {
    /// Reads `text` from `from` up to its [`reach`](Self::reach), and puts the hits that it decides
    /// in the empty `hits`, in [order](Hit::order). Returns the offset that their ends count from.
    ///
    /// Only an engine with a [usual cost](Self::usual_cost_per_byte) heeds the `allowance`.
    fn search(
        &mut self,
        text: Text,
        from: u64,
        allowance: &mut Allowance,
        hits: &mut Vec<Hit>,
    ) -> u64;

    /// Like [`search`](Self::search) with no limit, for an engine that can read
    /// [in place](Self::in_place). The offsets for `on_progress` and the hits count from `from`.
    fn search_with(&mut self, text: Text, from: u64, hits: &mut Vec<Hit>, _: OnProgress) {
        self.search(text, from, &mut Allowance::UNLIMITED.clone(), hits);
    }

    /// The lengths of the *live tails*, longest first: the ends of the text read so far that more
    /// text can turn into a hit. A late engine has none, and gives its earliest start instead.
    fn live_tails(&self) -> Box<dyn Iterator<Item = usize> + '_>;

    /// The most work that one byte can cause on average, in steps or hits.
    fn cost_per_byte(&self) -> usize;

    /// The size of the engine's shared tables.
    fn memory_bytes(&self) -> usize;

    /// A searcher at the same position, which goes on by itself.
    fn fork(&self) -> Box<dyn Searcher>;

    /// The work that one byte causes on ordinary text, if that is far less than the most.
    fn usual_cost_per_byte(&self) -> Option<usize> {
        None
    }

    /// How far into `text` the engine can read. Most engines read only whole symbols.
    fn reach(&self, text: Text) -> u64 {
        text.settled
    }

    /// Which texts the engine can read in place if case is ignored.
    fn in_place(&self) -> InPlace {
        InPlace::Never
    }

    fn precision(&self) -> Precision {
        Precision::Exact
    }

    /// From now on, reports only the last end of each dip in the edit distance.
    fn keep_best_only(&mut self) {}

    /// Joins a stream whose text so far ends with `history`, in place of the searcher `old`.
    fn take_over(&mut self, _old: Option<&dyn Searcher>, _history: Text) {}

    /// An offset before which no hit that is yet to be reported starts.
    fn earliest_start(&self) -> Option<u64> {
        None
    }

    /// An offset before which no hit that is yet to be reported ends.
    fn earliest_end(&self) -> Option<u64> {
        None
    }

    /// Whether the last search stopped early for lack of time. The next goes on from there.
    fn is_behind(&self) -> bool {
        false
    }

    /// From where the text must be read again to find all hits that start at `held` or later.
    fn needed_from(&self, _held: u64) -> Option<u64> {
        None
    }

    /// Moves the *floor*, before which the text will not be read again.
    fn forget_before(&mut self, _floor: u64) {}

    /// The matches that are under way at the floor.
    fn phases(&self) -> Vec<Phase> {
        Vec::new()
    }

    /// Whether the phases and the text from the floor on are enough to restore the searcher.
    fn can_resume(&self) -> bool {
        true
    }

    /// Starts to search `text` at `floor`, where `phases` are under way.
    fn begin(&mut self, _text: Text, _floor: u64, _phases: &[Phase]) {}

    /// Goes on with the text after a view's break. Returns false if the caller is to use a fresh
    /// searcher instead.
    fn begin_next_text(&mut self) -> bool {
        false
    }

    /// The memory that grows with the text that is undecided.
    fn state_bytes(&self) -> usize {
        0
    }
}

impl Clone for Box<dyn Searcher> {
    fn clone(&self) -> Box<dyn Searcher> {
        self.fork()
    }
}
