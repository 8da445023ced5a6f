//! Reading a whole text with the DFA, for the regexes that have no triggers.
//!
//! Each lookup waits for the one before. So a long text is cut into *lanes*, which are read side by
//! side. Each lane starts from a guess: that no attempt reaches into it. The true state is then
//! carried across each cut until it agrees with the guessed one, which seldom takes more than a few
//! bytes.

use std::array;
use std::sync::Arc;

use super::tail::OutOfBudget;
use super::{Attempts, DEAD, Dfa, MATCHED, Starts, Transition};
use crate::matching::regex::{Side, character};
use crate::symbols::{Symbol, round_down, round_up};

const LANES: usize = 8;
/// A shorter text is one lane. Tests lower it, so that their short texts take both ways.
const SHORTEST_SPLIT: usize = if cfg!(test) { 12 } else { 2048 };
/// The lanes are read side by side in *rounds* of this many bytes. Tests lower it too.
const ROUND: usize = if cfg!(test) { 2 } else { 32 };
/// A lane that leaves the fast loop is read alone for this many bytes, since more symbols that need
/// the slow path may follow.
const ALONE: usize = 2 * ROUND;

/// A place in the text, and the state there.
#[derive(Clone, Copy)]
struct Lane {
    at: usize,
    transition: Transition,
}

/// What [`Dfa::screen`] has found.
pub(crate) struct Screened {
    /// How many bytes were read.
    pub(crate) length: usize,
    /// Each offset at which a match ends, with its program, in no order.
    pub(crate) ends: Vec<(usize, u32)>,
    /// The attempts that began before the tail, and are under way at the end of the text.
    pub(crate) old_attempts: Result<Option<Attempts>, OutOfBudget>,
}

/// One call of [`Dfa::screen`]. Its methods `read`, `read_in_lanes` and `check` return `None` if
/// the budget ends or the table is emptied.
struct Screening<'a> {
    dfa: &'a mut Dfa,
    text: &'a [u8],
    budget: &'a mut usize,
    /// The DFA's `resets` when the states that are in use were made.
    resets: u64,
    ends: Vec<(usize, u32)>,
}

impl Dfa {
    /// Reads `text`, which follows `before`, with the programs that have no triggers. The text's
    /// *tail* is the part from the offset `tail` on. Stops early when `budget` steps of the NFA are
    /// spent, but reads at least one symbol.
    pub(crate) fn screen(
        &mut self,
        text: &[u8],
        tail: usize,
        before: Side,
        budget: &mut usize,
    ) -> Screened {
        // Reading in lanes is given up if it spends half of the budget, or if the table gets full.
        let mut half = *budget / 2;
        *budget -= half;
        let in_lanes = (tail >= SHORTEST_SPLIT).then(|| {
            let (mut screening, first) = Screening::new(self, &text[..tail], before, &mut half);
            Some((screening.read_in_lanes(first)?, screening.ends))
        });
        *budget += half;
        let (mut screening, mut lane) = match in_lanes.flatten() {
            Some((lane, ends)) => {
                (Screening { resets: self.resets, dfa: self, text, budget, ends }, lane)
            }
            None => Screening::new(self, text, before, budget),
        };
        let has_reached_tail = screening.read_alone(&mut lane, tail);
        let at_tail = (tail > 0).then(|| Arc::clone(screening.dfa.key(lane.transition)));
        let has_read_all = has_reached_tail && screening.read_alone(&mut lane, text.len());
        let ends = screening.ends;
        let old_attempts = match at_tail {
            _ if !has_read_all => Err(OutOfBudget),
            Some(key) => self.carry(&key, &text[tail..], budget),
            None => Ok(None),
        };
        Screened { length: lane.at, ends, old_attempts }
    }
}

impl<'a> Screening<'a> {
    /// Also returns the lane at the start of `text`.
    fn new(dfa: &'a mut Dfa, text: &'a [u8], before: Side, budget: &'a mut usize) -> (Self, Lane) {
        let first = Lane { at: 0, transition: dfa.start(Starts::Untriggered, before) };
        (Screening { resets: dfa.resets, dfa, text, budget, ends: Vec::new() }, first)
    }

