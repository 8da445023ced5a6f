//! The patterns in one column of a table.

use super::table::Table;
use super::{ListError, line_number, with_line_feeds};
use crate::Pattern;

/// The header cells of the columns to read.
#[derive(Clone, Copy)]
pub(crate) struct Columns<'a> {
    pub(crate) text: Option<&'a str>,
    pub(crate) id: Option<&'a str>,
    pub(crate) mask: Option<&'a str>,
}

/// Calls `add` with the pattern of each row, and returns warnings. An error lists the header
/// cells, unless the list `is_secret` and they may be its first row of values.
pub(crate) fn read<E: From<ListError>>(
    file: &str,
    columns: Columns,
    (has_comments, is_secret): (bool, bool),
    mut add: impl FnMut(Pattern) -> Result<(), E>,
) -> Result<Vec<String>, E> {
    // The parser ends a comment only at LF, so that after one it would skip every row that CR ends.
    let has_lone_cr = || file.split('\r').skip(1).any(|rest| !rest.starts_with('\n'));
    let mended = (has_comments && has_lone_cr()).then(|| with_line_feeds(file));
    let file = mended.as_deref().unwrap_or(file);
    let plain = Table::new(file, has_comments)?;
    let (table, header, text) = match columns.text {
        Some(name) => {
            let (table, header) = plain.with_header(name, is_secret)?;
            let text = header.only_position(name, is_secret)?;
            (table, Some(header), text)
        }
        None => only_column(plain, columns, is_secret).map(|(table, at)| (table, None, at))?,
    };
    let position =
        |name| header.as_ref().zip(name).map(|(row, name)| row.only_position(name, is_secret));
    let (id, mask) = (position(columns.id).transpose()?, position(columns.mask).transpose()?);

    let mut first_with_control = None;
    for row in table.data(header.as_ref()) {
        if let Some(flaw) = row.flaw {
            return Err(ListError(format!("line {} {flaw}", line_number(file, row.offset))).into());
        }
        let cell = |at: Option<usize>| row.cell(at?);
        if let Some(text) = cell(Some(text)) {
            if text.contains(['\0', '\x1B']) {
                first_with_control.get_or_insert(row.offset);
            }
            add(Pattern { id: cell(id), mask: cell(mask), ..Pattern::new(text) })?;
        }
    }
    let doubt = "the first row is taken as a pattern: if it is a header, name it with column=NAME";
    let control = first_with_control.map(|offset| {
        format!(
            "line {} has a NUL or a colour code in its pattern: remove that, unless it is meant",
            line_number(file, offset)
        )
    });
    Ok(header.is_none().then(|| doubt.into()).into_iter().chain(control).collect())
}

/// For a table in which the user has named no column: its dialect, and the position of the only
/// column that has values.
fn only_column<'a>(
    table: Table<'a>,
    columns: Columns,
    is_secret: bool,
) -> Result<(Table<'a>, usize), ListError> {
    let (table, mut positions) = (table.likeliest(), Vec::new());
    for row in table.data(None) {
        positions.extend((0..row.cells.len()).filter(|&at| !row.cells[at].is_empty()));
        positions.sort_unstable();
        positions.dedup();
        if positions.len() > 1 {
            break;
        }
    }
    match positions[..] {
        [] | [_] if columns.id.or(columns.mask).is_none() => {
            Ok((table, positions.first().copied().unwrap_or(0)))
        }
        _ => Err(ListError(format!(
            "the table has several columns: name the one with the patterns with column=NAME{}",
            table.headers(is_secret)
        ))),
    }
}
