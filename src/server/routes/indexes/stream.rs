//! Matching a stream against a whole index, on the driver that pattern streams use.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::{Routes, bounded};
use crate::index::{Found, Mode, Passage, PassageScanner};
use crate::server::App;
use crate::server::extract::{CharsetOption, Name, Path, Query};
use crate::server::lanes::{Lane, Lanes};
use crate::server::problem::{Code, Problem};
use crate::server::stream::messages::{StreamDone, StreamMessage};
use crate::server::stream::{
    Field, Matcher, Object, Output, Scan, ScanOptions, SocketOptions, Upgrade,
};
use crate::server::wire::{MinVersion, Unit};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(stream_against_index)).routes(routes!(scan_against_index))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct PassageOptions {
    #[serde(default)]
    #[param(inline)]
    mode: PassageMode,
    /// The fewest symbols in a passage.
    #[param(minimum = 1, default = 50)]
    min_length: Option<usize>,
    #[serde(default)]
    unit: Unit,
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
}

/// Find copied passages in a live stream
///
/// A WebSocket. It sees the index as it was on connecting.
#[utoipa::path(
    get, path = "/v1/indexes/{index}/stream", tag = "indexes",
    params(("index" = Name, Path), PassageOptions, MinVersion, SocketOptions),
    responses((status = SWITCHING_PROTOCOLS, description = "The stream's messages", body = StreamMessage))
)]
async fn stream_against_index(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Query((options, least, socket)): Query<(PassageOptions, MinVersion, SocketOptions)>,
    upgrade: Upgrade,
) -> Result<Response, Problem> {
    upgrade.run(&app, PassageMatcher::new(&app, &name, options, least).await?, socket)
}

/// Find copied passages in a text
#[utoipa::path(
    post, path = "/v1/indexes/{index}/scan", tag = "indexes",
    params(("index" = Name, Path), PassageOptions, MinVersion, ScanOptions, CharsetOption),
    request_body(description = "The text, of any size", content((String = "text/plain"), (String = "application/octet-stream"))),
    responses((
        status = OK,
        description = "All the output; or the stream's messages, one a line; or in `mode=stop` the bare text",
        content((StreamDone = "application/json"), (String = "application/x-ndjson"), (String = "text/plain")),
    ))
)]
async fn scan_against_index(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Query((options, least, scan_options, charset)): Query<(
        PassageOptions,
        MinVersion,
        ScanOptions,
        CharsetOption,
    )>,
    scan: Scan,
) -> Result<Response, Problem> {
    let matcher = PassageMatcher::new(&app, &name, options, least).await?;
    scan.run(&app, matcher, scan_options, charset).await
}

impl PassageMatcher {
    async fn new(
        app: &App,
        name: &str,
        options: PassageOptions,
        least: MinVersion,
    ) -> Result<Self, Problem> {
        let PassageOptions { mode, min_length, unit, checkpoints } = options;
        if checkpoints {
            return Err(Code::InvalidOption.because(
                "`checkpoints` is not for indexes, where a passage may be of any length: leave it out",
            ));
        }
        let min_length = bounded("min_length", min_length, 50, 1..=usize::MAX)?;
        let version = app.indexes.get(name, least.min_version).await?;
        let reports = match mode {
            PassageMode::Matches => Mode::Passages,
            PassageMode::Symbols => Mode::Lengths,
            PassageMode::Stop => Mode::Stop,
        };
        let scanner =
            PassageScanner::new(version.snapshot.clone(), reports, min_length as u64, unit.into());
        Ok(PassageMatcher {
            index: name.to_owned(),
            scanner,
            version: version.summary.version,
            mode,
            unit,
        })
    }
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

    fn lane(&self, lanes: &Lanes) -> Arc<Lane> {
        lanes.of_index(&self.index)
    }

    fn push(&mut self, text: &[u8], output: &mut Output<Found>) -> usize {
        self.scanner.push(text, &mut output.items, &mut output.text)
    }

    fn has_backlog(&self) -> bool {
        self.scanner.has_backlog()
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
            Found::Passage(passage) => write_passage(passage, json),
            Found::Length(length) => json.extend(itoa::Buffer::new().format(*length).bytes()),
        }
    }

    fn describe_ready(&self, ready: &mut Object<'_>) {
        ready.field("version", self.version).field("mode", self.mode).field("unit", self.unit);
    }

    fn describe_done(&mut self, done: &mut Object<'_>) {
        match (self.mode, self.scanner.stopped()) {
            (PassageMode::Stop, Some(passage)) => write_passage(passage, done.name("stopped")),
            (PassageMode::Stop, None) => _ = done.field("stopped", ()),
            _ => _ = done.field("covered", self.scanner.covered()),
        }
    }
}

fn write_passage(Passage { start, end, source }: &Passage, json: &mut Vec<u8>) {
    Object::new(json)
        .field("start", start)
        .field("end", end)
        .field("document", &*source.document)
        .field("document_start", source.start)
        .field("count", source.count);
}
