//! The schemas of the stream's messages.
//!
//! Messages are written field by field, to keep them within their size, so these types exist only
//! for the specification. A test checks real messages against it.

#![expect(dead_code, reason = "the types only describe schemas")]

use utoipa::ToSchema;

use crate::protocol::problem::Code;
use crate::protocol::wire::Unit;

/// A text frame from the server on a WebSocket, or a line of an NDJSON reply.
///
/// Every text or binary frame from the client is data, and an empty binary frame ends the stream.
/// The server sends `ready`, an `answer` to each data frame, and `done` or `error`. No message
/// exceeds 512 KiB.
#[derive(ToSchema)]
#[serde(tag = "type", rename_all = "lowercase")]
#[expect(clippy::large_enum_variant, reason = "it only describes a schema")]
pub(crate) enum StreamMessage {
    Ready(StreamReady),
    Answer(StreamAnswer),
    Done(StreamDone),
    Error(StreamError),
}

/// The first message.
#[derive(ToSchema)]
pub(crate) struct StreamReady {
    /// The version of the set or index.
    version: Option<u64>,
    /// The set's engine.
    engine: Option<String>,
    mode: String,
    unit: Unit,
    /// The byte of the text to send first: 0, or the `from` of the checkpoint that is resumed.
    offset: u64,
}

/// The output that one frame has decided.
#[derive(ToSchema)]
pub(crate) struct StreamAnswer {
    /// The bytes received so far.
    offset: u64,
    #[serde(flatten)]
    output: StreamOutput,
    /// In `mode=count`: the matches so far.
    count: Option<u64>,
    /// Present on all but the last part of an answer that is too large for one message.
    more: Option<bool>,
    /// With `follow`: the version that the stream has just moved to.
    version: Option<u64>,
    /// With `undecided`: in how many of the last bytes an occurrence may still start.
    undecided: Option<u64>,
    /// With `checkpoints`: where to go on from after this answer.
    checkpoint: Option<StreamCheckpoint>,
}

/// The last message, with the output that had to wait for the end; or the one reply to a scan,
/// with all of it.
#[derive(ToSchema)]
pub(crate) struct StreamDone {
    /// The bytes received.
    bytes: u64,
    /// The matches in the whole text, listed or not.
    count: u64,
    #[serde(flatten)]
    output: StreamOutput,
    /// In `mode=stop`, and in `mode=redact` if the set has `stop` patterns: the match that stopped
    /// the stream, or null.
    stopped: Option<StreamMatch>,
    /// With `tally`: the patterns that had matches, the most frequent first. At most 1,000, and
    /// fewer if they take over 120 KiB.
    tally: Option<Vec<StreamTallyEntry>>,
    /// Present if `tally` leaves out the rarest patterns.
    tally_truncated: Option<bool>,
    /// With `follow`: the version that the stream has just moved to.
    version: Option<u64>,
    /// Against an index: the share of symbols inside passages.
    covered: Option<f64>,
    /// With `records`: how many were read, with or without a match.
    records_read: Option<u64>,
    /// In a scan: whether `limit` left matches or records out.
    truncated: Option<bool>,
    /// Why the text may have been misread. Absent if there is no reason.
    warnings: Option<Vec<String>>,
}

/// The stream has failed. A close frame follows.
#[derive(ToSchema)]
pub(crate) struct StreamError {
    code: Code,
    /// The cause and the remedy.
    detail: String,
}

/// The field of the stream's mode is always there, even when empty.
#[derive(ToSchema)]
pub(crate) struct StreamOutput {
    /// In `mode=matches`.
    matches: Option<Vec<StreamMatch>>,
    /// In `mode=matches` with `records`, in place of `matches`.
    records: Option<Vec<StreamRecord>>,
    /// In `mode=symbols`: for each symbol, `1` if an occurrence ends with it and else `0`.
    symbols: Option<String>,
    /// In `mode=symbols` against an index: for each symbol, the longest copy that ends with it.
    lengths: Option<Vec<u64>>,
    /// In `mode=redact` and `mode=stop`, with U+FFFD for bytes that are not UTF-8.
    text: Option<String>,
    /// The exact bytes of `text`, given only when some are not UTF-8.
    base64: Option<String>,
}

/// An occurrence of a pattern, or a passage copied from an index.
#[derive(ToSchema)]
pub(crate) struct StreamMatch {
    start: u64,
    end: u64,
    /// The pattern's place in its set.
    index: Option<u64>,
    /// The pattern, unless the set is secret, or it is over 4 KiB or not UTF-8.
    pattern: Option<String>,
    /// The pattern's id, if it has one.
    id: Option<String>,
    /// With `show`: the text that matched, with U+FFFD for bytes that are not UTF-8.
    r#match: Option<String>,
    /// The exact bytes of `match`, given only when some are not UTF-8.
    match_base64: Option<String>,
    /// Present if `match` is only the first 4 KiB.
    match_truncated: Option<bool>,
    /// With `max_edits`: the least number of edits.
    edits: Option<u32>,
    /// Present if this is an attempt of a regex that stayed undecided for more than `max_length`.
    overlong: Option<bool>,
    /// With `follow`: the version of the set that `index` refers to.
    version: Option<u64>,
    /// A document that holds the passage.
    document: Option<String>,
    /// Where in that document the passage starts.
    document_start: Option<u64>,
    /// How often the passage occurs in the index.
    count: Option<u64>,
    /// With `field` or `records=sse`: the JSON Pointer to the value that it lies in.
    path: Option<String>,
    /// In `stopped`, with `records`: the number of the record that it lies in.
    record: Option<u64>,
}

/// A record that has matches. If they are too many for one message, the next has more of them, under
/// the same `record`.
#[derive(ToSchema)]
pub(crate) struct StreamRecord {
    /// It counts from 1, blank lines included.
    record: u64,
    /// The value of `id_field`, if that is a string or a number of at most 1 KiB.
    id: Option<serde_json::Value>,
    /// With `show`: the record, masked if the set is secret, with U+FFFD for bytes that are not UTF-8.
    text: Option<String>,
    /// The exact bytes of `text`, given only when some are not UTF-8.
    base64: Option<String>,
    /// Present if `text` is only the first 16 KiB.
    text_truncated: Option<bool>,
    /// Against an index: the share of its symbols inside passages.
    covered: Option<f64>,
    /// Against an index: up to five documents that it is copied from, the greatest share first.
    sources: Option<Vec<StreamSource>>,
    /// Their offsets count from the start of the decoded string, or else of the record as written.
    matches: Vec<StreamMatch>,
}

#[derive(ToSchema)]
pub(crate) struct StreamSource {
    document: String,
    /// The share of the record's symbols inside the passages that name this document.
    covered: f64,
}

/// How many of the selected matches one pattern has.
#[derive(ToSchema)]
pub(crate) struct StreamTallyEntry {
    /// The pattern's place in its set.
    index: u64,
    /// The pattern's id, if it has one.
    id: Option<String>,
    count: u64,
    /// With `follow`: the last version in which it had a match, which `index` refers to.
    version: Option<u64>,
}

/// To go on, connect again with `resume=TOKEN` and send the text from byte `from`.
#[derive(ToSchema)]
pub(crate) struct StreamCheckpoint {
    from: u64,
    token: String,
}
