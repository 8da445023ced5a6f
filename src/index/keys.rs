//! The last 16 bytes of every 32nd prefix, as numbers.
//!
//! Each step of a plain binary search waits for memory twice: for the prefix's end, and then for its
//! text. A search among the keys reads neither, and usually leaves only five such steps to take.

use std::ops::Range;

use bytes::Bytes;

use super::Malformed;
use super::array::Array;
use super::table::Table;
use crate::cache::prefetch;

pub(super) const KEY_BYTES: usize = size_of::<u128>();
const RANKS_PER_KEY: usize = 32;
const FAN_OUT: usize = 16;
const KEYS_PER_CACHE_LINE: usize = 4;

pub(super) struct Keys {
    keys: Array<u128>,
    /// Every 16th of the keys, every 16th of those, and so on: a search tree with no pointers.
    levels: Vec<Vec<u128>>,
    ranks: usize,
}

/// `key` belongs among the 16 keys from `first` on.
pub(super) struct Leaf {
    key: u128,
    first: usize,
}

/// The end of `text` as a number in which the last byte counts most. `filler` extends a short text.
/// Of two prefixes, the lesser never has the greater key.
#[inline]
pub(super) fn key(text: &[u8], filler: u8) -> u128 {
    match text.last_chunk() {
        Some(&last) => u128::from_le_bytes(last),
        None => {
            let filled = u128::from_le_bytes([filler; KEY_BYTES]);
            text.iter().fold(filled, |key, &byte| key >> 8 | u128::from(byte) << 120)
        }
    }
}

impl Keys {
    pub(super) fn build(table: &Table, ends: &[u32], has_zero: bool) -> Keys {
        let key_at = |&end: &u32| {
            let end = end as usize;
            let last = &table.text[end.saturating_sub(KEY_BYTES)..end];
            let depth = match has_zero {
                true => table.depth(end).min(last.len()),
                false => last.iter().rev().take_while(|&&byte| byte != 0).count(),
            };
            key(&last[last.len() - depth..], 0)
        };
        let keys: Vec<u128> = ends.iter().step_by(RANKS_PER_KEY).map(key_at).collect();
        Keys::new(keys.into(), ends.len())
    }

    pub(super) fn open(array: Bytes, ranks: usize) -> Result<Keys, Malformed> {
        let keys = Array::<u128>::open(array)?;
        let fits = keys.len() == ranks.div_ceil(RANKS_PER_KEY) && keys.is_sorted();
        Malformed::unless(fits, "its keys do not fit its prefixes")?;
        Ok(Keys::new(keys, ranks))
    }

    pub(super) fn array(&self) -> Bytes {
        self.keys.bytes()
    }

    /// Finds where `key` belongs, and starts to fetch that for [`Keys::bracket`].
    #[inline]
    pub(super) fn leaf(&self, key: u128) -> Leaf {
        let first = self.descend(|other| other < key);
        (0..=FAN_OUT).step_by(KEYS_PER_CACHE_LINE).for_each(|at| prefetch(&self.keys, first + at));
        Leaf { key, first }
    }

    /// Ranks such that all prefixes before them have a lesser key, and all after them a greater.
    #[inline]
    pub(super) fn bracket(&self, &Leaf { key, first }: &Leaf) -> Range<usize> {
        let below = count(&self.keys, first, |other| other < key);
        let mut not_above = below;
        if self.keys.get(below) == Some(&key) {
            let is_early = |other| other <= key;
            not_above = count(&self.keys, self.descend(is_early), is_early);
        }
        let start = (below * RANKS_PER_KEY).saturating_sub(RANKS_PER_KEY - 1);
        start..self.ranks.min(not_above * RANKS_PER_KEY)
    }

    fn new(keys: Array<u128>, ranks: usize) -> Keys {
        let thin = |level: &[u128]| {
            (level.len() > FAN_OUT).then(|| level.iter().step_by(FAN_OUT).copied().collect())
        };
        let levels = std::iter::successors(thin(&keys), |level: &Vec<u128>| thin(level)).collect();
        Keys { keys, levels, ranks }
    }

    /// The first of the 16 keys among which they stop being `early`.
    #[inline]
    fn descend(&self, early: impl Fn(u128) -> bool) -> usize {
        let child =
            |node, level: &Vec<u128>| count(level, node, &early).saturating_sub(1) * FAN_OUT;
        self.levels.iter().rev().fold(0, child)
    }
}

/// How many keys of `level` are `early`, given that they stop being so in the node from `first` on.
#[inline]
fn count(level: &[u128], first: usize, early: impl Fn(u128) -> bool) -> usize {
    let node = &level[first..level.len().min(first + FAN_OUT)];
    first + node.iter().filter(|&&key| early(key)).count()
}
