//! Tables that spare most symbols the trip through a view's foldings.
//!
//! Nearly all text is read in one of two states: the initial one, and the one after a space. For
//! those two, a table remembers what [`View::read`] gave for each character. It is filled a page at
//! a time, as scripts turn up, and knows nothing of any particular folding.

use std::array;
use std::sync::OnceLock;

use super::{Fold, Image, State, View};
use crate::symbols::Symbol;

/// The characters on one page.
const PAGE: usize = 256;

/// The pages of the Basic Multilingual Plane. Rarer characters take the trip.
const PAGES: usize = 256;

/// The shortcuts of one view.
#[derive(Debug)]
pub(super) struct Shortcuts {
    view: View,
    /// The initial state, and the state after a space. They may be equal.
    states: [State; 2],
    /// For each character, its shortcut from each of the states.
    pages: [OnceLock<Box<[[Shortcut; 2]; PAGE]>>; PAGES],
    /// Whether the view leaves printable ASCII alone, apart from case and repeated spaces.
    keeps_printable: bool,
}

/// What a character becomes, if that is nothing or one character.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(8))]
struct Shortcut {
    /// The image, padded with zeros.
    bytes: [u8; 4],
    width: u8,
    /// Whether the rest of this entry holds. If not, the character takes the trip.
    is_known: bool,
    /// Whether the image is as wide as the character.
    is_aligned: bool,
    /// Which of the two states follows.
    is_after_space: bool,
}

