//! Finding the occurrences inside one piece of text without reading it byte by byte.
//!
//! Each pattern is represented by its rarest *window*: a few bytes, the same number for all. Text
//! then passes three stages, each dearer and more exact than the one before:
//!
//! 1. A *sieve* marks the places where some window may begin: [`nibbles`] for a few
//!    patterns, [`grams`] for many, and `memchr`'s substring search for one. Where those are slow,
//!    [`runs`] gets a try first.
//! 2. The bytes at each marked place are hashed and tested against a [`table`] of windows.
//! 3. The patterns filed under that hash are compared with the text.
//!
//! A stage may raise false alarms, and never misses. Each runs over a whole batch before the next
//! starts, so that the first two need no unpredictable branch and their cache misses overlap.

// Some tables serve only the vector sieves.
#![cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod backend;
mod buckets;
mod grams;
mod likeness;
mod nibbles;
mod places;
mod plan;
mod runs;
mod table;
mod windows;

use std::cell::RefCell;
use std::iter::successors;
use std::sync::Arc;

use memchr::memmem;

pub(super) use self::backend::Backend;
use self::grams::{Grams, Round};
use self::nibbles::Nibbles;
use self::places::Places;
pub(super) use self::plan::{Choice, Plan};
use self::runs::Runs;
use self::table::{Table, Verifier};
use super::patterns::{Case, Hit, Patterns};

/// A window lies within this many bytes of its pattern's start.
pub(super) const REACH: usize = 64;

/// The most bytes in a window: what one [`load`] reads.
const WIDEST: usize = 16;

/// The most window starts that one mark stands for.
const LONGEST_STRIDE: usize = 4;

/// Sieves may read this far past the text that they mark.
const OVERREAD: usize = 64 * LONGEST_STRIDE + WIDEST;

/// How far ahead of a sieve the text is fetched, in bytes.
const READ_AHEAD: usize = 2048;

/// Window starts in a batch.
const BATCH: usize = 4096;

/// The filters that together cover `patterns` at the least cost; none if the automaton is faster.
pub(super) fn choose(patterns: &Arc<Patterns>, case: Case, backend: Backend) -> Vec<Filter> {
    let build = |choice| Filter::new(patterns, choice, case, backend);
    plan::choose(patterns, case, backend).iter().map(build).collect()
}

/// A search for some of a list's patterns.
#[derive(Debug)]
pub(super) struct Filter {
    /// Tried before `sieve`, unless that is as fast on any text.
    runs: Option<Runs>,
    sieve: Sieve,
    stride: usize,
    table: Table,
    backend: Backend,
}

/// The text raised so many candidates that the automaton would be faster.
#[derive(Debug)]
pub(super) struct Flood;

#[derive(Debug)]
enum Sieve {
    One(Box<memmem::Finder<'static>>),
    Nibbles(Nibbles),
    Grams(Grams),
}

/// What the stages hand to each other. Each thread keeps one, since clearing it for every piece of
/// text would cost more than searching a short one.
struct Scratch {
    /// The last bytes of a piece, and zeros after them.
    padded: [u8; 2 * (64 * LONGEST_STRIDE + OVERREAD)],
    round: Round,
    marks: [u64; BATCH / 64 + 1],
    places: Places,
    candidates: Places,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = const {
        RefCell::new(Scratch {
            padded: [0; _],
            round: Round::new(),
            marks: [0; _],
            places: Places::new(),
            candidates: Places::new(),
        })
    };
}

impl Filter {
    pub(super) fn new(
        all: &Arc<Patterns>,
        choice: &Choice,
        case: Case,
        backend: Backend,
    ) -> Filter {
        let &Choice { plan, ref keys, most_marked } = choice;
        let sifted = plan.sifted_width();
        let windows = windows::rarest(all, keys, sifted);
        let mut bytes = windows.iter().map(|window| window.bytes(all, sifted));
        let sieve = match plan {
            Plan::One { .. } => {
                let only = bytes.next().unwrap_or_default();
                Sieve::One(Box::new(memmem::Finder::new(only).into_owned()))
            }
            Plan::Nibbles { banks, .. } => {
                Sieve::Nibbles(Nibbles::new(bytes.collect(), banks, case))
            }
            Plan::Grams { length, stride, .. } => {
                Sieve::Grams(Grams::new(bytes, length, stride, case))
            }
        };
        let table = Table::new(all, &windows, plan.width(), case);
        let runs = (most_marked > 0.0).then(|| {
            let windows = windows.iter().map(|window| window.bytes(all, plan.width()));
            Runs::new(windows, plan.width(), case, most_marked)
        });
        Filter { runs, sieve, stride: plan.stride(), table, backend }
    }

