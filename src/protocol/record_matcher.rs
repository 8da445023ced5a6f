//! A stream of records, against a set or an index, as the protocol sees it.

use std::mem;

use serde_json::json;

use super::fields::{self, Tallied};
use super::following::{self, Following};
use super::problem::Problem;
use super::query::{Mode, StreamQuery};
use super::set_matcher::Opened;
use super::token::Token;
use super::wire::Unit;
use super::{Field, Matcher, Object, Output, Update};
use crate::memory::{Budget, Reservation};
use crate::records::{
    Answers, Entry, Found, Item, Layout, MAX_SHOWN_BYTES, Records, Shape, Stop, Target,
};

/// The most bytes in a record's JSON before its matches. A byte of its text takes at most eight.
const MAX_ENTRY_BYTES: usize = 8 * MAX_SHOWN_BYTES + (48 << 10);

/// The limits on the memory of a stream of records.
pub(crate) struct RecordLimits {
    /// The largest record that is held.
    pub(crate) record_bytes: usize,
    /// Absent outside a server.
    pub(crate) budget: Option<Budget>,
}

/// The index that a stream is matched against.
pub(crate) struct IndexName {
    pub(crate) name: String,
    pub(crate) version: u64,
}

pub(crate) struct RecordMatcher {
    records: Records,
    mode: Mode,
    unit: Unit,
    tallies: bool,
    index: Option<IndexName>,
    following: Option<Following>,
    /// With `checkpoints`: what all its tokens share.
    token: Option<Token>,
    budget: Option<Budget>,
    memory: Option<Reservation>,
    /// Why the last push has failed.
    failure: Option<Problem>,
}

impl RecordMatcher {
    pub(crate) fn of_set(
        Opened { set, following, meter, token }: Opened,
        query: &StreamQuery,
        shape: Shape,
        limits: RecordLimits,
    ) -> Result<RecordMatcher, Problem> {
        // The token of a new plain stream goes inside ours, and ties it to the patterns and
        // options.
        let start = set.stream(query.options()?, token.as_ref().map(|token| &token.stream[..]))?;
        let stream = query.checkpoints.then(|| start.checkpoint()).transpose()?;
        let own_token = stream.map(|stream| Token {
            version: set.version,
            stream: stream.token,
            records: None,
        });
        let target = Target::of_set(set, query.options()?, meter, following.is_some())?;
        let mut matcher =
            RecordMatcher::new(target, (query.mode, query.unit), None, shape, limits)?;
        if query.checkpoints || token.is_some() {
            matcher.records.check_resumable()?;
        }
        if let Some(saved) = token.and_then(|token| token.records) {
            matcher.records.resume(&saved)?;
        }
        Ok(RecordMatcher { tallies: query.tally, following, token: own_token, ..matcher })
    }

    pub(crate) fn new(
        target: Target,
        (mode, unit): (Mode, Unit),
        index: Option<IndexName>,
        shape: Shape,
        RecordLimits { record_bytes, budget }: RecordLimits,
    ) -> Result<RecordMatcher, Problem> {
        let records = Records::new(target, shape, record_bytes)?;
        Ok(RecordMatcher {
            records,
            mode,
            unit,
            tallies: false,
            index,
            following: None,
            token: None,
            budget,
            memory: None,
            failure: None,
        })
    }

    /// Appends all of an entry's object up to the bracket that opens its matches.
    fn open_entry(&self, entry: &Entry, json: &mut Vec<u8>) {
        let mut object = Object::new(json);
        object.field("record", entry.record);
        if let Some(id) = &entry.id {
            object.name("id").extend_from_slice(id.as_bytes());
        }
        if let Some((text, is_truncated)) = &entry.text {
            object.text("text", text);
            if *is_truncated {
                object.field("text_truncated", true);
            }
        }
        if self.index.is_some() {
            let sources = entry
                .sources
                .iter()
                .map(|(document, covered)| json!({"document": document, "covered": covered}));
            object.field("covered", entry.covered).field("sources", sources.collect::<Vec<_>>());
        }
        object.name("matches").push(b'[');
        object.leave_open();
    }

    fn write_found(&self, object: &mut Object<'_>, found: &Found, path: Option<&str>) {
        match found {
            Found::Match(found, set, excerpt) => {
                fields::write_match(object, found, set, excerpt.as_ref(), self.following.is_some())
            }
            Found::Passage(passage) => fields::write_passage(object, passage),
        }
        if let Some(path) = path {
            object.field("path", path);
        }
    }
}

