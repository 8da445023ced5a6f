//! A scanner's matches, turned into the output that a client asked for.

use std::fmt;
use std::iter::repeat_n;

use super::checkpoint::{self, Checkpoint, Counters};
use super::redact::{Redactor, pass_on};
use super::ruler::Ruler;
use super::select::Longest;
use super::window::Text;
use super::{Match, Mode, PatternSet, Scanner, Select, StreamError, StreamOptions};
use crate::symbols::Unit;

/// A [`Scanner`] with a mode, a selection and a unit, that can be resumed and can change its set.
///
/// The joined output never depends on how the text is cut.
///
/// ```
/// use fyke::{Mode, Output, PatternSet, Stream, StreamOptions};
///
/// let secrets = PatternSet::new(["plum-7731"])?;
/// let mut stream = Stream::new(&secrets, StreamOptions::new(Mode::Redact))?;
/// let mut output = Output::default();
/// stream.push_all(b"key=plu", &mut output);
/// assert_eq!(output.text, b"key=");
/// stream.push_all(b"m-7731;", &mut output);
/// stream.finish(&mut output);
/// assert_eq!(output.text, b"key=[REDACTED];");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Stream {
    scanner: Scanner,
    options: StreamOptions,
    /// Ties checkpoints to the first set and the options.
    fingerprint: u64,
    generation: u32,
    longest: Longest,
    redactor: Redactor,
    ruler: Ruler,
    /// The byte offset that the output has reached: of text or symbols, or of the last choice.
    cursor: u64,
    count: u64,
    stopped: Option<Match>,
    finished: bool,
    /// The checkpoint resumed from, until the stream has gone past it.
    resumed: Option<Counters>,
}

/// What a [`Stream`] gives. It appends to the one field that its mode uses.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// For [`Mode::Matches`].
    pub matches: Vec<Match>,
    /// For [`Mode::Symbols`].
    pub symbols: String,
    /// For [`Mode::Redact`] and [`Mode::Stop`]. It is always cut between symbols.
    pub text: Vec<u8>,
}

impl Stream {
    /// Starts a stream, unless the options do not go with each other or with the set.
    pub fn new(set: &PatternSet, options: StreamOptions) -> Result<Stream, StreamError> {
        options.check(set)?;
        Ok(Stream::starting_at(set, options, Counters::default()))
    }

    /// Goes on from a [`checkpoint`](Self::checkpoint) of a stream with the same patterns and
    /// options. Push the text again from [`offset`](Self::offset): what the first stream had
    /// already read gives no output.
    pub fn resume(
        set: &PatternSet,
        options: StreamOptions,
        token: &[u8],
    ) -> Result<Stream, StreamError> {
        options.check(set)?;
        checkpoint::check_resumable(&options, 0)?;
        let counters = Counters::from_token(token, set, &options)?;
        Ok(Stream::starting_at(set, options, counters))
    }

    /// Reads the start of `text`, and returns how many bytes that was: at least one, if it has any.
    ///
    /// One call takes a bounded time and gives bounded output, so a caller can pass the output on,
    /// or let other work run, before it pushes the rest. Text after the stream's end is ignored.
    #[must_use = "the rest of the text has yet to be pushed"]
    pub fn push(&mut self, text: &[u8], output: &mut Output) -> usize {
        if self.finished {
            return text.len();
        }
        // A mask is cheaper to write than a match of the same size, so 32 of its bytes count as one.
        let mut length =
            text.len().min(self.scanner.slice_length(self.redactor.mask_length() / 32));
        if self.is_replaying() {
            length = (length as u64).min(self.left_to_replay()) as usize;
            self.replay(&text[..length]);
            return length;
        }
        self.resumed = None;
        let slice = &text[..length];
        if (self.options.mode, self.options.select) == (Mode::Count, Select::All) {
            self.scanner.scan(slice, |_| self.count += 1);
        } else {
            let first = output.matches.len();
            self.scanner.scan(slice, |found| output.matches.push(found));
            self.answer(first, output);
        }
        let (context, floor) = self.scanner.needed();
        self.ruler.forget_before(self.scanner.text(), context);
        self.scanner.trim(context, floor);
        length
    }

    /// Reads all of `text`.
    pub fn push_all(&mut self, mut text: &[u8], output: &mut Output) {
        while !text.is_empty() {
            text = &text[self.push(text, output)..];
        }
    }

    /// Ends the text, and gives the output that was waiting for more of it. A stream that is still
    /// [replaying](Self::is_replaying) gives none, since it does not have the text that it held.
    pub fn finish(&mut self, output: &mut Output) {
        if !self.finished && !self.is_replaying() {
            let first = output.matches.len();
            self.scanner.close(|found| output.matches.push(found));
            self.answer(first, output);
        }
        self.finished = true;
    }

    /// Moves to another set, and returns the [`generation`](Match::generation) of its matches.
    ///
    /// A match belongs to the set that was current at its first byte. So the new set finds all
    /// that starts in later text, and a pattern in both sets loses and repeats nothing.
    pub fn follow(&mut self, set: &PatternSet) -> Result<u32, StreamError> {
        self.options.check(set)?;
        if self.is_replaying() {
            return Err(StreamError::Unsupported(
                "a stream cannot change its set while it resumes",
            ));
        }
        self.generation = self.generation.saturating_add(1);
        self.scanner.follow(set, self.generation);
        if self.options.select == Select::Best {
            self.scanner.keep_best_only();
        }
        Ok(self.generation)
    }

