//! Tables, as spreadsheets and programs save them.
//!
//! Nothing in a file says how it separates and quotes its cells, which is its *dialect*. The right
//! one is that in which a row near the top has the header cell that the user has named.

use std::cmp::Reverse;
use std::fmt;
use std::io::Read;

use super::{ListError, trim, with_line_feeds};
use crate::work;

pub(super) const SEPARATORS: [u8; 4] = *b",;\t|";
/// The separator of a table with one column. It is a control code that no text has.
const NO_SEPARATOR: u8 = 0x1F;

/// A sentinel row that is appended to the file. If the parser never gives it, a quote was not
/// closed.
const END: &str = "\x1E";

/// The header is among this many rows at the top, which lie in this many bytes.
const TOP_ROWS: usize = 50;
const TOP_BYTES: usize = 1 << 20;

/// A row is held as separate cells, which takes many times its size if it has many.
const MAX_CELLS: usize = 1 << 16;

/// The most bytes in a row. A longer one is taken to come from a quote that is not closed.
const MAX_ROW_BYTES: usize = 4 << 20;

/// A file, and a way to read it.
#[derive(Clone, Copy)]
pub(crate) struct Table<'a> {
    file: &'a str,
    separator: u8,
    quote: u8,
    has_comments: bool,
}

/// A row that is not blank.
pub(crate) struct Row {
    /// Where it starts in the file.
    pub(crate) offset: usize,
    /// Trimmed, and with LF for every line end.
    pub(crate) cells: Vec<String>,
    pub(crate) flaw: Option<Flaw>,
}

/// Why the cells of a row cannot be trusted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flaw {
    /// A quote is out of place. If the row `spans_lines`, it may have swallowed the rows below it.
    Malformed {
        spans_lines: bool,
    },
    TooWide,
}

impl<'a> Table<'a> {
    /// A table whose dialect is not known yet. With `has_comments`, lines that begin with `#` are no rows.
    pub(crate) fn new(file: &'a str, has_comments: bool) -> Result<Table<'a>, ListError> {
        let table = Table { file, separator: NO_SEPARATOR, quote: b'"', has_comments };
        table.check_width().map(|()| table)
    }

    /// The table in its right dialect, and its header: the row that has the cell `name`. An error
    /// lists the header cells, unless the table `is_secret` and they may be its first row of values.
    pub(crate) fn with_header(
        self,
        name: &str,
        is_secret: bool,
    ) -> Result<(Table<'a>, Row), ListError> {
        self.find_header(name).ok_or_else(|| self.no_such_column(name, is_secret))
    }

    /// The rows below `header`, or all if there is none.
    pub(crate) fn data(self, header: Option<&Row>) -> impl Iterator<Item = Row> {
        self.rows().filter(|row| row.cells != [END]).filter_map(move |mut row| {
            let Some(header) = header else { return Some(row) };
            if row.cells.iter().skip(header.cells.len()).any(|cell| !cell.is_empty()) {
                row.flaw.get_or_insert(Flaw::TooWide);
            }
            // Joined files repeat their header.
            let is_header = row.cells == header.cells && row.filled() > 1;
            (row.offset > header.offset && !is_header).then_some(row)
        })
    }

    /// Whether a file that begins with `start` has a header, and rows with as many cells below it.
    pub(crate) fn is_likely(start: &str) -> bool {
        const ENOUGH_ROWS: usize = 3;
        let Ok(table) = Table::new(start, false) else { return false };
        let mut rows: Vec<Row> = table.likeliest().top().collect();
        // `start` may end inside the last row.
        rows.truncate(rows.len().saturating_sub(1).max(ENOUGH_ROWS));
        let is_name = |cell: &String| {
            cell.len() <= 32
                && cell.chars().all(|sign| sign.is_alphanumeric() || "_-".contains(sign))
        };
        rows.len() >= ENOUGH_ROWS
            && rows[0].filled() > 1
            && rows[0].cells.iter().all(is_name)
            && rows.iter().all(|row| row.cells.len() == rows[0].cells.len())
    }

    /// The dialect in which the earliest row has the cell `name` among others, and that row. A later
    /// row is no header even if it has more cells: it may be a line of a long text.
    fn find_header(self, name: &str) -> Option<(Table<'a>, Row)> {
        let header = |table: Table<'a>| {
            let has_name = |row: &Row| row.positions(name).next().is_some();
            let mut rows = table.top().skip_while(|row| !has_name(row));
            let first = rows.next()?;
            // A title may repeat the name of a column.
            let below = rows
                .next()
                .filter(|next| first.filled() == 1 && next.filled() > 1 && has_name(next));
            Some((table, below.unwrap_or(first)))
        };
        let quoted = |quote| {
            [self].into_iter().chain(self.separated()).map(move |one| Table { quote, ..one })
        };
        let found = quoted(b'"').chain(quoted(b'\'')).filter_map(header);
        found.min_by_key(|(_, row)| {
            (row.filled() == 1, row.offset, Reverse((row.filled(), row.cells.len())))
        })
    }

