//! Edit distance: the fewest insertions, deletions and substitutions between two words.
//!
//! All three functions read only the last row of the table of distances between prefixes, which
//! Myers' bit-parallel step computes in at most O(nm / 64) time and O(m) space. A symbol is anything that
//! converts to `u32`: a byte, a character or a number.

use std::iter;

use super::bit_parallel::{Block, Delta, Masks, ROWS};
use crate::work;

/// One step of an [`edit_script`], which has an example. Every position counts symbols of the
/// unedited word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit<T> {
    /// Puts the symbol before this position, after any that were put there already.
    Insert(usize, T),
    /// Removes the symbol at this position.
    Delete(usize),
    /// Replaces the symbol at this position.
    Substitute(usize, T),
}

/// The result of [`closest`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Closest {
    /// The substring's edit distance from the pattern.
    pub distance: usize,
    /// Where it starts.
    pub start: usize,
    /// Where it ends.
    pub end: usize,
}

/// The edit distance d, in O(n (1 + d / 64)) time and space linear in the shorter word.
///
/// A script of at most k edits stays within a band of k + 1 diagonals of the table (Ukkonen). The
/// best script within any band is thus the best of all, unless it is longer than the band is wide.
/// Then a wider band is tried, which need not be wider than that script is long.
///
/// ```
/// assert_eq!(fyke::words::edit_distance(b"abab", b"baabc"), 3);
/// ```
pub fn edit_distance<T: Copy + Into<u32>>(word: &[T], other: &[T]) -> usize {
    if word.len() > other.len() {
        return edit_distance(other, word);
    }
    let masks = |rows: &[T]| Masks::new(rows.iter().map(|&symbol| Some(symbol.into())));
    let masks: Vec<_> = word.chunks(ROWS).map(masks).collect();
    let mut width = other.len() - word.len() + ROWS;
    loop {
        let distance = distance_in_band(&masks, word.len(), other, width);
        if distance <= width {
            return distance;
        }
        width = if distance <= 16 * width { distance } else { 8 * width };
    }
}

/// An upper bound on the edit distance between the word of `rows` symbols that has these `masks`
/// and `other`, which is no shorter. It is exact if the distance is at most `width`.
fn distance_in_band<T: Copy + Into<u32>>(
    masks: &[Masks],
    rows: usize,
    other: &[T],
    width: usize,
) -> usize {
    let surplus = other.len() - rows;
    let slack = (width - surplus) / 2;
    let mut blocks = vec![Block::START; masks.len()];
    // The cell in the last row of the blocks that have been reached.
    let (mut reached, mut cell) = (0, 0);
    for (column, &symbol) in other.iter().enumerate() {
        let first = column.saturating_sub(surplus + slack) / ROWS;
        let end = ((column + slack) / ROWS + 1).min(masks.len());
        let last_row = rows.min(end * ROWS);
        (cell, reached) = (cell + last_row - reached, last_row);
        work::steps(end - first);
        // Cells above the band count as rising by one a column, which never understates them.
        let mut change = Delta::PLUS;
        let mut band = blocks[first..end].iter_mut().zip(&masks[first..end]);
        let last = band.next_back();
        for (block, masks) in band {
            change = block.advance(masks.get(symbol.into()), change, ROWS - 1);
        }
        if let Some((block, masks)) = last {
            change = block.advance(masks.get(symbol.into()), change, (last_row - 1) % ROWS);
        }
        cell = change.apply(cell);
    }
    cell
}

/// A shortest list of edits that turns `word` into `other`, from left to right.
///
/// Tracing back through the table would need all of it. Instead (Hirschberg), the first half of
/// `word` is compared with every prefix of `other`, and the second half with every suffix. The best
/// script splits `other` where the two distances have the least sum. The two smaller tables that
/// remain have half the area, so the time stays O(nm / 64), plus O(n + m) for each of the log n
/// levels, and the space is linear.
///
/// ```
/// use fyke::words::{Edit, edit_script};
///
/// let script = edit_script(b"fyke", b"bikes");
/// assert_eq!(script, [Edit::Substitute(0, b'b'), Edit::Substitute(1, b'i'), Edit::Insert(4, b's')]);
/// ```
pub fn edit_script<T: Copy + Eq + Into<u32>>(word: &[T], other: &[T]) -> Vec<Edit<T>> {
    let mut script = Vec::new();
    let mut pending = vec![(0, word, other)];
    while let Some((at, word, other)) = pending.pop() {
        work::step();
        match (word, other) {
            _ if word == other => {}
            ([], _) => script.extend(other.iter().map(|&symbol| Edit::Insert(at, symbol))),
            (_, []) => script.extend((at..at + word.len()).map(Edit::Delete)),
            ([only], [first, rest @ ..]) => match other.iter().position(|symbol| symbol == only) {
                Some(kept) => {
                    pending
                        .extend([(at + 1, &[][..], &other[kept + 1..]), (at, &[], &other[..kept])]);
                }
                None => {
                    script.push(Edit::Substitute(at, *first));
                    pending.push((at + 1, &[], rest));
                }
            },
            _ => {
                let (front, back) = word.split_at(word.len() / 2);
                let (other_front, other_back) = other.split_at(best_split(front, back, other));
                pending.extend([(at + front.len(), back, other_back), (at, front, other_front)]);
            }
        }
    }
    script
}

