//! Tables that spare most symbols the slow path through a view's foldings.
//!
//! Nearly all text is read in one of two states: the initial one, and the one after a space. For
//! those two, a table remembers what [`View::read`] gave for each character. It is filled a page at
//! a time, as scripts turn up, and knows nothing of any particular folding.

mod kinds;

use std::array;
use std::sync::OnceLock;

pub(super) use kinds::Kinds;

use super::{Fold, Image, State, View};
use crate::symbols::Symbol;

/// The characters on one page.
const PAGE: usize = 256;

/// The pages of the Basic Multilingual Plane. Rarer characters take the slow path.
const PAGES: usize = 256;

/// The shortcuts of one view.
#[derive(Debug)]
pub(super) struct Shortcuts {
    view: View,
    /// The initial state, and the state after a space. They may be equal.
    states: [State; 2],
    /// For each character, its shortcut from each of the states.
    pages: [OnceLock<Box<[[Shortcut; 2]; PAGE]>>; PAGES],
    kinds: OnceLock<Kinds>,
}

/// What a character becomes, if that is nothing or one character.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(8))]
struct Shortcut {
    /// The image, padded with zeros.
    bytes: [u8; 4],
    width: u8,
    /// Whether the rest of this entry is valid. If not, the character takes the slow path.
    is_known: bool,
    /// See [`Shortcuts::replacement`]. Set only in the shortcut from the initial state.
    is_replacement: bool,
    /// Which of the two states follows.
    is_after_space: bool,
}

impl Shortcuts {
    /// The shortcuts of `view`, which the whole process shares.
    pub(super) fn of(view: View) -> &'static Shortcuts {
        const VIEWS: usize = 4 << Fold::ALL.len();
        static ALL: [OnceLock<Box<Shortcuts>>; VIEWS] = [const { OnceLock::new() }; VIEWS];
        let number = 4 * view.folds.number()
            + 2 * usize::from(view.replaces_strays)
            + usize::from(view.ignore_case);
        ALL[number].get_or_init(|| Box::new(Shortcuts::new(view)))
    }

    /// Does what [`View::read`] does.
    pub(super) fn read(&self, symbol: Symbol, state: &mut State, image: &mut Image) {
        let both = self.is_after_space(state).zip(self.get(symbol));
        let shortcut = both.map(|(is_after_space, both)| both[usize::from(is_after_space)]);
        let Some(shortcut) = shortcut.filter(|shortcut| shortcut.is_known) else {
            return self.view.read(symbol, state, image);
        };
        image.bytes.clear();
        image.bytes.extend_from_slice(shortcut.image());
        image.is_attachment = false;
        *state = self.state(shortcut.is_after_space);
    }

    /// The image of `symbol`, if that is one symbol of its own width, is the same in both states,
    /// and leads to the initial one.
    #[inline]
    pub(super) fn replacement(&self, symbol: Symbol) -> Option<&[u8]> {
        let [shortcut, _] = self.get(symbol)?;
        shortcut.is_replacement.then(|| shortcut.image())
    }

    /// Whether `symbol` is read as a space, and is skipped after one.
    pub(super) fn is_white(&self, symbol: Symbol) -> bool {
        self.get(symbol)
            .is_some_and(|[first, again]| first.gives(b" ", true) && again.gives(b"", true))
    }

    /// Whether `symbol` is skipped in both states, and changes neither.
    pub(super) fn is_dropped(&self, symbol: Symbol) -> bool {
        let has_two_states = self.states[0] != self.states[1];
        self.get(symbol).is_some_and(|[first, after_space]| {
            first.gives(b"", false) && after_space.gives(b"", has_two_states)
        })
    }

    #[inline]
    pub(super) fn kinds(&self) -> &Kinds {
        self.kinds.get_or_init(|| Kinds::learn(self.view, self))
    }

    fn new(view: View) -> Shortcuts {
        let mut states = [State::default(); 2];
        view.read(Symbol::Char(' '), &mut states[1], &mut Image::default());
        let pages = [const { OnceLock::new() }; PAGES];
        Shortcuts { view, states, pages, kinds: OnceLock::new() }
    }

    /// Which of the two states `state` is, if any.
    #[inline]
    pub(super) fn is_after_space(&self, state: &State) -> Option<bool> {
        self.states.iter().position(|known| known == state).map(|which| which == 1)
    }

    #[inline]
    pub(super) fn state(&self, is_after_space: bool) -> State {
        self.states[usize::from(is_after_space)]
    }

    #[inline]
    fn get(&self, symbol: Symbol) -> Option<&[Shortcut; 2]> {
        let code = symbol.code() as usize;
        (code < PAGES * PAGE).then(|| &self.page(code / PAGE)[code % PAGE])
    }

    #[inline]
    fn page(&self, number: usize) -> &[[Shortcut; 2]; PAGE] {
        self.pages[number].get_or_init(|| {
            let mut image = Image::default();
            Box::new(array::from_fn(|low| {
                let character = char::from_u32((number * PAGE + low) as u32);
                let [mut first, after_space] = self
                    .states
                    .map(|state| self.learn(character, state, &mut image).unwrap_or_default());
                first.is_replacement = character.map(char::len_utf8) == Some(first.image().len())
                    && [first, after_space].iter().all(|one| one.gives(first.image(), false));
                [first, after_space]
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
            is_replacement: false,
            is_after_space: self.is_after_space(&state)?,
        })
    }
}

impl Shortcut {
    #[inline]
    fn image(&self) -> &[u8] {
        &self.bytes[..usize::from(self.width)]
    }

    fn gives(&self, image: &[u8], is_after_space: bool) -> bool {
        self.is_known && self.image() == image && self.is_after_space == is_after_space
    }
}
