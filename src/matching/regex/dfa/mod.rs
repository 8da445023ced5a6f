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

/// A cell of the table: the offset of the next row, with these flags.
type Transition = u32;
/// A match ended before the symbol that led here.
const MATCHED: Transition = 1 << 31;
/// No attempt is under way. The states of [`Dfa::screen`] never have this flag, since it reads on
/// regardless.
const DEAD: Transition = 1 << 30;
const UNKNOWN: Transition = Transition::MAX;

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
    table: Vec<Transition>,
    /// What each row stands for, and the other way round.
    keys: Vec<Arc<Key>>,
    transitions: HashMap<Arc<Key>, Transition>,
    /// For each row at which a text has ended, the attempts that are under way.
    attempts: Vec<Option<Attempts>>,
    /// For each kind of [`Starts`], the start state after each [`Side`].
    starts: Vec<[Transition; Side::ALL.len()]>,
    bytes: usize,
    capacity: usize,
    /// How many times the table has been emptied. Emptying it invalidates every earlier [`Transition`].
    resets: u64,
    /// For each NFA state, the `step_number` of the last step that visited it.
    visited: Vec<u64>,
    step_number: u64,
}

/// Which attempts are followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Starts {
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
    /// The attempts that begin anew at every position, if any.
    restarts: Option<Starts>,
    /// The NFA states that the last symbol led to, ascending.
    states: Vec<StateId>,
    /// The programs with a match that ended before that symbol.
    matched: Vec<u32>,
}

impl Starts {
    /// Its position in [`Dfa::starts`].
    #[inline]
    fn number(self) -> usize {
        match self {
            Starts::Untriggered => 0,
            Starts::Anchored => 1,
            Starts::All(program) => 2 * program as usize + 2,
            Starts::AtTrigger(program) => 2 * program as usize + 3,
        }
    }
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
            transitions: HashMap::new(),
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
        let (mut transition, mut at, mut idle) = (self.start(Starts::All(program), before), 0, 0);
        while *budget > 0
            && self.run(text, &mut at, &mut transition, budget).is_some()
            && transition & MATCHED == 0
        {
            idle = if transition & DEAD == 0 { idle } else { at };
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
        let (mut transition, mut at) = (self.start(Starts::AtTrigger(program), before), 0);
        while *budget > 0
            && transition & (MATCHED | DEAD) == 0
            && self.run(text, &mut at, &mut transition, budget).is_some()
        {}
        *budget = budget.saturating_sub(at / 4);
        transition & (MATCHED | DEAD) != DEAD
    }

    /// Reads until the text ends, or through the first symbol whose transition is not in the table
    /// or leads to a flagged state. Returns where that symbol starts, or `None` at the end.
    #[inline]
    fn run(
        &mut self,
        text: &[u8],
        at: &mut usize,
        transition: &mut Transition,
        budget: &mut usize,
    ) -> Option<usize> {
        let (mut row, mut position) = ((*transition & !(MATCHED | DEAD)) as usize, *at);
        let (table, columns) = (&self.table[..], &*self.columns);
        let (column, width, next) = loop {
            while let Some(&byte) = text.get(position)
                && let next @ ..DEAD = table[row + columns.by_byte[usize::from(byte)] as usize]
            {
                (row, position) = (next as usize, position + 1);
            }
            let Some(symbol) = Symbol::first(&text[position..]) else {
                (*at, *transition) = (position, row as Transition);
                return None;
            };
            let column = columns.of(character(symbol)) as usize;
            match table[row + column] {
                next @ ..DEAD => (row, position) = (next as usize, position + symbol.width()),
                next => break (column, symbol.width(), next),
            }
        };
        *transition = if next == UNKNOWN { self.learn(row, column, budget) } else { next };
        *at = position + width;
        Some(position)
    }

    fn key(&self, transition: Transition) -> &Arc<Key> {
        &self.keys[self.row_number(transition)]
    }

    fn row_number(&self, transition: Transition) -> usize {
        ((transition & !(MATCHED | DEAD)) / self.columns.members.len() as Transition) as usize
    }

    /// The state of `search` before any text.
    #[inline]
    fn start(&mut self, starts: Starts, before: Side) -> Transition {
        let number = starts.number();
        if self.starts[number][before as usize] == UNKNOWN {
            self.starts[number][before as usize] = self.add_start(starts, before);
        }
        self.starts[number][before as usize]
    }

    #[cold]
    fn add_start(&mut self, starts: Starts, before: Side) -> Transition {
        let program = |&number: &u32| &self.nfa.programs[number as usize];
        let (restarts, states) = match starts {
            Starts::Untriggered | Starts::All(_) => (Some(starts), Vec::new()),
            Starts::AtTrigger(number) => (None, program(&number).trigger_states.clone()),
            Starts::Anchored => (None, self.eager.iter().map(|one| program(one).start).collect()),
        };
        self.add(Key { before, restarts, states, matched: Vec::new() }).0
    }

    /// Works out the step from `row` by a symbol of `column`, and enters it in the table.
    #[cold]
    fn learn(&mut self, row: usize, column: usize, budget: &mut usize) -> Transition {
        let (from, read) = (Arc::clone(self.key(row as Transition)), self.columns.members[column]);
        let (nfa, after) = (&*self.nfa, Side::of(Some(read)));
        let mut stack = from.states.clone();
        let begun = match &from.restarts {
            Some(Starts::Untriggered) => &self.untriggered[..],
            Some(Starts::All(program)) => std::slice::from_ref(program),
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
        let (transition, has_kept_rows) = self.add(key);
        if has_kept_rows {
            self.table[row + column] = transition;
        }
        transition
    }

    /// The transition for `key`, and whether the earlier rows are still there.
    fn add(&mut self, key: Key) -> (Transition, bool) {
        if let Some(&transition) = self.transitions.get(&key) {
            return (transition, true);
        }
        let numbers = self.columns.members.len() + key.states.capacity() + key.matched.capacity();
        let bytes = numbers * size_of::<Transition>() + 2 * size_of::<Key>();
        let has_room = self.bytes + bytes <= self.capacity;
        if !has_room {
            self.table.clear();
            self.keys.clear();
            self.attempts.clear();
            self.transitions.clear();
            self.starts.fill([UNKNOWN; Side::ALL.len()]);
            (self.bytes, self.resets) = (0, self.resets + 1);
        }
        self.bytes += bytes;
        let is_dead = key.states.is_empty() && key.restarts != Some(Starts::Untriggered);
        let flags =
            if key.matched.is_empty() { 0 } else { MATCHED } | if is_dead { DEAD } else { 0 };
        let (transition, key) = (self.table.len() as Transition | flags, Arc::new(key));
        self.table.resize(self.table.len() + self.columns.members.len(), UNKNOWN);
        self.keys.push(Arc::clone(&key));
        self.attempts.push(None);
        self.transitions.insert(key, transition);
        (transition, has_room)
    }
}
