//! Reading a text through a view one symbol at a time, for callers that keep offsets themselves.

use super::shortcuts::Shortcuts;
use super::{Folds, Image, MAX_SKIPPED, STRAY_BASE, State, View};
use crate::symbols::Symbol;

/// A view, with its state after the symbols read so far.
pub(crate) struct Folder {
    shortcuts: &'static Shortcuts,
    has_attachments: bool,
    state: State,
    image: Image,
    /// How many bytes in a row were skipped.
    skipped: usize,
    /// Whether the last symbol counted, or was attached to one that did.
    is_after_counted: bool,
}

/// What became of one symbol.
pub(crate) enum Step<'a> {
    /// The symbol counted, and has this image of whole symbols.
    Counted(&'a [u8]),
    /// The symbol was skipped as a part of the last symbol that counted, as an accent is.
    Attached,
    Skipped,
    /// The symbol was skipped, and has made the run of skipped bytes long enough to be a break.
    Break,
}

impl View {
    pub(crate) fn new(folds: Folds, ignore_case: bool) -> View {
        View { folds, ignore_case, ..View::default() }
    }

    pub(crate) fn folds(self) -> Folds {
        self.folds
    }

    pub(crate) fn ignores_case(self) -> bool {
        self.ignore_case
    }

    /// This view, with all that the option `loose` adds.
    pub(crate) fn loosened(self) -> View {
        View::new(self.folds.iter().chain(Folds::LOOSE).collect(), true)
    }

    /// A folder at the start of a text.
    pub(crate) fn folder(self) -> Folder {
        Folder {
            shortcuts: Shortcuts::of(self),
            has_attachments: self.has_attachments(),
            state: State::default(),
            image: Image::default(),
            skipped: 0,
            is_after_counted: false,
        }
    }

    /// A `folded` symbol as a user is to see it. A stand-in for a stray byte becomes that byte
    /// again.
    pub(crate) fn shown(self, folded: Symbol) -> Symbol {
        match folded.code().checked_sub(STRAY_BASE).map(u8::try_from) {
            Some(Ok(byte @ 0x80..)) if !self.folds.is_empty() => Symbol::Stray(byte),
            _ => folded,
        }
    }
}

impl Folder {
    #[inline]
    pub(crate) fn read(&mut self, symbol: Symbol) -> Step<'_> {
        self.shortcuts.read(symbol, &mut self.state, &mut self.image);
        if !self.image.bytes.is_empty() {
            (self.skipped, self.is_after_counted) = (0, true);
            return Step::Counted(&self.image.bytes);
        }
        let was_broken = self.skipped > MAX_SKIPPED;
        self.skipped = self.skipped.saturating_add(symbol.width());
        self.is_after_counted &= self.image.is_attachment && self.skipped <= MAX_SKIPPED;
        match self.is_after_counted {
            true => Step::Attached,
            false if self.skipped > MAX_SKIPPED && !was_broken => Step::Break,
            false => Step::Skipped,
        }
    }

    /// Whether the next symbol may be [attached](Step::Attached).
    pub(crate) fn may_attach(&self) -> bool {
        self.has_attachments && self.is_after_counted
    }

    /// The most bytes that `symbol` becomes in any state. This forgets the text so far.
    pub(crate) fn widest_image(&mut self, symbol: Symbol) -> usize {
        // A folding's state only ever makes it skip more.
        self.state = State::default();
        self.shortcuts.read(symbol, &mut self.state, &mut self.image);
        self.image.bytes.len()
    }
}
