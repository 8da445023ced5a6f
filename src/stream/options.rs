//! What a stream is asked to give, and the requests that it cannot serve.

use super::PatternSet;
use crate::symbols::Unit;

/// The kind of output that a [`Stream`](super::Stream) gives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// The selected matches.
    #[default]
    Matches,
    /// A `1` for each symbol that a match ends with, and a `0` for every other.
    Symbols,
    /// Nothing but the number of selected matches.
    Count,
    /// The text, with each run of overlapping matches replaced by one mask.
    Redact,
    /// The text up to the start of the match that ends first.
    Stop,
}

/// Which matches are listed or counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Select {
    /// Every occurrence, ordered by end, start and index.
    #[default]
    All,
    /// The leftmost, then the longest, then the lowest index, with no overlaps.
    Longest,
    /// For a set with edits: the last end of each dip in a pattern's distance.
    Best,
}

/// What [`Mode::Redact`] writes for the patterns that have no [mask](crate::Pattern::mask) of their
/// own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MaskStyle {
    /// The stream's [`mask`](StreamOptions::mask).
    #[default]
    Fixed,
    /// The pattern's [id](crate::Pattern::id) in square brackets, or without one the stream's mask.
    Id,
    /// A `*` for each symbol.
    Stars,
}

/// The options of a [`Stream`](super::Stream).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StreamOptions {
    /// The kind of output.
    pub mode: Mode,
    /// For [`Mode::Matches`] and [`Mode::Count`]: which matches.
    pub select: Select,
    /// What the offsets of matches count.
    pub unit: Unit,
    /// For [`Mode::Redact`]: the replacement, `[REDACTED]` by default.
    pub mask: String,
    /// For [`Mode::Redact`]: how the replacement is chosen.
    pub mask_style: MaskStyle,
    /// Whether to give the text of each match, in [`Output::excerpts`](crate::Output::excerpts).
    pub show: bool,
    /// Whether to count the matches of each pattern, for [`Stream::tally`](super::Stream::tally).
    pub tally: bool,
}

/// Why a stream could not start, resume or change its set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StreamError {
    /// The options do not go with each other or with the set. The text says how.
    #[error("{0}")]
    Unsupported(&'static str),
    /// The token is not one that a checkpoint gave.
    #[error("the resume token is damaged: pass it exactly as the checkpoint gave it")]
    Damaged,
    /// The token comes from a stream with other patterns or options.
    #[error("the resume token belongs to other patterns or options: use those it was made with")]
    Mismatch,
    /// No checkpoint can be made here, but one can later. A regex's attempt is overlong or has only
    /// just ended, or the last push has left text to be read.
    #[error("no replay can restore the stream at this point: take a later checkpoint")]
    Undecided,
}

impl Default for StreamOptions {
    fn default() -> StreamOptions {
        StreamOptions::new(Mode::default())
    }
}

impl StreamOptions {
    /// The default options for `mode`.
    pub fn new(mode: Mode) -> StreamOptions {
        StreamOptions {
            mode,
            select: Select::All,
            unit: Unit::Byte,
            mask: "[REDACTED]".into(),
            mask_style: MaskStyle::Fixed,
            show: false,
            tally: false,
        }
    }

    pub(super) fn check(&self, set: &PatternSet) -> Result<(), StreamError> {
        let has_edits = set.options().max_edits.is_some();
        let conflict = match (self.mode, self.select) {
            (Mode::Symbols | Mode::Redact | Mode::Stop, Select::Longest | Select::Best) => {
                "`select` applies only to the modes `matches` and `count`: leave it out"
            }
            (Mode::Redact | Mode::Stop, _) if has_edits => {
                "a set with `max_edits` cannot `redact` or `stop`: use an exact set"
            }
            (_, Select::Longest) if has_edits => {
                "`select=longest` does not work with `max_edits`: use `select=best`"
            }
            (_, Select::Best) if !has_edits => {
                "`select=best` needs a set with `max_edits`: use `select=longest` for exact patterns"
            }
            _ => return Ok(()),
        };
        Err(StreamError::Unsupported(conflict))
    }

    /// The unit of the offsets that the stream reports. Two modes report none.
    pub(super) fn reported_unit(&self) -> Unit {
        match self.mode {
            Mode::Matches | Mode::Stop | Mode::Redact => self.unit,
            Mode::Symbols | Mode::Count => Unit::Byte,
        }
    }

    /// Whether matches that begin or end inside a character are widened to take all of it.
    pub(super) fn rounds_outward(&self) -> bool {
        match self.mode {
            Mode::Matches => self.unit != Unit::Byte,
            Mode::Count => false,
            Mode::Symbols | Mode::Redact | Mode::Stop => true,
        }
    }
}
