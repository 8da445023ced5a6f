//! FASTA: each sequence comes after a header line that begins with `>`, and may be wrapped.

use super::{ListError, entries};
use crate::Pattern;

/// Calls `add` with each sequence, whose id is its header.
pub(crate) fn read<E: From<ListError>>(
    list: &str,
    has_comments: bool,
    mut add: impl FnMut(Pattern) -> Result<(), E>,
) -> Result<(), E> {
    let mut lines = entries(list, has_comments).filter(|line| !line.starts_with(';')).peekable();
    let mut number = 0;
    while let Some(line) = lines.next() {
        number += 1;
        let header = line.strip_prefix('>').ok_or_else(|| {
            ListError(
                "FASTA begins with a header, and this list does not: put `>NAME` first".into(),
            )
        })?;
        let wrapped = std::iter::from_fn(|| lines.next_if(|line| !line.starts_with('>')));
        let sequence: String = wrapped.flat_map(str::split_whitespace).collect();
        if sequence.is_empty() {
            return Err(ListError(format!("header {number} has no sequence: remove it")).into());
        }
        add(Pattern::new(&sequence).with_id(header.trim_start()))?;
    }
    Ok(())
}
