//! Views: a text read another way, such as without its accents or its case.
//!
//! A *folding* rewrites one character at a time, into any number of others. A *view* is some
//! foldings, applied in a fixed order. Patterns and text are read through the same view, so an
//! engine only ever compares for equality. What a symbol becomes is its *image*. A symbol *counts*
//! if its image is not empty, and is *skipped* if it is.
//!
//! **Invariant.** After a symbol that counts, the view's state and the last character of the image
//! are the same whatever came before. So reading can start again at any such symbol.
//!
//! To add a folding, write a file like `gaps.rs` and list it in `fold.rs`. The fast paths
//! (`shortcuts`, `blocks`) learn what it does, and the options, flags and tokens follow from that
//! list.

mod accents;
mod blocks;
mod buffer;
mod byte_set;
mod escapes;
mod fold;
#[cfg(feature = "server")]
mod folder;
mod forms;
mod gaps;
mod in_place;
mod offsets;
mod punctuation;
mod reader;
mod restart;
mod shortcuts;
mod spaces;

use std::mem;

pub(crate) use fold::Folds;
pub use fold::{Fold, UnknownFold};
#[cfg(feature = "server")]
pub(crate) use folder::{Folder, Step};
pub(super) use in_place::InPlace;
pub(super) use reader::Reader;
pub(super) use restart::Restart;
#[cfg(feature = "server")]
pub(crate) use {blocks::Members, blocks::count_byte, byte_set::ByteSet};

use crate::symbols::{MAX_WIDTH, Symbol, symbols};
use crate::unicode;

/// More skipped bytes in a row than this are a *break*: no occurrence reaches across them. That
/// bounds the text that a stream holds.
pub(super) const MAX_SKIPPED: usize = 1024;

/// A byte outside any character is read as this private-use code point plus the byte. Otherwise
/// two such bytes could join into a character when the text between them is skipped.
const STRAY_BASE: u32 = 0x10_FF00;

/// One way of rewriting characters.
trait Folding: Sync {
    /// Appends the image of `character`. `state` is the folding's own, and starts at 0. It may
    /// come from a resume token, so no value of it may cause a panic.
    fn read(&self, character: char, state: &mut u16, image: &mut Vec<char>);

    /// Whether the characters that this folding skips belong to the symbol before, as an accent
    /// belongs to its letter.
    fn skips_attachments(&self) -> bool {
        false
    }
}

/// Some foldings, and after them perhaps case folding. The default reads a text as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct View {
    pub(super) folds: Folds,
    pub(super) ignore_case: bool,
    /// With foldings: whether a byte outside any character is read as U+FFFD, as regexes want it.
    pub(super) replaces_strays: bool,
}

/// What the foldings remember of the text so far, in the order of [`Fold::ALL`].
type State = [u16; Fold::ALL.len()];

/// What one symbol became.
#[derive(Clone, Debug, Default)]
struct Image {
    bytes: Vec<u8>,
    /// Whether the symbol was skipped as a part of the one before.
    is_attachment: bool,
    /// Buffers for the input and the output of each folding.
    scratch: [Vec<char>; 2],
}

/// A pattern cannot be read through a view, since it has a break.
pub(super) struct HasBreak;

impl View {
    pub(crate) fn changes_nothing(self) -> bool {
        self == View::default()
    }

    /// The most bytes of text that one folded symbol can stand for, with those skipped after it.
    pub(super) fn widest_symbol(self) -> usize {
        MAX_WIDTH + if self.folds.is_empty() { 0 } else { MAX_SKIPPED }
    }

    /// Reads `pattern`, and gives `each` the bytes of each image that is not empty. A `wildcard`
    /// is not folded: `each` gets `None` for it.
    pub(super) fn fold_pattern(
        self,
        pattern: &[u8],
        wildcard: Option<char>,
        mut each: impl FnMut(Option<&[u8]>),
    ) -> Result<(), HasBreak> {
        let shortcuts = shortcuts::Shortcuts::of(self);
        let (mut state, mut image, mut skipped) = (State::default(), Image::default(), 0);
        for symbol in symbols(pattern) {
            if Some(symbol) == wildcard.map(Symbol::Char) {
                (state, skipped) = (State::default(), 0);
                each(None);
                continue;
            }
            shortcuts.read(symbol, &mut state, &mut image);
            match &image.bytes[..] {
                [] if skipped + symbol.width() > MAX_SKIPPED => return Err(HasBreak),
                [] => skipped += symbol.width(),
                bytes => {
                    skipped = 0;
                    each(Some(bytes));
                }
            }
        }
        Ok(())
    }

    /// The folded form of `bytes`, unless they have a break.
    pub(crate) fn fold_bytes(self, bytes: &[u8]) -> Option<Vec<u8>> {
        let mut folded = Vec::with_capacity(bytes.len());
        self.fold_pattern(bytes, None, |image| folded.extend(image.unwrap_or_default())).ok()?;
        Some(folded)
    }

    /// The folded form of `text`, up to any break.
    pub(super) fn fold_text(self, text: &str) -> String {
        let mut folded = Vec::new();
        self.fold_pattern(text.as_bytes(), None, |image| folded.extend(image.unwrap_or_default()))
            .ok();
        String::from_utf8_lossy(&folded).into_owned()
    }

    /// Puts `symbol` through each folding in turn. This is the definition of the view.
    fn read(self, symbol: Symbol, state: &mut State, image: &mut Image) {
        let Image { bytes, is_attachment, scratch: [taken, given] } = image;
        bytes.clear();
        *is_attachment = false;
        given.clear();
        given.push(match symbol {
            Symbol::Char(character) => character,
            Symbol::Stray(byte) if self.folds.is_empty() => return bytes.push(byte),
            Symbol::Stray(_) if self.replaces_strays => char::REPLACEMENT_CHARACTER,
            Symbol::Stray(byte) => char::from_u32(STRAY_BASE + u32::from(byte)).unwrap_or_default(),
        });
        for fold in self.folds.iter() {
            let (folding, state) = (fold.folding(), &mut state[fold as usize]);
            mem::swap(taken, given);
            given.clear();
            taken.iter().for_each(|&character| folding.read(character, state, given));
            if given.is_empty() {
                *is_attachment = folding.skips_attachments();
                return;
            }
        }
        for &character in &*given {
            let character =
                if self.ignore_case { unicode::fold_case(character) } else { character };
            Symbol::Char(character).append_to(bytes);
        }
    }

    fn has_attachments(self) -> bool {
        self.folds.iter().any(|fold| fold.folding().skips_attachments())
    }
}
