//! What records are matched against, a set or an index, and one search of one text in it.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_128;

use super::RecordError;
use super::counts::{Counts, TallyLine};
use crate::catalog::sets::{Meter, Set};
use crate::index::{self, Passage, PassageScanner, Snapshot};
use crate::{Excerpt, MaskStyle, Match, Mode, Output, Stream, StreamError, StreamOptions, Unit};

pub(crate) struct Target {
    /// Against an index, only the mode, the unit and `show` count.
    pub(super) options: StreamOptions,
    source: Source,
}

enum Source {
    Set(Box<SetSource>),
    Index { snapshot: Snapshot, min_length: u64 },
}

struct SetSource {
    set: Arc<Set>,
    /// A stream that has read nothing. Each text gets a clone of it.
    start: Stream,
    /// The same for masking a record that is shown. Present only if the set is secret.
    masker: Option<Stream>,
    meter: Option<Meter>,
    follows: bool,
}

/// A match in a set, or a passage from an index.
pub(crate) enum Found {
    Match(Match, Arc<Set>, Option<Excerpt>),
    Passage(Passage),
}

/// The search of one text.
pub(super) enum Search {
    Set {
        stream: Box<Stream>,
        /// The sets that may still have matches, by generation. Empty if matches are not counted.
        sets: Vec<(u32, Arc<Set>)>,
    },
    Index {
        scanner: Box<PassageScanner>,
        /// How many bytes the scanner has released.
        released: u64,
    },
}

impl Target {
    /// With `follows`, [`Target::follow`] may replace the set.
    pub(crate) fn of_set(
        set: Arc<Set>,
        options: StreamOptions,
        meter: Option<Meter>,
        follows: bool,
    ) -> Result<Target, StreamError> {
        let is_secret = set.options.secret;
        let searching =
            StreamOptions { tally: false, show: options.show && !is_secret, ..options.clone() };
        let masking = StreamOptions {
            mask: options.mask.clone(),
            mask_style: options.mask_style,
            ..StreamOptions::new(Mode::Redact)
        };
        let needs_masker = is_secret && options.show && options.mode == Mode::Matches;
        let masker = needs_masker.then(|| set.stream(masking, None)).transpose()?;
        let source = SetSource { start: set.stream(searching, None)?, masker, set, meter, follows };
        Ok(Target { options, source: Source::Set(Box::new(source)) })
    }

    pub(crate) fn of_index(snapshot: Snapshot, min_length: u64, options: StreamOptions) -> Target {
        Target { options, source: Source::Index { snapshot, min_length } }
    }

    pub(super) fn follow(&mut self, set: Arc<Set>) -> Result<(), StreamError> {
        if let Source::Set(source) = &self.source {
            *self = Target::of_set(set, self.options.clone(), source.meter.clone(), true)?;
        }
        Ok(())
    }

    pub(crate) fn set(&self) -> Option<&Arc<Set>> {
        match &self.source {
            Source::Set(source) => Some(&source.set),
            Source::Index { .. } => None,
        }
    }

    pub(super) fn gives_text(&self) -> bool {
        matches!(self.options.mode, Mode::Redact | Mode::Stop)
    }

    pub(crate) fn may_stop(&self) -> bool {
        let has_stops = self.set().is_some_and(|set| set.patterns.has_stops());
        self.options.mode == Mode::Stop || self.options.mode == Mode::Redact && has_stops
    }

    pub(super) fn unit(&self) -> Unit {
        self.options.unit
    }

    pub(super) fn counts_stars(&self) -> bool {
        self.options.mask_style == MaskStyle::Stars
    }

    /// Whether a record has to be masked before it is shown.
    pub(super) fn hides_shown(&self) -> bool {
        matches!(&self.source, Source::Set(source) if source.masker.is_some())
    }

    pub(super) fn check(&self) -> Result<(), RecordError> {
        match self.options.mode {
            Mode::Symbols => Err(RecordError::Unsupported(
                "`mode=symbols` does not work with `records`: use `mode=matches`",
            )),
            _ => Ok(()),
        }
    }

    /// Starts a search. If it `is_for_showing`, it only masks, and counts nothing.
    pub(super) fn search(&self, is_for_showing: bool) -> Search {
        match &self.source {
            Source::Set(source) => match source.masker.as_ref().filter(|_| is_for_showing) {
                Some(masker) => Search::Set { stream: Box::new(masker.clone()), sets: Vec::new() },
                None => Search::Set {
                    stream: Box::new(source.start.clone()),
                    sets: vec![(0, Arc::clone(&source.set))],
                },
            },
            Source::Index { snapshot, min_length } => {
                let mode =
                    if self.gives_text() { index::Mode::Stop } else { index::Mode::Passages };
                let scanner = PassageScanner::new(snapshot.clone(), mode, *min_length, self.unit());
                Search::Index { scanner: Box::new(scanner.with_documents()), released: 0 }
            }
        }
    }

