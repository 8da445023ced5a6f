//! Drawings in Graphviz's DOT language. A user's text gets into one only through [`Label`].

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write};

use crate::server::routes::batch::{Alphabet, ReplyWriter};
use crate::symbols::Symbol;

pub(super) const DOT: &str = "text/vnd.graphviz";

/// A label shows at most this many symbols, or a tree's drawing would be quadratic in its text.
const MAX_LABEL_SYMBOLS: usize = 32;

/// A directed graph that is being written.
pub(super) struct Drawing<'a>(&'a mut ReplyWriter);

impl Drawing<'_> {
    /// Writes the graph that `draw` fills.
    pub(super) fn write(
        output: &mut ReplyWriter,
        name: &str,
        draw: impl FnOnce(&mut Drawing) -> io::Result<()>,
    ) -> io::Result<()> {
        writeln!(output, "digraph {name} {{\n  rankdir=LR;")?;
        draw(&mut Drawing(output))?;
        writeln!(output, "}}")
    }

    pub(super) fn node(
        &mut self,
        number: usize,
        shape: &str,
        label: impl Display,
    ) -> io::Result<()> {
        writeln!(self.0, "  {number} [shape={shape}, label=\"{label}\"];")
    }

    pub(super) fn edge(&mut self, from: usize, to: usize, label: impl Display) -> io::Result<()> {
        writeln!(self.0, "  {from} -> {to} [label=\"{label}\"];")
    }

    /// A suffix or failure link. It does not affect the layout.
    pub(super) fn link(&mut self, from: usize, to: usize) -> io::Result<()> {
        writeln!(self.0, "  {from} -> {to} [style=dashed, color=gray, constraint=false];")
    }
}

/// Symbols, escaped for a quoted string. Bytes and control characters are spelled out.
pub(super) struct Label<'a>(pub Alphabet, pub &'a [u32]);

impl Display for Label<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for &symbol in self.1.iter().take(MAX_LABEL_SYMBOLS) {
            match self.0.meaning(symbol) {
                Symbol::Stray(byte) => write!(formatter, r"\\x{byte:02X}")?,
                // Graphviz reads HTML entities in every label.
                Symbol::Char('&') => formatter.write_str("&amp;")?,
                Symbol::Char(special @ ('"' | '\\')) => write!(formatter, r"\{special}")?,
                // Control characters would be invisible, and SVG allows neither them nor these two.
                Symbol::Char(odd) if odd.is_control() || matches!(odd, '\u{FFFE}' | '\u{FFFF}') => {
                    write!(formatter, r"\{}", odd.escape_default())?;
                }
                Symbol::Char(plain) => formatter.write_char(plain)?,
            }
        }
        if self.1.len() > MAX_LABEL_SYMBOLS {
            formatter.write_char('…')?;
        }
        Ok(())
    }
}
