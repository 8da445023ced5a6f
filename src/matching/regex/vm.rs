//! A Pike VM that finds all matches of one regex, and can stop after any symbol.
//!
//! A *thread* is a path through the NFA that is still open, and an *attempt* is the threads that
//! began at one position. Threads are kept in order of priority, so the oldest attempt comes first.
//! When a thread reaches the match state, the threads of lower priority are dropped. Its match is
//! *tentative*: a thread of higher priority may yet find a better one.
//!
//! Searching again from the end of each match would be quadratic. Instead the next search starts at
//! once, at a lower priority than the threads that are left. If one of those threads matches, all
//! later matches are dropped. Where two threads reach one state, they have the same future, so the
//! thread of lower priority is dropped too.
//!
//! An attempt that has read more than `max_length` bytes is *overlong*. All that it reads is then
//! one occurrence, and the matches inside it are forgotten.
//!
//! **Bound.** Each symbol visits each state of the regex at most once.

use std::collections::VecDeque;
use std::mem;
use std::ops::Range;

use super::look::{self, Side};
use super::nfa::{Nfa, Program, Span, State, StateId};

/// In place of an offset that is not known yet.
const UNSET: u64 = u64::MAX;

/// The search of one text with one program.
#[derive(Clone, Debug)]
pub(crate) struct Vm {
    /// The offset up to which the VM has read.
    pub(crate) at: u64,
    /// The last symbol read.
    before: Side,
    threads: Vec<Thread>,
    /// The tentative matches, in order. The first waits for a thread of higher priority, and the
    /// others wait for the first.
    tentative: VecDeque<Found>,
    is_overlong: bool,
    max_length: u64,
}

#[derive(Clone, Copy, Debug)]
struct Thread {
    state: StateId,
    start: u64,
    /// Where the wanted group starts and ends, as far as that is known.
    group: (u64, u64),
}

/// A match.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Found {
    pub(crate) whole: Range<u64>,
    /// Its occurrence, if it has one.
    pub(crate) span: Option<Range<u64>>,
}

/// Something that no later text can change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    Match(Found),
    /// An attempt has become overlong, and has read this much so far.
    Overlong(Range<u64>),
    /// The overlong attempt has ended here.
    OverlongEnd(u64),
}

/// The earliest offsets that the undecided matches of a VM can have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outlook {
    /// Where such a match can start. An overlong attempt is left out.
    pub(crate) attempt: u64,
    /// Where its occurrence can start, and where that can end.
    pub(crate) start: u64,
    pub(crate) end: u64,
}

/// Buffers for a step, which any number of VMs can use in turn.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    stack: Vec<Thread>,
    next: Vec<Thread>,
    /// For each of the program's states, the `step_number` of the last step that visited it.
    visited: Vec<u64>,
    step_number: u64,
    /// How many states have been visited. Whoever counts the work resets it.
    pub(crate) steps: usize,
}

/// One step of a VM, which follows its threads up to their next symbol.
struct Step<'a> {
    nfa: &'a Nfa,
    program: &'a Program,
    scratch: &'a mut Scratch,
    at: u64,
    before: Side,
    after: After,
    /// Whether a thread has passed an assertion that depends on a symbol that is not known.
    is_guessing: bool,
    /// Whether a thread has reached the end of its group or match here.
    may_end_here: bool,
}

#[derive(Clone, Copy)]
enum After {
    Symbol(char, Side),
    End,
    Unknown,
}

impl Outlook {
    /// The outlook of a search that has read up to `at`, and has nothing undecided.
    pub(crate) fn clear(at: u64) -> Outlook {
        Outlook { attempt: at, start: at, end: at + 1 }
    }

    /// Lowers the offsets to allow for an undecided match.
    pub(crate) fn include(&mut self, Found { whole, span }: &Found) {
        // A match with no occurrence still holds up the matches after it.
        let Range { start, end } = span.clone().unwrap_or(whole.end..whole.end + 1);
        self.join(Outlook { attempt: whole.start, start, end });
    }

