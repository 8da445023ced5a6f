//! Thompson's construction: regexes as one nondeterministic automaton (NFA).
//!
//! Its edges read whole symbols, so a class such as `\w` is one state however many characters it
//! has. Of the two ways out of a split, the first has priority. Repeats are laid out as the `regex`
//! crate does it, which gives the same match where several are possible.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use regex_syntax::hir::{self, Hir, HirKind, Look, Repetition};

use super::trigger::{Lead, Trigger};
use crate::work;

pub(super) type StateId = u32;

#[derive(Clone, Copy, Debug)]
pub(super) enum State {
    /// Reads a symbol of the class with this number.
    Read(u32, StateId),
    Split(StateId, StateId),
    Look(Look, StateId),
    /// The start and the end of a group whose span is wanted.
    Open(StateId),
    Close(StateId),
    /// The end of the program with this number.
    Match(u32),
}

/// The states of any number of regexes.
#[derive(Debug, Default)]
pub(crate) struct Nfa {
    pub(super) states: Vec<State>,
    pub(super) classes: Vec<Class>,
    pub(crate) programs: Vec<Program>,
    /// The number of each class, by its ranges.
    numbers: HashMap<Ranges, u32>,
    range_count: usize,
}

type Ranges = Arc<[(char, char)]>;

/// A set of characters.
#[derive(Debug)]
pub(super) struct Class {
    ascii: u128,
    pub(super) ranges: Ranges,
}

/// One regex of an NFA.
#[derive(Debug)]
pub(crate) struct Program {
    pub(super) states: Range<StateId>,
    pub(super) start: StateId,
    pub(super) span: Span,
    /// The ASCII characters that a match can begin with.
    first_ascii: u128,
    /// The most bytes in a match, if there is a limit.
    pub(crate) longest: Option<usize>,
    /// In small ASCII letters. Every match has one of them. Empty if the regex has no good ones.
    pub(crate) triggers: Vec<Vec<u8>>,
    /// The state in which an attempt is just before its trigger.
    pub(super) trigger_state: StateId,
    /// A match up to the end of its trigger, or the whole match if there is none.
    pub(crate) lead: Lead,
    /// Whether anything can come before the trigger.
    pub(crate) has_prefix: bool,
    /// Whether the span can begin only after the trigger.
    pub(crate) has_late_span: bool,
}

/// The part of a match that is its occurrence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Span {
    Whole,
    /// The group with this number. A match in which it is empty has no occurrence.
    Group(u32),
    /// The first group outside any repeat that is not empty, or else the whole match.
    FirstGroup,
}

/// A regex does not fit. `is_alone` tells whether it is too large even by itself.
#[derive(Debug)]
pub(crate) struct TooManyStates {
    pub(crate) limit: usize,
    pub(crate) is_alone: bool,
}

/// One part of a regex's top-level sequence, with the groups around it dissolved.
#[derive(Clone, Copy)]
pub(super) enum Item<'a> {
    Part(&'a Hir),
    Open,
    Close,
}

struct Compiler<'a> {
    nfa: &'a mut Nfa,
    span: Span,
    first_state: usize,
    /// The parts visited. Some make no state, and a repeat visits its part many times.
    visits: usize,
    /// The class of each part that has been compiled, by its address.
    known: HashMap<*const Hir, u32>,
}

impl Nfa {
    /// The most states in one regex. One symbol of text may visit each.
    pub(crate) const MAX_STATES_EACH: usize = 32_768;
    /// The most in all. Each range of a class counts as a state here, since it takes as much room.
    pub(crate) const MAX_STATES: usize = 1 << 20;

