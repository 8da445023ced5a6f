//! Folding ordinary text a block of 64 bytes at a time.
//!
//! In most text, nearly every symbol is *easy*: it becomes one symbol of its own width, or it is
//! ASCII that is skipped. A block's bytes are classified into kinds, with a bit mask for each kind,
//! and the block is folded up to its first symbol that is not easy. The [`Reader`](super::Reader)
//! folds that symbol.
//!
//! The kinds are learned from a view's [`Shortcuts`], so nothing here knows any particular folding.
//! The one exception is a quicker way to ignore [Cyrillic case](cyrillic).

mod cyrillic;
mod dispatch;
mod kernel;
#[cfg(any(feature = "server", test))]
mod members;
#[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
mod neon;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::hint::cold_path;

use dispatch::dispatch;
pub(super) use dispatch::vectorized;
use kernel::{BLOCK, Block, Kernel, Work};
#[cfg(feature = "server")]
pub(crate) use members::{Members, count_byte};

use super::byte_set::ByteSet;
use super::offsets::Offsets;
use super::shortcuts::{Kinds, Shortcuts};
use super::{MAX_SKIPPED, Restart};
use crate::cache::prefetch;
use crate::symbols::Symbol;

/// The bytes that may be written past the end of the folded text.
pub(super) const SLACK: usize = BLOCK;

/// How far ahead the text is fetched from memory.
const AHEAD: usize = 16 * BLOCK;

// The bytes of UTF-8: the first of a character with two bytes or three, and any later one.
const FIRST_OF_TWO: ByteSet = ByteSet::range(0xC2, 0xDF);
const FIRST_OF_THREE: ByteSet = ByteSet::range(0xE0, 0xEF);
const LATER: ByteSet = ByteSet::range(0x80, 0xBF);
const ANY: ByteSet = ByteSet::range(0x80, 0xFF);

/// Some text to fold, and where the results go.
pub(super) struct Job<'a> {
    pub(super) shortcuts: &'a Shortcuts,
    pub(super) text: &'a [u8],
    /// At least [`SLACK`] bytes longer than `text`.
    pub(super) folded: &'a mut [u8],
    pub(super) position: &'a mut Restart,
    pub(super) offsets: &'a mut Offsets,
}

impl Job<'_> {
    /// Folds the easy symbols at the start of the text, and returns how many bytes they have.
    pub(super) fn run(self) -> usize {
        dispatch(self)
    }
}

impl Work for Job<'_> {
    type Output = usize;

    #[inline(always)]
    fn run_with(self, kernel: impl Kernel) -> usize {
        let Job { shortcuts, text, folded, position, offsets } = self;
        let Some(mut is_after_space) = shortcuts.is_after_space(&position.state) else { return 0 };
        let (mut read, mut written, mut in_a_row) = (0, 0, usize::from(position.skipped));
        let (kinds, mut padded) = (shortcuts.kinds(), [0; BLOCK]);
        // A break is left to the reader.
        while read < text.len() && in_a_row + BLOCK <= MAX_SKIPPED {
            if kinds.folds_only_case {
                let start = position.offset + read as u64;
                let width = cyrillic::fold_case(&text[read..], &mut folded[written..]);
                if width > 0 {
                    offsets.push_aligned(start..start + width as u64);
                }
                (read, written) = (read + width, written + width);
            }
            // Whole blocks of easy ASCII have a short loop of their own.
            while let Some(block) = text[read..].first_chunk()
                && kernel.ascii(block, &kinds.hard) | kernel.other(block, &ANY) == 0
                && in_a_row + 2 * BLOCK <= MAX_SKIPPED
            {
                prefetch(text, read + AHEAD);
                let target = folded[written..].first_chunk_mut().expect("there is slack");
                let (kept, after_space) = fold_ascii(kernel, kinds, block, is_after_space, target);
                offsets.push_kept(position.offset + read as u64, kept);
                in_a_row = kept.leading_zeros() as usize + if kept == 0 { in_a_row } else { 0 };
                (read, written) = (read + BLOCK, written + kept.count_ones() as usize);
                is_after_space = after_space >> BLOCK & 1 == 1;
            }
            prefetch(text, read + AHEAD);
            let rest = &text[read..];
            let block = match rest.first_chunk() {
                Some(block) => block,
                None => {
                    padded[..rest.len()].copy_from_slice(rest);
                    padded[rest.len()..].fill(0xFF);
                    &padded
                }
            };
            let target = folded[written..].first_chunk_mut().expect("there is slack");
            let (width, kept) = fold_block(kernel, shortcuts, block, &mut is_after_space, target);
            offsets.push_kept(position.offset + read as u64, kept);
            in_a_row = match kept.checked_ilog2() {
                Some(last) => width - 1 - last as usize,
                None => in_a_row + width,
            };
            (read, written) = (read + width, written + kept.count_ones() as usize);
            // A block also stops at a character that its end cuts in two.
            if width < BLOCK - 2 {
                break;
            }
        }
        position.offset += read as u64;
        (position.skipped, position.state) = (in_a_row as u16, shortcuts.state(is_after_space));
        read
    }
}

