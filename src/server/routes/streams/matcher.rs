//! A stream against a pattern set, as the protocol sees it.

use std::collections::{BTreeMap, HashMap};
use std::mem;
use std::sync::Arc;

use super::options::{Mode, StreamQuery};
use super::token::Token;
use crate::catalog::sets::{self, Set, SetOptions, Versions};
use crate::memory::Reservation;
use crate::server::access::Role;
use crate::server::problem::{Code, Problem};
use crate::server::routes::patterns::about;
use crate::server::stream::{Field, Matcher, Object, Output, SPARE_BYTES, Update};
use crate::server::wire::{self, Unit};
use crate::{Excerpt, Match, Stream};

/// A longer pattern is not repeated in its matches.
const MAX_SHOWN_BYTES: usize = 4 << 10;

/// The most entries in `tally`, and the bytes after which no more are added.
const MAX_TALLY_ENTRIES: usize = 1_000;
const MAX_TALLY_BYTES: usize = 120 << 10;

pub(crate) struct SetMatcher {
    stream: Stream,
    mode: Mode,
    unit: Unit,
    checkpoints: bool,
    /// With `show`: the text of each match of the last push, by its start and end.
    excerpts: Option<HashMap<(u64, u64), Excerpt>>,
    /// With `tally`: the version of each generation of the set.
    tallied_versions: Option<BTreeMap<u32, u64>>,
    /// The set that new text is matched against.
    set: Arc<Set>,
    following: Option<Following>,
    /// For the stream's state, where that is large.
    state_memory: Option<Reservation>,
}

struct Following {
    versions: Versions,
    role: Role,
    /// The generation of the current set.
    generation: u32,
    /// The sets that may still have matches to report, each with its generation.
    earlier: Vec<(u32, Arc<Set>)>,
    /// Whether the client has yet to be told of the current set.
    has_moved: bool,
}

impl SetMatcher {
    /// Starts a stream against `set`, or resumes one. With `versions`, it moves on to each of them
    /// that the role may use.
    pub(crate) fn new(
        set: Arc<Set>,
        versions: Option<(Versions, Role)>,
        query: &StreamQuery,
        token: Option<Token>,
    ) -> Result<SetMatcher, Problem> {
        check_use(Role::Writer, query.show, &set.options)?;
        let stream = set.stream(query.options()?, token.as_ref().map(|token| &token.stream[..]))?;
        let mut state_memory = None;
        set.reserve_stream(&stream, &mut state_memory)?;
        if query.checkpoints {
            stream.checkpoint()?;
        }
        let follow = |(versions, role)| Following {
            versions,
            role,
            generation: 0,
            earlier: Vec::new(),
            has_moved: false,
        };
        let &StreamQuery { mode, unit, checkpoints, .. } = query;
        Ok(SetMatcher {
            stream,
            mode,
            unit,
            checkpoints,
            excerpts: query.show.then(HashMap::new),
            tallied_versions: query.tally.then(|| [(0, set.version)].into()),
            set,
            following: versions.map(follow),
            state_memory,
        })
    }

    /// Lets the stream append to the protocol's `output` without a copy.
    fn lend<T>(
        &mut self,
        output: &mut Output<Match>,
        run: impl FnOnce(&mut Stream, &mut crate::Output) -> T,
    ) -> T {
        let (matches, text) = (mem::take(&mut output.items), mem::take(&mut output.text));
        let mut lent = crate::Output { matches, text, ..crate::Output::default() };
        let result = run(&mut self.stream, &mut lent);
        if let Some(excerpts) = &mut self.excerpts {
            let matches = lent.matches.iter().copied().chain(self.stream.stopped());
            *excerpts = matches.map(|found| (found.start, found.end)).zip(lent.excerpts).collect();
        }
        (output.items, output.text) = (lent.matches, lent.text);
        output.text.extend_from_slice(lent.symbols.as_bytes());
        result
    }

