//! Finding keys in a text that may spell any of their bytes as an [escape](escapes).
//!
//! Decoding the text first would miss occurrences, because a `%` or a `\` may begin an escape or
//! stand for itself. So both readings are followed. The literal engine finds the occurrences that
//! have no escape. Where an escape may begin, each prefix of a key that the text ends with becomes
//! a *thread*, which walks down the trie of the keys for as long as some reading lets it.
//!
//! **Invariant.** Of the threads that have the same future, only the one with the earliest start is
//! kept. So a key that ends at some place is found there in its longest spelling.
//!
//! **Bound.** A byte takes a few steps for each thread, and there is a bounded number of those for
//! each node of the trie. Text without escapes and line breaks takes none.

mod escapes;
mod grams;

use std::mem;
use std::sync::Arc;

use self::escapes::Reading;
use self::grams::Grams;
use super::aho_corasick::{Automaton, State};
use super::{Case, Engine, Exact, Hit, Patterns, TooLarge};

/// The most bytes in a *wrap*: a line break inside a key, with any white space after it.
const LONGEST_WRAP: usize = 64;

/// Which occurrences of a key count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KeyKind {
    /// Those with or without escapes.
    Text,
    /// Only those with an escape.
    Escaped,
    /// Base64 or hexadecimal digits, which may also be wrapped.
    Digits,
}

/// A search that can be resumed at any byte. Clones share the tables.
#[derive(Clone)]
pub(crate) struct Encoded {
    exact: Exact,
    tables: Arc<Tables>,
    threads: Threads,
}

struct Tables {
    kinds: Vec<KeyKind>,
    /// For each slot of the automaton: whether its node lies inside a key of digits.
    is_in_digits: Vec<bool>,
    grams: Grams,
    /// The *openers*, which are the bytes at which a thread can start: as a table, and in groups of
    /// three for `memchr3`.
    is_opener: [bool; 256],
    openers: Vec<[u8; 3]>,
    most_threads: usize,
    /// The grams of the [`KeyKind::Digits`] keys alone, if each of those has six bytes or more.
    digit_grams: Option<Grams>,
}

#[derive(Clone, Default)]
struct Threads {
    /// The bytes read so far.
    offset: u64,
    active: Vec<Thread>,
    /// The threads that are inside an escape, each with the offset of that escape, in ascending
    /// order.
    waiting: Vec<(u64, Thread)>,
    /// The bytes that were read last while there was a thread.
    recent: u128,
    /// A buffer in which the next `active` is built.
    next: Vec<Thread>,
}

/// A prefix of a key that the text ends with. Threads that differ only in `start` sort together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Thread {
    state: State,
    is_wrapped: bool,
    /// The bytes in the wrap that it is inside, or 0.
    gap: u8,
    start: u64,
}

impl Encoded {
    /// The most bytes of text that one byte of a key can take.
    pub(crate) const WIDEST_BYTE: usize = escapes::LONGEST + LONGEST_WRAP;

    /// There is one of `kinds` for each of `keys`, and `engine` takes many patterns.
    pub(crate) fn new(
        engine: Engine,
        keys: &Arc<Patterns>,
        kinds: Vec<KeyKind>,
        case: Case,
    ) -> Result<Encoded, TooLarge> {
        let exact = Exact::new(engine, keys, case)?;
        let (automaton, _) = position(&exact);
        let mut is_in_digits = vec![false; automaton.slot_count()];
        let digits = keys.iter().zip(&kinds).filter(|&(_, &kind)| kind == KeyKind::Digits);
        let digits: Vec<_> = digits.map(|(key, _)| key).collect();
        for key in &digits {
            let mut state = State::START;
            for &byte in &key[..key.len() - 1] {
                state = automaton.next(state, byte);
                is_in_digits[state.slot()] = true;
            }
        }
        let is_useful = |&byte: &u8| match byte {
            b'+' => automaton.label(b' ').1,
            b'\'' | b'"' => automaton.label(byte).1,
            _ => true,
        };
        let openers: Vec<_> =
            escapes::OPENERS.into_iter().filter(is_useful).chain(*b"\r\n").collect();
        let tables = Tables {
            digit_grams: digits.iter().all(|key| key.len() >= 6).then(|| Grams::of(&digits)),
            kinds,
            is_in_digits,
            grams: Grams::of(&Vec::from_iter(keys.iter())),
            is_opener: std::array::from_fn(|byte| openers.contains(&(byte as u8))),
            openers: openers
                .chunks(3)
                .map(|some| [0, 1, 2].map(|nth| some[nth % some.len()]))
                .collect(),
            most_threads: automaton.most_tails(),
        };
        Ok(Encoded { exact, tables: Arc::new(tables), threads: Threads::default() })
    }

