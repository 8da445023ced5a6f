//! Reading a whole text with the DFA, for the regexes that have no triggers.
//!
//! Each lookup waits for the one before. So a long text is cut into *lanes*, which are read side by
//! side, each as if no attempt reached into it. The true state is then carried across each cut until
//! it agrees with that guess, which seldom takes more than a few bytes.

use std::array;

use super::{DEAD, Dfa, Entry, MATCHED, Search};
use crate::matching::regex::{Side, character};
use crate::symbols::{Symbol, round_down, round_up};

const LANES: usize = 4;
/// A shorter text is one lane. Tests lower it, so that their short texts take both ways.
const SHORTEST_SPLIT: usize = if cfg!(test) { 12 } else { 2048 };
/// A lane that meets an unusual symbol goes on alone for this many bytes, since more may follow.
const ALONE: usize = 32;

/// A place in the text, and the state there.
#[derive(Clone, Copy)]
struct Lane {
    at: usize,
    entry: Entry,
}

/// One call of [`Dfa::screen`]. Its methods give nothing if the budget ends or the table is emptied.
struct Screening<'a> {
    dfa: &'a mut Dfa,
    text: &'a [u8],
    budget: &'a mut usize,
    /// The DFA's `resets` when the states that are in use were made.
    resets: u64,
    ends: Vec<(usize, u32)>,
}

impl Dfa {
    /// Reads `text`, which follows `before`, with the programs that have no triggers. It stops early
    /// when `budget` steps of the NFA are spent, but reads at least one symbol.
    ///
    /// Returns how far it has read, and a list of offsets with programs, in ascending order. That has
    /// each end of a match, and where it stopped, each program that has an attempt under way.
    pub(crate) fn screen(
        &mut self,
        text: &[u8],
        before: Side,
        budget: &mut usize,
    ) -> (usize, Vec<(usize, u32)>) {
        // Lanes fail if they take their half of the budget, or if the table gets full.
        let mut half = *budget / 2;
        *budget -= half;
        let in_lanes = (text.len() >= SHORTEST_SPLIT).then(|| {
            let (mut screening, first) = Screening::new(self, text, before, &mut half);
            Some((screening.read_in_lanes(first)?, screening.ends))
        });
        *budget += half;
        let (lane, mut ends) = in_lanes.flatten().unwrap_or_else(|| {
            let (mut screening, mut lane) = Screening::new(self, text, before, budget);
            while screening.read(&mut lane, text.len()).is_none() && *screening.budget > 0 {
                screening.resets = screening.dfa.resets;
            }
            (lane, screening.ends)
        });
        let states = &self.key(lane.entry).states;
        ends.extend(states.iter().map(|&state| (lane.at, self.nfa.program_of(state))));
        ends.sort_unstable();
        ends.dedup();
        (lane.at, ends)
    }
}

impl<'a> Screening<'a> {
    /// With it comes the lane at the start of `text`.
    fn new(dfa: &'a mut Dfa, text: &'a [u8], before: Side, budget: &'a mut usize) -> (Self, Lane) {
        let first = Lane { at: 0, entry: dfa.start(Search::Untriggered, before) };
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
            *guess = Lane { at, entry: self.dfa.start(Search::Untriggered, before) };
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
            while truth.entry != guess.entry && truth.at < lane.at {
                let next = round_up(text, truth.at + 1);
                self.read(&mut truth, next)?;
                self.read(&mut guess, next)?;
            }
            truth = if truth.entry == guess.entry { lane } else { truth };
        }
        Some(truth)
    }

    /// Reads a byte of each lane in turn, until one lane is at its end or needs a closer look.
    /// Returns the lane that does.
    fn read_together(&self, lanes: &mut [Lane; LANES], ends: [usize; LANES]) -> Option<usize> {
        let (table, columns) = (&self.dfa.table[..], &self.dfa.columns.by_byte);
        let length = lanes.iter().zip(ends).map(|(lane, end)| end - lane.at).min()?;
        let texts = lanes.map(|lane| &self.text[lane.at..][..length]);
        let (mut rows, mut read, mut stuck) = (lanes.map(|lane| lane.entry), 0, None);
        while read < length {
            let next: [Entry; LANES] = array::from_fn(|nth| {
                table[(rows[nth] + columns[usize::from(texts[nth][read])]) as usize]
            });
            if next.iter().fold(0, |all, entry| all | entry) >= DEAD {
                stuck = next.iter().position(|&entry| entry >= DEAD);
                break;
            }
            (rows, read) = (next, read + 1);
        }
        *lanes = array::from_fn(|nth| Lane { at: lanes[nth].at + read, entry: rows[nth] });
        stuck
    }

    /// Reads one lane up to `end`, and notes where matches end. Once there, its entry has no flags.
    fn read(&mut self, Lane { at, entry }: &mut Lane, end: usize) -> Option<()> {
        while let Some(end) = self.dfa.run(&self.text[..end], at, entry, self.budget) {
            let matched =
                if *entry & MATCHED == 0 { &[][..] } else { &self.dfa.key(*entry).matched };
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
