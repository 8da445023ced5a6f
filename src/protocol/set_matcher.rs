//! A stream against a pattern set, as the protocol sees it.

use std::collections::{BTreeMap, HashMap};
use std::mem;
use std::sync::Arc;

use super::fields::{self, Tallied};
use super::following::{self, Following};
use super::problem::Problem;
use super::query::{Mode, StreamQuery};
use super::token::Token;
use super::wire::Unit;
use super::{Field, Matcher, Object, Output, Update};
use crate::catalog::sets::{Meter, Set};
use crate::memory::Reservation;
use crate::records::RecordError;
use crate::{Excerpt, Match, Stream};

/// A set that a stream is about to use.
pub(crate) struct Opened {
    pub(crate) set: Arc<Set>,
    pub(crate) following: Option<Following>,
    /// Absent unless the set is stored.
    pub(crate) meter: Option<Meter>,
    /// The checkpoint to go on from.
    pub(crate) token: Option<Token>,
}

pub(crate) struct SetMatcher {
    stream: Stream,
    mode: Mode,
    unit: Unit,
    checkpoints: bool,
    reports_undecided: bool,
    /// With `show`: the text of each match of the last push, by its start and end.
    excerpts: Option<HashMap<(u64, u64), Excerpt>>,
    /// With `tally`: the version of each generation of the set.
    tallied_versions: Option<BTreeMap<u32, u64>>,
    /// The set that new text is matched against, and its generation.
    set: Arc<Set>,
    generation: u32,
    /// The earlier sets that may still have matches to report.
    earlier: Vec<(u32, Arc<Set>)>,
    following: Option<Following>,
    meter: Option<Meter>,
    /// The reservation for the stream's state, if that is large.
    state_memory: Option<Reservation>,
}

impl Opened {
    /// For a new stream against a set that is not stored.
    pub(crate) fn new(set: Arc<Set>) -> Opened {
        Opened { set, following: None, meter: None, token: None }
    }
}

impl SetMatcher {
    pub(crate) fn new(
        Opened { set, following, meter, token }: Opened,
        query: &StreamQuery,
    ) -> Result<SetMatcher, Problem> {
        let stream = set.stream(query.options()?, token.as_ref().map(|token| &token.stream[..]))?;
        let mut state_memory = None;
        set.reserve_stream(&stream, &mut state_memory)?;
        if query.checkpoints {
            stream.checkpoint()?;
        }
        let &StreamQuery { mode, unit, checkpoints, .. } = query;
        Ok(SetMatcher {
            stream,
            mode,
            unit,
            checkpoints,
            reports_undecided: query.undecided,
            excerpts: query.show.then(HashMap::new),
            tallied_versions: query.tally.then(|| [(0, set.version)].into()),
            set,
            generation: 0,
            earlier: Vec::new(),
            following,
            meter,
            state_memory,
        })
    }

    /// Lends the buffers of the protocol's `output` to the stream, so that it appends to them
    /// without a copy.
    fn lend<T>(
        &mut self,
        output: &mut Output<Match>,
        run: impl FnOnce(&mut Stream, &mut crate::Output) -> T,
    ) -> T {
        let (matches, text) = (mem::take(&mut output.items), mem::take(&mut output.text));
        // Without ids, the metric needs only the number of matches.
        let has_ids = self.set.patterns.longest_id().is_some() || !self.earlier.is_empty();
        let (counted, before) =
            ((has_ids && self.meter.is_some()).then(Vec::new), self.stream.count());
        let mut lent = crate::Output { matches, text, counted, ..crate::Output::default() };
        let result = run(&mut self.stream, &mut lent);
        match (&self.meter, &lent.counted) {
            (Some(meter), Some(counted)) => {
                for run in counted.chunk_by(|one, next| one.0 == next.0) {
                    meter.count(
                        &self.set_of(run[0].0).patterns,
                        run.iter().map(|&(_, index)| index),
                    );
                }
            }
            (Some(meter), None) => meter.add("", self.stream.count() - before),
            (None, _) => {}
        }
        if let Some(excerpts) = &mut self.excerpts {
            let matches = lent.matches.iter().copied().chain(self.stream.stopped());
            *excerpts = matches.map(|found| (found.start, found.end)).zip(lent.excerpts).collect();
        }
        (output.items, output.text) = (lent.matches, lent.text);
        output.text.extend_from_slice(lent.symbols.as_bytes());
        result
    }

