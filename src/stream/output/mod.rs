//! Turning matches into the output of a mode.
//!
//! The modes `matches` and `count` need only the selection. Each other mode has a file, with a
//! writer that knows how far its own output has got.

mod excerpt;
mod redact;
mod ruler;
mod select;
mod sets;
mod stop;
mod symbols;
mod tally;

use std::ops::Range;

pub use excerpt::Excerpt;
use redact::Redactor;
use ruler::Ruler;
use select::Longest;
use sets::Sets;
use stop::Stopper;
use symbols::Marker;
use tally::Tally;
pub use tally::TallyEntry;

use super::checkpoint::Saved;
use super::merge::Merge;
use super::overlong::Overlongs;
use super::pace::{Limited, SliceLengths};
use super::window::Text;
use super::{Match, Mode, PatternSet, Select, StreamOptions};
use crate::matching::Allowance;

/// The output of a [`Stream`](super::Stream). The stream only appends, to the fields that its
/// options use, so take from them what you have handled.
///
/// ```
/// use fyke::{Mode, Output, PatternSet, Stream, StreamOptions};
///
/// let mut stream = Stream::new(&PatternSet::new(["plum"])?, StreamOptions::new(Mode::Redact))?;
/// let mut output = Output::default();
/// stream.push_all(b"a pl", &mut output);
/// assert_eq!(std::mem::take(&mut output.text), b"a ");
/// stream.push_all(b"um!", &mut output);
/// assert_eq!(output.text, b"[REDACTED]!");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// For [`Mode::Matches`].
    pub matches: Vec<Match>,
    /// For [`Mode::Symbols`].
    pub symbols: String,
    /// For [`Mode::Redact`] and [`Mode::Stop`]. It is always cut between symbols.
    pub text: Vec<u8>,
    /// With [`show`](StreamOptions::show): the text of each of `matches`, or of the match that
    /// [stopped](super::Stream::stopped) the stream.
    pub excerpts: Vec<Excerpt>,
    /// If present, it collects each range of the input that is copied unmasked, with the position
    /// of the copy in `text`.
    pub(crate) copies: Option<Vec<(Range<u64>, usize)>>,
    /// If present, it collects the generation and index of each counted match, in any mode.
    pub(crate) counted: Option<Vec<(u32, usize)>>,
}

impl Output {
    /// Calls `write` to append output, and removes that output again if `write` returns false.
    pub(super) fn keep_if(&mut self, write: impl FnOnce(&mut Output) -> bool) -> bool {
        let (matches, symbols) = (self.matches.len(), self.symbols.len());
        let (text, excerpts) = (self.text.len(), self.excerpts.len());
        let copies = self.copies.as_ref().map_or(0, Vec::len);
        let counted = self.counted.as_ref().map_or(0, Vec::len);
        let is_kept = write(self);
        if !is_kept {
            self.matches.truncate(matches);
            self.symbols.truncate(symbols);
            self.text.truncate(text);
            self.excerpts.truncate(excerpts);
            self.copies.iter_mut().for_each(|list| list.truncate(copies));
            self.counted.iter_mut().for_each(|list| list.truncate(counted));
        }
        is_kept
    }
}

/// The state that turns a text into a mode's output. The text itself is in the `Window`.
#[derive(Clone)]
pub(super) struct Answers {
    pub(super) options: StreamOptions,
    pub(super) count: u64,
    pub(super) stopped: Option<Match>,
    merge: Merge,
    sets: Sets,
    writer: Writer,
    ruler: Ruler,
    tally: Option<Box<Tally>>,
    /// In `mode=matches`: the open overlong occurrences, already in the stream's unit, each with
    /// its excerpt.
    overlongs: Overlongs<Option<Excerpt>>,
}

#[derive(Clone)]
enum Writer {
    /// For `matches` and `count`, with every match or the best ones.
    All,
    /// For `matches` and `count`, with `select=longest`.
    Longest(Longest),
    Symbols(Marker),
    Redact(Redactor),
    Stop(Stopper),
}

impl Limited for Answers {
    fn allowance(&mut self) -> &mut Allowance {
        self.merge.allowance()
    }
}

