//! Noticing that a file holds many documents. That only ever causes a hint, and never chooses how
//! the file is read.

use serde::de::IgnoredAny;

use super::record::CorpusFormat;
use crate::lists::is_blank;
use crate::lists::table::Table;

/// Only so much of a file is looked at.
const SAMPLE_BYTES: usize = 1 << 20;
const TABLE_SAMPLE_BYTES: usize = 32 << 10;

/// The format of a file that begins with `text`, if that looks like records.
pub(crate) fn likely_format(text: &[u8]) -> Option<CorpusFormat> {
    let sample = text[..text.len().min(SAMPLE_BYTES)].utf8_chunks().next()?.valid();
    if let Some(elements) = after(sample, '[') {
        return after(elements, '{')
            .and_then(|object| after(object, '"'))
            .map(|_| CorpusFormat::Json);
    } else if after(sample, '{').and_then(|object| after(object, '"')).is_some() {
        // One object alone is more likely a file of settings.
        let mut values = serde_json::Deserializer::from_str(sample).into_iter::<IgnoredAny>();
        let has_second =
            values.next()?.is_ok() && after(&sample[values.byte_offset()..], '{').is_some();
        return (has_second || sample.contains("\"text\":")).then_some(CorpusFormat::Jsonl);
    }
    Table::is_likely(&sample[..sample.floor_char_boundary(TABLE_SAMPLE_BYTES)])
        .then_some(CorpusFormat::Csv)
}

/// What follows `mark`, if that is the first character of `text` that is not blank.
fn after(text: &str, mark: char) -> Option<&str> {
    text.trim_start_matches(is_blank).strip_prefix(mark)
}