    fn set_of(&self, generation: u32) -> &Set {
        self.earlier.iter().find(|one| one.0 == generation).map_or(&self.set, |(_, set)| set)
    }

    fn may_stop(&self) -> bool {
        self.mode == Mode::Stop || (self.mode == Mode::Redact && self.set.patterns.has_stops())
    }
}

impl Matcher for SetMatcher {
    type Item = Match;

    fn field(&self) -> Field {
        self.mode.field(Field::Matches)
    }

    fn start(&self) -> u64 {
        self.stream.offset()
    }

    fn update(&self) -> Option<Update> {
        self.following.as_ref()?.update()
    }

    fn begin_frame(&mut self) -> Result<(), Problem> {
        let Some(following) = self.following.as_mut().filter(|_| self.stream.stopped().is_none())
        else {
            return Ok(());
        };
        let oldest = self.stream.oldest_generation();
        self.earlier.retain(|&(generation, _)| generation >= oldest);
        if let Some(next) = following.next()? {
            next.reserve_stream(&self.stream, &mut self.state_memory)?;
            let generation = self.stream.follow(&next.patterns)?;
            self.tallied_versions.as_mut().map(|known| known.insert(generation, next.version));
            let replaced = mem::replace(&mut self.generation, generation);
            self.earlier.push((replaced, mem::replace(&mut self.set, next)));
        }
        Ok(())
    }

    fn push(&mut self, text: &[u8], output: &mut Output<Match>) -> usize {
        self.lend(output, |stream, output| stream.push(text, output))
    }

    fn check_push(&mut self) -> Result<(), Problem> {
        Ok(self.set.reserve_stream(&self.stream, &mut self.state_memory)?)
    }

    fn check_end(&mut self) -> Result<(), Problem> {
        if self.stream.is_replaying() { Err(RecordError::EndedEarly.into()) } else { Ok(()) }
    }

    fn finish(&mut self, output: &mut Output<Match>) {
        self.lend(output, Stream::finish);
    }

    fn has_stopped(&self) -> bool {
        self.stream.stopped().is_some()
    }

    fn count(&self) -> u64 {
        self.stream.count()
    }

    fn spare_bytes(&self) -> usize {
        fields::spare_bytes(self.excerpts.is_some(), self.tallied_versions.is_some())
    }

    fn write_item(&self, found: &Match, json: &mut Vec<u8>) {
        let excerpt = self.excerpts.as_ref().and_then(|all| all.get(&(found.start, found.end)));
        let (set, follows) = (self.set_of(found.generation), self.following.is_some());
        fields::write_match(&mut Object::new(json), found, set, excerpt, follows);
    }

    fn describe_ready(&self, ready: &mut Object<'_>) {
        fields::write_set(ready, &self.set);
        ready.field("mode", self.mode).field("unit", self.unit);
    }

    fn describe_answer(&mut self, answer: &mut Object<'_>) {
        self.following.iter_mut().for_each(|following| following.announce(answer));
        if self.reports_undecided {
            answer.field("undecided", self.stream.held_bytes());
        }
        if let Some(Ok(checkpoint)) = self.checkpoints.then(|| self.stream.checkpoint()) {
            Token { version: self.set.version, stream: checkpoint.token, records: None }
                .write(checkpoint.from, answer);
        }
    }

    fn describe_done(&mut self, done: &mut Object<'_>) {
        self.following.iter_mut().for_each(|following| following.announce(done));
        match self.stream.stopped() {
            Some(found) => self.write_item(&found, done.name("stopped")),
            None if self.may_stop() => _ = done.field("stopped", ()),
            None => {}
        }
        if let Some(versions) = &self.tallied_versions {
            let entries = self.stream.tally();
            let tallied = entries.iter().map(|entry| Tallied {
                index: entry.index,
                id: entry.id.as_deref(),
                count: entry.count,
                version: self.following.as_ref().map(|_| versions[&entry.generation]),
            });
            fields::write_tally(done, tallied);
        }
    }

    fn interruption(&self) -> impl Future<Output = Problem> + Send + use<> {
        following::interruption(self.following.clone())
    }
}
