//! The last 16 bytes of every 32nd prefix, as numbers.
//!
//! Each step of a plain binary search waits for memory twice: for the prefix's end, and then for its
//! text. A search among the keys reads neither, and usually leaves only five such steps to take.

use std::ops::Range;

use bytes::Bytes;

use super::Malformed;
use super::array::Array;
use super::table::Table;

const KEY_BYTES: usize = size_of::<u128>();
const RANKS_PER_KEY: usize = 32;
const FAN_OUT: usize = 16;

pub(super) struct Keys {
    keys: Array<u128>,
    /// Every 16th of the keys, every 16th of those, and so on: a search tree with no pointers.
    levels: Vec<Vec<u128>>,
    ranks: usize,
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

    /// Ranks such that all prefixes before them have a key below `key`, and all after one above.
    #[inline]
    pub(super) fn bracket(&self, key: u128) -> Range<usize> {
        let below = self.count(|other| other < key);
        let not_above = match self.keys.get(below) == Some(&key) {
            true => self.count(|other| other <= key),
            false => below,
        };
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

    /// How many keys are `early`, which holds for all keys up to some point.
    #[inline]
    fn count(&self, early: impl Fn(u128) -> bool) -> usize {
        let descend = |above: usize, level: &[u128]| {
            let first = above.saturating_sub(1) * FAN_OUT;
            let children = &level[first..level.len().min(first + FAN_OUT)];
            first + children.iter().filter(|&&key| early(key)).count()
        };
        let above = self.levels.iter().rev().fold(0, |above, level| descend(above, level));
        descend(above, &self.keys)
    }
}
