//! Telling which attempts are under way where a text ends.
//!
//! Nearly every piece of a stream ends with the start of some match, if only with its first letter.
//! The DFA tells how far such attempts have got, which is usually all that a stream needs to know.

use std::hint::select_unpredictable;
use std::sync::Arc;

use super::{DEAD, Dfa, Key, Starts, Transition, UNKNOWN};
use crate::matching::regex::look::{self, Side};
use crate::matching::regex::nfa::{Stage, State};

/// Programs in ascending order, each with the furthest stage of its attempts.
pub(crate) type Attempts = Arc<[(u32, Stage)]>;

/// The budget has ended before the answer was known.
pub(crate) struct OutOfBudget;

impl Dfa {
    /// The attempts of the eager programs that begin at the start of `text`, and are under way at
    /// its end.
    #[inline]
    pub(crate) fn attempts_from(
        &mut self,
        text: &[u8],
        before: Side,
        budget: &mut usize,
    ) -> Result<Option<Attempts>, OutOfBudget> {
        let transition = self.start(Starts::Anchored, before);
        self.survivors(transition, text, budget)
    }

    /// A bit for each of the at most 64 bytes of `text` from which [`attempts_from`] may find an
    /// attempt. Nearly all attempts die within a few bytes, so this reads only so many from each
    /// start, without a branch that depends on the text.
    ///
    /// [`attempts_from`]: Dfa::attempts_from
    pub(crate) fn hopeful_starts(&self, text: &[u8], before: Side) -> u64 {
        const STEPS: usize = 3;
        let (starts, mut hopeful) = (&self.starts[Starts::Anchored.number()], 0);
        if self.table.is_empty() {
            return u64::MAX.unbounded_shr(u64::BITS - text.len() as u32);
        }
        let mut first = starts[before as usize];
        for (at, &byte) in text.iter().enumerate() {
            let mut transition = first;
            for ahead in at..at + STEPS {
                let goes_on = (transition < DEAD) & (ahead < text.len());
                let column = self.columns.by_byte[usize::from(text[ahead.min(text.len() - 1)])];
                let next = self.table
                    [select_unpredictable(goes_on, transition.wrapping_add(column), 0) as usize];
                transition = select_unpredictable(goes_on, next, transition);
            }
            hopeful |= u64::from((transition == UNKNOWN) | (transition & DEAD == 0)) << at;
            first = Side::OF_BYTES[usize::from(byte)].map_or(UNKNOWN, |side| starts[side as usize]);
        }
        hopeful
    }

    /// The attempts in `key` that are still under way after `text`.
    pub(super) fn carry(
        &mut self,
        key: &Key,
        text: &[u8],
        budget: &mut usize,
    ) -> Result<Option<Attempts>, OutOfBudget> {
        let states = key.states.clone();
        let (transition, _) =
            self.add(Key { before: key.before, restarts: None, states, matched: Vec::new() });
        self.survivors(transition, text, budget)
    }

    #[inline]
    fn survivors(
        &mut self,
        mut transition: Transition,
        text: &[u8],
        budget: &mut usize,
    ) -> Result<Option<Attempts>, OutOfBudget> {
        let mut at = 0;
        while transition & DEAD == 0 {
            if *budget == 0 {
                return Err(OutOfBudget);
            }
            if self.run(text, &mut at, &mut transition, budget).is_none() {
                let number = self.row_number(transition);
                if self.attempts[number].is_none() {
                    self.attempts[number] = Some(self.list_attempts(transition, budget));
                }
                return Ok(self.attempts[number].clone());
            }
        }
        Ok(None)
    }

    /// The attempts in `transition`. Follows its NFA states as far as they go without the next symbol.
    #[cold]
    fn list_attempts(&mut self, transition: Transition, budget: &mut usize) -> Attempts {
        let (key, nfa) = (Arc::clone(self.key(transition)), &*self.nfa);
        let mut stack: Vec<_> =
            key.states.iter().map(|&state| (state, nfa.stages[state as usize])).collect();
        // A state is visited once, so the furthest attempts go first.
        stack.sort_by_key(|&(_, stage)| stage);
        let mut attempts = Vec::new();
        self.step_number += 1;
        while let Some((state, stage)) = stack.pop() {
            let visited = std::mem::replace(&mut self.visited[state as usize], self.step_number);
            if visited == self.step_number {
                continue;
            }
            *budget = budget.saturating_sub(1);
            match nfa.states[state as usize] {
                State::Read(..) => attempts.push((nfa.program_of(state), stage)),
                State::Close(_) | State::Match(_) => {
                    attempts.push((nfa.program_of(state), Stage::Ended))
                }
                State::Split(one, other) => stack.extend([(one, stage), (other, stage)]),
                State::Look(look, _) if look::holds_anyway(look, key.before) == Some(false) => {}
                State::Look(_, next) | State::Open(next) => stack.push((next, stage)),
            }
        }
        attempts.sort_unstable_by_key(|&(program, stage)| (program, std::cmp::Reverse(stage)));
        attempts.dedup_by_key(|&mut (program, _)| program);
        self.bytes += size_of_val(&*attempts);
        attempts.into()
    }
}