impl Answers {
    /// Starts from the checkpoint `saved`. `text` is empty, and begins where the replay does.
    pub(super) fn new(
        set: &PatternSet,
        options: StreamOptions,
        saved: &Saved,
        text: Text,
    ) -> Answers {
        let written = saved.written.max(saved.floor);
        let writer = match options.mode {
            _ if options.select == Select::Longest => Writer::Longest(Longest::new(written)),
            Mode::Matches | Mode::Count => Writer::All,
            Mode::Symbols => Writer::Symbols(Marker { written }),
            Mode::Redact => Writer::Redact(Redactor::new(written, saved.starred)),
            Mode::Stop => Writer::Stop(Stopper { written }),
        };
        Answers {
            count: saved.count,
            stopped: None,
            merge: Merge::new(set, &options, saved, text),
            sets: Sets::new(set),
            writer,
            ruler: Ruler::new(options.reported_unit(), saved.from, saved.units),
            tally: options.tally.then(|| Box::new(Tally::new(&saved.tally))),
            overlongs: Overlongs::new(),
            options,
        }
    }

    /// The lengths of the slices in which to feed it text, so that one step gives bounded output.
    pub(super) fn slice_lengths(&self) -> SliceLengths {
        let in_matches = |bytes: usize| bytes / size_of::<Match>();
        let (mask, excerpt) = match self.options.mode {
            Mode::Redact => (redact::longest_mask(&self.sets, &self.options), 0),
            Mode::Matches if self.options.show => (0, excerpt::longest(&self.sets)),
            _ => (0, 0),
        };
        self.merge.slice_lengths(in_matches(mask), 1 + in_matches(excerpt))
    }

    /// Appends the output for the new part of `text`. Returns the offset from which the text is
    /// still needed.
    pub(super) fn read(&mut self, text: Text, output: &mut Output) -> u64 {
        if self.stopped.is_some() {
            return text.settled;
        }
        // In every mode, the end of `output.matches` serves as the buffer for the new matches.
        let first = output.matches.len();
        match (self.options.mode, &self.writer, &self.tally) {
            (Mode::Count, Writer::All, None) if output.counted.is_none() => {
                self.merge.read(text, |found| self.count += u64::from(!found.is_closing))
            }
            _ => self.gather(text, &mut output.matches),
        }
        match &mut self.writer {
            Writer::Longest(longest) => {
                output.matches.truncate(first);
                longest.release(self.merge.undecided(text), &mut output.matches);
            }
            Writer::Stop(_) => output.matches.truncate(first + 1),
            _ => {}
        }
        let selected = &output.matches[first..];
        let counted = || selected.iter().filter(|found| !found.is_closing);
        self.count += counted().count() as u64;
        if let Some(tally) = &mut self.tally {
            counted().for_each(|found| tally.add(found));
        }
        if let Some(list) = &mut output.counted {
            list.extend(counted().map(|found| (found.generation, found.index)));
        }

        let needed = self.merge.trim(text);
        let stop = match &mut self.writer {
            Writer::All | Writer::Longest(_) => None,
            Writer::Symbols(marker) => {
                marker.write(text, selected, self.merge.horizon(), &mut output.symbols);
                None
            }
            Writer::Redact(redactor) => {
                redactor.extend_overlongs(self.merge.horizon());
                redactor.write(text, needed.held, &self.sets, &self.options, output)
            }
            Writer::Stop(stopper) => {
                let first = selected.first().copied();
                stopper.write(text, first, needed.held, output)
            }
        };
        if let Some((found, excerpt)) = stop.map(|found| self.present(text, found)) {
            self.stopped = Some(found);
            output.excerpts.extend(excerpt);
        }
        if self.options.mode != Mode::Matches {
            output.matches.truncate(first);
        } else if self.options.rounds_outward()
            || self.options.show
            || self.sets.any(PatternSet::has_regexes)
        {
            let excerpts = &mut output.excerpts;
            output
                .matches
                .extract_if(first.., |found| !self.list(text, found, excerpts))
                .for_each(drop);
        }
        self.ruler.forget_before(text, needed.context);
        self.retire_sets();
        needed.context
    }

    /// Reads text from before a checkpoint, to rebuild the state that the stream had there. It
    /// gives no output.
    pub(super) fn replay(&mut self, text: Text) -> u64 {
        self.gather(text, &mut Vec::new());
        text.start
    }

    pub(super) fn follow(&mut self, set: &PatternSet, generation: u32, text: Text) {
        self.merge.follow(set, generation, text);
        self.sets.push(generation, set);
        self.retire_sets();
    }

    /// The state for a checkpoint after `text` has been [read](Self::read), or `None` if no
    /// checkpoint is possible here.
    pub(super) fn save(&self, text: Text) -> Option<Saved> {
        let (written, starred) = match &self.writer {
            Writer::All => (0, None),
            Writer::Longest(longest) => (longest.released_until, None),
            Writer::Symbols(Marker { written }) | Writer::Stop(Stopper { written }) => {
                (*written, None)
            }
            Writer::Redact(redactor) => redactor.progress(),
        };
        let saved = self.merge.save()?;
        Some(Saved {
            offset: text.end(),
            written,
            units: self.ruler.at(text, saved.from),
            count: self.count,
            starred,
            tally: self.tally.as_ref().map_or_else(Vec::new, |tally| tally.save()),
            ..saved
        })
    }