    fn may_stop(&self) -> bool {
        self.mode == Mode::Stop || (self.mode == Mode::Redact && self.set.patterns.has_stops())
    }

    /// Adds `tally`, and `tally_truncated` if it leaves out any pattern that had a match.
    fn write_tally(&self, versions: &BTreeMap<u32, u64>, done: &mut Object<'_>) {
        let (entries, json) = (self.stream.tally(), done.name("tally"));
        let (end, mut listed) = (json.len() + MAX_TALLY_BYTES, 0);
        json.push(b'[');
        while listed < entries.len().min(MAX_TALLY_ENTRIES) && json.len() < end {
            json.extend((listed > 0).then_some(b','));
            let (entry, mut object) = (&entries[listed], Object::new(json));
            object.field("index", entry.index);
            if let Some(id) = &entry.id {
                object.field("id", id);
            }
            object.field("count", entry.count);
            if self.following.is_some() {
                object.field("version", versions[&entry.generation]);
            }
            listed += 1;
        }
        json.push(b']');
        if listed < entries.len() {
            done.field("tally_truncated", true);
        }
    }

    fn announce_version(&mut self, message: &mut Object<'_>) {
        if self.following.as_mut().is_some_and(|following| mem::take(&mut following.has_moved)) {
            message.field("version", self.set.version);
        }
    }
}

impl Matcher for SetMatcher {
    type Item = Match;

    fn field(&self) -> Field {
        match self.mode {
            Mode::Matches => Field::Matches,
            Mode::Symbols => Field::Symbols,
            Mode::Count => Field::Count,
            Mode::Redact | Mode::Stop => Field::Text,
        }
    }

    fn start(&self) -> u64 {
        self.stream.offset()
    }

    /// A stream that follows a set waits while a newer version of it is being loaded.
    fn update(&self) -> Option<Update> {
        let versions = &self.following.as_ref()?.versions;
        let (loading, name) =
            (versions.loading_after(self.set.version)?, versions.name().to_owned());
        Some(Box::pin(async move { loading.await.map_err(|error| ended(&name, error)) }))
    }

    fn begin_frame(&mut self) -> Result<(), Problem> {
        let Some(following) = self.following.as_mut().filter(|_| self.stream.stopped().is_none())
        else {
            return Ok(());
        };
        let oldest = self.stream.oldest_generation();
        following.earlier.retain(|&(generation, _)| generation >= oldest);
        let versions = &mut following.versions;
        if let Some(next) = versions.unseen().map_err(|error| ended(versions.name(), error))? {
            check_use(following.role, self.excerpts.is_some(), &next.options)?;
            next.reserve_stream(&self.stream, &mut self.state_memory)?;
            let generation = self.stream.follow(&next.patterns)?;
            self.tallied_versions.as_mut().map(|known| known.insert(generation, next.version));
            let replaced = mem::replace(&mut following.generation, generation);
            following.earlier.push((replaced, mem::replace(&mut self.set, next)));
            following.has_moved = true;
        }
        Ok(())
    }

    fn push(&mut self, text: &[u8], output: &mut Output<Match>) -> usize {
        self.lend(output, |stream, output| stream.push(text, output))
    }

    fn check_memory(&mut self) -> Result<(), Problem> {
        Ok(self.set.reserve_stream(&self.stream, &mut self.state_memory)?)
    }

