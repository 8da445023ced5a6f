//! What a stream is asked to give, and the requests that it cannot serve.

use crate::symbols::Unit;

/// The kind of output that a [`Stream`](super::Stream) gives.
///
/// ```
/// use fyke::{Mode, Output, PatternSet, Stream, StreamOptions};
///
/// let set = PatternSet::new(["an"])?;
/// let mut stream = Stream::new(&set, StreamOptions::new(Mode::Symbols))?;
/// let mut output = Output::default();
/// stream.push_all(b"banana", &mut output);
/// assert_eq!(output.symbols, "001010");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
///
/// ```
/// use fyke::{Output, PatternSet, Select, Stream, StreamOptions};
///
/// let mut options = StreamOptions::default();
/// options.select = Select::Longest;
/// let mut stream = Stream::new(&PatternSet::new(["New", "New York", "York"])?, options)?;
/// let mut output = Output::default();
/// stream.push_all(b"New York", &mut output);
/// stream.finish(&mut output);
/// assert_eq!(output.matches.len(), 1);
/// assert_eq!(output.matches[0].index, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Select {
    /// Every occurrence, ordered by end, start and index.
    #[default]
    All,
    /// The leftmost, then the longest, then the lowest index, with no overlaps.
    Longest,
    /// For a set with edits, where one approximate occurrence gives matches at several neighbouring
    /// ends: only the match at each local minimum of the distance, and on a tie the last.
    Best,
}

/// What [`Mode::Redact`] writes for the patterns that have no [mask](crate::Pattern::mask) of their
/// own.
///
/// ```
/// use fyke::{MaskStyle, Mode, Output, PatternSet, Stream, StreamOptions};
///
/// let mut options = StreamOptions::new(Mode::Redact);
/// options.mask_style = MaskStyle::Stars;
/// let mut stream = Stream::new(&PatternSet::new(["plum"])?, options)?;
/// let mut output = Output::default();
/// stream.push_all(b"a plum!", &mut output);
/// assert_eq!(output.text, b"a ****!");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
///
/// Start from [`new`](Self::new) or the default, and set the fields that differ.
///
/// ```
/// use fyke::{Mode, Output, PatternSet, Stream, StreamOptions};
///
/// let mut options = StreamOptions::new(Mode::Redact);
/// options.mask = "<fruit>".into();
/// let mut stream = Stream::new(&PatternSet::new(["plum"])?, options)?;
/// let mut output = Output::default();
/// stream.push_all(b"a plum!", &mut output);
/// assert_eq!(output.text, b"a <fruit>!");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
///
/// ```
/// use fyke::{PatternSet, Stream, StreamError, StreamOptions};
///
/// let set = PatternSet::new(["plum"])?;
/// let resumed = Stream::resume(&set, StreamOptions::default(), b"not a token");
/// assert!(matches!(resumed, Err(StreamError::Damaged)));
/// # Ok::<(), fyke::BuildError>(())
/// ```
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
    /// No checkpoint can be made at this point, but one can after more text. Either an
    /// [overlong](crate::Match::overlong) match is in progress or has just ended, or the last push
    /// did not read all its text.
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
    ///
    /// ```
    /// let options = fyke::StreamOptions::new(fyke::Mode::Redact);
    /// assert_eq!(options.mask, "[REDACTED]");
    /// ```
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

    /// Refuses options that exclude each other, or that do not suit a set with or without edits.
    pub(super) fn check(&self, has_edits: bool) -> Result<(), StreamError> {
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

    /// The unit of the offsets that the stream reports. The modes that report none use bytes, which
    /// need no conversion.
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
