//! The server-sent events of a model's reply.
//!
//! The deltas of one choice, content block or tool call are one text, with one search that lasts
//! from event to event. Each delta is replaced by what that search releases. What the search still
//! holds when the text ends is output in an inserted event. Every other string is searched by
//! itself.
//!
//! To add an API, write a file like `messages.rs` and list it in [`Events::new`].

mod api;
mod chat;
mod event;
mod messages;
mod responses;
mod vocabulary;

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::mem;
use std::sync::Arc;

use serde_json::Value as Json;

use self::api::{Api, MAX_OPEN, TextId};
use self::event::{Event, Spot};
use super::entry::{Entry, Item};
use super::json::Kind;
use super::target::Found;
use super::text::{Spelling, TextScan};
use super::{Answers, Context, RecordError};

/// The position of chat completions among the APIs.
const CHAT: usize = 0;

/// A text, with the position of its API.
type Key = (usize, TextId);

pub(super) struct Events {
    apis: [Box<dyn Api>; 3],
    /// The start of the next event.
    unfinished: Vec<u8>,
    job: Option<Job>,
    /// The texts that have begun and not ended, each with its memory when it was last searched.
    texts: BTreeMap<Key, (TextScan, usize)>,
    text_bytes: usize,
    /// How many events have been inserted.
    inserted: u64,
    /// The bytes that the APIs may have kept of the reply.
    noted_bytes: usize,
    /// How many events had data, and whether any of them belonged to one of `apis`.
    with_data: u64,
    has_known_api: bool,
    has_broken_off: bool,
    has_ended: bool,
}

/// An event that is being searched.
struct Job {
    event: Event,
    api: Option<usize>,
    tasks: VecDeque<Task>,
    /// The search of the first task, and the text that it was given.
    running: Option<(TextScan, Vec<u8>)>,
    found: Vec<(Option<Arc<str>>, Found)>,
    /// The bytes that masking has written so far.
    masked_bytes: usize,
    /// The match that stops the stream, with the API and the path of its text.
    stop: Option<(usize, Option<Arc<str>>, Found)>,
    /// Whether that match came to light only because this event ends its text.
    is_replaced: bool,
}

/// One text to search, or one delta.
struct Task {
    /// Absent if the task only ends a text.
    spot: Option<Spot>,
    /// The text that this delta belongs to. Absent for a string that is searched by itself.
    text: Option<Key>,
    is_last: bool,
}

impl Events {
    pub(super) fn new(context: &Context) -> Result<Events, RecordError> {
        if context.target.hides_shown() {
            return Err(RecordError::Unsupported(
                "with `records=sse`, `show` would give a secret away a delta at a time: use `mode=redact`",
            ));
        }
        let room = if context.target.may_stop() { context.limit } else { 0 };
        Ok(Events {
            apis: [
                Box::<chat::Chat>::default(),
                Box::<messages::Messages>::default(),
                Box::new(responses::Responses::new(room)),
            ],
            unfinished: Vec::new(),
            job: None,
            texts: BTreeMap::new(),
            text_bytes: 0,
            inserted: 0,
            noted_bytes: 0,
            with_data: 0,
            has_known_api: false,
            has_broken_off: false,
            has_ended: false,
        })
    }

    /// Takes `text` up to the end of an event at most, and returns how many bytes that is.
    pub(super) fn take(
        &mut self,
        text: &[u8],
        context: &Context,
        answers: &mut Answers,
    ) -> Result<usize, RecordError> {
        let blank = text
            .iter()
            .take_while(|byte| self.unfinished.is_empty() && b"\r\n".contains(byte))
            .count();
        if blank > 0 {
            answers.text.extend_from_slice(if context.target.gives_text() {
                &text[..blank]
            } else {
                &[]
            });
            return Ok(blank);
        }
        let before =
            |at: usize| at.checked_sub(1).map_or(self.unfinished.last(), |at| text.get(at));
        let ends_blank_line =
            |&at: &usize| matches!((before(at), text[at]), (Some(b'\n'), _) | (Some(b'\r'), b'\r'));
        let end =
            memchr::memchr2_iter(b'\r', b'\n', text).find(ends_blank_line).map(|last| last + 1);
        let part = &text[..end.unwrap_or(text.len())];
        context.check_size(self.unfinished.len() + part.len())?;
        self.unfinished.extend_from_slice(part);
        if end.is_some() {
            let event = Event::parse(mem::take(&mut self.unfinished));
            self.job = Some(self.plan(event));
        }
        Ok(part.len())
    }