    /// Reads the next piece of the text, and puts the hits that end in it in the empty `hits`.
    pub(crate) fn push(&mut self, text: &[u8], hits: &mut Vec<Hit>) {
        let Encoded { exact, tables, threads } = self;
        // The automaton's state at an offset of `text`.
        let (mut known_at, mut known) = (0, position(exact).1);
        exact.push(text, hits);
        hits.retain(|hit| tables.kinds[hit.key as usize] != KeyKind::Escaped);
        let (automaton, literal_hits, origin) = (position(exact).0, hits.len(), threads.offset);

        let (mut at, mut next_openers) = (0, [None; 3]);
        loop {
            if threads.active.is_empty() && threads.waiting.is_empty() {
                at = tables.next_opener(text, at, &mut next_openers);
                while let Some(after) = tables.skip_line_break(text, at) {
                    at = tables.next_opener(text, after, &mut next_openers);
                }
            }
            let Some(&byte) = text.get(at) else { break };
            threads.offset = origin + at as u64;
            if tables.is_opener[usize::from(byte)] {
                known = tables.grams.state_after(automaton, known, &text[known_at..at]);
                known_at = at;
                threads.open(automaton, tables, known, byte);
            }
            at += 1;
            threads.read(automaton, tables, byte);
            threads.report(automaton, tables, |length, key| hits.push(Hit::exact(at, length, key)));
        }
        threads.offset = origin + text.len() as u64;
        if hits.len() > literal_hits {
            hits.sort_unstable_by_key(Hit::order);
            hits.dedup();
        }
    }

    /// The lengths of the tails of the text that more text can turn into a hit, longest first.
    pub(crate) fn live_tails(&self) -> Box<dyn Iterator<Item = usize> + '_> {
        let Threads { offset, active, waiting, .. } = &self.threads;
        if active.is_empty() && waiting.is_empty() {
            return self.exact.live_tails();
        }
        let threads = active.iter().chain(waiting.iter().map(|(_, thread)| thread));
        let own = threads.map(|thread| (offset - thread.start) as usize);
        let mut tails: Vec<_> = own.chain(self.exact.live_tails()).collect();
        tails.sort_unstable();
        Box::new(tails.into_iter().rev())
    }

    /// The most work that one byte can cause on average, in steps or hits.
    pub(crate) fn cost_per_byte(&self) -> usize {
        self.exact.cost_per_byte() + self.tables.most_threads
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        let Tables { kinds, is_in_digits, grams, digit_grams, .. } = &*self.tables;
        self.exact.memory_bytes()
            + kinds.len()
            + is_in_digits.len()
            + grams.memory_bytes()
            + digit_grams.as_ref().map_or(0, Grams::memory_bytes)
    }

    /// The memory of its threads.
    pub(crate) fn state_bytes(&self) -> usize {
        let Threads { active, waiting, next, .. } = &self.threads;
        (active.capacity() + next.capacity() + 2 * waiting.capacity()) * size_of::<Thread>()
    }
}

impl Tables {
    /// The offset of the first opener in `text` from `at` on, or else its end. `found` caches the
    /// last result for each group of openers.
    #[inline]
    fn next_opener(&self, text: &[u8], at: usize, found: &mut [Option<usize>; 3]) -> usize {
        let next = |(&[one, two, three], found): (&[u8; 3], &mut Option<usize>)| {
            found.take_if(|found| *found < at);
            *found.get_or_insert_with(|| {
                memchr::memchr3(one, two, three, &text[at..]).map_or(text.len(), |skip| at + skip)
            })
        };
        self.openers.iter().zip(found).map(next).fold(text.len(), usize::min)
    }

    /// If `text` has a line break at `at` that cannot be a wrap, returns where the next line's
    /// first word starts. A key of six bytes or more that is wrapped there has either four bytes
    /// before the break, or one before and three after. So two grams decide it.
    #[inline]
    fn skip_line_break(&self, text: &[u8], at: usize) -> Option<usize> {
        let (grams, (before, rest)) = (self.digit_grams.as_ref()?, text.split_at_checked(at)?);
        rest.first().filter(|first| matches!(first, b'\r' | b'\n'))?;
        let after =
            at + rest.iter().take(LONGEST_WRAP).position(|byte| !byte.is_ascii_whitespace())?;
        let (last @ &[_, _, _, zero], &[one, two, three]) =
            (before.last_chunk()?, text[after..].first_chunk()?);
        let is_plain = [one, two, three].iter().all(|&byte| !self.is_opener[usize::from(byte)]);
        (is_plain && !grams.may_have(last) && !grams.may_have(&[zero, one, two, three]))
            .then_some(after)
    }

