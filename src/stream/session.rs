//! The life of a stream: start or resume, push, change of set, checkpoint, end.

use std::fmt;

use super::answers::Answers;
use super::checkpoint::{self, Checkpoint, Counters};
use super::window::Window;
use super::{Match, PatternSet, StreamError, StreamOptions};
#[cfg(doc)]
use super::{Mode, Scanner};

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
    window: Window,
    answers: Answers,
    /// Ties checkpoints to the first set and the options.
    fingerprint: u64,
    generation: u32,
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
        let mut length = text.len().min(self.answers.slice_length());
        if self.is_replaying() {
            length = (length as u64).min(self.left_to_replay()) as usize;
            self.window.feed(&text[..length], |text| self.answers.replay(text));
        } else {
            self.resumed = None;
            self.window.feed(&text[..length], |text| self.answers.read(text, output));
            self.finished = self.stopped().is_some();
        }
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
            self.answers.read(self.window.last_text(), output);
        }
        self.finished = true;
    }

    /// Moves to another set, and returns the [`generation`](Match::generation) of its matches.
    ///
    /// A match belongs to the set that was current at its first byte. So the new set finds all
    /// that starts in later text, and a pattern in both sets loses and repeats nothing.
    pub fn follow(&mut self, set: &PatternSet) -> Result<u32, StreamError> {
        self.answers.options.check(set)?;
        if self.is_replaying() {
            return Err(StreamError::Unsupported(
                "a stream cannot change its set while it resumes",
            ));
        }
        self.generation = self.generation.saturating_add(1);
        self.answers.follow(set, self.generation, self.window.text());
        Ok(self.generation)
    }

    /// What it takes to [`resume`](Self::resume) just after the output given so far.
    pub fn checkpoint(&self) -> Result<Checkpoint, StreamError> {
        checkpoint::check_resumable(&self.answers.options, self.generation)?;
        if self.finished {
            return Err(StreamError::Unsupported("a stream that has ended cannot be resumed"));
        }
        let counters = self.resumed.unwrap_or_else(|| self.answers.counters(self.window.text()));
        Ok(counters.into_checkpoint(self.fingerprint))
    }

    /// The byte offset of the next text to push.
    pub fn offset(&self) -> u64 {
        self.window.end()
    }

    /// How many matches have been selected so far. [`Mode::Stop`] selects only the one it stops at.
    pub fn count(&self) -> u64 {
        self.answers.count
    }

    /// The match that ended a stream in [`Mode::Stop`].
    pub fn stopped(&self) -> Option<Match> {
        self.answers.stopped
    }

    /// Whether it was resumed, and has not yet got back all the text before its checkpoint.
    pub fn is_replaying(&self) -> bool {
        self.left_to_replay() > 0
    }

    /// No later output has a match of an earlier generation than this.
    pub fn oldest_generation(&self) -> u32 {
        self.answers.oldest_generation()
    }

    fn starting_at(set: &PatternSet, options: StreamOptions, counters: Counters) -> Stream {
        let window = Window::starting_at(counters.from);
        let fingerprint = checkpoint::fingerprint(set, &options);
        let answers = Answers::new(set, options, counters, window.text());
        Stream {
            window,
            answers,
            fingerprint,
            generation: 0,
            finished: false,
            resumed: Some(counters),
        }
    }

    fn left_to_replay(&self) -> u64 {
        self.resumed.map_or(0, |checkpoint| checkpoint.offset - self.offset())
    }
}

/// The text may hold secrets, so it is left out.
impl fmt::Debug for Stream {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Stream")
            .field("options", &self.answers.options)
            .field("offset", &self.offset())
            .finish()
    }
}
