//! A lazy DFA that tells where matches may end, at one table lookup for each byte.
//!
//! A DFA state is a set of NFA states, with no priorities and no groups. So it cannot say which
//! matches there are, only that the [`Vm`](super::Vm) need not look anywhere else. States are made
//! when the text first leads to them, and all are dropped when the table is full. No state is kept
//! from one call to the next, so any stream can use any DFA of its set.
//!
//! **Bound.** A step that is not in the table visits each NFA state at most once.

mod screen;

use std::collections::HashMap;
use std::sync::Arc;

use super::look::{self, Side};
use super::nfa::{Nfa, State, StateId};
use super::{Columns, character};
use crate::symbols::{Symbol, round_down};

/// An entry of the table is the offset of a row, with these flags.
type Entry = u32;
/// A match ended before the symbol that led here.
const MATCHED: Entry = 1 << 31;
/// No attempt is under way. Screening takes no notice of that, so it lacks this flag.
const DEAD: Entry = 1 << 30;
const UNKNOWN: Entry = Entry::MAX;

/// After this many bytes, [`Dfa::may_match`] leaves the question to the VM, which never reads the
/// same text again.
const LONGEST_TRIAL: usize = 256;

#[derive(Debug)]
pub(crate) struct Dfa {
    nfa: Arc<Nfa>,
    columns: Arc<Columns>,
    /// The programs without triggers. [`Dfa::screen`] tries them at every position.
    untriggered: Vec<u32>,
    table: Vec<Entry>,
    /// What each row stands for, and the other way round.
    keys: Vec<Arc<Key>>,
    entries: HashMap<Arc<Key>, Entry>,
    /// For each [`Search`] in turn: the first state after each [`Side`].
    starts: Vec<[Entry; Side::ALL.len()]>,
    bytes: usize,
    capacity: usize,
    /// How often the table has been emptied. An entry from before that means nothing.
    resets: u64,
    /// Which NFA states the current step has visited: those that have its number.
    visited: Vec<u64>,
    step_number: u64,
}

/// Which attempts are followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Search {
    /// Those of all programs without triggers, from anywhere.
    Untriggered,
    /// Those of one program, from anywhere.
    All(u32),
    /// Those of one program that are just before their trigger.
    AtTrigger(u32),
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Key {
    before: Side,
    /// The search, if it begins a new attempt at every position.
    restarts: Option<Search>,
    /// The NFA states that the last symbol led to, ascending.
    states: Vec<StateId>,
    /// The programs with a match that ended before that symbol.
    matched: Vec<u32>,
}

impl Dfa {
    /// A DFA that takes about `capacity` bytes at most.
    pub(crate) fn new(nfa: &Arc<Nfa>, columns: &Arc<Columns>, capacity: usize) -> Dfa {
        let untriggered =
            (0..).zip(&nfa.programs).filter(|(_, program)| program.triggers.is_empty());
        Dfa {
            untriggered: untriggered.map(|(number, _)| number).collect(),
            table: Vec::new(),
            keys: Vec::new(),
            entries: HashMap::new(),
            starts: vec![[UNKNOWN; Side::ALL.len()]; 1 + 2 * nfa.programs.len()],
            bytes: 0,
            capacity,
            resets: 0,
            visited: vec![0; nfa.states.len()],
            step_number: 0,
            nfa: Arc::clone(nfa),
            columns: Arc::clone(columns),
        }
    }

    /// How many bytes at the start of `text` a search for `program` can skip: no attempt that begins
    /// in them matches, or reaches further.
    pub(crate) fn skippable(
        &mut self,
        program: u32,
        text: &[u8],
        before: Side,
        budget: &mut usize,
    ) -> usize {
        let (mut entry, mut at, mut idle) = (self.start(Search::All(program), before), 0, 0);
        while *budget > 0
            && self.run(text, &mut at, &mut entry, budget).is_some()
            && entry & MATCHED == 0
        {
            idle = if entry & DEAD == 0 { idle } else { at };
            *budget = budget.saturating_sub(1);
        }
        idle
    }

    /// False only if `program` has no match whose trigger is at the start of `text`, however the
    /// text goes on.
    pub(crate) fn may_match(
        &mut self,
        program: u32,
        text: &[u8],
        before: Side,
        budget: &mut usize,
    ) -> bool {
        let text = &text[..round_down(text, text.len().min(LONGEST_TRIAL))];
        let (mut entry, mut at) = (self.start(Search::AtTrigger(program), before), 0);
        while *budget > 0
            && entry & (MATCHED | DEAD) == 0
            && self.run(text, &mut at, &mut entry, budget).is_some()
        {}
        *budget = budget.saturating_sub(at / 4);
        entry & (MATCHED | DEAD) != DEAD
    }

