//! Finding the occurrences inside one piece of text without reading it byte by byte.
//!
//! Each pattern is represented by its rarest *window*: a few bytes, the same number for all. Text
//! then passes three stages, each dearer and more exact than the one before:
//!
//! 1. A *sieve* marks the places where some window may begin: [`nibbles`] for a handful of
//!    patterns, [`grams`] for many, and `memchr`'s substring search for one.
//! 2. The bytes at each marked place are hashed and tested against a [`table`] of windows.
//! 3. The patterns filed under that hash are compared with the text.
//!
//! A stage may raise false alarms, and never misses. Each runs over a whole batch before the next
//! starts, so that the first two need no unpredictable branch and their cache misses overlap.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod backend;
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))] // Some of it serves the vector sieves.
mod grams;
mod nibbles;
mod plan;
mod table;
mod windows;

use std::sync::Arc;

use memchr::memmem;

pub(super) use self::backend::Backend;
use self::grams::Grams;
use self::nibbles::Nibbles;
pub(super) use self::plan::Plan;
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
    let build = |(plan, keys): (Plan, Vec<u32>)| Filter::new(patterns, &keys, plan, case, backend);
    plan::choose(patterns, case, backend).into_iter().map(build).collect()
}

/// A search for some of a list's patterns.
#[derive(Debug)]
pub(super) struct Filter {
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
    Nibbles(Box<Nibbles>),
    Grams(Grams),
}

impl Filter {
    /// A filter for the patterns at `keys`, none of which is shorter than the plan's window.
    pub(super) fn new(
        all: &Arc<Patterns>,
        keys: &[u32],
        plan: Plan,
        case: Case,
        backend: Backend,
    ) -> Filter {
        let sifted = plan.sifted_width();
        let windows = windows::rarest(all, keys, sifted);
        let mut bytes = windows.iter().map(|window| window.bytes(all, sifted));
        let sieve = match plan {
            Plan::One { .. } => {
                let only = bytes.next().unwrap_or_default();
                Sieve::One(Box::new(memmem::Finder::new(only).into_owned()))
            }
            Plan::Nibbles { .. } => Sieve::Nibbles(Box::new(Nibbles::new(bytes.collect(), case))),
            Plan::Grams { length, stride, .. } => {
                Sieve::Grams(Grams::new(bytes, length, stride, case))
            }
        };
        let table = Table::new(all, &windows, plan.width(), case);
        Filter { sieve, stride: plan.stride(), table, backend }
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
        let span = 64 * self.stride;
        let mut verifier = Verifier::new(&self.table, text, read, hits);
        let mut marks = [0; BATCH / 64];
        let mut candidates = [0; BATCH];
        let mut padded = [0; 2 * (64 * LONGEST_STRIDE + OVERREAD)];
        let mut at = 0;
        while at < text.len() {
            let mut batch = &text[at..];
            let mut words = batch.len().saturating_sub(OVERREAD).min(BATCH) / span;
            if words == 0 {
                words = batch.len().div_ceil(span);
                padded[..batch.len()].copy_from_slice(batch);
                batch = &padded;
            }
            let marks = &mut marks[..words];
            self.sift(batch, marks);
            let (tested, passed) = self.table.test(batch, marks, self.stride, &mut candidates);
            verifier.account(words * span, tested)?;
            verifier.verify(at, &candidates[..passed])?;
            at += words * span;
        }
        Ok(verifier.first_cut_short())
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let sieve = match &self.sieve {
            Sieve::One(finder) => size_of_val(&**finder),
            Sieve::Nibbles(nibbles) => size_of_val(&**nibbles),
            Sieve::Grams(grams) => grams.memory_bytes(),
        };
        sieve + self.table.memory_bytes()
    }

    /// Sets bit `i` of `marks` if a window may begin among the `stride` bytes from `i * stride`.
    /// `text` goes on for [`OVERREAD`] bytes after the last of those.
    fn sift(&self, text: &[u8], marks: &mut [u64]) {
        match &self.sieve {
            Sieve::One(finder) => {
                marks.fill(0);
                let text = &text[..marks.len() * 64 + finder.needle().len() - 1];
                let mut at = 0;
                while let Some(skipped) = finder.find(&text[at..]) {
                    at += skipped;
                    marks[at / 64] |= 1 << (at % 64);
                    at += 1;
                }
            }
            Sieve::Nibbles(nibbles) => self.backend.sift_nibbles(nibbles, text, marks),
            Sieve::Grams(grams) => self.backend.sift_grams(grams, text, marks),
        }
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