    /// Adds a regex that cannot match the empty text, as the next of `programs`.
    pub(crate) fn add(&mut self, regex: &Hir, span: Span) -> Result<(), TooManyStates> {
        let (first_state, number) = (self.states.len(), self.programs.len() as u32);
        let (span, mut items) = (span.narrowed(regex), Vec::new());
        flatten(regex, span, &mut items);
        let mut compiler =
            Compiler { nfa: self, span, first_state, visits: 0, known: HashMap::new() };
        // Each part is compiled after the one that follows it, so that it knows where to go on.
        let mut entries = vec![compiler.push(State::Match(number))?];
        let mut is_in_group = false;
        for item in items.iter().rev() {
            let next = entries[entries.len() - 1];
            entries.push(match item {
                Item::Part(part) => compiler.compile(part, next, !is_in_group)?,
                Item::Open => compiler.push(State::Open(next))?,
                Item::Close => compiler.push(State::Close(next))?,
            });
            is_in_group ^= !matches!(item, Item::Part(_));
        }
        entries.reverse();

        let trigger = Trigger::choose(&items);
        let opens = items.iter().position(|item| matches!(item, Item::Open));
        let has_late_span = matches!(span, Span::Group(_))
            && trigger
                .as_ref()
                .zip(opens)
                .is_some_and(|(trigger, opens)| trigger.is_before(&items, opens));
        let Trigger { at, literals, lead, has_prefix } =
            trigger.unwrap_or_else(|| Trigger::none(regex));
        self.programs.push(Program {
            states: first_state as StateId..self.states.len() as StateId,
            start: entries[0],
            span,
            first_ascii: self.first_ascii(entries[0], first_state),
            longest: regex.properties().maximum_len(),
            triggers: literals,
            trigger_state: entries[at],
            lead,
            has_prefix,
            has_late_span,
        });
        Ok(())
    }

    pub(crate) fn state_count(&self) -> usize {
        self.states.len()
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        let tables = size_of_val(&*self.states) + size_of_val(&*self.programs);
        tables + 2 * size_of_val(&*self.classes) + self.range_count * size_of::<(char, char)>()
    }

    /// The number of the program that `state` belongs to.
    pub(super) fn program_of(&self, state: StateId) -> u32 {
        self.programs.partition_point(|program| program.states.end <= state) as u32
    }

    fn first_ascii(&self, start: StateId, first_state: usize) -> u128 {
        let mut is_seen = vec![false; self.states.len() - first_state];
        let (mut stack, mut first) = (vec![start], 0);
        while let Some(state) = stack.pop() {
            if std::mem::replace(&mut is_seen[state as usize - first_state], true) {
                continue;
            }
            match self.states[state as usize] {
                State::Read(class, _) => first |= self.classes[class as usize].ascii,
                State::Split(one, other) => stack.extend([one, other]),
                State::Look(_, next) | State::Open(next) | State::Close(next) => stack.push(next),
                State::Match(_) => {}
            }
        }
        first
    }

    fn class_number(&mut self, ranges: Ranges) -> u32 {
        *self.numbers.entry(Arc::clone(&ranges)).or_insert_with(|| {
            let members = ranges.iter().flat_map(|&(first, last)| first..=last.min('\x7F'));
            let ascii = members.fold(0, |bits, member| bits | 1 << member as u32);
            self.range_count += ranges.len();
            self.classes.push(Class { ascii, ranges });
            self.classes.len() as u32 - 1
        })
    }
}

impl Program {
    /// False only if no match begins with `character`.
    #[inline]
    pub(super) fn may_begin_with(&self, character: char) -> bool {
        !character.is_ascii() || self.first_ascii >> character as u32 & 1 == 1
    }
}

impl Class {
    #[inline]
    pub(super) fn contains(&self, character: char) -> bool {
        if character.is_ascii() {
            return self.ascii >> character as u32 & 1 == 1;
        }
        let first = self.ranges.partition_point(|&(_, last)| last < character);
        self.ranges.get(first).is_some_and(|&(first, _)| first <= character)
    }
}

impl Span {
    /// A fixed group in place of the first that is not empty, if that is always the same one.
    fn narrowed(self, regex: &Hir) -> Span {
        let has_groups = |part: &&Hir| part.properties().explicit_captures_len() > 0;
        match regex.kind() {
            _ if self != Span::FirstGroup => self,
            HirKind::Concat(parts) => {
                parts.iter().find(has_groups).map_or(self, |first| self.narrowed(first))
            }
            HirKind::Capture(group) if group.sub.properties().minimum_len() > Some(0) => {
                Span::Group(group.index)
            }
            _ => self,
        }
    }

    fn wants(self, group: &hir::Capture) -> bool {
        self == Span::FirstGroup || self == Span::Group(group.index)
    }
}

