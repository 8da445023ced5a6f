//! A lazy DFA that tells where matches may end, at one table lookup for each byte.
//!
//! A DFA state is a set of NFA states, with no priorities and no groups. So the DFA cannot say
//! which matches there are, only that the [`Vm`](super::Vm) need not look anywhere else. States are
//! made when the text first leads to them, and all are dropped when the table is full. No position
//! is kept from one call to the next, so any stream can use any DFA of its set.
//!
//! A *program* is one regex of the NFA, and an *attempt* is a match in progress from one start.
//!
//! **Bound.** A step that is not in the table visits each NFA state at most once.

mod screen;
mod tail;

use std::collections::HashMap;
use std::sync::Arc;

pub(crate) use tail::{Attempts, OutOfBudget};

use super::look::{self, Side};
use super::nfa::{Nfa, State, StateId};
use super::{Columns, character};
use crate::symbols::{Symbol, round_down};

/// An entry of the table is the offset of a row, with these flags.
type Entry = u32;
/// A match ended before the symbol that led here.
const MATCHED: Entry = 1 << 31;
/// No attempt is under way. The states of [`Dfa::screen`] never have this flag, since it reads on
/// regardless.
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
    /// The programs that [`Dfa::attempts_from`] tries.
    eager: Arc<[u32]>,
    table: Vec<Entry>,
    /// What each row stands for, and the other way round.
    keys: Vec<Arc<Key>>,
    entries: HashMap<Arc<Key>, Entry>,
    /// For each row at which a text has ended, the attempts that are under way.
    attempts: Vec<Option<Attempts>>,
    /// For each [`Search`], the start state after each [`Side`].
    starts: Vec<[Entry; Side::ALL.len()]>,
    bytes: usize,
    capacity: usize,
    /// How many times the table has been emptied. Emptying it invalidates every earlier [`Entry`].
    resets: u64,
    /// For each NFA state, the `step_number` of the last step that visited it.
    visited: Vec<u64>,
    step_number: u64,
}

/// Which attempts are followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Search {
    /// The attempts of all programs without triggers, from any position.
    Untriggered,
    /// The attempts of one program, from any position.
    All(u32),
    /// The attempts of one program that are just before their trigger or outline.
    AtTrigger(u32),
    /// The attempts of all eager programs that begin at the start of the text.
    Anchored,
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
    /// A DFA that takes about `capacity` bytes at most. The `eager` programs are those whose
    /// attempts matter at the end of a text.
    pub(crate) fn new(
        nfa: &Arc<Nfa>,
        columns: &Arc<Columns>,
        eager: &Arc<[u32]>,
        capacity: usize,
    ) -> Dfa {
        Dfa {
            untriggered: nfa.untriggered(),
            eager: Arc::clone(eager),
            table: Vec::new(),
            attempts: Vec::new(),
            keys: Vec::new(),
            entries: HashMap::new(),
            starts: vec![[UNKNOWN; Side::ALL.len()]; 2 + 2 * nfa.programs.len()],
            bytes: 0,
            capacity,
            resets: 0,
            visited: vec![0; nfa.states.len()],
            step_number: 0,
            nfa: Arc::clone(nfa),
            columns: Arc::clone(columns),
        }
    }

    /// How many bytes at the start of `text` a search for `program` can skip: no attempt that
    /// begins in them matches, or reads past them.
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

    /// False only if `program` has no match whose trigger or outline is at the start of `text`,
    /// however the text goes on.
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

    /// Reads until the text ends, or through the first symbol whose transition is not in the table
    /// or leads to a flagged state. Returns where that symbol starts, or `None` at the end.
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
        &self.keys[self.row_number(entry)]
    }

    fn row_number(&self, entry: Entry) -> usize {
        ((entry & !(MATCHED | DEAD)) / self.columns.members.len() as Entry) as usize
    }

    /// The state of `search` before any text.
    #[inline]
    fn start(&mut self, search: Search, before: Side) -> Entry {
        let number = match search {
            Search::Untriggered => 0,
            Search::Anchored => 1,
            Search::All(program) => 2 * program as usize + 2,
            Search::AtTrigger(program) => 2 * program as usize + 3,
        };
        if self.starts[number][before as usize] == UNKNOWN {
            self.starts[number][before as usize] = self.add_start(search, before);
        }
        self.starts[number][before as usize]
    }

    #[cold]
    fn add_start(&mut self, search: Search, before: Side) -> Entry {
        let program = |&number: &u32| &self.nfa.programs[number as usize];
        let (restarts, states) = match search {
            Search::Untriggered | Search::All(_) => (Some(search), Vec::new()),
            Search::AtTrigger(number) => (None, program(&number).trigger_states.clone()),
            Search::Anchored => (None, self.eager.iter().map(|one| program(one).start).collect()),
        };
        self.add(Key { before, restarts, states, matched: Vec::new() }).0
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
            _ => &[],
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
            self.attempts.clear();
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
        self.attempts.push(None);
        self.entries.insert(key, entry);
        (entry, has_room)
    }
}
