//! Output. Users' text passes through a pipe unchanged, and never reaches a terminal raw.

use std::env;
use std::fmt::{self, Display};
use std::io::{self, BufWriter, IsTerminal, Write};

use clap::builder::styling::{AnsiColor, Style};

/// The colours are grep's.
pub(super) const FOUND: Style = AnsiColor::Red.on_default().bold();
pub(super) const NAME: Style = AnsiColor::Magenta.on_default();
pub(super) const NUMBER: Style = AnsiColor::Green.on_default();
pub(super) const PLAIN: Style = Style::new();

/// When to colour the output.
#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Color {
    /// On a terminal, unless NO_COLOR is set
    Auto,
    Always,
    Never,
}

/// Buffered standard output, or standard error.
pub(super) struct Printer {
    out: BufWriter<Box<dyn Write>>,
    has_color: bool,
    /// Coloured output is meant for a terminal even if it first goes through a pager.
    reaches_terminal: bool,
}

impl Printer {
    pub(super) fn new(color: Color) -> Printer {
        let is_terminal = io::stdout().is_terminal();
        let has_color = match color {
            Color::Auto => {
                is_terminal
                    && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                    && env::var_os("TERM").is_none_or(|name| name != "dumb")
            }
            Color::Always => true,
            Color::Never => false,
        };
        let out = BufWriter::with_capacity(64 << 10, Box::new(io::stdout().lock()) as _);
        Printer { out, has_color, reaches_terminal: is_terminal || has_color }
    }

    /// For text that goes to standard error.
    pub(super) fn of_errors() -> Printer {
        let out = BufWriter::new(Box::new(io::stderr()) as _);
        Printer { out, has_color: false, reaches_terminal: io::stderr().is_terminal() }
    }

    pub(super) fn reaches_terminal(&self) -> bool {
        self.reaches_terminal
    }

    /// Prints users' text, with its line ends and tabs.
    pub(super) fn text(&mut self, style: Style, text: &[u8]) -> io::Result<()> {
        match self.reaches_terminal {
            true => self.styled(style, Escaped { text, keeps_layout: true }),
            false => self.out.write_all(text),
        }
    }

    /// Prints users' text as a field of one line. Line ends and tabs in it are escaped, even in a
    /// pipe.
    pub(super) fn field(&mut self, style: Style, text: impl AsRef<[u8]>) -> io::Result<()> {
        self.styled(style, Escaped { text: text.as_ref(), keeps_layout: false })
    }

    /// Prints a file's name, and then `separator`.
    pub(super) fn name(&mut self, name: &[u8], separator: u8) -> io::Result<()> {
        match self.reaches_terminal {
            true => self.field(NAME, name)?,
            false => self.out.write_all(name)?,
        }
        self.out.write_all(&[separator])
    }

    /// Prints `number`, and then `separator`.
    pub(super) fn number(&mut self, number: u64, separator: u8) -> io::Result<()> {
        self.text(NUMBER, itoa::Buffer::new().format(number).as_bytes())?;
        self.out.write_all(&[separator])
    }

    /// Prints a line of JSON. That has no C0 controls, and the others are escaped as JSON does it.
    pub(super) fn json(&mut self, json: impl AsRef<[u8]>) -> io::Result<()> {
        self.text(PLAIN, json.as_ref())?;
        self.end_line()
    }

    pub(super) fn end_line(&mut self) -> io::Result<()> {
        self.out.write_all(b"\n")
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    fn styled(&mut self, style: Style, text: Escaped) -> io::Result<()> {
        let style = if self.has_color && !text.text.is_empty() { style } else { PLAIN };
        write!(self.out, "{style}{text}{style:#}")
    }
}

/// Prints one line on standard error. The server's options in it are spelled as flags.
pub(super) fn complain(message: impl Display) {
    let message = message.to_string();
    let options = [" charset=", " format=", "(format=", " column=", " records="];
    let as_flag = |message: String, option: &str| {
        message.replace(option, &format!("{}--{}", &option[..1], &option[1..]))
    };
    let message =
        options.into_iter().fold(message, as_flag).replace(" comments=true", " --comments");
    let line = format!("fyke: {}\n", Escaped { text: message.as_bytes(), keeps_layout: false });
    io::stderr().write_all(line.as_bytes()).ok();
}

/// Says that the result may not be what the user expects.
pub(super) fn warn(warning: impl Display) {
    complain(format_args!("warning: {warning}"));
}

/// As in "1 document" and "2 documents".
pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Text with its control characters and stray bytes spelled out.
struct Escaped<'a> {
    text: &'a [u8],
    /// Whether tabs, LF and CRLF stay as they are.
    keeps_layout: bool,
}

impl Display for Escaped<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // These reorder the text that follows them.
        let is_override = |c| matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        for chunk in self.text.utf8_chunks() {
            let mut rest = chunk.valid();
            while let Some((at, control)) =
                rest.char_indices().find(|&(_, c)| c.is_control() || is_override(c))
            {
                formatter.write_str(&rest[..at])?;
                rest = &rest[at + control.len_utf8()..];
                match control {
                    '\n' | '\t' if self.keeps_layout => write!(formatter, "{control}")?,
                    '\r' if self.keeps_layout && rest.starts_with('\n') => {
                        formatter.write_str("\r")?
                    }
                    ..' ' => write!(formatter, "{}", (control as u8).escape_ascii())?,
                    _ => write!(formatter, "\\u{:04x}", u32::from(control))?,
                }
            }
            write!(formatter, "{rest}{}", chunk.invalid().escape_ascii())?;
        }
        Ok(())
    }
}