    /// Reads on until the text ends, or through a symbol that needs a look: one that is not in the
    /// table, or that leads to a flagged state. Returns where that symbol starts.
    #[inline]
    fn run(
        &mut self,
        text: &[u8],
        at: &mut usize,
        entry: &mut Entry,
        budget: &mut usize,
    ) -> Option<usize> {
        let (mut row, mut position) = ((*entry & !(MATCHED | DEAD)) as usize, *at);
        let (table, columns) = (&self.table[..], &*self.columns);
        let (column, width, next) = loop {
            while let Some(&byte) = text.get(position)
                && let next @ ..DEAD = table[row + columns.by_byte[usize::from(byte)] as usize]
            {
                (row, position) = (next as usize, position + 1);
            }
            let Some(symbol) = Symbol::first(&text[position..]) else {
                (*at, *entry) = (position, row as Entry);
                return None;
            };
            let column = columns.of(character(symbol)) as usize;
            match table[row + column] {
                next @ ..DEAD => (row, position) = (next as usize, position + symbol.width()),
                next => break (column, symbol.width(), next),
            }
        };
        *entry = if next == UNKNOWN { self.learn(row, column, budget) } else { next };
        *at = position + width;
        Some(position)
    }

    fn key(&self, entry: Entry) -> &Arc<Key> {
        &self.keys[(entry & !(MATCHED | DEAD)) as usize / self.columns.members.len()]
    }

    /// The state of `search` before any text.
    #[inline]
    fn start(&mut self, search: Search, before: Side) -> Entry {
        let (number, state) = match search {
            Search::Untriggered => (0, None),
            Search::All(program) => (2 * program as usize + 1, None),
            Search::AtTrigger(program) => {
                (2 * program as usize + 2, Some(self.nfa.programs[program as usize].trigger_state))
            }
        };
        if self.starts[number][before as usize] == UNKNOWN {
            let (restarts, states) = (state.is_none().then_some(search), Vec::from_iter(state));
            let entry = self.add(Key { before, restarts, states, matched: Vec::new() }).0;
            self.starts[number][before as usize] = entry;
        }
        self.starts[number][before as usize]
    }

    /// Works out the step from `row` by a symbol of `column`, and enters it in the table.
    #[cold]
    fn learn(&mut self, row: usize, column: usize, budget: &mut usize) -> Entry {
        let (from, read) = (Arc::clone(self.key(row as Entry)), self.columns.members[column]);
        let (nfa, after) = (&*self.nfa, Side::of(Some(read)));
        let mut stack = from.states.clone();
        let begun = match &from.restarts {
            Some(Search::Untriggered) => &self.untriggered[..],
            Some(Search::All(program)) => std::slice::from_ref(program),
            Some(Search::AtTrigger(_)) | None => &[],
        };
        stack.extend(begun.iter().map(|&number| nfa.programs[number as usize].start));
        let (mut states, mut matched) = (Vec::new(), Vec::new());
        self.step_number += 1;
        while let Some(state) = stack.pop() {
            let visited = std::mem::replace(&mut self.visited[state as usize], self.step_number);
            if visited == self.step_number {
                continue;
            }
            *budget = budget.saturating_sub(1);
            match nfa.states[state as usize] {
                State::Read(class, next) if nfa.classes[class as usize].contains(read) => {
                    states.push(next)
                }
                State::Split(one, other) => stack.extend([one, other]),
                State::Look(look, next) if look::holds(look, from.before, after) => {
                    stack.push(next)
                }
                State::Open(next) | State::Close(next) => stack.push(next),
                State::Match(program) => matched.push(program),
                State::Read(..) | State::Look(..) => {}
            }
        }
        states.sort_unstable();
        states.dedup();
        matched.sort_unstable();
        // Making a row takes about as long as visiting this many states.
        *budget = budget.saturating_sub(16 + self.columns.members.len() / 16);
        let key = Key { before: after, restarts: from.restarts, states, matched };
        let (entry, has_kept_rows) = self.add(key);
        if has_kept_rows {
            self.table[row + column] = entry;
        }
        entry
    }

    /// The entry for `key`, and whether the earlier rows are still there.
    fn add(&mut self, key: Key) -> (Entry, bool) {
        if let Some(&entry) = self.entries.get(&key) {
            return (entry, true);
        }
        let numbers = self.columns.members.len() + key.states.capacity() + key.matched.capacity();
        let bytes = numbers * size_of::<Entry>() + 2 * size_of::<Key>();
        let has_room = self.bytes + bytes <= self.capacity;
        if !has_room {
            self.table.clear();
            self.keys.clear();
            self.entries.clear();
            self.starts.fill([UNKNOWN; Side::ALL.len()]);
            (self.bytes, self.resets) = (0, self.resets + 1);
        }
        self.bytes += bytes;
        let is_dead = key.states.is_empty() && key.restarts != Some(Search::Untriggered);
        let flags =
            if key.matched.is_empty() { 0 } else { MATCHED } | if is_dead { DEAD } else { 0 };
        let (entry, key) = (self.table.len() as Entry | flags, Arc::new(key));
        self.table.resize(self.table.len() + self.columns.members.len(), UNKNOWN);
        self.keys.push(Arc::clone(&key));
        self.entries.insert(key, entry);
        (entry, has_room)
    }
}
