//! The sets whose matches a stream may still have to write: one, unless it has moved to another.

use crate::stream::{Match, Pattern, PatternSet};

#[derive(Clone)]
pub(super) struct Sets {
    /// Each with its generation, oldest first.
    earlier: Vec<(u32, PatternSet)>,
    current: (u32, PatternSet),
}

impl Sets {
    pub(super) fn new(set: &PatternSet) -> Sets {
        Sets { earlier: Vec::new(), current: (0, set.clone()) }
    }

    pub(super) fn push(&mut self, generation: u32, set: &PatternSet) {
        self.earlier.push(std::mem::replace(&mut self.current, (generation, set.clone())));
    }

    pub(super) fn current(&self) -> &PatternSet {
        &self.current.1
    }

    /// Each set with its generation, oldest first.
    #[inline]
    pub(super) fn iter(&self) -> impl Iterator<Item = &(u32, PatternSet)> {
        self.earlier.iter().chain([&self.current])
    }

    #[inline]
    pub(super) fn any(&self, holds: impl Fn(&PatternSet) -> bool) -> bool {
        self.iter().any(|(_, set)| holds(set))
    }

    /// The set that has `found`.
    #[inline]
    pub(super) fn of(&self, found: &Match) -> &PatternSet {
        let earlier = self.earlier.iter().find(|(generation, _)| *generation == found.generation);
        &earlier.unwrap_or(&self.current).1
    }

    pub(super) fn pattern(&self, found: &Match) -> Pattern<'_> {
        self.of(found).get(found.index).expect("a match names a pattern of its set")
    }

    #[inline]
    pub(super) fn has_earlier(&self) -> bool {
        !self.earlier.is_empty()
    }

    /// Removes the sets before `generation`.
    pub(super) fn take_before(
        &mut self,
        generation: u32,
    ) -> impl Iterator<Item = (u32, PatternSet)> {
        let count = self.earlier.partition_point(|(earlier, _)| *earlier < generation);
        self.earlier.drain(..count)
    }
}