impl Compiler<'_> {
    /// The state that reads `part` and then goes on to `next`. Groups count only if `may_capture`.
    fn compile(
        &mut self,
        part: &Hir,
        next: StateId,
        may_capture: bool,
    ) -> Result<StateId, TooManyStates> {
        work::step();
        self.visits += 1;
        match part.kind() {
            HirKind::Empty => Ok(next),
            HirKind::Literal(hir::Literal(bytes)) => {
                String::from_utf8_lossy(bytes).chars().try_rfold(next, |next, character| {
                    let class = self.nfa.class_number([(character, character)].into());
                    self.push(State::Read(class, next))
                })
            }
            HirKind::Class(class) => {
                let number = || self.nfa.class_number(ranges(class).into());
                let class = *self.known.entry(part).or_insert_with(number);
                self.push(State::Read(class, next))
            }
            HirKind::Look(look) => self.push(State::Look(*look, next)),
            HirKind::Capture(group) if may_capture && self.span.wants(group) => {
                let close = self.push(State::Close(next))?;
                let inside = self.compile(&group.sub, close, false)?;
                self.push(State::Open(inside))
            }
            HirKind::Capture(group) => self.compile(&group.sub, next, may_capture),
            HirKind::Concat(parts) => {
                parts.iter().try_rfold(next, |next, part| self.compile(part, next, may_capture))
            }
            HirKind::Alternation(parts) => {
                let (last, others) = parts.split_last().expect("an alternation has parts");
                let last = self.compile(last, next, may_capture)?;
                others.iter().try_rfold(last, |later, part| {
                    let first = self.compile(part, next, may_capture)?;
                    self.push(State::Split(first, later))
                })
            }
            HirKind::Repetition(repeat) => {
                self.repeat(repeat, next, may_capture && repeat.max == Some(1))
            }
        }
    }

    fn repeat(
        &mut self,
        &Repetition { min, max, greedy, ref sub }: &Repetition,
        next: StateId,
        may_capture: bool,
    ) -> Result<StateId, TooManyStates> {
        let choice =
            |more| if greedy { State::Split(more, next) } else { State::Split(next, more) };
        let (mut entry, mut required) = (next, min);
        if let Some(max) = max {
            for _ in min..max {
                let more = self.compile(sub, entry, may_capture)?;
                entry = self.push(choice(more))?;
            }
        } else {
            let again = self.push(choice(next))?;
            let body = self.compile(sub, again, may_capture)?;
            self.nfa.states[again as usize] = choice(body);
            // If the part can be empty, `x*` has to be `(x+)?` for the priorities to come out right.
            entry = match (min, sub.properties().minimum_len()) {
                (0, Some(1..)) => again,
                (0, _) => self.push(choice(body))?,
                _ => body,
            };
            required = min.saturating_sub(1);
        }
        (0..required).try_fold(entry, |next, _| self.compile(sub, next, may_capture))
    }

    fn push(&mut self, state: State) -> Result<StateId, TooManyStates> {
        let count = self.nfa.states.len();
        if (count - self.first_state).max(self.visits / 8) >= Nfa::MAX_STATES_EACH {
            return Err(TooManyStates { limit: Nfa::MAX_STATES_EACH, is_alone: true });
        }
        if count + self.nfa.range_count >= Nfa::MAX_STATES {
            return Err(TooManyStates { limit: Nfa::MAX_STATES, is_alone: false });
        }
        self.nfa.states.push(state);
        Ok(count as StateId)
    }
}

/// Appends the top-level sequence of `part` to `items`.
fn flatten<'a>(part: &'a Hir, span: Span, items: &mut Vec<Item<'a>>) {
    match part.kind() {
        HirKind::Concat(parts) => parts.iter().for_each(|part| flatten(part, span, items)),
        HirKind::Capture(group) if span.wants(group) => {
            items.push(Item::Open);
            flatten(&group.sub, Span::Whole, items);
            items.push(Item::Close);
        }
        HirKind::Capture(group) => flatten(&group.sub, span, items),
        _ => items.push(Item::Part(part)),
    }
}

/// The ranges of `class`. The parser lets a class of bytes have only ASCII.
pub(super) fn ranges(class: &hir::Class) -> Vec<(char, char)> {
    match class {
        hir::Class::Unicode(class) => class.iter().map(|one| (one.start(), one.end())).collect(),
        hir::Class::Bytes(class) => {
            class.iter().map(|one| (one.start().into(), one.end().into())).collect()
        }
    }
}
