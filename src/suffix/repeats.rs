//! The longest repeat of a text, and the longest substring of two, in O(n).
//!
//! A longest substring with some set of occurrences cannot be extended to the right, so it is the
//! path of a node of the suffix tree. The suffix array gives those nodes without the tree: each is
//! a range of suffixes that share more with each other than with the suffixes around them.

use std::cmp::Reverse;

use super::ranks::Ranked;
use super::{ArrayAlgorithm, NONE, SuffixArray, TooLarge, check_length};
use crate::work;

/// How often the result of [`longest_repeat`] must occur. Occurrences may overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Occurrences {
    /// This many times or more.
    AtLeast(usize),
    /// This many times and no more.
    Exactly(usize),
}

/// The result of [`longest_repeat`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repeat {
    /// Where it first occurs.
    pub start: usize,
    /// Its length.
    pub length: usize,
    /// How often it occurs.
    pub count: usize,
}

/// The result of [`longest_common_substring`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CommonSubstring {
    /// Where it first occurs in the first text.
    pub start: usize,
    /// Where it first occurs in the other text.
    pub other_start: usize,
    /// Its length.
    pub length: usize,
}

/// The longest non-empty substring that occurs as often as asked; the leftmost on a tie.
///
/// ```
/// use fyke::suffix::{Occurrences, longest_repeat};
///
/// let repeat = longest_repeat(b"banana", Occurrences::AtLeast(2))?.unwrap();
/// assert_eq!((repeat.start, repeat.length, repeat.count), (1, 3, 2));
/// assert_eq!(longest_repeat(b"banana", Occurrences::Exactly(4))?, None);
/// # Ok::<(), fyke::suffix::TooLarge>(())
/// ```
///
/// # Errors
///
/// If `text` has more than [`MAX_LEN`](crate::suffix::MAX_LEN) symbols.
pub fn longest_repeat<T: Ord + Copy>(
    text: &[T],
    occurrences: Occurrences,
) -> Result<Option<Repeat>, TooLarge> {
    let allowed = match occurrences {
        Occurrences::AtLeast(count) => count..=usize::MAX,
        Occurrences::Exactly(count) => count..=count,
    };
    if allowed.contains(&1) {
        let (start, length, count) = (0, text.len(), 1);
        return Ok((length > 0).then_some(Repeat { start, length, count }));
    }
    let wanted = |branch: &Branch| allowed.contains(&(branch.count as usize));
    Ok(longest_branch(&SuffixArray::new(text)?, NONE, wanted).map(|best| Repeat {
        start: best.leftmost[0] as usize,
        length: best.length as usize,
        count: best.count as usize,
    }))
}

/// The longest non-empty substring of both texts; on a tie, the leftmost in `text`.
///
/// ```
/// let common = fyke::suffix::longest_common_substring(b"stream", b"dreams")?.unwrap();
/// assert_eq!((common.start, common.other_start, common.length), (2, 1, 4));
/// # Ok::<(), fyke::suffix::TooLarge>(())
/// ```
///
/// # Errors
///
/// If the texts together have [`MAX_LEN`](crate::suffix::MAX_LEN) symbols or more.
pub fn longest_common_substring<T: Ord + Copy>(
    text: &[T],
    other: &[T],
) -> Result<Option<CommonSubstring>, TooLarge> {
    check_length([text.len(), 1, other.len()])?;
    // The separator occurs once, so no repeat crosses it.
    let joined = text.iter().map(Some).chain([None]).chain(other.iter().map(Some));
    let joined = Ranked::new(joined);
    let array = SuffixArray::of_ranks(&joined.text, joined.alphabet.len(), ArrayAlgorithm::Auto);
    let boundary = text.len() as u32 + 1;
    let best = longest_branch(&array, boundary, |branch| !branch.leftmost.contains(&NONE));
    Ok(best.map(|best| CommonSubstring {
        start: best.leftmost[0] as usize,
        other_start: (best.leftmost[1] - boundary) as usize,
        length: best.length as usize,
    }))
}

/// Some suffixes with a common prefix.
#[derive(Clone, Copy)]
struct Branch {
    length: u32,
    count: u32,
    /// The least start before the boundary, and the least from there on.
    leftmost: [u32; 2],
}

/// The deepest inner node of the suffix tree that is `wanted`, the root aside.
fn longest_branch(
    array: &SuffixArray,
    boundary: u32,
    wanted: impl Fn(&Branch) -> bool,
) -> Option<Branch> {
    let merit = |branch: Branch| (branch.length, Reverse(branch.leftmost));
    let mut best = None;
    // The nodes above the current suffix, each with those of its suffixes that are already passed.
    let mut open: Vec<Branch> = Vec::new();
    for (place, &start) in array.order().iter().enumerate() {
        work::step();
        let shared_with_next = array.lcp().get(place + 1).copied().unwrap_or(0);
        let (mut count, mut leftmost) = (1, [NONE; 2]);
        leftmost[usize::from(start >= boundary)] = start;
        while let Some(above) = open.pop_if(|above| above.length >= shared_with_next) {
            count += above.count;
            leftmost = [0, 1].map(|side| leftmost[side].min(above.leftmost[side]));
            let branch = Branch { count, leftmost, ..above };
            let is_whole = branch.length > shared_with_next;
            if is_whole && wanted(&branch) && Some(merit(branch)) > best.map(merit) {
                best = Some(branch);
            }
        }
        open.push(Branch { length: shared_with_next, count, leftmost });
    }
    best
}