    pub(crate) fn join(&mut self, other: Outlook) {
        self.attempt = self.attempt.min(other.attempt);
        self.start = self.start.min(other.start);
        self.end = self.end.min(other.end);
    }
}

impl Vm {
    /// A search that starts at `at`, after the symbol `before`.
    pub(crate) fn new(at: u64, before: Side, max_length: usize) -> Vm {
        let (threads, tentative, max_length) = (Vec::new(), VecDeque::new(), max_length as u64);
        Vm { at, before, threads, tentative, is_overlong: false, max_length }
    }

    /// Whether no attempt is under way. All matches so far are then decided.
    #[inline]
    pub(crate) fn is_idle(&self) -> bool {
        self.threads.is_empty()
    }

    /// The offset from which a new VM would get to the same state. `None` if this VM is idle or
    /// overlong, or has tentative matches.
    #[inline]
    pub(crate) fn restart_point(&self) -> Option<u64> {
        let oldest = self.threads.first()?;
        (self.tentative.is_empty() && !self.is_overlong).then_some(oldest.start)
    }

    pub(crate) fn is_overlong(&self) -> bool {
        self.is_overlong
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        self.threads.capacity() * size_of::<Thread>()
            + self.tentative.capacity() * size_of::<Found>()
    }

    /// Reads a symbol of `width` bytes, or the end of the text.
    #[inline]
    pub(crate) fn read(
        &mut self,
        (nfa, program): (&Nfa, &Program),
        symbol: Option<(char, usize)>,
        scratch: &mut Scratch,
        events: &mut VecDeque<Event>,
    ) {
        let (character, width) = symbol.unzip();
        let side = Side::of(character);
        let may_begin = character.is_some_and(|first| program.may_begin_with(first));
        if may_begin || !self.is_idle() {
            let after = character.map_or(After::End, |character| After::Symbol(character, side));
            let mut step = Step::new(nfa, program, scratch, self, after);
            self.advance(&mut step);
            if may_begin {
                step.follow(Thread { state: program.start, start: self.at, group: (UNSET, UNSET) });
            }
            mem::swap(&mut self.threads, &mut scratch.next);
            self.decide(events);
        }
        (self.at, self.before) = (self.at + width.unwrap_or(0) as u64, side);
        if let Some(oldest) = self.threads.first().filter(|oldest| self.is_old(oldest.start)) {
            if !mem::replace(&mut self.is_overlong, true) {
                events.push_back(Event::Overlong(oldest.start..self.at));
            }
            self.tentative.clear();
        }
    }

    /// Decides all that the next symbol cannot change, and returns the outlook of what is left.
    pub(crate) fn pause(
        &mut self,
        (nfa, program): (&Nfa, &Program),
        scratch: &mut Scratch,
        events: &mut VecDeque<Event>,
    ) -> Outlook {
        let mut step = Step::new(nfa, program, scratch, self, After::Unknown);
        self.advance(&mut step);
        let mut outlook = Outlook::clear(self.at);
        if !step.is_guessing {
            self.threads.clone_from(&scratch.next);
            self.decide(events);
        } else if step.may_end_here {
            outlook.end = self.at;
        }
        let is_group = program.starts_with_group(self.max_length as usize);
        for &Thread { start, group, .. } in self.threads.iter().filter(|t| !self.is_old(t.start)) {
            outlook.join(Outlook {
                attempt: start,
                start: if is_group { group.0 } else { start },
                end: group.1,
            });
        }
        self.tentative.front().inspect(|first| outlook.include(first));
        outlook
    }