    /// What `thread` becomes if `width` bytes of text that stand for `byte` are part of a wrap.
    #[inline]
    fn wrap(&self, thread: Thread, byte: u8, width: usize) -> Option<Thread> {
        let is_space = matches!((byte, thread.gap), (b'\r' | b'\n', _) | (b' ' | b'\t', 1..));
        let gap = usize::from(thread.gap) + width;
        let fits = is_space && gap <= LONGEST_WRAP && self.is_in_digits[thread.state.slot()];
        fits.then_some(Thread { is_wrapped: true, gap: gap as u8, ..thread })
    }

    /// Adds to `next` what `thread` becomes by `width` bytes of text that stand for `bytes`.
    #[inline]
    fn advance(
        &self,
        automaton: &Automaton,
        thread: Thread,
        bytes: &[u8],
        width: usize,
        next: &mut Vec<Thread>,
    ) {
        let state =
            bytes.iter().try_fold(thread.state, |state, &byte| automaton.child(state, byte));
        next.extend(state.map(|state| Thread { state, gap: 0, ..thread }));
        next.extend(self.wrap(thread, bytes[0], width));
    }
}

impl Threads {
    /// Starts the threads for an escape or a wrap that begins with the next `byte`. The literal
    /// engine is in `state`.
    #[inline]
    fn open(&mut self, automaton: &Automaton, tables: &Tables, state: State, byte: u8) {
        let offset = self.offset;
        let thread = |state| {
            let start = offset - automaton.depth(state) as u64;
            Thread { state, is_wrapped: false, gap: 0, start }
        };
        let tails = automaton.live_states(state).map(thread);
        if matches!(byte, b'\r' | b'\n') {
            return self.next.extend(tails.filter_map(|tail| tables.wrap(tail, byte, 1)));
        }
        let all = self.active.iter().copied().chain(tails).chain([thread(State::START)]);
        self.waiting.extend(all.map(|thread| (offset, thread)));
    }

    /// Reads `byte` as itself, and as the next of each escape that is under way.
    #[inline]
    fn read(&mut self, automaton: &Automaton, tables: &Tables, byte: u8) {
        let Threads { offset, active, waiting, recent, next } = self;
        (*offset, *recent) = (*offset + 1, *recent << 8 | u128::from(byte));
        active.drain(..).for_each(|thread| tables.advance(automaton, thread, &[byte], 1, next));

        let recent: [u8; escapes::LONGEST] = recent.to_be_bytes();
        let (mut first, mut kept) = (0, 0);
        while let Some(&(start, _)) = waiting.get(first) {
            let group = first..first + waiting[first..].partition_point(|one| one.0 == start);
            let escape = &recent[escapes::LONGEST - (*offset - start) as usize..];
            // The first bytes of what longer escapes can stand for.
            let (mut least, mut most) = (u8::MAX, 0);
            escapes::read(escape, &mut |reading| match reading {
                Reading::Whole(bytes) => waiting[group.clone()].iter().for_each(|&(_, thread)| {
                    tables.advance(automaton, thread, bytes, escape.len(), next);
                }),
                Reading::Unfinished(range) => {
                    (least, most) = (least.min(*range.start()), most.max(*range.end()));
                }
            });
            first = group.end;
            for at in group.filter(|_| escape.len() < escapes::LONGEST) {
                let thread = waiting[at].1;
                let goes_on = |byte| {
                    automaton.child(thread.state, byte).is_some()
                        || tables.wrap(thread, byte, 0).is_some()
                };
                if (least, most) == (0, u8::MAX) || (least..=most).any(goes_on) {
                    (waiting[kept], kept) = (waiting[at], kept + 1);
                }
            }
        }
        waiting.truncate(kept);
        mem::swap(active, next);
    }

    /// Calls `on_hit` with the length and key of each hit that ends here, and drops spent threads.
    #[inline]
    fn report(
        &mut self,
        automaton: &Automaton,
        tables: &Tables,
        mut on_hit: impl FnMut(usize, u32),
    ) {
        self.active.sort_unstable();
        self.active.dedup_by_key(|thread| (thread.state, thread.is_wrapped, thread.gap));
        self.active.retain(|&Thread { state, is_wrapped, gap, start }| {
            let counts = |&key: &u32| {
                gap == 0 && (!is_wrapped || tables.kinds[key as usize] == KeyKind::Digits)
            };
            automaton
                .own_keys(state)
                .filter(counts)
                .for_each(|key| on_hit((self.offset - start) as usize, key));
            if is_wrapped {
                tables.is_in_digits[state.slot()]
            } else {
                automaton.has_children(state)
            }
        });
    }
}

#[inline]
fn position(exact: &Exact) -> (&Automaton, State) {
    exact.position().expect("the engine takes many patterns")
}