    /// Ends the text. A last event that lacks its blank line counts only if its data is whole.
    pub(super) fn end(&mut self) {
        let last = Event::parse(mem::take(&mut self.unfinished));
        let is_whole = last.data == chat::DONE.as_bytes()
            || last.root().is_some_and(|root| root.kind() == Kind::Object);
        (self.has_ended, self.has_broken_off) = (true, !is_whole && !last.written.is_empty());
        self.job = is_whole.then(|| self.plan(last));
    }

    pub(super) fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    /// Does one step of the current event's search, and returns whether the event is finished.
    pub(super) fn step(
        &mut self,
        context: &mut Context,
        answers: &mut Answers,
    ) -> Result<bool, RecordError> {
        let Some(mut job) = self.job.take() else { return Ok(false) };
        self.run_task(&mut job, context, answers)?;
        if !job.tasks.is_empty() {
            self.job = Some(job);
            return Ok(false);
        }
        self.with_data += u64::from(!job.event.data.is_empty());
        self.has_known_api |= job.api.is_some();
        if !job.found.is_empty() {
            let text = context.target.options.show.then(|| job.event.written.trim_ascii_end());
            let entry = Entry::new(context.record(), None, text, &context.current);
            let item = |(nth, (path, found))| Item {
                entry: Arc::clone(&entry),
                continues: nth > 0,
                path,
                found,
            };
            answers.items.extend(job.found.into_iter().enumerate().map(item));
        }
        if context.target.gives_text() && !job.is_replaced {
            job.event.renumber(self.inserted);
            let data = job.event.write(&mut answers.text);
            if let Some((api, Ok(event))) = job.api.map(|api| (api, serde_json::from_slice(&data)))
            {
                self.apis[api].note(event);
                let room = if context.target.may_stop() { context.limit } else { 0 };
                self.noted_bytes = room.min(self.noted_bytes + data.len());
            }
        }
        if let Some((api, path, found)) = job.stop {
            self.apis[api]
                .closing_events()
                .iter()
                .for_each(|event| write_event(event, &mut answers.text));
            self.texts.clear();
            context.stop(path, found);
        }
        Ok(true)
    }

    pub(super) fn scans(&mut self) -> impl Iterator<Item = &mut TextScan> {
        self.texts.values_mut().map(|(scan, _)| scan)
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        let broken_off = (self.has_broken_off || self.has_ended && !self.texts.is_empty())
            .then_some(
                "the events break off before the reply ends, so what was held back is dropped",
            );
        let unknown = (self.with_data > 1 && !self.has_known_api).then_some(
            "the events are not in the form of OpenAI or Anthropic, so each was searched by itself, \
             and a match that is split over two is missed: stream their text without `records`",
        );
        broken_off.into_iter().chain(unknown).map(String::from)
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let job = self.job.as_ref().map_or(0, |job| {
            let running =
                job.running.as_ref().map_or(0, |(scan, text)| scan.memory_bytes() + text.len());
            job.event.memory_bytes()
                + job.masked_bytes
                + running
                + size_of_val(&*job.found)
                + job.tasks.len() * size_of::<Task>()
        });
        self.unfinished.capacity() + self.text_bytes + self.noted_bytes + job
    }

    /// The tasks of `event`: first to end the texts that it ends without a delta, and then to
    /// search its own texts.
    fn plan(&self, mut event: Event) -> Job {
        let spots = event.spots();
        let known = event
            .root()
            .and_then(|root| Some((self.apis.iter().position(|api| api.recognizes(root))?, root)));
        let (mut deltas, mut ends) = (HashMap::new(), None);
        if let Some((api, root)) = known {
            deltas.extend(
                self.apis[api]
                    .deltas(root)
                    .into_iter()
                    .map(|(value, text)| (value.number, (api, text))),
            );
            ends = Some((api, self.apis[api].ends(root)));
        } else if event.data == chat::DONE.as_bytes() {
            ends = Some((CHAT, Box::new(|_| true)));
        }
        let is_ended =
            |(api, text): &Key| ends.as_ref().is_some_and(|(own, ends)| own == api && ends(text));
        let mut ending: BTreeSet<_> =
            self.texts.keys().chain(deltas.values()).filter(|key| is_ended(key)).cloned().collect();
        let mut tasks = VecDeque::new();
        for spot in spots.into_iter().rev() {
            let text = if let Spot::String(number) = spot { deltas.remove(&number) } else { None };
            let is_last = text.as_ref().is_none_or(|key| ending.remove(key));
            tasks.push_front(Task { spot: Some(spot), text, is_last });
        }
        ending
            .into_iter()
            .rev()
            .for_each(|key| tasks.push_front(Task { spot: None, text: Some(key), is_last: true }));
        let api = known.map(|(api, _)| api);
        Job {
            event,
            api,
            tasks,
            running: None,
            found: Vec::new(),
            masked_bytes: 0,
            stop: None,
            is_replaced: false,
        }
    }