    /// What it takes to [`resume`](Self::resume) just after the output given so far.
    pub fn checkpoint(&self) -> Result<Checkpoint, StreamError> {
        checkpoint::check_resumable(&self.options, self.generation)?;
        if self.finished {
            return Err(StreamError::Unsupported("a stream that has ended cannot be resumed"));
        }
        let counters = self.resumed.unwrap_or_else(|| {
            let (from, floor) = self.scanner.needed();
            let units = self.ruler.at(self.scanner.text(), from);
            let (offset, cursor, count) = (self.offset(), self.cursor, self.count);
            Counters { from, floor, offset, cursor, units, count }
        });
        Ok(counters.into_checkpoint(self.fingerprint))
    }

    /// The byte offset of the next text to push.
    pub fn offset(&self) -> u64 {
        self.scanner.text().end()
    }

    /// How many matches have been selected so far. [`Mode::Stop`] selects only the one it stops at.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The match that ended a stream in [`Mode::Stop`].
    pub fn stopped(&self) -> Option<Match> {
        self.stopped
    }

    /// Whether it was resumed, and has not yet got back all the text before its checkpoint.
    pub fn is_replaying(&self) -> bool {
        self.left_to_replay() > 0
    }

    /// No later output has a match of an earlier generation than this.
    pub fn oldest_generation(&self) -> u32 {
        let scanning = self.scanner.oldest_generation();
        self.longest.oldest_generation().map_or(scanning, |chosen| chosen.min(scanning))
    }

    fn starting_at(set: &PatternSet, options: StreamOptions, counters: Counters) -> Stream {
        let mut scanner = Scanner::starting_at(set, counters.from, options.rounds_outward());
        scanner.ignore_before(counters.floor);
        if options.select == Select::Best {
            scanner.keep_best_only();
        }
        let mask = if options.mode == Mode::Redact { options.mask.clone() } else { String::new() };
        Stream {
            scanner,
            fingerprint: checkpoint::fingerprint(set, &options),
            generation: 0,
            longest: Longest::default(),
            redactor: Redactor::new(mask),
            ruler: Ruler::new(options.reported_unit(), counters.from, counters.units),
            cursor: counters.cursor.max(counters.floor),
            count: counters.count,
            stopped: None,
            finished: false,
            resumed: Some(counters),
            options,
        }
    }

    fn left_to_replay(&self) -> u64 {
        self.resumed.map_or(0, |checkpoint| checkpoint.offset - self.offset())
    }

    /// Rebuilds the choices and runs that were held at the checkpoint, and releases nothing.
    fn replay(&mut self, slice: &[u8]) {
        let mut matches = Vec::new();
        self.scanner.scan(slice, |found| matches.push(found));
        self.hold(&mut matches);
        self.ruler.extend(self.scanner.text());
    }

    /// Hands `matches` to the selection or the redactor, if there is one.
    fn hold(&mut self, matches: &mut [Match]) {
        if self.options.select == Select::Longest {
            matches.iter().for_each(|&found| self.longest.offer(found, self.cursor));
        } else if self.options.rounds_outward() {
            round_outward(self.scanner.text(), matches);
            matches.sort_by_key(Match::order);
        }
        if self.options.mode == Mode::Redact {
            matches.iter().for_each(|m| self.redactor.hide(m.start..m.end, &mut self.cursor));
        }
    }

    /// Turns the scanner's matches, which are in `output` from `first` on, into the mode's output.
    fn answer(&mut self, first: usize, output: &mut Output) {
        self.hold(&mut output.matches[first..]);
        let text = self.scanner.text();
        self.ruler.extend(text);
        if self.options.select == Select::Longest {
            output.matches.truncate(first);
            self.longest.release(self.scanner.undecided(), &mut self.cursor, &mut output.matches);
            if self.options.rounds_outward() {
                round_outward(text, &mut output.matches[first..]);
            }
        }
        let matches = &mut output.matches[first..];
        self.count += matches.len() as u64;
        let in_unit = |m: Match| Match {
            start: self.ruler.at(text, m.start),
            end: self.ruler.at(text, m.end),
            ..m
        };
        match self.options.mode {
            Mode::Matches => {
                if !self.ruler.counts_bytes() {
                    matches.iter_mut().for_each(|found| *found = in_unit(*found));
                }
                return;
            }
            Mode::Count => {}
            Mode::Symbols => {
                let ends = matches.iter().map(|found| (found.end, '1'));
                for (end, last) in ends.chain([(self.scanner.horizon(), '0')]) {
                    if end > self.cursor {
                        let symbols = Unit::Char.measure(text.get(self.cursor..end));
                        output.symbols.extend(repeat_n('0', symbols - 1).chain([last]));
                        self.cursor = end;
                    }
                }
            }
            Mode::Redact => {
                let (_, floor) = self.scanner.needed();
                self.redactor.release(text, floor, &mut self.cursor, &mut output.text);
            }
            Mode::Stop => {
                let until = matches.first().map_or_else(|| self.scanner.needed().1, |m| m.start);
                pass_on(text, until, &mut self.cursor, &mut output.text);
                self.stopped = matches.first().copied().map(in_unit);
                self.finished = self.stopped.is_some();
                self.count = u64::from(self.finished);
            }
        }
        output.matches.truncate(first);
    }
}

/// The text may hold secrets, so it is left out.
impl fmt::Debug for Stream {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Stream")
            .field("options", &self.options)
            .field("offset", &self.offset())
            .finish()
    }
}

/// Widens `matches` to whole symbols.
fn round_outward(text: Text, matches: &mut [Match]) {
    for found in matches {
        (found.start, found.end) = (text.round_down(found.start), text.round_up(found.end));
    }
}
