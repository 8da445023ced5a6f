//! The fields of matches and tallies in a stream's messages.

use super::Object;
use super::matcher::SPARE_BYTES;
use super::wire;
use crate::catalog::sets::Set;
use crate::index::Passage;
use crate::{Excerpt, Match};

/// A longer pattern is not repeated in its matches.
const MAX_SHOWN_BYTES: usize = 4 << 10;

/// The most entries in `tally`, and the bytes after which no more are added.
const MAX_TALLY_ENTRIES: usize = 1_000;
const MAX_TALLY_BYTES: usize = 120 << 10;

/// One entry of `tally`.
pub(super) struct Tallied<'a> {
    pub(super) index: usize,
    pub(super) id: Option<&'a str>,
    pub(super) count: u64,
    /// Given only if the stream follows its set.
    pub(super) version: Option<u64>,
}

/// The bytes that a message keeps free. With `show`, a match's text needs as much again as its
/// other fields. With `tally`, the last entry may pass that list's limit.
pub(super) fn spare_bytes(shows: bool, tallies: bool) -> usize {
    SPARE_BYTES
        + usize::from(shows) * SPARE_BYTES
        + usize::from(tallies) * (MAX_TALLY_BYTES + SPARE_BYTES)
}

/// Adds the fields of a match in `set`. A stream that `follows` names the set's version.
#[inline]
pub(super) fn write_match(
    object: &mut Object<'_>,
    found: &Match,
    set: &Set,
    excerpt: Option<&Excerpt>,
    follows: bool,
) {
    object.field("start", found.start).field("end", found.end).field("index", found.index);
    let shown = set.patterns.pattern(found.index).filter(|bytes| bytes.len() <= MAX_SHOWN_BYTES);
    if let Some(Ok(pattern)) = shown.filter(|_| !set.options.secret).map(str::from_utf8) {
        object.field("pattern", pattern);
    }
    if let Some(id) = set.patterns.get(found.index).and_then(|pattern| pattern.id) {
        object.field("id", id);
    }
    if let Some(excerpt) = excerpt {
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
    if follows {
        object.field("version", set.version);
    }
}

pub(crate) fn write_passage(object: &mut Object<'_>, Passage { start, end, source }: &Passage) {
    object
        .field("start", start)
        .field("end", end)
        .field("document", &*source.document)
        .field("document_start", source.start)
        .field("count", source.count);
}

/// Adds `tally`, and `tally_truncated` if it leaves out any of the `entries`.
pub(super) fn write_tally<'a>(
    done: &mut Object<'_>,
    mut entries: impl Iterator<Item = Tallied<'a>>,
) {
    let json = done.name("tally");
    let (end, mut listed) = (json.len() + MAX_TALLY_BYTES, 0);
    json.push(b'[');
    while listed < MAX_TALLY_ENTRIES
        && json.len() < end
        && let Some(Tallied { index, id, count, version }) = entries.next()
    {
        json.extend((listed > 0).then_some(b','));
        let mut object = Object::new(json);
        object.field("index", index);
        if let Some(id) = id {
            object.field("id", id);
        }
        object.field("count", count);
        if let Some(version) = version {
            object.field("version", version);
        }
        listed += 1;
    }
    json.push(b']');
    if entries.next().is_some() {
        done.field("tally_truncated", true);
    }
}

/// Adds what `ready` says of `set`.
pub(super) fn write_set(ready: &mut Object<'_>, set: &Set) {
    if set.version > 0 {
        ready.field("version", set.version);
    }
    ready.field("engine", set.options.matching.engine.name());
}
