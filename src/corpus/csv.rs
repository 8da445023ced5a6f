//! Documents in the rows of a table.

use super::record::{Defect, Kind, Names, Parsed, Record, metadata};
use crate::lists::ListError;
use crate::lists::table::{Flaw, Row, Table};

/// A table whose header has been found.
pub(super) struct Sheet<'a> {
    table: Table<'a>,
    header: Row,
    /// The positions of the columns with ids and texts.
    id: Option<usize>,
    text: usize,
}

impl<'a> Sheet<'a> {
    pub(super) fn new(file: &'a str, names: Names) -> Result<Sheet<'a>, ListError> {
        let (table, header) = Table::new(file, false)?.with_header(names.text, false)?;
        let text = header.only_position(names.text, false)?;
        let id = names.id.filter(|id| names.is_id_named || header.positions(id).next().is_some());
        let id = id.map(|id| header.only_position(id, false)).transpose()?;
        Ok(Sheet { table, header, id, text })
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = Parsed> {
        let rows = self.table.data(Some(&self.header));
        rows.map(|row| Parsed { offset: row.offset, content: self.record(&row) })
    }

    fn record(&self, row: &Row) -> Result<Option<Record>, Defect> {
        if let Some(flaw) = row.flaw {
            let is_skippable = flaw != Flaw::Malformed { spans_lines: true };
            let defect = Defect::skippable(Kind::Content, format_args!("the row {flaw}"));
            return Err(Defect { is_skippable, ..defect });
        }
        let others = (0..row.cells.len()).filter(|&at| at != self.text && Some(at) != self.id);
        Ok(row.cell(self.text).map(|text| Record {
            id: self.id.and_then(|at| row.cell(at)).map(String::from),
            text: text.into(),
            metadata: metadata(others.filter_map(|at| self.header.cell(at).zip(row.cell(at)))),
        }))
    }
}