    pub(super) fn tally(&self) -> Vec<TallyEntry> {
        self.tally.as_ref().map_or_else(Vec::new, |tally| tally.entries(&self.sets))
    }

    pub(super) fn is_behind(&self) -> bool {
        self.merge.is_behind()
    }

    pub(super) fn held(&self) -> u64 {
        self.merge.held()
    }

    /// The memory that grows with the text that is undecided, or with the tally.
    pub(super) fn state_bytes(&self) -> usize {
        let held = match &self.writer {
            Writer::Longest(longest) => longest.memory_bytes(),
            Writer::Redact(redactor) => redactor.memory_bytes(),
            _ => 0,
        };
        held + self.merge.state_bytes()
            + self.tally.as_ref().map_or(0, |tally| tally.memory_bytes())
    }

    /// The set that new text is matched against.
    pub(super) fn current_set(&self) -> &PatternSet {
        self.sets.current()
    }

    /// The lowest generation that a later match can have.
    pub(super) fn oldest_generation(&self) -> u32 {
        let held = match &self.writer {
            Writer::Longest(longest) => longest.oldest_generation(),
            Writer::Redact(redactor) => redactor.oldest_generation(),
            _ => None,
        };
        held.into_iter().fold(self.merge.oldest_generation(), u32::min)
    }

    /// Appends the new matches in `text` to `all`, and passes them to the writer if that keeps
    /// matches.
    fn gather(&mut self, text: Text, all: &mut Vec<Match>) {
        let first = all.len();
        self.merge.read(text, |found| all.push(found));
        self.ruler.extend(text);
        let new = &mut all[first..];
        if let Writer::Longest(longest) = &mut self.writer {
            return new.iter().for_each(|&found| longest.offer(found));
        }
        let splits_symbol = |found: &Match| rounded_outward(text, *found) != *found;
        if self.options.rounds_outward() && new.iter().any(splits_symbol) {
            new.iter_mut().for_each(|found| *found = rounded_outward(text, *found));
            new.sort_by_key(Match::order);
        }
        if let Writer::Redact(redactor) = &mut self.writer {
            all.extract_if(first.., |found| !redactor.accept(*found, &self.sets)).for_each(drop);
        }
    }

    /// Converts `found` to the stream's unit, appends its excerpt, and returns whether to list it
    /// now. An overlong occurrence is listed once, when it closes.
    #[inline]
    fn list(&mut self, text: Text, found: &mut Match, excerpts: &mut Vec<Excerpt>) -> bool {
        let (mut shown, mut excerpt) = self.present(text, *found);
        if found.is_closing {
            let Some(whole) = self.overlongs.close(&shown) else { return false };
            (shown, excerpt) = whole;
        } else if found.overlong {
            self.overlongs.open(shown, excerpt);
            return false;
        }
        *found = shown;
        excerpts.extend(excerpt);
        true
    }

    /// `found` in the stream's unit, and its text if that is wanted.
    #[inline]
    fn present(&self, text: Text, mut found: Match) -> (Match, Option<Excerpt>) {
        if self.options.rounds_outward() {
            found = rounded_outward(text, found);
        }
        let excerpt = self
            .options
            .show
            .then(|| Excerpt::new(text.get(found.start..found.end), found.overlong));
        let (start, end) = (self.ruler.at(text, found.start), self.ruler.at(text, found.end));
        (Match { start, end, ..found }, excerpt)
    }

    /// Lets go of the earlier sets that can have no more matches.
    #[inline]
    fn retire_sets(&mut self) {
        if !self.sets.has_earlier() {
            return;
        }
        for (generation, set) in self.sets.take_before(self.oldest_generation()) {
            if let Some(tally) = &mut self.tally {
                tally.retire(generation, &set);
            }
        }
    }
}

/// `found`, widened to whole symbols.
fn rounded_outward(text: Text, found: Match) -> Match {
    Match { start: text.round_down(found.start), end: text.round_up(found.end), ..found }
}

/// Copies any text between `written` and `until` to `output`, and moves `written` past it.
fn pass_on(text: Text, until: u64, written: &mut u64, output: &mut Output) {
    if *written < until {
        if let Some(copies) = &mut output.copies {
            copies.push((*written..until, output.text.len()));
        }
        output.text.extend_from_slice(text.get(*written..until));
        *written = until;
    }
}