impl Shortcuts {
    /// The shortcuts of `view`, which the whole process shares.
    pub(super) fn of(view: View) -> &'static Shortcuts {
        const VIEWS: usize = 2 << Fold::ALL.len();
        static ALL: [OnceLock<Box<Shortcuts>>; VIEWS] = [const { OnceLock::new() }; VIEWS];
        let number = 2 * view.folds.number() + usize::from(view.ignore_case);
        ALL[number].get_or_init(|| Box::new(Shortcuts::new(view)))
    }

    /// Does what [`View::read`] does.
    pub(super) fn read(&self, symbol: Symbol, state: &mut State, image: &mut Image) {
        let shortcut = self.is_after_space(state).and_then(|which| self.get(symbol, which));
        let Some(shortcut) = shortcut.filter(|shortcut| shortcut.is_known) else {
            return self.view.read(symbol, state, image);
        };
        image.bytes.clear();
        image.bytes.extend_from_slice(&shortcut.bytes[..usize::from(shortcut.width)]);
        image.is_attachment = false;
        *state = self.states[usize::from(shortcut.is_after_space)];
    }

    /// Folds the first symbols of `text` for as long as each becomes one symbol of its own width,
    /// and returns their bytes. `folded` must be 8 bytes longer than `text`.
    #[inline]
    pub(super) fn fold_aligned(&self, text: &[u8], state: &mut State, folded: &mut [u8]) -> usize {
        let Some(mut is_after_space) = self.is_after_space(state) else {
            return 0;
        };
        let mut at = 0;
        while let Some(symbol) = Symbol::first(&text[at..]) {
            let Some(shortcut) = self.get(symbol, is_after_space).filter(|one| one.is_aligned)
            else {
                break;
            };
            folded[at..at + 4].copy_from_slice(&shortcut.bytes);
            at += symbol.width();
            is_after_space = shortcut.is_after_space;
            if self.keeps_printable && symbol.width() == 1 && !is_after_space {
                at += self.fold_printable(&text[at..], &mut folded[at..]);
                is_after_space = text[at - 1] == b' ';
            }
        }
        *state = self.states[usize::from(is_after_space)];
        at
    }

    /// How many bytes at the start of `text` are ASCII that is skipped and leaves `state` as it is.
    #[inline]
    pub(super) fn count_skipped(&self, text: &[u8], state: &State) -> usize {
        let Some(is_after_space) = self.is_after_space(state) else {
            return 0;
        };
        let page = self.page(0);
        let is_skipped = |&&byte: &&u8| {
            let shortcut = page[usize::from(byte)][usize::from(is_after_space)];
            let keeps_state = shortcut.is_known && shortcut.is_after_space == is_after_space;
            byte.is_ascii() && keeps_state && shortcut.width == 0
        };
        text.iter().take_while(is_skipped).count()
    }

    /// Whether a view that only folds case changes nothing in `text` but its ASCII letters.
    pub(super) fn changes_only_ascii(&self, mut text: &[u8]) -> bool {
        let (mut state, mut image) = (State::default(), Image::default());
        loop {
            text = &text[ascii_prefix(text)..];
            let Some(symbol) = Symbol::first(text) else { return true };
            self.read(symbol, &mut state, &mut image);
            let Some(rest) = text.strip_prefix(&image.bytes[..]) else { return false };
            text = rest;
        }
    }

    fn new(view: View) -> Shortcuts {
        let mut states = [State::default(); 2];
        view.read(Symbol::Char(' '), &mut states[1], &mut Image::default());
        let pages = [const { OnceLock::new() }; PAGES];
        let shortcuts = Shortcuts { view, states, pages, keeps_printable: false };
        let is_kept = |byte: u8, is_after_space: bool| {
            let shortcut = shortcuts.page(0)[usize::from(byte)][usize::from(is_after_space)];
            let expected = if view.ignore_case { byte.to_ascii_lowercase() } else { byte };
            let next = states[usize::from(shortcut.is_after_space)];
            shortcut.is_aligned
                && shortcut.bytes[0] == expected
                && next == states[usize::from(byte == b' ')]
        };
        let keeps_printable = is_kept(b' ', false)
            && (b'!'..=b'~').all(|byte| is_kept(byte, false) && is_kept(byte, true));
        Shortcuts { keeps_printable, ..shortcuts }
    }

    /// Which of the two states `state` is, if any.
    #[inline]
    fn is_after_space(&self, state: &State) -> Option<bool> {
        self.states.iter().position(|known| known == state).map(|which| which == 1)
    }

    #[inline]
    fn get(&self, symbol: Symbol, is_after_space: bool) -> Option<Shortcut> {
        let code = symbol.code() as usize;
        let page = (code < PAGES * PAGE).then(|| self.page(code / PAGE))?;
        Some(page[code % PAGE][usize::from(is_after_space)])
    }

    #[inline]
    fn page(&self, number: usize) -> &[[Shortcut; 2]; PAGE] {
        self.pages[number].get_or_init(|| {
            let mut image = Image::default();
            Box::new(array::from_fn(|low| {
                let character = char::from_u32((number * PAGE + low) as u32);
                self.states
                    .map(|state| self.learn(character, state, &mut image).unwrap_or_default())
            }))
        })
    }

    fn learn(
        &self,
        character: Option<char>,
        mut state: State,
        image: &mut Image,
    ) -> Option<Shortcut> {
        let symbol = Symbol::Char(character?);
        self.view.read(symbol, &mut state, image);
        let width = image.bytes.len();
        if image.is_attachment || Symbol::first(&image.bytes).map_or(0, Symbol::width) < width {
            return None;
        }
        Some(Shortcut {
            bytes: array::from_fn(|at| image.bytes.get(at).copied().unwrap_or(0)),
            width: width as u8,
            is_known: true,
            is_aligned: width == symbol.width(),
            is_after_space: self.is_after_space(&state)?,
        })
    }

    /// Folds printable ASCII eight bytes at a time, up to any other byte or the second of two
    /// spaces, and returns how many bytes that was. The symbol before `text` is not a space.
    #[inline]
    fn fold_printable(&self, text: &[u8], folded: &mut [u8]) -> usize {
        /// A 1 in each byte, and the high bit of each byte.
        const ONES: u64 = u64::MAX / 255;
        const HIGH: u64 = ONES << 7;
        let case_bits = if self.view.ignore_case { HIGH } else { 0 };
        let (mut at, mut space_before) = (0, 0);
        for (bytes, target) in text.as_chunks().0.iter().zip(folded.as_chunks_mut().0) {
            let word = u64::from_le_bytes(*bytes);
            // Adding to the low seven bits of a byte carries into its high bit, and no further.
            let at_least = |least: u8| ((word & !HIGH) + ONES * u64::from(0x80 - least)) & HIGH;
            let capitals = at_least(b'A') & !at_least(b'Z' + 1) & case_bits;
            *target = (word | capitals >> 2).to_le_bytes();
            let spaces = !at_least(b' ' + 1) & HIGH;
            let others = (word | !at_least(b' ') | at_least(b'~' + 1)) & HIGH;
            let stops = others | spaces & (spaces << 8 | space_before);
            if stops != 0 {
                return at + stops.trailing_zeros() as usize / 8;
            }
            (at, space_before) = (at + 8, spaces >> 56);
        }
        at
    }
}

/// How many bytes at the start of `text` are ASCII.
#[inline]
fn ascii_prefix(text: &[u8]) -> usize {
    const BLOCK: usize = 128;
    if !text.first().is_some_and(u8::is_ascii) {
        return 0;
    }
    let is_ascii = |block: &&[u8; BLOCK]| block.iter().fold(0, |all, byte| all | byte) < 0x80;
    let skipped = BLOCK * text.as_chunks().0.iter().take_while(is_ascii).count();
    skipped + text[skipped..].iter().take_while(|byte| byte.is_ascii()).count()
}
