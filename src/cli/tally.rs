//! Printing how often each pattern occurred.

use std::io;

use super::terminal::{self, FOUND, NAME, PLAIN, Printer};
use crate::Stream;
use crate::catalog::sets::Set;

/// One pattern of a tally.
pub(super) struct Row<'a> {
    pub(super) count: u64,
    pub(super) index: u64,
    /// Absent if it is secret or not known.
    pub(super) pattern: Option<&'a [u8]>,
    pub(super) id: Option<&'a str>,
}

/// Prints the tally of a stream against `set`, as [`print`] does.
pub(super) fn print_stream(
    printer: &mut Printer,
    stream: &Stream,
    set: &Set,
    file: Option<&[u8]>,
    is_aside: bool,
) -> io::Result<()> {
    stream.tally().iter().try_for_each(|entry| {
        let pattern = set.patterns.pattern(entry.index).filter(|_| !set.options.secret);
        let row =
            Row { count: entry.count, index: entry.index as u64, pattern, id: entry.id.as_deref() };
        print(printer, &row, file, is_aside)
    })
}

/// Prints the count, the pattern and any id, with tabs between, after the name of any `file`. If
/// the output is a text that must stay as it is, the row `is_aside`: it goes to standard error, and
/// names the pattern only by its id or index.
pub(super) fn print(
    printer: &mut Printer,
    row: &Row,
    file: Option<&[u8]>,
    is_aside: bool,
) -> io::Result<()> {
    let number = format!("#{}", row.index);
    if is_aside {
        let file =
            file.map(|name| format!("{}: ", String::from_utf8_lossy(name))).unwrap_or_default();
        // What masking has hidden must not be printed beside it.
        let name = row.id.unwrap_or(&number);
        terminal::complain(format_args!(
            "{file}{} of {name}",
            terminal::counted(row.count, "occurrence")
        ));
        return Ok(());
    }
    file.map_or(Ok(()), |name| printer.name(name, b':'))?;
    printer.number(row.count, b'\t')?;
    printer.field(FOUND, row.pattern.unwrap_or(number.as_bytes()))?;
    if let Some(id) = row.id {
        printer.text(PLAIN, b"\t")?;
        printer.field(NAME, id)?;
    }
    printer.end_line()
}
