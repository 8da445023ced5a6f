//! The life of a stream: start or resume, push, change of set, checkpoint, end.

use std::fmt;

use super::checkpoint::{self, Checkpoint, Saved};
use super::output::Answers;
use super::pace::{Pace, run_trial};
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
    pace: Pace,
    /// A fingerprint to put in tokens in place of the set's own, which would let a secret set be
    /// guessed.
    alias: Option<Fingerprint>,
    generation: u32,
    finished: bool,
    /// The bytes that were read but not yet reported as read: 1 while a pass has searching left to
    /// do, and else 0.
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
    ///
    /// # Examples
    ///
    /// ```
    /// use fyke::{PatternSet, Stream, StreamOptions};
    ///
    /// let stream = Stream::new(&PatternSet::new(["plum"])?, StreamOptions::default())?;
    /// assert_eq!(stream.offset(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn new(set: &PatternSet, options: StreamOptions) -> Result<Stream, StreamError> {
        Stream::open(set, options, None, None)
    }

    /// Goes on from a [`checkpoint`](Self::checkpoint) of a stream with the same patterns and
    /// options. Push the text again from [`offset`](Self::offset): what the first stream had
    /// already read gives no output.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new), and if the token is damaged or belongs to another stream.
    ///
    /// # Examples
    ///
    /// ```
    /// use fyke::{Output, PatternSet, Stream, StreamOptions};
    ///
    /// let (set, text) = (PatternSet::new(["plum"])?, b"a ripe plum");
    /// let mut output = Output::default();
    /// let mut first = Stream::new(&set, StreamOptions::default())?;
    /// first.push_all(&text[..9], &mut output);
    /// let checkpoint = first.checkpoint()?;
    ///
    /// let mut second = Stream::resume(&set, StreamOptions::default(), &checkpoint.token)?;
    /// second.push_all(&text[checkpoint.from as usize..], &mut output);
    /// assert_eq!((output.matches[0].start, output.matches[0].end), (7, 11));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn resume(
        set: &PatternSet,
        options: StreamOptions,
        token: &[u8],
    ) -> Result<Stream, StreamError> {
        Stream::open(set, options, None, Some(token))
    }

    /// Starts a stream, or resumes it from `token`. Its tokens carry `alias`, if given, in place of
    /// the set's fingerprint. A `token` with either of the two is accepted.
    pub(crate) fn open(
        set: &PatternSet,
        options: StreamOptions,
        alias: Option<Fingerprint>,
        token: Option<&[u8]>,
    ) -> Result<Stream, StreamError> {
        options.check(set.has_edits())?;
        let mut saved = Saved::default();
        if let Some(token) = token {
            checkpoint::check_resumable(set, &options, 0)?;
            checkpoint::check_token(token, alias.into_iter().chain([set.fingerprint()]), &options)?;
            saved = Saved::from_token(token, set).ok_or(StreamError::Damaged)?;
        }
        let window = Window::starting_at(saved.from);
        Ok(Stream {
            alias,
            answers: Answers::new(set, options, &saved, window.text()),
            window,
            pace: Pace::new(),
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
    ///
    /// ```
    /// use fyke::{Output, PatternSet, Stream, StreamOptions};
    ///
    /// let mut stream = Stream::new(&PatternSet::new(["an"])?, StreamOptions::default())?;
    /// let (mut text, mut ends) = (&b"banana"[..], Vec::new());
    /// while !text.is_empty() {
    ///     let mut output = Output::default();
    ///     text = &text[stream.push(text, &mut output)..];
    ///     ends.extend(output.matches.iter().map(|m| m.end));
    /// }
    /// assert_eq!(ends, [3, 5]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use = "the rest of the text has yet to be pushed"]
    pub fn push(&mut self, text: &[u8], output: &mut Output) -> usize {
        if self.finished {
            return text.len();
        }
        let is_behind = self.owed > 0 || self.answers.is_behind();
        let lengths = self.answers.slice_lengths();
        let mut length = if is_behind { 0 } else { text.len().min(lengths.sure) };
        if self.is_replaying() {
            length = (length as u64).min(self.left_to_replay()) as usize;
            self.window.feed(&text[..length], |text| self.answers.replay(text));
        } else {
            self.resumed = None;
            let (window, answers) = (&mut self.window, &mut self.answers);
            let attempt = |slice: &[u8], allowance| {
                output.keep_if(|output| {
                    run_trial(window, answers, allowance, |window, answers| {
                        window.feed(slice, |text| answers.read(text, output));
                    })
                })
            };
            match self.pace.try_long(if is_behind { &[] } else { text }, lengths, attempt) {
                Some(read) => length = read,
                None => window.feed(&text[..length], |text| answers.read(text, output)),
            }
            self.finished = self.stopped().is_some();
        }
        // While searching is left to do, report one byte as unread, so that the caller calls again.
        let read = self.owed + length;
        let is_due = text.is_empty() || (self.answers.is_behind() && !self.finished);
        self.owed = if is_due { read.min(1) } else { 0 };
        read - self.owed
    }

    /// Reads all of `text`, by calling [`push`](Self::push) as often as that takes.
    ///
    /// ```
    /// use fyke::{Output, PatternSet, Stream, StreamOptions};
    ///
    /// let mut stream = Stream::new(&PatternSet::new(["an"])?, StreamOptions::default())?;
    /// let mut output = Output::default();
    /// stream.push_all(b"banana", &mut output);
    /// assert_eq!(output.matches.len(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn push_all(&mut self, mut text: &[u8], output: &mut Output) {
        while !text.is_empty() {
            text = &text[self.push(text, output)..];
        }
    }

    /// Ends the text, and gives the output that was waiting for more of it. A stream that is still
    /// [replaying](Self::is_replaying) gives none, since it does not have the text that it held.
    ///
    /// ```
    /// use fyke::{Mode, Output, PatternSet, Stream, StreamOptions};
    ///
    /// let mut stream = Stream::new(&PatternSet::new(["plum"])?, StreamOptions::new(Mode::Redact))?;
    /// let mut output = Output::default();
    /// stream.push_all(b"a plu", &mut output);
    /// assert_eq!(output.text, b"a ");
    /// stream.finish(&mut output);
    /// assert_eq!(output.text, b"a plu");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
    ///
    /// # Examples
    ///
    /// ```
    /// use fyke::{Output, PatternSet, Stream, StreamOptions};
    ///
    /// let mut stream = Stream::new(&PatternSet::new(["old"])?, StreamOptions::default())?;
    /// let mut output = Output::default();
    /// stream.push_all(b"new ol", &mut output);
    /// assert_eq!(stream.follow(&PatternSet::new(["new"])?)?, 1);
    /// stream.push_all(b"d new old", &mut output);
    /// let found: Vec<_> = output.matches.iter().map(|m| (m.start, m.generation)).collect();
    /// assert_eq!(found, [(4, 0), (8, 1)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn follow(&mut self, set: &PatternSet) -> Result<u32, StreamError> {
        self.answers.options.check(set.has_edits())?;
        if self.is_replaying() {
            return Err(StreamError::Unsupported(
                "a stream cannot change its set while it resumes",
            ));
        }
        self.generation = self.generation.saturating_add(1);
        self.answers.follow(set, self.generation, self.window.text());
        Ok(self.generation)
    }

    /// Saves the stream, so that another can [`resume`](Self::resume) just after the output given
    /// so far. That method has an example.
    ///
    /// # Errors
    ///
    /// [`StreamError::Unsupported`] if the stream has ended or changed its set, has
    /// [`Select::Best`](super::Select::Best), or keeps a [`tally`](Self::tally) of more than 2,000
    /// patterns. [`StreamError::Undecided`] if it cannot be saved now but can later.
    pub fn checkpoint(&self) -> Result<Checkpoint, StreamError> {
        let (set, options) = (self.answers.current_set(), &self.answers.options);
        checkpoint::check_resumable(set, options, self.generation)?;
        if self.finished {
            return Err(StreamError::Unsupported("a stream that has ended cannot be resumed"));
        }
        let fingerprint = self.alias.unwrap_or_else(|| set.fingerprint()).of_stream(options);
        let checkpoint = |saved: &Saved| saved.to_checkpoint(fingerprint);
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
    ///
    /// ```
    /// use fyke::{Output, PatternSet, Stream, StreamOptions};
    ///
    /// let mut stream = Stream::new(&PatternSet::new(["tea"])?, StreamOptions::default())?;
    /// stream.push_all("café".as_bytes(), &mut Output::default());
    /// assert_eq!(stream.offset(), 5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn offset(&self) -> u64 {
        self.window.end() - self.owed as u64
    }

    /// How many matches have been selected so far. [`Mode::Stop`] selects only the one it stops at.
    ///
    /// ```
    /// use fyke::{Mode, Output, PatternSet, Stream, StreamOptions};
    ///
    /// let mut stream = Stream::new(&PatternSet::new(["ana"])?, StreamOptions::new(Mode::Count))?;
    /// stream.push_all(b"banana", &mut Output::default());
    /// assert_eq!(stream.count(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
    ///
    /// ```
    /// use fyke::{Mode, Output, PatternSet, Stream, StreamOptions};
    ///
    /// let mut stream = Stream::new(&PatternSet::new(["END"])?, StreamOptions::new(Mode::Stop))?;
    /// let mut output = Output::default();
    /// stream.push_all(b"one END two", &mut output);
    /// assert_eq!(output.text, b"one ");
    /// assert_eq!(stream.stopped().map(|m| m.start), Some(4));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn stopped(&self) -> Option<Match> {
        self.answers.stopped
    }

    /// Whether the stream was resumed, and has not yet been given again all the text before its
    /// checkpoint.
    ///
    /// ```
    /// use fyke::{Output, PatternSet, Stream, StreamOptions};
    ///
    /// let (set, mut output) = (PatternSet::new(["plum"])?, Output::default());
    /// let mut first = Stream::new(&set, StreamOptions::default())?;
    /// first.push_all(b"pl", &mut output);
    /// let mut second = Stream::resume(&set, StreamOptions::default(), &first.checkpoint()?.token)?;
    /// assert!(second.is_replaying());
    /// second.push_all(b"pl", &mut output);
    /// assert!(!second.is_replaying());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn is_replaying(&self) -> bool {
        self.left_to_replay() > 0
    }

    /// The lowest [`generation`](Match::generation) that a later match can have. After
    /// [`follow`](Self::follow), it tells when data about an earlier set can be dropped.
    pub fn oldest_generation(&self) -> u32 {
        self.answers.oldest_generation()
    }

    /// How many bytes at the end of the text are held back, because a later match may start in
    /// them. An overlong match may start even earlier.
    #[cfg_attr(not(feature = "server"), allow(dead_code))]
    pub(crate) fn held_bytes(&self) -> usize {
        self.offset().saturating_sub(self.answers.held()) as usize
    }

    /// The memory for undecided text and for the attempts at it. It is 0 if the set has neither
    /// regexes nor encodings, which are what can make it large.
    #[cfg_attr(not(feature = "server"), allow(dead_code))]
    pub(crate) fn attempt_bytes(&self) -> usize {
        let set = self.answers.current_set();
        match set.has_regexes()
            || set.options().encodings
            || self.oldest_generation() < self.generation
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