    /// Adds, in order, the hits that lie inside `text` and end after `read`.
    ///
    /// Returns the start of the first occurrence that the end of `text` cuts short, among those
    /// with at least [`REACH`] bytes inside; or the end of `text`.
    pub(super) fn search(
        &self,
        text: &[u8],
        read: usize,
        hits: &mut Vec<Hit>,
    ) -> Result<usize, Flood> {
        let mut verifier = Verifier::new(&self.table, text, read, hits);
        SCRATCH.with_borrow_mut(|scratch| self.sift_all(text, &mut verifier, scratch))?;
        Ok(verifier.first_cut_short())
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let sieve = match &self.sieve {
            Sieve::One(finder) => size_of_val(&**finder),
            Sieve::Nibbles(nibbles) => nibbles.memory_bytes(),
            Sieve::Grams(grams) => grams.memory_bytes(),
        };
        sieve + self.table.memory_bytes()
    }

    fn sift_all(
        &self,
        text: &[u8],
        verifier: &mut Verifier,
        scratch: &mut Scratch,
    ) -> Result<(), Flood> {
        let Scratch { padded, round, marks, places, candidates } = scratch;
        let span = 64 * self.stride;
        let mut runs = self.runs.as_ref();
        let mut at = 0;
        while at < text.len() {
            let mut batch = &text[at..];
            let mut words = batch.len().saturating_sub(OVERREAD).min(BATCH) / span;
            if words == 0 {
                words = batch.len().div_ceil(span);
                padded[..batch.len()].copy_from_slice(batch);
                padded[batch.len()..].fill(0);
                batch = padded;
            }
            // Once the runs decline, the rest of the piece is probably no different.
            runs = runs.filter(|runs| runs.sift(batch, &mut marks[..=words * self.stride]));
            match runs {
                Some(_) => places.of_dense(&marks[..words * self.stride]),
                None => self.sift(batch, &mut marks[..words], round, places),
            }
            verifier.account(words * span, places.get().len())?;
            if !places.get().is_empty() {
                self.table.test(batch, places, candidates);
                verifier.verify(at, candidates.get())?;
            }
            at += words * span;
        }
        Ok(())
    }

    /// Lists the `places` where a window may begin, among `stride` for each bit of `marks`.
    /// `text` goes on for [`OVERREAD`] bytes after the last of those.
    fn sift(&self, text: &[u8], marks: &mut [u64], round: &mut Round, places: &mut Places) {
        match &self.sieve {
            Sieve::One(finder) => {
                let text = &text[..marks.len() * 64 + finder.needle().len() - 1];
                let next = |&last: &usize| Some(last + 1 + finder.find(&text[last + 1..])?);
                return places.of(successors(finder.find(text), next));
            }
            Sieve::Nibbles(nibbles) => self.backend.sift_nibbles(nibbles, text, marks),
            Sieve::Grams(grams) => self.backend.sift_grams(grams, text, marks, round),
        }
        places.of_sparse(marks, self.stride);
    }
}

/// The 16 bytes of `text` from `at` as a little-endian number, with zeros past the end.
#[inline(always)]
pub(super) fn load(text: &[u8], at: usize) -> u128 {
    #[cold]
    fn padded(rest: &[u8]) -> u128 {
        rest.iter().rfold(0, |high, &byte| high << 8 | u128::from(byte))
    }
    let rest = text.get(at..).unwrap_or_default();
    match rest.first_chunk() {
        Some(&bytes) => u128::from_le_bytes(bytes),
        None => padded(rest),
    }
}

/// The mask that keeps, of the first `count` bytes of a [`load`], the bits that `case` looks at.
fn significant(count: usize, case: Case) -> u128 {
    first_bytes(count) & u128::from_le_bytes([case.mask(); WIDEST])
}

/// The mask that keeps the first `count` bytes of a [`load`].
#[inline(always)]
fn first_bytes(count: usize) -> u128 {
    const MASKS: [u128; WIDEST + 1] = {
        let mut masks = [0; WIDEST + 1];
        let mut count = 1;
        while count <= WIDEST {
            masks[count] = masks[count - 1] << 8 | 0xFF;
            count += 1;
        }
        masks
    };
    MASKS[count.min(WIDEST)]
}
