//! One column of the edit-distance table, computed only where it can matter.
//!
//! A cell above the limit on edits can never lead to one within it, so its exact value is of no
//! interest. Ukkonen's cut-off leaves out the blocks of 64 rows that hold only such cells, and
//! treats them as rising by one a row, which never understates them. With `k` edits, a column of
//! ordinary text then costs about `k / 64` steps, however long the pattern is.

use crate::words::bit_parallel::{Block, Delta, Masks, ROWS};

/// A pattern, cut into blocks of rows.
#[derive(Debug)]
pub(super) struct Rows {
    pub(super) masks: Vec<Masks>,
    /// The pattern's length in symbols.
    pub(super) count: usize,
}

impl Rows {
    pub(super) fn new(rows: &[Option<u32>]) -> Rows {
        let masks = rows.chunks(ROWS).map(|block| Masks::new(block.iter().copied())).collect();
        Rows { masks, count: rows.len() }
    }

    pub(super) fn memory_bytes(&self) -> usize {
        size_of_val(&*self.masks) + self.masks.iter().map(Masks::heap_bytes).sum::<usize>()
    }

    fn in_block(&self, block: usize) -> usize {
        ROWS.min(self.count - block * ROWS)
    }
}

/// The top blocks of a column, each with the value of its last row. All cells below them exceed the
/// limit on edits.
#[derive(Clone, Debug)]
pub(super) struct Band(pub(super) Vec<(Block, usize)>);

impl Band {
    /// The column before any text. `limit` is less than the pattern's length.
    pub(super) fn new(rows: &Rows, limit: usize) -> Band {
        let mut band = Band(Vec::with_capacity(limit / ROWS + 1));
        band.restart(rows, limit);
        band
    }

    pub(super) fn restart(&mut self, rows: &Rows, limit: usize) {
        let block = |index| (Block::START, index * ROWS + rows.in_block(index));
        self.0.clear();
        self.0.extend((0..=limit / ROWS).map(block));
    }

    /// Moves one column right, and returns the last row's value, which is exact if within `limit`.
    ///
    /// The blocks before `first` are left out as well, and `top` is the change just above `first`.
    #[inline]
    pub(super) fn advance(
        &mut self,
        rows: &Rows,
        code: u32,
        limit: usize,
        first: usize,
        top: Delta,
    ) -> usize {
        let blocks = &mut self.0;
        // Only the row just below the band can come within the limit in one step.
        if let Some(&(_, bottom)) = blocks.last()
            && bottom <= limit
            && blocks.len() < rows.masks.len()
        {
            blocks.push((Block::START, bottom + rows.in_block(blocks.len())));
        }
        let mut above = top;
        for (index, (block, bottom)) in blocks.iter_mut().enumerate().skip(first) {
            above = block.advance(rows.masks[index].get(code), above, rows.in_block(index) - 1);
            *bottom = above.apply(*bottom);
        }
        while blocks.len() > first + 1 && blocks.pop_if(|last| last.1 >= limit + ROWS).is_some() {}
        blocks.get(rows.masks.len() - 1).map_or(usize::MAX, |&(_, bottom)| bottom)
    }
}