    fn check_end(&self) -> Result<(), Problem> {
        if self.stream.is_replaying() {
            return Err(Code::InvalidInput.because(
                "the text ended before the checkpoint was reached: send it again from byte `from`",
            ));
        }
        Ok(())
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

    /// A match's text takes as much again as its other fields, and a tally has one entry too many.
    fn spare_bytes(&self) -> usize {
        let excerpt = self.excerpts.as_ref().map_or(0, |_| SPARE_BYTES);
        let tally = self.tallied_versions.as_ref().map_or(0, |_| MAX_TALLY_BYTES + SPARE_BYTES);
        SPARE_BYTES + excerpt + tally
    }

    fn write_item(&self, found: &Match, json: &mut Vec<u8>) {
        let mut earlier = self.following.iter().flat_map(|following| &following.earlier);
        let set = earlier
            .find(|(generation, _)| *generation == found.generation)
            .map_or(&self.set, |(_, set)| set);
        let mut object = Object::new(json);
        object.field("start", found.start).field("end", found.end).field("index", found.index);
        let shown =
            set.patterns.pattern(found.index).filter(|bytes| bytes.len() <= MAX_SHOWN_BYTES);
        if let Some(Ok(pattern)) = shown.filter(|_| !set.options.secret).map(str::from_utf8) {
            object.field("pattern", pattern);
        }
        if let Some(id) = set.patterns.get(found.index).and_then(|pattern| pattern.id) {
            object.field("id", id);
        }
        if let Some(excerpt) =
            self.excerpts.as_ref().and_then(|all| all.get(&(found.start, found.end)))
        {
            object.field("match", wire::lossy(&excerpt.text));
            if let Some(encoded) = wire::base64_if_needed(&excerpt.text) {
                object.field("match_base64", encoded);
            }
            if excerpt.is_truncated {
                object.field("match_truncated", true);
            }
        }
        if set.options.matching.max_edits.is_some() {
            object.field("edits", found.edits);
        }
        if found.overlong {
            object.field("overlong", true);
        }
        if self.following.is_some() {
            object.field("version", set.version);
        }
    }

    fn describe_ready(&self, ready: &mut Object<'_>) {
        if self.set.version > 0 {
            ready.field("version", self.set.version);
        }
        ready
            .field("engine", self.set.options.matching.engine.name())
            .field("mode", self.mode)
            .field("unit", self.unit);
    }

    fn describe_answer(&mut self, answer: &mut Object<'_>) {
        self.announce_version(answer);
        if let Some(Ok(checkpoint)) = self.checkpoints.then(|| self.stream.checkpoint()) {
            let token = Token { version: self.set.version, stream: checkpoint.token };
            Object::new(answer.name("checkpoint"))
                .field("from", checkpoint.from)
                .field("token", token.encode());
        }
    }

    fn describe_done(&mut self, done: &mut Object<'_>) {
        self.announce_version(done);
        match self.stream.stopped() {
            Some(found) => self.write_item(&found, done.name("stopped")),
            None if self.may_stop() => _ = done.field("stopped", ()),
            None => {}
        }
        if let Some(versions) = &self.tallied_versions {
            self.write_tally(versions, done);
        }
    }

    fn interruption(&self) -> impl Future<Output = Problem> + Send + use<> {
        let versions =
            self.following.as_ref().map(|following| (following.versions.clone(), following.role));
        let shows = self.excerpts.is_some();
        async move {
            let Some((mut versions, role)) = versions else {
                return std::future::pending().await;
            };
            loop {
                let next = versions.next().await.map_err(|error| ended(versions.name(), error));
                if let Err(problem) = next.and_then(|set| check_use(role, shows, &set.options)) {
                    return problem;
                }
            }
        }
    }
}

/// Refuses a stream that would give the patterns of a secret set away: one that `shows` its
/// matches, or one of a read key, to which the text that is held back reveals them symbol by symbol.
pub(super) fn check_use(role: Role, shows: bool, set: &SetOptions) -> Result<(), Problem> {
    match (set.secret, role, shows) {
        (true, Role::Reader, _) => {
            Err(Code::Forbidden.because("the read key cannot use a secret set: use the API key"))
        }
        (true, _, true) => Err(Code::InvalidOption
            .because("`show` would give the patterns of a secret set away: leave it out")),
        _ => Ok(()),
    }
}

/// Why a stream that follows the set `name` cannot go on.
fn ended(name: &str, error: sets::Error) -> Problem {
    match error {
        sets::Error::NotFound => Code::Deleted.because(
            "the set that this stream follows was deleted: create it and start a new stream",
        ),
        error => about(name)(error),
    }
}