/// The substring of `text` with the least edit distance from `pattern`, in O(nm / 64) time and O(m)
/// space. On a tie it is the one that starts first, and then the shortest.
///
/// With zeros in the top row of the table, a match may start anywhere, and the last row gives the
/// best distance for each end (Sellers). Reading backward from the first best end finds the start.
///
/// ```
/// let found = fyke::words::closest(b"a fike net", b"fyke");
/// assert_eq!((found.distance, found.start, found.end), (1, 2, 6));
/// ```
pub fn closest<T: Copy + Into<u32>>(text: &[T], pattern: &[T]) -> Closest {
    let by_end = last_row(pattern.iter(), text.iter(), Delta::ZERO);
    let (distance, end) = by_end.zip(0..).min().unwrap_or_default();
    let before = text[..end].iter().rev().take(pattern.len() + distance);
    let by_length = last_row(pattern.iter().rev(), before, Delta::PLUS);
    let starts = by_length.zip((0..=end).rev());
    let (_, start) = starts.min().unwrap_or_default();
    Closest { distance, start, end }
}

/// Where to cut `other` so that its parts are nearest to `front` and `back`.
fn best_split<T: Copy + Into<u32>>(front: &[T], back: &[T], other: &[T]) -> usize {
    let to_prefixes: Vec<_> = last_row(front.iter(), other.iter(), Delta::PLUS).collect();
    let to_suffixes = last_row(back.iter().rev(), other.iter().rev(), Delta::PLUS);
    let totals = (to_prefixes.iter().enumerate().rev().zip(to_suffixes))
        .map(|((split, to_prefix), to_suffix)| (to_prefix + to_suffix, split));
    totals.min().unwrap_or_default().1
}

/// The last row of the table, with one value for each prefix of `text`, the empty one included.
/// The top row starts at 0 and changes by `top`.
fn last_row<'a, T: Copy + Into<u32> + 'a>(
    mut pattern: impl ExactSizeIterator<Item = &'a T>,
    text: impl Iterator<Item = &'a T>,
    top: Delta,
) -> impl Iterator<Item = usize> {
    let rows = pattern.len();
    let mut blocks = Vec::with_capacity(rows.div_ceil(ROWS));
    while pattern.len() > 0 {
        let last = pattern.len().min(ROWS) - 1;
        let symbols = pattern.by_ref().take(ROWS).map(|&symbol| Some(symbol.into()));
        blocks.push((Block::START, Masks::new(symbols), last));
    }
    let rest = text.scan(rows, move |cell, &symbol| {
        work::steps(blocks.len());
        let bottom = blocks.iter_mut().fold(top, |above, (block, masks, last)| {
            block.advance(masks.get(symbol.into()), above, *last)
        });
        *cell = bottom.apply(*cell);
        Some(*cell)
    });
    iter::once(rows).chain(rest)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::samples;

    /// The distance from `word` to each prefix of `other`, one cell at a time.
    fn naive_row(word: &[u8], other: &[u8]) -> Vec<usize> {
        word.iter().fold((0..=other.len()).collect(), |row, symbol| {
            let mut next = vec![row[0] + 1];
            for (at, wanted) in other.iter().enumerate() {
                let diagonal = row[at] + usize::from(symbol != wanted);
                next.push(diagonal.min(next[at].min(row[at + 1]) + 1));
            }
            next
        })
    }

    fn apply(word: &[u8], script: &[Edit<u8>]) -> Vec<u8> {
        let mut edited = word.to_vec();
        for &edit in script.iter().rev() {
            match edit {
                Edit::Insert(at, symbol) => edited.insert(at, symbol),
                Edit::Delete(at) => drop(edited.remove(at)),
                Edit::Substitute(at, symbol) => edited[at] = symbol,
            }
        }
        edited
    }

    #[test]
    fn distance_and_script_agree_with_the_table() {
        for (word, other) in samples::pairs() {
            let distance = naive_row(&word, &other)[other.len()];
            assert_eq!(edit_distance(&word, &other), distance);
            let script = edit_script(&word, &other);
            assert_eq!((script.len(), apply(&word, &script)), (distance, other));
        }
    }

    #[test]
    fn similar_words_take_steps_in_proportion_to_their_distance() {
        let mut rng = fastrand::Rng::with_seed(1);
        for edits in [0, 3, 40, 70, 150, 400] {
            let word: Vec<u8> = (0..rng.usize(700..900)).map(|_| rng.u8(..4)).collect();
            // Moving a run far takes the best script away from the main diagonal.
            let mut other = [&word[edits / 2..], &word[..edits / 3]].concat();
            for _ in 0..edits / 4 {
                other.insert(rng.usize(..other.len()), rng.u8(..4));
            }
            let (distance, steps) = work::count(|| edit_distance(&word, &other));
            assert_eq!(distance, naive_row(&word, &other)[other.len()]);
            assert!(steps as usize <= word.len().max(other.len()) * (3 * distance / ROWS + 6));
        }
    }

    #[test]
    fn the_closest_substring_is_the_least_of_all() {
        for (text, pattern) in samples::pairs() {
            let all = (0..=text.len()).flat_map(|start| {
                let row = naive_row(&pattern, &text[start..]).into_iter();
                row.zip(start..).map(move |(distance, end)| (distance, start, end))
            });
            let found = closest(&text, &pattern);
            assert_eq!(Some((found.distance, found.start, found.end)), all.min());
        }
    }

    #[test]
    fn one_step_covers_64_cells() {
        let [word, _, other, _] = samples::long_words(2048);
        let area = 2048 * 2048 / 64;
        assert!(work::count(|| edit_distance(&word, &other)).1 <= area * 5 / 4);
        assert!(work::count(|| edit_script(&word, &other)).1 <= 3 * area);
    }
}
