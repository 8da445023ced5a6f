//! Myers' bit-parallel step: 64 cells of the edit-distance table in a few word operations.
//!
//! The table has a row for each prefix of the pattern and a column for each prefix of the text.
//! A cell is the least of its upper neighbour plus one, its left neighbour plus one, and its
//! diagonal neighbour plus one if the two symbols differ. It follows that neighbours differ by at
//! most one, so a column is known from its differences, at two bits a row.
//!
//! The next column depends on itself in only one way: a cell that is less than its left neighbour
//! passes that on to the cell below, for as long as the old column rises. A carry runs through a
//! row of ones in the same way, so one addition settles all 64 rows at once.
//!
//! A longer pattern is a stack of [`Block`]s, each with its own [`Masks`]. The [`Delta`] that
//! leaves the last row of one block enters the next.

/// The rows in a block.
pub(crate) const ROWS: usize = 64;

/// Up to 64 rows of one column. Bit r compares row r with the row above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Block {
    /// The rows that are one more.
    pub(crate) plus: u64,
    /// The rows that are one less.
    pub(crate) minus: u64,
}

impl Block {
    /// The column before any text, where each row costs one more than the last.
    pub(crate) const START: Block = Block { plus: !0, minus: 0 };

    /// Moves one column to the right.
    ///
    /// `equal` marks the rows whose pattern symbol equals the text symbol, and `above` is the change
    /// in the row just above this block. Returns the change in `row`, which is below [`ROWS`].
    /// No row affects those above it, so a short pattern simply leaves the high bits unused.
    #[inline(always)]
    pub(crate) fn advance(&mut self, equal: u64, above: Delta, row: usize) -> Delta {
        let Block { plus, minus } = *self;
        // A cell equals its diagonal neighbour when the symbols are equal, or when the cell to its
        // left or the one above it is less than that neighbour. Otherwise it is one more.
        let free_from_left = equal | minus;
        let seeds = equal | above.minus;
        let free_from_above = ((seeds & plus).wrapping_add(plus) ^ plus) | seeds;

        let grew = minus | !(free_from_above | plus);
        let shrank = plus & free_from_above;
        let grew_above = grew << 1 | above.plus;
        let shrank_above = shrank << 1 | above.minus;

        self.plus = shrank_above | !(free_from_left | grew_above);
        self.minus = grew_above & free_from_left;
        Delta { plus: grew >> row & 1, minus: shrank >> row & 1 }
    }
}

/// How a cell differs from its left neighbour: by -1, 0 or +1, as two bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Delta {
    plus: u64,
    minus: u64,
}

impl Delta {
    /// The top row of a search, where a match may start anywhere for free.
    pub(crate) const ZERO: Delta = Delta { plus: 0, minus: 0 };
    /// The top row when the whole text must be matched, and each skipped symbol costs one.
    pub(crate) const PLUS: Delta = Delta { plus: 1, minus: 0 };

    /// The cell to the right of one that holds `left`.
    #[inline(always)]
    pub(crate) fn apply(self, left: usize) -> usize {
        left + self.plus as usize - self.minus as usize
    }
}

/// For each symbol, the rows of one block that it equals. Its size does not depend on the alphabet.
#[derive(Clone, Debug)]
pub(crate) struct Masks {
    /// By symbol, for the small ones.
    direct: [u64; 128],
    /// The block's other symbols, ascending.
    listed: Vec<(u32, u64)>,
    /// The rows that equal everything. They are part of every mask above.
    wildcards: u64,
}

impl Masks {
    /// The masks of at most [`ROWS`] pattern symbols, where `None` is a wildcard.
    pub(crate) fn new(rows: impl IntoIterator<Item = Option<u32>>) -> Masks {
        let (mut direct, mut wildcards) = ([0; 128], 0);
        let mut listed: Vec<(u32, u64)> = Vec::new();
        for (row, symbol) in rows.into_iter().enumerate() {
            let bit = 1 << row;
            match symbol {
                None => wildcards |= bit,
                Some(small @ ..128) => direct[small as usize] |= bit,
                Some(large) => match listed.binary_search_by_key(&large, |entry| entry.0) {
                    Ok(at) => listed[at].1 |= bit,
                    Err(at) => listed.insert(at, (large, bit)),
                },
            }
        }
        let listed_masks = listed.iter_mut().map(|entry| &mut entry.1);
        for mask in direct.iter_mut().chain(listed_masks) {
            *mask |= wildcards;
        }
        Masks { direct, listed, wildcards }
    }

    /// The rows that `symbol` equals.
    #[inline(always)]
    pub(crate) fn get(&self, symbol: u32) -> u64 {
        match self.direct.get(symbol as usize) {
            Some(&mask) => mask,
            None => self
                .listed
                .binary_search_by_key(&symbol, |entry| entry.0)
                .map_or(self.wildcards, |at| self.listed[at].1),
        }
    }

    /// The memory it holds beyond its own size.
    pub(crate) fn heap_bytes(&self) -> usize {
        self.listed.capacity() * size_of::<(u32, u64)>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stacked_blocks_compute_the_last_row_of_the_table() {
        let mut rng = fastrand::Rng::with_seed(1);
        let alphabet = [0, 127, 128, 0x10_FFFF, u32::MAX];
        for length in 1..200 {
            // One index past the alphabet makes a wildcard.
            let pattern: Vec<_> =
                (0..length).map(|_| alphabet.get(rng.usize(1..=5)).copied()).collect();
            let top = [Delta::ZERO, Delta::PLUS][rng.usize(..2)];
            let mut blocks: Vec<_> = (pattern.chunks(ROWS))
                .map(|rows| (Block::START, Masks::new(rows.to_vec()), rows.len() - 1))
                .collect();
            let mut column: Vec<usize> = (0..=length).collect();
            for _ in 0..100 {
                let symbol = alphabet[rng.usize(..5)];
                let mut next = vec![top.apply(column[0])];
                for (row, wanted) in pattern.iter().enumerate() {
                    let cost = usize::from(wanted.is_some_and(|wanted| wanted != symbol));
                    next.push((column[row] + cost).min(next[row].min(column[row + 1]) + 1));
                }
                let bottom = blocks.iter_mut().fold(top, |above, (block, masks, last)| {
                    block.advance(masks.get(symbol), above, *last)
                });
                assert_eq!(bottom.apply(column[length]), next[length]);
                column = next;
            }
        }
    }
}
