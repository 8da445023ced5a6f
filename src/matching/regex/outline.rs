//! The outline of a regex that has no triggers: which bytes its matches can have at some point.
//!
//! A filter finds outlines several times faster than the DFA reads. An outline begins at a *point*:
//! the start of one of the regex's top-level parts, as for a trigger. In an e-mail address, the
//! best point is the `@`.

use std::collections::BTreeSet;

use super::nfa::{Class, Nfa, State, StateId};
use crate::matching::filter::{Bytes, Outline, Outlines};

/// The most states that are visited for one outline. The places not reached by then allow any byte.
const MAX_VISITS: usize = 4096;

/// The continuation bytes of UTF-8, 0x80 to 0xBF.
const CONTINUATIONS: Bytes = Bytes { ascii: 0, other: u64::MAX as u128 };

impl Nfa {
    /// A search for the outlines of the `programs`, in that order, unless they are too many or too
    /// common. [`Dfa::may_match`](super::Dfa::may_match) then starts at the point of each program's
    /// outline.
    pub(crate) fn choose_outlines(&mut self, programs: &[u32]) -> Option<Outlines> {
        if programs.is_empty() || programs.len() > Outlines::MOST {
            return None;
        }
        let mut outlines = Vec::new();
        for &number in programs {
            let points = self.programs[number as usize].points.iter();
            let all = points.map(|&point| (point, outline_from(self, point)));
            let rated = all.map(|(point, outline)| (outline.rarest().0, point, outline));
            let (_, point, outline) = rated.min_by(|one, other| one.0.total_cmp(&other.0))?;
            self.programs[number as usize].trigger_states = vec![point];
            outlines.push(outline);
        }
        Outlines::new(&outlines)
    }
}

/// The bytes that an attempt in the state `point` can read next. Assertions are taken to hold.
fn outline_from(nfa: &Nfa, point: StateId) -> Outline {
    const WIDEST_SYMBOL: usize = 4;
    let mut places = [Bytes::default(); Outline::LENGTH + WIDEST_SYMBOL];
    // For each place, the states that an attempt can be in when a symbol begins there.
    let mut arrivals = vec![Vec::new(); places.len()];
    arrivals[0].push(point);
    let mut visits = 0;
    'places: for at in 0..Outline::LENGTH {
        let (mut stack, mut seen) = (std::mem::take(&mut arrivals[at]), BTreeSet::new());
        while let Some(state) = stack.pop() {
            if !seen.insert(state) {
                continue;
            }
            visits += 1;
            match nfa.states[state as usize] {
                State::Read(class, next) if visits <= MAX_VISITS => {
                    let firsts = first_bytes(&nfa.classes[class as usize]);
                    for (width, first) in (1..).zip(firsts).filter(|(_, first)| !first.is_empty()) {
                        places[at].add(first);
                        places[at + 1..at + width].iter_mut().for_each(|p| p.add(CONTINUATIONS));
                        arrivals[at + width].push(next);
                    }
                }
                State::Read(..) | State::Match(_) => {
                    places[at..].fill(Bytes::ALL);
                    break 'places;
                }
                State::Split(one, other) => stack.extend([one, other]),
                State::Look(_, next) | State::Open(next) | State::Close(next) => stack.push(next),
            }
        }
    }
    Outline(std::array::from_fn(|at| places[at]))
}

/// For each width from one to four bytes, the first bytes of the symbols of that width in `class`.
/// Beyond ASCII the sets may be a little too large, so that the time does not grow with the size of
/// the class.
fn first_bytes(class: &Class) -> [Bytes; 4] {
    let lead = |character: char| character.encode_utf8(&mut [0; 4]).as_bytes()[0];
    let between = |least: char, most: char| {
        let start = class.ranges.partition_point(|&(_, last)| last < least);
        let end = class.ranges.partition_point(|&(first, _)| first <= most);
        let ranges = &class.ranges[start..end];
        let leads = ranges.first().zip(ranges.last()).into_iter();
        let leads =
            leads.flat_map(|(first, last)| lead(first.0.max(least))..=lead(last.1.min(most)));
        Bytes { ascii: 0, other: leads.fold(0, |bits, byte| bits | 1 << (byte - 0x80)) }
    };
    let strays = if class.contains(char::REPLACEMENT_CHARACTER) { u128::MAX } else { 0 };
    [
        Bytes { ascii: class.ascii, other: strays },
        between('\u{80}', '\u{7FF}'),
        between('\u{800}', '\u{FFFF}'),
        between('\u{10000}', char::MAX),
    ]
}
