//! Lists of patterns as people keep them, with one file for each format.
//!
//! Each reader takes decoded text, and hands over one [`Pattern`](crate::Pattern) at a time. No
//! error or warning quotes a value, since it may be a secret.

pub(crate) mod csv;
pub(crate) mod env;
pub(crate) mod fasta;
pub(crate) mod looks;
pub(crate) mod table;
#[cfg(test)]
mod tests;

/// Why a list cannot be read, and the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct ListError(String);

/// The entries of a list with one on each line: trimmed, and without the blank ones. With
/// `has_comments`, those that begin with `#` are left out too.
pub(crate) fn entries(list: &str, has_comments: bool) -> impl Iterator<Item = &str> {
    let lines = list.split(['\n', '\r']).map(trim);
    lines.filter(move |line| !(line.is_empty() || has_comments && line.starts_with('#')))
}

/// `text` without the white space around it. Byte-order marks are trimmed too, since joining saved
/// files leaves them at the start of lines.
fn trim(text: &str) -> &str {
    text.trim_matches(is_blank)
}

pub(crate) fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == '\u{FEFF}'
}

/// The number of the line of `list` that holds the byte at `offset`. LF, CRLF and CR all end a line.
pub(crate) fn line_number(list: &str, offset: usize) -> usize {
    let before = &list.as_bytes()[..offset.min(list.len())];
    let ends_line = |&at: &usize| before[at] == b'\n' || before.get(at + 1) != Some(&b'\n');
    1 + memchr::memchr2_iter(b'\r', b'\n', before).filter(ends_line).count()
}

/// A value that spans lines, with LF between them however its file was saved.
fn with_line_feeds(value: &str) -> String {
    value.replace("\r\n", "\n").replace('\r', "\n")
}