    /// Follows the threads in order, up to the first that matches.
    #[inline]
    fn advance(&mut self, step: &mut Step) {
        let Some(winner) = self.threads.iter().find_map(|&thread| step.follow(thread)) else {
            return;
        };
        while self.tentative.pop_back_if(|later| later.whole.start >= winner.start).is_some() {}
        if !self.is_old(winner.start) {
            let whole = winner.start..self.at;
            let span = match (winner.group, step.program.span) {
                ((_, UNSET), Span::Group(_)) => None,
                ((_, UNSET), _) => Some(whole.clone()),
                ((start, end), _) => Some(start..end),
            };
            self.tentative.push_back(Found { whole, span });
        }
    }

    /// Reports what no thread can change any more.
    #[inline]
    fn decide(&mut self, events: &mut VecDeque<Event>) {
        let oldest = self.threads.first().map_or(UNSET, |thread| thread.start);
        if self.is_overlong && !self.is_old(oldest) {
            self.is_overlong = false;
            events.push_back(Event::OverlongEnd(self.at));
        }
        while let Some(found) = self.tentative.pop_front_if(|first| first.whole.start < oldest) {
            events.push_back(Event::Match(found));
        }
    }

    /// Whether an attempt from `start` is overlong by now.
    #[inline]
    fn is_old(&self, start: u64) -> bool {
        self.at.saturating_sub(start) > self.max_length
    }
}

impl<'a> Step<'a> {
    #[inline]
    fn new(
        nfa: &'a Nfa,
        program: &'a Program,
        scratch: &'a mut Scratch,
        vm: &Vm,
        after: After,
    ) -> Step<'a> {
        if scratch.visited.len() < program.states.len() {
            scratch.visited.resize(program.states.len(), 0);
        }
        scratch.step_number += 1;
        scratch.next.clear();
        let (at, before) = (vm.at, vm.before);
        Step { nfa, program, scratch, at, before, after, is_guessing: false, may_end_here: false }
    }

    /// Takes `thread` along every way that reads no symbol, in order of priority, and notes where
    /// the next symbol leads from there. Stops at a match, and returns the thread that found it.
    #[inline]
    fn follow(&mut self, mut thread: Thread) -> Option<Thread> {
        let Scratch { stack, next: ready, visited, step_number, steps } = &mut *self.scratch;
        loop {
            *steps += 1;
            let visited = &mut visited[(thread.state - self.program.states.start) as usize];
            let is_new = mem::replace(visited, *step_number) != *step_number;
            let next = match self.nfa.states[thread.state as usize] {
                _ if !is_new => None,
                State::Read(class, next) => {
                    match self.after {
                        After::Symbol(read, _)
                            if self.nfa.classes[class as usize].contains(read) =>
                        {
                            ready.push(Thread { state: next, ..thread })
                        }
                        After::Unknown => ready.push(thread),
                        After::Symbol(..) | After::End => {}
                    }
                    None
                }
                State::Split(first, second) => {
                    stack.push(Thread { state: second, ..thread });
                    Some(first)
                }
                State::Look(look, next) => {
                    let holds = match self.after {
                        After::Symbol(_, after) => Some(look::holds(look, self.before, after)),
                        After::End => Some(look::holds(look, self.before, Side::Edge)),
                        After::Unknown => look::holds_anyway(look, self.before),
                    };
                    self.is_guessing |= holds.is_none();
                    holds.unwrap_or(true).then_some(next)
                }
                State::Open(next) | State::Close(next) if thread.group.1 != UNSET => Some(next),
                State::Open(next) => {
                    thread.group.0 = self.at;
                    Some(next)
                }
                State::Close(next) => {
                    self.may_end_here = true;
                    let (start, is_empty) = (thread.group.0, thread.group.0 == self.at);
                    thread.group = if is_empty { (UNSET, UNSET) } else { (start, self.at) };
                    Some(next)
                }
                State::Match(_) if self.is_guessing => {
                    self.may_end_here = true;
                    None
                }
                State::Match(_) => {
                    stack.clear();
                    return Some(thread);
                }
            };
            thread = match next {
                Some(state) => Thread { state, ..thread },
                None => stack.pop()?,
            };
        }
    }
}
