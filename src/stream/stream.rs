//! The life of a stream: start or resume, push, change of set, checkpoint, end.

use std::fmt;

use super::checkpoint::{self, Checkpoint, Saved};
use super::output::Answers;
use super::set::Fingerprint;
use super::window::Window;
use super::{Match, Output, PatternSet, StreamError, StreamOptions, TallyEntry};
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
    /// 1 while the search is behind the text: its last byte then counts as not yet read.
    owed: usize,
    /// The checkpoint resumed from, until the stream has gone past it.
    resumed: Option<Box<Saved>>,
}

impl Stream {
    /// Starts a stream.
    ///
    /// # Errors
    ///
    /// [`StreamError::Unsupported`] if the options do not go with each other or with the set.
    pub fn new(set: &PatternSet, options: StreamOptions) -> Result<Stream, StreamError> {
        Stream::open(set, options, set.fingerprint(), None)
    }

    /// Goes on from a [`checkpoint`](Self::checkpoint) of a stream with the same patterns and
    /// options. Push the text again from [`offset`](Self::offset): what the first stream had
    /// already read gives no output.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new), and if the token is damaged or belongs to another stream.
    pub fn resume(
        set: &PatternSet,
        options: StreamOptions,
        token: &[u8],
    ) -> Result<Stream, StreamError> {
        Stream::open(set, options, set.fingerprint(), Some(token))
    }

    /// Starts or resumes a stream whose tokens know the set by `fingerprint`. A `token` that knows
    /// it by its own is accepted too.
    pub(crate) fn open(
        set: &PatternSet,
        options: StreamOptions,
        fingerprint: Fingerprint,
        token: Option<&[u8]>,
    ) -> Result<Stream, StreamError> {
        options.check(set)?;
        let mut saved = Saved::default();
        if let Some(token) = token {
            checkpoint::check_resumable(set, &options, 0)?;
            checkpoint::check_token(token, [fingerprint, set.fingerprint()], &options)?;
            saved = Saved::from_token(token, set).ok_or(StreamError::Damaged)?;
        }
        let window = Window::starting_at(saved.from);
        Ok(Stream {
            fingerprint: fingerprint.of_stream(&options),
            answers: Answers::new(set, options, &saved, window.text()),
            window,
            generation: 0,
            finished: false,
            owed: 0,
            resumed: Some(Box::new(saved)),
        })
    }

    /// Reads the start of `text`, and returns how many bytes that was.
    ///
    /// One call takes a bounded time and gives bounded output, so a caller can pass the output on,
    /// or let other work run, before it pushes the rest. It reads at least one byte, unless the
    /// set's regexes are still at work on the bytes before. Text after the stream's end is ignored.
    #[must_use = "the rest of the text has yet to be pushed"]
    pub fn push(&mut self, text: &[u8], output: &mut Output) -> usize {
        if self.finished {
            return text.len();
        }
        let is_behind = self.owed > 0 || self.answers.is_behind();
        let mut length = if is_behind { 0 } else { text.len().min(self.answers.slice_length()) };
        if self.is_replaying() {
            length = (length as u64).min(self.left_to_replay()) as usize;
            self.window.feed(&text[..length], |text| self.answers.replay(text));
        } else {
            self.resumed = None;
            self.window.feed(&text[..length], |text| self.answers.read(text, output));
            self.finished = self.stopped().is_some();
        }
        // Keeping a byte back makes the caller come again, until all its text is answered.
        let read = self.owed + length;
        let is_due = text.is_empty() || (self.answers.is_behind() && !self.finished);
        self.owed = if is_due { read.min(1) } else { 0 };
        read - self.owed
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
    ///
    /// # Errors
    ///
    /// If the stream's options do not go with `set`, or while it [replays](Self::is_replaying).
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
    ///
    /// # Errors
    ///
    /// If the stream has ended or changed its set, has [`Select::Best`](super::Select::Best), or
    /// keeps a [`tally`](Self::tally) of more than 2,000 patterns. For the time being, if
    /// it is [undecided](StreamError::Undecided).
    pub fn checkpoint(&self) -> Result<Checkpoint, StreamError> {
        let (set, options) = (self.answers.current_set(), &self.answers.options);
        checkpoint::check_resumable(set, options, self.generation)?;
        if self.finished {
            return Err(StreamError::Unsupported("a stream that has ended cannot be resumed"));
        }
        let checkpoint = |saved: &Saved| saved.to_checkpoint(self.fingerprint);
        match &self.resumed {
            Some(saved) => Ok(checkpoint(saved)),
            None => self
                .answers
                .save(self.window.text())
                .as_ref()
                .map(checkpoint)
                .ok_or(StreamError::Undecided),
        }
    }

    /// The byte offset of the next text to push.
    pub fn offset(&self) -> u64 {
        self.window.end() - self.owed as u64
    }

    /// How many matches have been selected so far. [`Mode::Stop`] selects only the one it stops at.
    pub fn count(&self) -> u64 {
        self.answers.count
    }

    /// With [`StreamOptions::tally`]: the patterns that have selected matches so far, the most
    /// frequent first.
    ///
    /// ```
    /// use fyke::{Mode, Output, PatternSet, Stream, StreamOptions};
    ///
    /// let mut options = StreamOptions::new(Mode::Count);
    /// options.tally = true;
    /// let mut stream = Stream::new(&PatternSet::new(["b", "an", "x"])?, options)?;
    /// stream.push_all(b"banana", &mut Output::default());
    /// let counts: Vec<_> = stream.tally().iter().map(|one| (one.index, one.count)).collect();
    /// assert_eq!(counts, [(1, 2), (0, 1)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn tally(&self) -> Vec<TallyEntry> {
        self.answers.tally()
    }

    /// The match that ended the stream: in [`Mode::Stop`] any, and in [`Mode::Redact`] one with
    /// [`Action::Stop`](super::Action::Stop).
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

    /// How many of the last bytes a match that is yet to come may start in. An overlong one may
    /// start earlier.
    #[cfg_attr(not(feature = "server"), allow(dead_code))]
    pub(crate) fn held_bytes(&self) -> usize {
        self.offset().saturating_sub(self.answers.held()) as usize
    }

    /// The memory for the attempts of regexes and for their text. It is 0 if there are no regexes.
    #[cfg_attr(not(feature = "server"), allow(dead_code))]
    pub(crate) fn regex_bytes(&self) -> usize {
        match self.answers.current_set().has_regexes() || self.oldest_generation() < self.generation
        {
            true => self.window.memory_bytes() + self.answers.state_bytes(),
            false => 0,
        }
    }

    fn left_to_replay(&self) -> u64 {
        self.resumed.as_ref().map_or(0, |checkpoint| checkpoint.offset - self.offset())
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