impl Matcher for RecordMatcher {
    type Item = Item;

    fn field(&self) -> Field {
        self.mode.field(Field::Records)
    }

    fn index_name(&self) -> Option<&str> {
        self.index.as_ref().map(|index| index.name.as_str())
    }

    fn start(&self) -> u64 {
        self.records.offset()
    }

    fn update(&self) -> Option<Update> {
        self.following.as_ref()?.update()
    }

    fn begin_frame(&mut self) -> Result<(), Problem> {
        match self.following.as_mut().map(Following::next).transpose()?.flatten() {
            Some(next) => Ok(self.records.follow(&next)?),
            None => Ok(()),
        }
    }

    fn push(&mut self, text: &[u8], output: &mut Output<Item>) -> usize {
        let mut answers =
            Answers { items: mem::take(&mut output.items), text: mem::take(&mut output.text) };
        let taken = self.records.push(text, &mut answers);
        (output.items, output.text) = (answers.items, answers.text);
        taken.map_err(|error| self.failure = Some(error.into())).unwrap_or(0)
    }

    fn has_backlog(&self) -> bool {
        self.records.has_backlog()
    }

    fn check_push(&mut self) -> Result<(), Problem> {
        if let Some(budget) = &self.budget {
            budget.reserve_state(0, self.records.memory_bytes(), &mut self.memory)?;
        }
        self.failure.take().map_or(Ok(()), Err)
    }

    fn check_end(&mut self) -> Result<(), Problem> {
        Ok(self.records.finish()?)
    }

    /// Appends nothing: the remaining output is fetched as a backlog.
    fn finish(&mut self, _: &mut Output<Item>) {}

    fn has_stopped(&self) -> bool {
        self.records.stopped().is_some()
    }

    fn count(&self) -> u64 {
        self.records.count()
    }

    fn spare_bytes(&self) -> usize {
        MAX_ENTRY_BYTES + fields::spare_bytes(true, self.tallies)
    }

    fn continues(&self, item: &Item) -> bool {
        item.continues
    }

    fn text_type(&self) -> Option<&'static str> {
        (self.records.layout() == Layout::Sse).then_some("text/event-stream")
    }

    fn warnings(&self) -> Vec<String> {
        self.records.warnings()
    }

    fn write_item(&self, item: &Item, json: &mut Vec<u8>) {
        const CLOSING: &[u8] = b"]}";
        if item.continues && !json.is_empty() {
            json.drain(json.len() - 1 - CLOSING.len()..json.len() - 1);
        } else {
            self.open_entry(&item.entry, json);
        }
        self.write_found(&mut Object::new(json), &item.found, item.path.as_deref());
        json.extend_from_slice(CLOSING);
    }

    fn describe_ready(&self, ready: &mut Object<'_>) {
        self.records.target().set().inspect(|set| fields::write_set(ready, set));
        if let Some(index) = &self.index {
            ready.field("version", index.version);
        }
        ready.field("mode", self.mode).field("unit", self.unit);
    }

    fn describe_answer(&mut self, answer: &mut Object<'_>) {
        self.following.iter_mut().for_each(|following| following.announce(answer));
        if let Some(token) = &mut self.token {
            let (from, saved) = self.records.checkpoint();
            token.records = Some(saved);
            token.write(from, answer);
        }
    }

    fn describe_done(&mut self, done: &mut Object<'_>) {
        self.following.iter_mut().for_each(|following| following.announce(done));
        done.field("records_read", self.records.records_read());
        match self.records.stopped() {
            Some(Stop { record, path, found }) => {
                self.write_found(
                    Object::new(done.name("stopped")).field("record", record),
                    found,
                    path.as_deref(),
                );
            }
            None if self.records.target().may_stop() => _ = done.field("stopped", ()),
            None if self.index.is_some() => _ = done.field("covered", self.records.covered()),
            None => {}
        }
        if self.tallies {
            let tallied = self.records.tally().into_iter().map(|line| Tallied {
                index: line.index,
                id: line.id.as_deref(),
                count: line.count,
                version: self.following.as_ref().map(|_| line.version),
            });
            fields::write_tally(done, tallied);
        }
    }

    fn interruption(&self) -> impl Future<Output = Problem> + Send + use<> {
        following::interruption(self.following.clone())
    }
}