    /// Adds a match for each of the `indices` in `set` to `counts`, and to the server's metric.
    pub(super) fn count(
        &self,
        set: &Set,
        indices: impl Iterator<Item = usize> + Clone,
        counts: &mut Counts,
    ) {
        let Source::Set(source) = &self.source else { return };
        counts.matches += indices.clone().count() as u64;
        source.meter.as_ref().inspect(|meter| meter.count(&set.patterns, indices.clone()));
        for index in indices.filter(|_| self.options.tally) {
            let Some(pattern) = set.patterns.get(index) else { continue };
            let identity = || {
                xxh3_128(pattern.text) ^ xxh3_128(pattern.id.unwrap_or_default().as_bytes()) << 1
            };
            let line = counts.tally.entry(if source.follows { identity() } else { index as u128 });
            let line = line.or_insert_with(|| TallyLine {
                version: 0,
                index,
                id: pattern.id.map(Into::into),
                count: 0,
            });
            (line.version, line.index, line.count) = (set.version, index, line.count + 1);
        }
    }
}

impl Found {
    pub(super) fn edges(&mut self) -> (&mut u64, &mut u64) {
        match self {
            Found::Match(Match { start, end, .. }, ..)
            | Found::Passage(Passage { start, end, .. }) => (start, end),
        }
    }
}

impl Search {
    /// Reads some of `text` and returns how many bytes, or ends the text if given `None`. Matches
    /// go to `found`, and text to `output`, which is emptied first.
    pub(super) fn read(
        &mut self,
        text: Option<&[u8]>,
        output: &mut Output,
        found: &mut Vec<Found>,
        (target, counts): (&Target, &mut Counts),
    ) -> usize {
        output.text.clear();
        output.copies.iter_mut().for_each(Vec::clear);
        match self {
            Search::Set { stream, sets } => {
                let counted = output.counted.get_or_insert_default();
                counted.clear();
                let read = text.map_or(0, |text| stream.push(text, output));
                if text.is_none() {
                    stream.finish(output);
                }
                for (generation, set) in sets.iter() {
                    let own = output.counted.iter().flatten().filter(|one| one.0 == *generation);
                    target.count(set, own.map(|&(_, index)| index), counts);
                }
                let mut excerpts = output.excerpts.drain(..);
                found.extend(output.matches.drain(..).chain(stream.stopped()).filter_map(|one| {
                    let (_, set) =
                        sets.iter().find(|(generation, _)| *generation == one.generation)?;
                    Some(Found::Match(one, Arc::clone(set), excerpts.next()))
                }));
                read
            }
            Search::Index { scanner, released } => {
                let (mut passages, before) = (Vec::new(), scanner.count());
                let read =
                    text.map_or(0, |text| scanner.push(text, &mut passages, &mut output.text));
                if text.is_none() {
                    scanner.finish(&mut passages, &mut output.text);
                    let (covered, symbols) = scanner.symbol_counts();
                    (counts.covered, counts.symbols) =
                        (counts.covered + covered, counts.symbols + symbols);
                    for (document, covered) in scanner.documents() {
                        *counts.documents.entry(Arc::clone(document)).or_default() += covered;
                    }
                }
                counts.matches += scanner.count() - before;
                let copy = *released..*released + output.text.len() as u64;
                *released = copy.end;
                output.copies.iter_mut().for_each(|copies| copies.push((copy.clone(), 0)));
                let passages = passages.into_iter().filter_map(|one| match one {
                    index::Found::Passage(passage) => Some(passage),
                    index::Found::Length(_) => None,
                });
                let stop = scanner.stopped().filter(|_| !scanner.has_backlog()).cloned();
                found.extend(passages.chain(stop).map(Found::Passage));
                read
            }
        }
    }

    /// Whether the search has output left. To get it, call `read` with an empty text.
    pub(super) fn has_backlog(&self) -> bool {
        matches!(self, Search::Index { scanner, .. } if scanner.has_backlog())
    }

    /// Whether a match has ended the text. That match was the last to be found.
    pub(super) fn has_stopped(&self) -> bool {
        match self {
            Search::Set { stream, .. } => stream.stopped().is_some(),
            Search::Index { scanner, .. } => scanner.stopped().is_some() && !scanner.has_backlog(),
        }
    }

    /// Leaves the matches that start in later text to `set`.
    pub(super) fn follow(&mut self, set: &Arc<Set>) -> Result<(), StreamError> {
        if let Search::Set { stream, sets } = self {
            let generation = stream.follow(&set.patterns)?;
            sets.push((generation, Arc::clone(set)));
            sets.retain(|&(generation, _)| generation >= stream.oldest_generation());
        }
        Ok(())
    }

    pub(super) fn memory_bytes(&self) -> usize {
        match self {
            Search::Set { stream, sets } => {
                stream.attempt_bytes() + sets.last().map_or(0, |(_, set)| set.bytes_per_stream())
            }
            Search::Index { scanner, .. } => scanner.memory_bytes(),
        }
    }
}
