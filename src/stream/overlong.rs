//! Overlong occurrences, whose text is too long to hold until they end.
//!
//! Such an occurrence goes through a stream as two matches. Its *opening* comes when the attempt
//! passes `max_length`, and reaches that far. Its *closing* comes when the attempt ends, and has
//! only the last symbol. Between the two, the occurrence covers all the text.

use super::Match;

/// The overlong occurrences that have opened and not closed, oldest first. The owner can keep a
/// `Note` with each.
#[derive(Clone, Debug)]
pub(super) struct Overlongs<Note>(Vec<(Match, Note)>);

impl<Note> Overlongs<Note> {
    pub(super) fn new() -> Overlongs<Note> {
        Overlongs(Vec::new())
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn notes(&self) -> impl Iterator<Item = &Note> {
        self.0.iter().map(|(_, note)| note)
    }

    pub(super) fn open(&mut self, opening: Match, note: Note) {
        self.0.push((opening, note));
    }

    /// Removes the occurrence that `closing` ends, and returns it with its full span and its note.
    pub(super) fn close(&mut self, closing: &Match) -> Option<(Match, Note)> {
        let at = self.0.iter().position(|(opening, _)| opening.has_pattern_of(closing))?;
        let (opening, note) = self.0.remove(at);
        Some((Match { end: closing.end, ..opening }, note))
    }
}
