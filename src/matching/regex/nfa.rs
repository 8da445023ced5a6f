//! Thompson's construction: regexes as one nondeterministic automaton (NFA).
//!
//! Its edges read whole symbols, so a class such as `\w` is one state however many characters it
//! has. Of the two ways out of a split, the first has priority. Repeats are laid out as the `regex`
//! crate does it, which gives the same match where several are possible.

use std::collections::HashMap;
use std::ops::Range;
use std::ptr;
use std::sync::Arc;

use regex_syntax::hir::{self, Hir, HirKind, Look, Repetition};

use super::parsed::{Item, flatten, ranges};
use super::trigger::{Lead, MAX_PLACES, Trigger};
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

/// How far an attempt has got with the group whose span is wanted. A regex without such a group
/// stays in the first stage until it matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    BeforeGroup,
    InGroup,
    /// The group or the whole match has ended.
    Ended,
}

/// The states of any number of regexes.
#[derive(Debug, Default)]
pub(crate) struct Nfa {
    pub(super) states: Vec<State>,
    /// For each state, the furthest that an attempt in it can have got.
    pub(super) stages: Vec<Stage>,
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
    pub(super) ascii: u128,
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
    longest: Option<usize>,
    /// Literals of which every match contains one, with ASCII letters in lower case. Empty if the
    /// regex has no useful literals.
    pub(crate) triggers: Vec<Vec<u8>>,
    /// If there are no triggers: the first states of the top-level parts, where an outline may
    /// begin.
    pub(super) points: Vec<StateId>,
    /// The states in which an attempt is just before its trigger, or its outline. They ascend.
    pub(super) trigger_states: Vec<StateId>,
    /// Bounds the part of a match up to the end of its trigger, or the whole match if there is no
    /// trigger.
    pub(crate) lead: Lead,
    /// Whether the span can begin only after the trigger.
    pub(crate) has_late_span: bool,
}

/// The part of a match that is reported, which is called its *occurrence*.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Span {
    Whole,
    /// The group with this number. A match in which it is empty has no occurrence.
    Group(u32),
    /// The first group outside any repeat that is not empty, or else the whole match.
    FirstGroup,
}

/// A regex does not fit in the NFA. `is_alone` tells whether it is too large even by itself.
#[derive(Debug)]
pub(crate) struct TooManyStates {
    pub(crate) limit: usize,
    pub(crate) is_alone: bool,
}

struct Compiler<'a> {
    nfa: &'a mut Nfa,
    span: Span,
    first_state: usize,
    /// How many parts have been visited. This is limited like the states, since some parts make no
    /// state, and a repeat visits its part many times.
    visits: usize,
    /// The class of each part that has been compiled, by its address.
    known: HashMap<*const Hir, u32>,
    /// For each part of a branch at which a trigger begins: its first state, by the part's address.
    watched: HashMap<*const Hir, StateId>,
}

impl Nfa {
    /// The most states in one regex. One symbol of text may visit each.
    pub(crate) const MAX_STATES_EACH: usize = 32_768;
    /// The most states in all. Each range of a class counts as a state here, since it takes as much
    /// room.
    pub(crate) const MAX_STATES: usize = 1 << 20;

    /// Adds a regex that cannot match the empty text, as the next of `programs`.
    pub(crate) fn add(&mut self, regex: &Hir, span: Span) -> Result<(), TooManyStates> {
        let (first_state, number) = (self.states.len(), self.programs.len() as u32);
        let (span, mut items) = (span.narrowed(regex), Vec::new());
        flatten(regex, &|group| span.wants(group), &mut items);
        let trigger = Trigger::choose(&items);
        let watched = trigger.iter().flat_map(|trigger| &trigger.in_branches);
        let watched = watched.map(|&part| (ptr::from_ref(part), 0)).collect();
        let mut compiler =
            Compiler { nfa: self, span, first_state, visits: 0, known: HashMap::new(), watched };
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
        let mut trigger_states: Vec<_> = compiler.watched.into_values().collect();
        self.mark_stages(entries[0]);

        let opens = items.iter().position(|item| matches!(item, Item::Open));
        let has_late_span = matches!(span, Span::Group(_))
            && trigger
                .as_ref()
                .zip(opens)
                .is_some_and(|(trigger, opens)| trigger.is_before(&items, opens));
        let Trigger { at, literals, lead, .. } = trigger.unwrap_or_else(|| Trigger::none(regex));
        trigger_states.extend(trigger_states.is_empty().then_some(entries[at]));
        trigger_states.sort_unstable();
        let points = entries.iter().take(if literals.is_empty() { MAX_PLACES } else { 0 });
        self.programs.push(Program {
            states: first_state as StateId..self.states.len() as StateId,
            start: entries[0],
            span,
            first_ascii: self.first_ascii(entries[0], first_state),
            longest: regex.properties().maximum_len(),
            triggers: literals,
            points: points.copied().collect(),
            trigger_states,
            lead,
            has_late_span,
        });
        Ok(())
    }

    /// The numbers of the programs that have no triggers.
    pub(crate) fn untriggered(&self) -> Vec<u32> {
        let without = (0..).zip(&self.programs).filter(|(_, program)| program.triggers.is_empty());
        without.map(|(number, _)| number).collect()
    }

    pub(crate) fn state_count(&self) -> usize {
        self.states.len()
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        let tables = size_of_val(&*self.states) + self.stages.len() + size_of_val(&*self.programs);
        tables + 2 * size_of_val(&*self.classes) + self.range_count * size_of::<(char, char)>()
    }

    /// The number of the program that `state` belongs to.
    pub(super) fn program_of(&self, state: StateId) -> u32 {
        self.programs.partition_point(|program| program.states.end <= state) as u32
    }

    /// Finds the stages of the newest program's states, which are reached from `start`.
    fn mark_stages(&mut self, start: StateId) {
        let first = self.stages.len();
        let mut stages = vec![None; self.states.len() - first];
        let mut stack = vec![(start, Stage::BeforeGroup)];
        while let Some((state, stage)) = stack.pop() {
            let known = &mut stages[state as usize - first];
            if *known >= Some(stage) {
                continue;
            }
            *known = Some(stage);
            match self.states[state as usize] {
                State::Read(_, next) | State::Look(_, next) => stack.push((next, stage)),
                State::Split(one, other) => stack.extend([(one, stage), (other, stage)]),
                State::Open(next) => stack.push((next, stage.max(Stage::InGroup))),
                State::Close(next) => stack.push((next, Stage::Ended)),
                State::Match(_) => {}
            }
        }
        self.stages.extend(stages.into_iter().map(|stage| stage.unwrap_or(Stage::BeforeGroup)));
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
    /// Whether an attempt may read more than `max_length` bytes.
    pub(crate) fn may_be_overlong(&self, max_length: usize) -> bool {
        self.longest.is_none_or(|longest| longest > max_length)
    }

    /// Whether an attempt's occurrence can start no earlier than its group. That is false if the
    /// attempt may become overlong, since its occurrence is then all that it has read.
    pub(crate) fn starts_with_group(&self, max_length: usize) -> bool {
        matches!(self.span, Span::Group(_)) && !self.may_be_overlong(max_length)
    }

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
    /// Turns `FirstGroup` into a fixed `Group` if the first group of `regex` is never empty or
    /// skipped.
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
        let first = match part.kind() {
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
        }?;
        if let Some(state) = self.watched.get_mut(&ptr::from_ref(part)) {
            *state = first;
        }
        Ok(first)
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
            // If the repeated part can be empty, `x*` has to be `(x+)?` for the priorities to come
            // out right.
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
