//! Printing the lines that hold matches, as the text arrives and in bounded memory.
//!
//! The search knows nothing of lines. Only when it reports a match is the start of that line
//! looked for, in the recent text. The line is then open: it is printed as it arrives, until it ends.

use std::io;

use memchr::{memchr, memchr_iter, memrchr};

use crate::cli::terminal::{FOUND, NUMBER, PLAIN, Printer};
use crate::{Match, symbols};

/// The most of a line that is shown before its first match. The rest is left out, with a mark.
const MAX_LEAD_BYTES: usize = 1 << 20;

/// What to print of a line.
#[derive(Clone, Copy, clap::Args)]
pub(super) struct Layout {
    /// Print each occurrence instead of its line
    #[arg(short, long)]
    pub(super) only_matching: bool,

    /// Begin with the line's number, from 1
    #[arg(short = 'n', long)]
    line_number: bool,

    /// Begin with the byte offset of the line, or with -o of the occurrence
    #[arg(short, long)]
    byte_offset: bool,
}

/// The printer of one input. Positions are indices of `recent`.
pub(super) struct Lines<'a> {
    printer: &'a mut Printer,
    layout: Layout,
    name: Option<&'a [u8]>,
    /// The end of the text so far.
    recent: Vec<u8>,
    /// The offset of `recent` in the input.
    base: u64,
    /// The length of `recent` at which its unneeded start is next dropped.
    room: usize,
    /// Where printing has got to: inside the open line, or else the start of a line or of `recent`.
    cursor: usize,
    is_open: bool,
    /// A position and the number of its line.
    numbered: (usize, u64),
}

impl Layout {
    pub(super) fn is_given(self) -> bool {
        self.only_matching || self.line_number || self.byte_offset
    }
}

impl<'a> Lines<'a> {
    pub(super) fn new(
        printer: &'a mut Printer,
        layout: Layout,
        name: Option<&'a [u8]>,
    ) -> Lines<'a> {
        Lines {
            printer,
            layout,
            name,
            recent: Vec::new(),
            base: 0,
            room: 0,
            cursor: 0,
            is_open: false,
            numbered: (0, 1),
        }
    }

    /// Takes the next slice of text, with the matches that it has decided. A later match may start
    /// in the last `held` bytes. Of an overlong one, which may start earlier, only the end is shown.
    pub(super) fn push(
        &mut self,
        text: &[u8],
        held: usize,
        matches: &mut [Match],
    ) -> io::Result<()> {
        self.recent.extend_from_slice(text);
        if !self.layout.only_matching {
            matches.sort_by_key(|found| found.start);
        }
        for found in matches {
            let [start, end] = [found.start, found.end]
                .map(|at| (at.saturating_sub(self.base) as usize).min(self.recent.len()));
            if self.layout.only_matching {
                self.print_prefix(start)?;
                self.printer.text(FOUND, &self.recent[start..end])?;
                self.printer.end_line()?;
            } else {
                self.print_match(start, end)?;
            }
        }
        // On a terminal, hold back the last bytes of an unfinished line, since a match may yet
        // colour them.
        let waiting = if self.printer.reaches_terminal() { held } else { 0 };
        let settled = self.recent.len().saturating_sub(waiting);
        self.continue_line(self.recent.len(), symbols::round_down(&self.recent, settled))?;
        if self.recent.len() > self.room {
            self.forget(held);
        }
        self.printer.flush()
    }

    /// Ends a last line that has no line end.
    pub(super) fn finish(self) -> io::Result<()> {
        if self.is_open {
            self.printer.text(PLAIN, &self.recent[self.cursor..])?;
            self.printer.end_line()?;
        }
        self.printer.flush()
    }

    /// Prints up to `end`, through all the lines that the match touches.
    fn print_match(&mut self, mut start: usize, end: usize) -> io::Result<()> {
        // With edits, a match may begin with the line end before a word, as a substitute for its
        // first letter.
        while start + 1 < end && matches!(self.recent[start], b'\r' | b'\n') {
            start += 1;
        }
        start = start.max(self.cursor);
        self.continue_line(start, start)?;
        while start < end {
            if !self.is_open {
                self.open_line(start)?;
            }
            let line_end = memchr(b'\n', &self.recent[start..end]).map(|at| start + at);
            self.cursor = line_end.unwrap_or(end);
            self.printer.text(FOUND, &self.recent[start..self.cursor])?;
            self.continue_line(end, self.cursor)?;
            start = self.cursor;
        }
        Ok(())
    }

    /// Prints the line that holds `at`, up to there.
    fn open_line(&mut self, at: usize) -> io::Result<()> {
        let start = self.line_start(at);
        let shown =
            symbols::round_up(&self.recent, at.saturating_sub(MAX_LEAD_BYTES)).clamp(start, at);
        self.print_prefix(shown)?;
        if shown > start {
            self.printer.text(NUMBER, "…".as_bytes())?;
        }
        self.is_open = true;
        self.printer.text(PLAIN, &self.recent[shown..at])
    }

    /// Prints the rest of the open line if it ends before `limit`, and else prints up to `settled`.
    fn continue_line(&mut self, limit: usize, settled: usize) -> io::Result<()> {
        if !self.is_open {
            return Ok(());
        }
        let start = self.cursor;
        let line_end = memchr(b'\n', &self.recent[start..limit]);
        self.is_open = line_end.is_none();
        self.cursor = line_end.map_or(settled.max(start), |at| start + at + 1);
        self.printer.text(PLAIN, &self.recent[start..self.cursor])
    }

    fn print_prefix(&mut self, at: usize) -> io::Result<()> {
        if let Some(name) = self.name {
            self.printer.name(name, b':')?;
        }
        if self.layout.line_number {
            let number = self.line_number(at);
            self.printer.number(number, b':')?;
        }
        if self.layout.byte_offset {
            self.printer.number(self.base + at as u64, b':')?;
        }
        Ok(())
    }

    /// Drops the text that no later match can show. Doing so only when the text has doubled keeps
    /// the total cost linear.
    fn forget(&mut self, held: usize) {
        let earliest = self.recent.len().saturating_sub(held);
        // Keep a little more than is ever shown, to tell a line that is too long from one that just
        // fits.
        let lead = earliest.saturating_sub(MAX_LEAD_BYTES + symbols::MAX_WIDTH);
        let mut dead = self.line_start(earliest).max(lead);
        if self.is_open {
            dead = dead.min(self.cursor);
        }
        if self.layout.line_number {
            self.line_number(dead);
            self.numbered.0 = 0;
        }
        self.recent.drain(..dead);
        self.base += dead as u64;
        self.cursor = self.cursor.saturating_sub(dead);
        self.room = 2 * self.recent.len();
    }

    fn line_start(&self, at: usize) -> usize {
        memrchr(b'\n', &self.recent[..at]).map_or(0, |line_end| line_end + 1)
    }

    fn line_number(&mut self, at: usize) -> u64 {
        let (known, number) = self.numbered;
        let between = memchr_iter(b'\n', &self.recent[known.min(at)..known.max(at)]).count() as u64;
        self.numbered = (at, if at < known { number - between } else { number + between });
        self.numbered.1
    }
}