    fn no_such_column(self, name: &str, is_secret: bool) -> ListError {
        ListError(format!(
            "no header cell is {name:?}: name one that is there{}",
            self.likeliest().headers(is_secret)
        ))
    }

    /// The table in the dialect that gives the most rows at the top several cells. Those rows must
    /// include the first, or be at least half.
    pub(super) fn likeliest(self) -> Table<'a> {
        let split_rows = |table: Table<'a>| {
            let are_split: Vec<_> = table.top().map(|row| row.cells.len() > 1).collect();
            let count = are_split.iter().filter(|&&is_split| is_split).count();
            (count > 0 && (are_split[0] || 2 * count >= are_split.len())).then_some((count, table))
        };
        let best = self.separated().filter_map(split_rows).min_by_key(|&(count, _)| Reverse(count));
        best.map_or(self, |(_, table)| table)
    }

    /// The cells of the first row that is no title, as the end of a message.
    pub(super) fn headers(self, is_secret: bool) -> String {
        let header = self.top().find(|row| row.filled() > 1).or_else(|| self.top().next());
        header.map(|row| row.listing(is_secret)).unwrap_or_default()
    }

    fn separated(self) -> impl Iterator<Item = Table<'a>> {
        SEPARATORS.into_iter().map(move |separator| Table { separator, ..self })
    }

    fn check_width(self) -> Result<(), ListError> {
        let is_wide = |line: &&str| {
            line.len() > MAX_CELLS
                && line.bytes().filter(|byte| SEPARATORS.contains(byte)).count() > MAX_CELLS
        };
        match self.file.split(['\n', '\r']).find(is_wide) {
            Some(_) => Err(ListError(format!(
                "a line has over {MAX_CELLS} cells or separators: put each entry on a row of its own, or use JSON"
            ))),
            None => Ok(()),
        }
    }

    fn top(self) -> impl Iterator<Item = Row> {
        let file = &self.file[..self.file.floor_char_boundary(TOP_BYTES)];
        Table { file, ..self }.rows().take(TOP_ROWS).filter(|row| row.cells != [END])
    }

    /// All rows. The last is [`END`], or is malformed. Excel's line `sep=;` is left out.
    fn rows(self) -> impl Iterator<Item = Row> {
        let Table { file, separator, quote, has_comments } = self;
        let mut builder = csv::ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(separator).quote(quote);
        builder
            .comment(has_comments.then_some(b'#'))
            .escape(self.has_backslashes().then_some(b'\\'));
        let mut reader = builder.from_reader(file.as_bytes().chain(&b"\n\x1E\n"[..]));
        let mut record = csv::StringRecord::new();
        let rows = std::iter::from_fn(move || {
            let start = reader.position().byte() as usize;
            reader.read_record(&mut record).ok().filter(|&has_read| has_read)?;
            let written = file
                .get(start..file.len().min(reader.position().byte() as usize))
                .unwrap_or_default();
            work::steps(written.len());
            let offset = start + written.len() - written.trim_start_matches(['\r', '\n']).len();
            let is_hint = offset == 0
                && written
                    .trim_matches(['"', '\r', '\n'])
                    .strip_prefix("sep=")
                    .is_some_and(|sign| sign.len() == 1);
            Some(if is_hint { None } else { Some(self.row(offset, written, &record)) })
        });
        rows.flatten().filter(|row| row.filled() > 0 || row.flaw.is_some())
    }

    /// The row that is `written` so in the file, and that the parser has cut into `record`.
    fn row(self, offset: usize, written: &str, record: &csv::StringRecord) -> Row {
        let malformed = || Flaw::Malformed { spans_lines: trim(written).contains(['\r', '\n']) };
        if written.len() > MAX_ROW_BYTES || record.len() > MAX_CELLS + 1 {
            return Row { offset, cells: Vec::new(), flaw: Some(malformed()) };
        }
        let quote = char::from(self.quote);
        let (single, double) = (quote.to_string(), format!("{quote}{quote}"));
        let (mut cells, mut is_malformed, mut pieces) = (Vec::new(), false, record.iter());
        while let Some(piece) = pieces.next() {
            work::steps(if piece.is_empty() { 1 } else { written.len() / 64 });
            let mut cell = piece.to_owned();
            // The parser does not see a quote that follows a space.
            if piece.starts_with(' ')
                && piece.trim_start().starts_with(quote)
                && written.contains(piece)
            {
                while cell.matches(quote).count() % 2 == 1
                    && let Some(next) = pieces.next()
                {
                    cell.extend([char::from(self.separator)].into_iter().chain(next.chars()));
                }
                let inside = trim(&cell)[1..].strip_suffix(quote);
                is_malformed |= inside.is_none();
                cell = inside.unwrap_or(&cell).replace(&double, &single);
            } else if piece != END && written.contains(quote) {
                // The parser accepts `"a" b`, and a quote that is never closed, so look for those
                // here.
                let escaped = || piece.replace('\\', r"\\").replace(quote, &format!("\\{quote}"));
                is_malformed |= !(written.contains(piece.trim_end())
                    || written.contains(piece.replace(quote, &double).trim_end())
                    || written.contains(&escaped()));
            }
            cells.push(with_line_feeds(trim(&cell)));
        }
        Row { offset, cells, flaw: is_malformed.then(malformed) }
    }

    /// Whether a backslash, and not a second quote, stands before a quote inside a cell.
    fn has_backslashes(self) -> bool {
        let top = &self.file.as_bytes()[..self.file.len().min(TOP_BYTES)];
        let is_inside = |next: u8| !SEPARATORS.contains(&next) && !b"\"\r\n".contains(&next);
        self.quote == b'"'
            && top
                .array_windows()
                .any(|&[one, two, next]| [one, two] == *b"\\\"" && is_inside(next))
    }
}

