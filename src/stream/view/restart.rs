//! The state of a reader at one offset, from which another reader can take over.

use super::{State, View};

/// A place in the original text, with all that a reader knows there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::stream) struct Restart {
    pub(in crate::stream) offset: u64,
    /// How many bytes in a row were skipped. It stops at one more than [`super::MAX_SKIPPED`].
    pub(super) skipped: u16,
    pub(super) state: State,
}

impl Restart {
    /// The start of a text, or of a symbol that counts.
    pub(in crate::stream) fn at(offset: u64) -> Restart {
        Restart { offset, ..Restart::default() }
    }

    /// The numbers that stand for this restart in a resume token. Foldings that a view does not use
    /// take no room, so that adding a folding to the list changes no token.
    pub(in crate::stream) fn save(self, view: View) -> impl Iterator<Item = u64> {
        let states = view.folds.iter().map(move |fold| self.state[fold as usize].into());
        [self.offset, self.skipped.into()].into_iter().chain(states)
    }

    /// The inverse of [`Restart::save`].
    pub(in crate::stream) fn restore(
        view: View,
        numbers: &mut impl Iterator<Item = u64>,
    ) -> Option<Restart> {
        let mut restart = Restart::at(numbers.next()?);
        let mut small = || u16::try_from(numbers.next()?).ok();
        restart.skipped = small()?;
        for fold in view.folds.iter() {
            restart.state[fold as usize] = small()?;
        }
        Some(restart)
    }
}
