//! Matching a stream against a whole index, on the driver that pattern streams use.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::{Routes, bounded};
use crate::StreamOptions;
use crate::index::{Found, Mode, PassageScanner};
use crate::memory::{Budget, Reservation};
use crate::protocol::problem::{Code, Problem};
use crate::protocol::wire::{Binary, MinVersion, Unit};
use crate::protocol::{
    self, Field, IndexName, Matcher, Object, Output, RecordMatcher, write_passage,
};
use crate::records::{RecordOptions, Target};
use crate::server::App;
use crate::server::extract::{CharsetOption, Name, Path, Query};
use crate::server::routes::streams::{Driver, record_limits};
use crate::server::stream::messages::{StreamDone, StreamMessage};
use crate::server::stream::{Scan, ScanOptions, SocketOptions, Upgrade};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(stream_against_index)).routes(routes!(scan_against_index))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct PassageOptions {
    #[serde(default)]
    #[param(inline)]
    mode: PassageMode,
    /// The fewest symbols in a passage, counted after folding.
    #[param(minimum = 1, default = 50)]
    min_length: Option<usize>,
    #[serde(default)]
    unit: Unit,
    /// With `records`: give each record that has a passage, in `text`.
    #[serde(default)]
    #[param(required = false)]
    show: bool,
    #[serde(default)]
    #[param(ignore)]
    checkpoints: bool,
}

/// `matches`: each copied passage that cannot be extended. `symbols`: for each symbol, the length
/// of the longest copy that ends with it. `stop`: the text up to the first copy of `min_length`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum PassageMode {
    #[default]
    Matches,
    Symbols,
    Stop,
}

struct PassageMatcher {
    index: String,
    scanner: PassageScanner,
    version: u64,
    mode: PassageMode,
    unit: Unit,
    budget: Budget,
    memory: Option<Reservation>,
}

/// Find copied passages in a live stream
///
/// A WebSocket. It sees the index as it was on connecting.
#[utoipa::path(
    get, path = "/v1/indexes/{index}/stream", tag = "indexes",
    params(("index" = Name, Path), PassageOptions, RecordOptions, MinVersion, SocketOptions),
    responses((status = SWITCHING_PROTOCOLS, description = "The stream's messages", body = StreamMessage))
)]
async fn stream_against_index(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Query((options, records, least, socket)): Query<(
        PassageOptions,
        RecordOptions,
        MinVersion,
        SocketOptions,
    )>,
    upgrade: Upgrade,
) -> Result<Response, Problem> {
    run(&app, name, (options, records, least), Driver::Socket(upgrade, socket)).await
}

/// Find copied passages in a text
#[utoipa::path(
    post, path = "/v1/indexes/{index}/scan", tag = "indexes",
    params(("index" = Name, Path), PassageOptions, RecordOptions, MinVersion, ScanOptions, CharsetOption),
    request_body(description = "The text, of any size", content((String = "text/plain"), (Binary = "application/octet-stream"))),
    responses((
        status = OK,
        description = "All the output; or the stream's messages, one a line; or in `mode=stop` the bare text",
        content((StreamDone = "application/json"), (String = "application/x-ndjson"), (String = "text/plain")),
    ))
)]
async fn scan_against_index(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Query((options, records, least, scan_options, charset)): Query<(
        PassageOptions,
        RecordOptions,
        MinVersion,
        ScanOptions,
        CharsetOption,
    )>,
    scan: Scan,
) -> Result<Response, Problem> {
    run(&app, name, (options, records, least), Driver::Scan(scan, scan_options, charset)).await
}

async fn run(
    app: &Arc<App>,
    name: String,
    (options, records, least): (PassageOptions, RecordOptions, MinVersion),
    driver: Driver,
) -> Result<Response, Problem> {
    let (PassageOptions { mode, min_length, unit, show, checkpoints }, shape) =
        (options, records.shape()?);
    if checkpoints {
        return Err(Code::InvalidOption.because(
            "`checkpoints` is not for indexes, where a passage may be of any length: leave it out",
        ));
    } else if show && shape.is_none() {
        return Err(Code::InvalidOption
            .because("against an index, `show` gives records: add `records`, or leave it out"));
    }
    let min_length = bounded("min_length", min_length, 50, 1..=usize::MAX)? as u64;
    let index = app.indexes.get(&name, least.min_version).await?;
    let (snapshot, version) = (index.snapshot.clone(), index.summary.version);
    drop(index);
    let (reports, shown_mode, record_mode) = match mode {
        PassageMode::Matches => (Mode::Passages, protocol::Mode::Matches, crate::Mode::Matches),
        PassageMode::Symbols => (Mode::Lengths, protocol::Mode::Symbols, crate::Mode::Symbols),
        PassageMode::Stop => (Mode::Stop, protocol::Mode::Stop, crate::Mode::Stop),
    };
    let Some(shape) = shape else {
        let scanner = PassageScanner::new(snapshot, reports, min_length, unit.into());
        let (budget, memory) = (app.budget.clone(), None);
        let matcher = PassageMatcher { index: name, scanner, version, mode, unit, budget, memory };
        return driver.run(app, matcher).await;
    };
    let options = StreamOptions { unit: unit.into(), show, ..StreamOptions::new(record_mode) };
    let (target, index) =
        (Target::of_index(snapshot, min_length, options), IndexName { name, version });
    driver
        .run(
            app,
            RecordMatcher::new(target, (shown_mode, unit), Some(index), shape, record_limits(app))?,
        )
        .await
}

impl Matcher for PassageMatcher {
    type Item = Found;

    fn field(&self) -> Field {
        match self.mode {
            PassageMode::Matches => Field::Matches,
            PassageMode::Symbols => Field::Lengths,
            PassageMode::Stop => Field::Text,
        }
    }

    fn index_name(&self) -> Option<&str> {
        Some(&self.index)
    }

    fn push(&mut self, text: &[u8], output: &mut Output<Found>) -> usize {
        self.scanner.push(text, &mut output.items, &mut output.text)
    }

    fn has_backlog(&self) -> bool {
        self.scanner.has_backlog()
    }

    fn check_push(&mut self) -> Result<(), Problem> {
        Ok(self.budget.reserve_state(0, self.scanner.memory_bytes(), &mut self.memory)?)
    }

    fn finish(&mut self, output: &mut Output<Found>) {
        self.scanner.finish(&mut output.items, &mut output.text);
    }

    fn has_stopped(&self) -> bool {
        self.scanner.stopped().is_some()
    }

    fn count(&self) -> u64 {
        self.scanner.count()
    }

    fn write_item(&self, item: &Found, json: &mut Vec<u8>) {
        match item {
            Found::Passage(passage) => write_passage(&mut Object::new(json), passage),
            Found::Length(length) => json.extend(itoa::Buffer::new().format(*length).bytes()),
        }
    }

    fn describe_ready(&self, ready: &mut Object<'_>) {
        ready.field("version", self.version).field("mode", self.mode).field("unit", self.unit);
    }

    fn describe_done(&mut self, done: &mut Object<'_>) {
        match (self.mode, self.scanner.stopped()) {
            (PassageMode::Stop, Some(passage)) => {
                write_passage(&mut Object::new(done.name("stopped")), passage)
            }
            (PassageMode::Stop, None) => _ = done.field("stopped", ()),
            _ => _ = done.field("covered", self.scanner.covered()),
        }
    }
}