/// Copies `block` with its easy ASCII folded. Returns a bit for each byte that was not skipped, and
/// one for each byte, and for the block's end, that comes after a space.
#[inline(always)]
fn fold_ascii(
    kernel: impl Kernel,
    kinds: &Kinds,
    block: &Block,
    is_after_space: bool,
    target: &mut Block,
) -> (u64, u128) {
    let (white, dropped) = (kernel.ascii(block, &kinds.white), kernel.ascii(block, &kinds.dropped));
    // The carry of the addition takes each bit through a run of dropped bytes.
    let (follows, gaps) =
        (u128::from(white) << 1 | u128::from(is_after_space), u128::from(dropped));
    let after_space = follows | ((gaps + (follows & gaps)) ^ gaps);
    let kept = !(dropped | white & after_space as u64);
    kernel.copy(block, &kinds.white, kinds.ignore_case, kept, target);
    (kept, after_space)
}

/// Writes the images of the easy symbols at the start of `block`. Returns how many bytes those
/// symbols have, and a bit for each of the bytes that was not skipped.
#[inline(always)]
fn fold_block(
    kernel: impl Kernel,
    shortcuts: &Shortcuts,
    block: &Block,
    is_after_space: &mut bool,
    target: &mut Block,
) -> (usize, u64) {
    let kinds = shortcuts.kinds();
    let (kept, after_space) = fold_ascii(kernel, kinds, block, *is_after_space, target);
    let (mut hard, others) = (kernel.ascii(block, &kinds.hard), kernel.other(block, &ANY));
    if others != 0 {
        let (firsts, broken) = find_characters(kernel, block, others);
        hard |= broken;
        let mut changed = find_changed(kernel, shortcuts, block, firsts & below_first(hard));
        while changed != 0 {
            let at = changed.trailing_zeros() as usize;
            let place = (kept & below_first(changed)).count_ones() as usize;
            match Symbol::first(&block[at..]).and_then(|symbol| shortcuts.replacement(symbol)) {
                Some(image @ [_, _]) => target[place..place + 2].copy_from_slice(image),
                Some(image) => target[place..place + image.len()].copy_from_slice(image),
                None => (hard, changed) = (hard | 1 << at, 0),
            }
            changed &= changed.wrapping_sub(1);
        }
    }
    // An easy block ends before any character that its end cuts in two. Finding that place from the
    // last bytes alone lets the processor start on the next block before this block is done.
    let cut = usize::from(block[BLOCK - 1] >= 0xC0).max(2 * usize::from(block[BLOCK - 2] >= 0xE0));
    if hard << cut == 0 {
        *is_after_space = after_space >> (BLOCK - cut) & 1 == 1;
        return (BLOCK - cut, kept & u64::MAX >> cut);
    }
    cold_path();
    *is_after_space = after_space >> hard.trailing_zeros() & 1 == 1;
    (hard.trailing_zeros() as usize, kept & below_first(hard))
}

/// Among the bytes that are not ASCII, finds those that begin a character of two or three bytes,
/// and those that are no part of such a character.
#[inline(always)]
fn find_characters(kernel: impl Kernel, block: &Block, others: u64) -> (u64, u64) {
    let later = kernel.other(block, &LATER);
    let of_two = kernel.other(block, &FIRST_OF_TWO) & later >> 1;
    let of_three = kernel.other(block, &FIRST_OF_THREE) & later >> 1 & later >> 2;
    let firsts = of_two | of_three;
    (firsts, others & !(firsts | firsts << 1 | of_three << 2))
}

/// A bit for each character at `firsts` that the view may change. The loop runs once for each
/// distinct first byte, and a script has few of those.
#[inline(always)]
fn find_changed(kernel: impl Kernel, shortcuts: &Shortcuts, block: &Block, mut firsts: u64) -> u64 {
    let mut changed = 0;
    while firsts != 0 {
        let first = block[firsts.trailing_zeros() as usize];
        let alike = firsts & kernel.equal(block, first);
        let seconds = kernel.other(block, shortcuts.kinds().unchanged_after(first, shortcuts));
        changed |= alike & !(seconds >> 1);
        firsts &= !alike;
    }
    changed
}

/// The bits below the lowest one of `bits`, or all if it has none.
#[inline(always)]
fn below_first(bits: u64) -> u64 {
    bits.wrapping_sub(1) & !bits
}