impl fmt::Display for Flaw {
    /// The text continues a sentence that begins by naming the row.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Flaw::Malformed { .. } => {
                "has a quote that is not closed or is in the wrong place, or begins a row of over \
                 4 MiB: put the cell in quotes, and double those inside it"
            }
            Flaw::TooWide => {
                "has more cells than the header: put a cell that holds the separator in quotes"
            }
        })
    }
}

impl Row {
    /// The cell at `position`, unless it is empty.
    pub(crate) fn cell(&self, position: usize) -> Option<&str> {
        self.cells.get(position).map(String::as_str).filter(|cell| !cell.is_empty())
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// Where it has the cell `name`, in any case.
    pub(crate) fn positions(&self, name: &str) -> impl Iterator<Item = usize> {
        let name = trim(name).to_lowercase();
        (0..self.cells.len()).filter(move |&at| self.cells[at].to_lowercase() == name)
    }

    /// Where it has the cell `name`, which it must have once.
    pub(crate) fn only_position(&self, name: &str, is_secret: bool) -> Result<usize, ListError> {
        let cause = match self.positions(name).collect::<Vec<_>>()[..] {
            [only] => return Ok(only),
            [] => format!("no header cell is {name:?}: name one that is there"),
            _ => format!("several header cells are {name:?}: rename all but one"),
        };
        Err(ListError(cause + &self.listing(is_secret)))
    }

    /// Its cells, as the end of a message.
    fn listing(&self, is_secret: bool) -> String {
        let cells: Vec<_> = self
            .cells
            .iter()
            .filter(|cell| !cell.is_empty())
            .map(|cell| format!("{cell:.40?}"))
            .collect();
        match is_secret {
            true => " (the headers are not shown, as the set is secret)".into(),
            false => format!(" (the headers are {})", cells.join(", ")),
        }
    }
}
