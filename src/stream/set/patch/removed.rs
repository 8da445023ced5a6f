//! Which patterns of a base were removed, and the new indices of those that are kept.

/// The indices of the removed patterns, with a rank table for renumbering the others.
pub(super) struct Removed {
    /// Ascending.
    indices: Box<[u32]>,
    /// For each block of 64 indices: a bit for each removed one, and the number removed before the
    /// block.
    words: Box<[(u64, u32)]>,
    kept: u32,
}

impl Removed {
    /// `indices` ascend, and are below `count`.
    pub(super) fn new(indices: &[u32], count: usize) -> Removed {
        let mut words = vec![(0_u64, 0); count.div_ceil(64)];
        indices.iter().for_each(|&index| words[index as usize / 64].0 |= 1 << (index % 64));
        let mut total = 0;
        for (bits, before) in &mut words {
            (*before, total) = (total, total + bits.count_ones());
        }
        Removed { indices: indices.into(), words: words.into(), kept: count as u32 - total }
    }

    pub(super) fn indices(&self) -> &[u32] {
        &self.indices
    }

    /// How many patterns of the base are left.
    pub(super) fn kept(&self) -> u32 {
        self.kept
    }

    /// The new index of the base's pattern `index`, unless that is removed.
    #[inline]
    pub(super) fn renumber(&self, index: u32) -> Option<u32> {
        let ((bits, before), own) = (self.words[index as usize / 64], 1 << (index % 64));
        match bits {
            0 => Some(index - before),
            _ => (bits & own == 0).then(|| index - before - (bits & (own - 1)).count_ones()),
        }
    }

    /// The inverse of [`renumber`](Self::renumber), by binary search.
    pub(super) fn in_base(&self, index: u32) -> u32 {
        // The number of kept patterns before a removed one is its index minus its position in
        // `indices`.
        let (mut low, mut high) = (0, self.indices.len() as u32);
        while low < high {
            let middle = low.midpoint(high);
            match self.indices[middle as usize] - middle <= index {
                true => low = middle + 1,
                false => high = middle,
            }
        }
        index + low
    }

    pub(super) fn memory_bytes(&self) -> usize {
        size_of_val(&*self.indices) + size_of_val(&*self.words)
    }
}