    /// Takes one step of the first task.
    fn run_task(
        &mut self,
        job: &mut Job,
        context: &mut Context,
        answers: &mut Answers,
    ) -> Result<(), RecordError> {
        let Some(task) = job.tasks.front() else { return Ok(()) };
        let (scan, _) = job.running.get_or_insert_with(|| {
            let (text, is_json) =
                task.spot.as_ref().map(|spot| job.event.text(spot)).unwrap_or_default();
            let is_json = task.text.as_ref().map_or(is_json, |(_, text)| text.is_json);
            let (mut scan, bytes) =
                task.text.as_ref().and_then(|key| self.texts.remove(key)).unwrap_or_else(|| {
                    (
                        TextScan::new(
                            context,
                            if is_json { Spelling::Json } else { Spelling::Plain },
                            false,
                        ),
                        0,
                    )
                });
            self.text_bytes -= bytes;
            scan.feed(&text, task.is_last, context.target.unit());
            (scan, text)
        });
        if scan.is_busy() {
            scan.step(context);
        }
        context.check_masked(job.masked_bytes + scan.masked.len())?;
        context.check(
            size_of_val(&*job.found) + size_of_val(&*scan.found),
            context.masked_limit(),
            "with its matches is",
        )?;
        if let Some((scan, text)) = job.running.take_if(|(scan, _)| !scan.is_busy())
            && let Some(task) = job.tasks.pop_front()
        {
            self.conclude(job, task, (scan, text), context, answers)?;
        }
        Ok(())
    }

    /// Puts what `scan` has made of a task's `text` in its place.
    fn conclude(
        &mut self,
        job: &mut Job,
        task: Task,
        (mut scan, text): (TextScan, Vec<u8>),
        context: &mut Context,
        answers: &mut Answers,
    ) -> Result<(), RecordError> {
        let (stop, masked) = (scan.take_stop(), mem::take(&mut scan.masked));
        let path = match task.spot {
            Some(Spot::String(number)) if stop.is_some() || !scan.found.is_empty() => {
                job.event.value(number).and_then(|value| value.path())
            }
            _ => None,
        };
        let path = path.map(Arc::<str>::from);
        job.found.extend(scan.found.drain(..).map(|found| (path.clone(), found)));
        job.masked_bytes += masked.len();
        match (&task.spot, &task.text) {
            (Some(spot), _) if masked != text && context.target.gives_text() => {
                job.event.replace(spot, masked)
            }
            (None, Some((api, text))) if !masked.is_empty() => {
                let event = self.apis[*api].delta_event(text, &String::from_utf8_lossy(&masked));
                self.inserted += 1;
                write_event(&event, &mut answers.text);
                self.apis[*api].note(event);
            }
            _ => {}
        }
        // A string that stands by itself is cut at a stop, and the reply goes on.
        let Some(key) = task.text else { return Ok(()) };
        if let Some(found) = stop {
            job.stop.get_or_insert((key.0, path, found));
            job.is_replaced |= task.spot.is_none();
            // Later deltas of this text in the same event must give nothing.
            self.texts.insert(key, (scan, 0));
        } else if !task.is_last || scan.search.has_stopped() {
            let bytes = scan.memory_bytes();
            self.text_bytes += bytes;
            self.texts.insert(key, (scan, bytes));
            context.check(self.text_bytes, context.masked_limit(), "makes the undecided texts")?;
        }
        match self.texts.len() > MAX_OPEN {
            true => Err(RecordError::Unsupported(
                "over 1,024 texts of the reply are open at once: end some first",
            )),
            false => Ok(()),
        }
    }
}

/// Appends an inserted event, named for its `type`. A JSON string is written as bare data.
fn write_event(event: &Json, out: &mut Vec<u8>) {
    let name = event["type"].as_str().map(|name| format!("event: {name}\n")).unwrap_or_default();
    let data = event.as_str().map_or_else(|| event.to_string(), Into::into);
    out.extend(format!("{name}data: {data}\n\n").bytes());
}