    /// Reads the whole text from `first`, and returns the state at its end.
    fn read_in_lanes(&mut self, first: Lane) -> Option<Lane> {
        let text = self.text;
        let ends: [usize; LANES] =
            array::from_fn(|nth| round_down(text, (nth + 1) * text.len() / LANES));
        let mut guesses = [first; LANES];
        for (guess, at) in guesses[1..].iter_mut().zip(ends).filter(|&(_, at)| at > 0) {
            let before = Side::of(Symbol::at(text, at - 1).map(character));
            *guess = Lane { at, transition: self.dfa.start(Starts::Untriggered, before) };
        }
        self.check()?;

        let mut lanes = guesses;
        while let Some(stuck) = self.read_together(&mut lanes, ends) {
            let until = round_up(text, (lanes[stuck].at + ALONE).min(ends[stuck]));
            self.read(&mut lanes[stuck], until)?;
        }
        for (lane, end) in lanes.iter_mut().zip(ends) {
            self.read(lane, end)?;
        }

        let mut truth = lanes[0];
        for (mut guess, lane) in guesses.into_iter().zip(lanes).skip(1) {
            while truth.transition != guess.transition && truth.at < lane.at {
                let next = round_up(text, truth.at + 1);
                self.read(&mut truth, next)?;
                self.read(&mut guess, next)?;
            }
            truth = if truth.transition == guess.transition { lane } else { truth };
        }
        Some(truth)
    }

    /// Reads the lanes side by side, a round at a time. Returns `None` when some lane has less than
    /// a round left. If a lane meets a flagged or unknown transition first, returns its number, and
    /// leaves all lanes at the start of that round.
    #[inline(never)]
    fn read_together(&self, lanes: &mut [Lane; LANES], ends: [usize; LANES]) -> Option<usize> {
        let (table, columns) = (&self.dfa.table[..], &self.dfa.columns.by_byte);
        let length = lanes.iter().zip(ends).map(|(lane, end)| end - lane.at).min()?;
        for _ in 0..length / ROUND {
            // Reading from a copy needs no pointer register for each lane, which leaves a register
            // for each lane's state.
            let mut texts = [[0; ROUND]; LANES];
            for (text, lane) in texts.iter_mut().zip(&*lanes) {
                text.copy_from_slice(&self.text[lane.at..][..ROUND]);
            }
            let mut rows = lanes.map(|lane| lane.transition);
            for at in 0..ROUND {
                for (nth, row) in rows.iter_mut().enumerate() {
                    let column = columns[usize::from(texts[nth][at])];
                    // SAFETY: the table has not been emptied since the lanes got their transitions,
                    // which have no flags. Each is thus the offset of a row, and a row has every
                    // column.
                    *row = unsafe { *table.get_unchecked((*row + column) as usize) };
                    if *row >= DEAD {
                        return Some(nth);
                    }
                }
            }
            for (lane, transition) in lanes.iter_mut().zip(rows) {
                *lane = Lane { at: lane.at + ROUND, transition };
            }
        }
        None
    }

    /// Reads the only lane up to `end`, and returns whether the budget was enough. Emptying the
    /// table does no harm here, since the lane's transition then belongs to the new table.
    fn read_alone(&mut self, lane: &mut Lane, end: usize) -> bool {
        while self.read(lane, end).is_none() {
            if *self.budget == 0 {
                return false;
            }
            self.resets = self.dfa.resets;
        }
        true
    }

    /// Reads one lane up to `end`, and notes where matches end. Once there, its transition has no flags.
    fn read(&mut self, Lane { at, transition }: &mut Lane, end: usize) -> Option<()> {
        while let Some(end) = self.dfa.run(&self.text[..end], at, transition, self.budget) {
            let matched = if *transition & MATCHED == 0 {
                &[][..]
            } else {
                &self.dfa.key(*transition).matched
            };
            self.ends.extend(matched.iter().map(|&program| (end, program)));
            *self.budget = self.budget.saturating_sub(matched.len());
            self.check()?;
        }
        Some(())
    }

    fn check(&self) -> Option<()> {
        let has_its_states = self.resets == self.dfa.resets;
        (*self.budget > 0 && has_its_states).then_some(())
    }
}
