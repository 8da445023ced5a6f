//! The passages that an index holds more than once.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use tokio::sync::Mutex;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::{Routes, bounded};
use crate::catalog::indexes::Version;
use crate::index::{MAX_REPEATS_BYTES, Occurrence, Part, RepeatOptions};
use crate::protocol::problem::Problem;
use crate::protocol::wire::{MinVersion, Text, Unit};
use crate::server::App;
use crate::server::extract::{Json, Name, Path, Query};

/// Repeats are found in only one index larger than this at a time, since sorting takes twelve bytes
/// for each byte.
const LARGE_BYTES: usize = 16 << 20;
static LARGE_TURN: Mutex<()> = Mutex::const_new(());

/// The most occurrences in a reply. Each repeat gets an equal share of them.
const MAX_OCCURRENCES: usize = 1_000_000;

/// The memory of an occurrence as it is found, and as it is listed.
const BYTES_PER_OCCURRENCE: usize = 64;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(repeats_in_index))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct RepeatQuery {
    /// The fewest symbols in a repeat.
    #[param(minimum = 1, default = 1)]
    min_length: Option<usize>,
    /// The fewest occurrences of a repeat.
    #[param(default = 2)]
    min_count: Option<usize>,
    /// The most repeats.
    #[param(minimum = 1, maximum = 100_000, default = 100)]
    limit: Option<usize>,
    #[serde(default)]
    unit: Unit,
}

#[derive(Serialize, ToSchema)]
struct IndexRepeats<'a> {
    /// The longest first; of equal ones, that which occurs first.
    repeats: Vec<IndexRepeat<'a>>,
    /// Whether `limit` left some out.
    truncated: bool,
}

#[derive(Serialize, ToSchema)]
struct IndexRepeat<'a> {
    /// In symbols, which are counted after folding.
    length: usize,
    /// All occurrences, listed or not.
    count: usize,
    /// As its first occurrence is written.
    #[serde(flatten)]
    text: Text,
    /// In the order of ids, then of starts. Only the first ones, if the reply would hold more than
    /// a million.
    occurrences: Vec<RepeatPlace<'a>>,
}

#[derive(Serialize, ToSchema)]
struct RepeatPlace<'a> {
    document: &'a str,
    start: usize,
    end: usize,
}

/// Find the longest maximal repeats
///
/// A repeat is maximal if every extension of it, left or right, occurs less often. This sorts the
/// whole index.
#[utoipa::path(
    get, path = "/v1/indexes/{index}/repeats", tag = "indexes",
    params(("index" = Name, Path), RepeatQuery, MinVersion),
    responses((status = OK, description = "The repeats", body = IndexRepeats))
)]
async fn repeats_in_index(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Query((query, least)): Query<(RepeatQuery, MinVersion)>,
) -> Result<Response, Problem> {
    let options = RepeatOptions {
        min_length: bounded("min_length", query.min_length, 1, 1..=usize::MAX)?,
        min_count: query.min_count.unwrap_or(2),
        limit: bounded("limit", query.limit, 100, 1..=100_000)?,
        max_occurrences: MAX_OCCURRENCES,
    };
    let version = app.indexes.get(&name, least.min_version).await?;
    let size = version.snapshot.searched_bytes() + version.summary.documents;
    let most = app.limits.max_repeats_bytes.min(MAX_REPEATS_BYTES);
    if size > most {
        return Err(Problem::too_large("the index's size in bytes", most, "--max-repeats-bytes"));
    }
    let turn = if size > LARGE_BYTES { Some(LARGE_TURN.lock().await) } else { None };
    let measured = Arc::clone(&version);
    let peak = app.pool.run(move || finding_peak(&measured)).await?;
    let mut memory = app.budget.reserve(peak).await?;
    let room = app.limits.max_reply_bytes;
    let find = move || {
        let (found, truncated) = version.snapshot.repeats(&options);
        drop(turn);
        let texts: usize = found.iter().map(|repeat| text_of(&repeat.occurrences[0]).len()).sum();
        if texts > room {
            let what = "with this `limit`, the size of the repeats' texts";
            return Err(Problem::too_large(what, room, "--max-reply-bytes"));
        }
        let listed: usize = found.iter().map(|repeat| repeat.occurrences.len()).sum();
        memory.try_resize(texts + listed * BYTES_PER_OCCURRENCE)?;
        let repeats = found.iter().map(|repeat| {
            let places = repeat.occurrences.iter().map(|one| RepeatPlace::new(one, query.unit));
            let (length, count, text) =
                (repeat.length, repeat.count, Text::new(text_of(&repeat.occurrences[0])));
            IndexRepeat { length, count, text, occurrences: places.collect() }
        });
        Json(IndexRepeats { repeats: repeats.collect(), truncated }).within(memory)
    };
    app.pool.run(find).await?
}

fn text_of<'a>(occurrence: &Occurrence<'a>) -> &'a [u8] {
    &occurrence.document.text()[occurrence.bytes(crate::Unit::Byte)]
}

/// The most memory that finding repeats takes: three numbers for each symbol, three more for each
/// that a repeat can have, and what is found.
fn finding_peak(version: &Version) -> usize {
    const PER_DOCUMENT: usize = 64;
    let (bytes, documents) = (version.snapshot.searched_bytes(), version.summary.documents);
    let all = version.snapshot.parts().iter().flat_map(Part::documents);
    let longest = all.map(|document| document.searched().len()).max().unwrap_or(0);
    let found = bytes.min(MAX_OCCURRENCES) * BYTES_PER_OCCURRENCE;
    3 * size_of::<i32>() * (bytes + longest) + documents * PER_DOCUMENT + found
}

impl<'a> RepeatPlace<'a> {
    fn new(occurrence: &Occurrence<'a>, unit: Unit) -> RepeatPlace<'a> {
        let offsets = occurrence.offsets(unit.into());
        RepeatPlace { document: occurrence.document.id(), start: offsets.start, end: offsets.end }
    }
}
