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

/// A search on its way down the levels.
#[derive(Clone, Copy)]
pub(super) struct Descent {
    key: u128,
    /// How many levels are left above the keys themselves.
    height: usize,
    /// `key` belongs among the 16 from here on, in the level that is next.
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

    #[inline]
    pub(super) fn start(&self, key: u128) -> Descent {
        Descent { key, height: self.levels.len(), first: 0 }
    }

    /// Takes `descent` one level down if it is above `height`, and starts to fetch its next node.
    #[inline]
    pub(super) fn descend(&self, descent: &mut Descent, height: usize) {
        let Descent { key, first, .. } = *descent;
        if descent.height > height {
            descent.first = child(self.level(descent.height), first, |other| other < key);
            descent.height -= 1;
            let below = self.level(descent.height);
            (0..=FAN_OUT)
                .step_by(KEYS_PER_CACHE_LINE)
                .for_each(|at| prefetch(below, descent.first + at));
        }
    }

    /// Ranks such that all prefixes before them have a lesser key, and all after them a greater.
    /// The descent has reached the keys.
    #[inline]
    pub(super) fn bracket(&self, Descent { key, first, .. }: Descent) -> Range<usize> {
        let below = count(&self.keys, first, |other| other < key);
        let mut not_above = below;
        if self.keys.get(below) == Some(&key) {
            let is_early = |other| other <= key;
            not_above = count(&self.keys, below, is_early);
            if not_above == below + FAN_OUT {
                let leaf = self.levels.iter().rfold(0, |node, level| child(level, node, is_early));
                not_above = count(&self.keys, leaf, is_early);
            }
        }
        let start = (below * RANKS_PER_KEY).saturating_sub(RANKS_PER_KEY - 1);
        start..self.ranks.min(not_above * RANKS_PER_KEY)
    }

    pub(super) fn height(&self) -> usize {
        self.levels.len()
    }

    fn new(keys: Array<u128>, ranks: usize) -> Keys {
        let thin = |level: &[u128]| {
            (level.len() > FAN_OUT).then(|| level.iter().step_by(FAN_OUT).copied().collect())
        };
        let levels = std::iter::successors(thin(&keys), |level: &Vec<u128>| thin(level)).collect();
        Keys { keys, levels, ranks }
    }

    #[inline]
    fn level(&self, height: usize) -> &[u128] {
        height.checked_sub(1).map_or(&self.keys, |above| &self.levels[above])
    }
}

/// The first of the 16 keys below the node at `first` among which they stop being `early`.
#[inline]
fn child(level: &[u128], first: usize, early: impl Fn(u128) -> bool) -> usize {
    count(level, first, early).saturating_sub(1) * FAN_OUT
}

/// `first`, plus how many of the 16 keys of `level` from there on are `early`.
#[inline]
fn count(level: &[u128], first: usize, early: impl Fn(u128) -> bool) -> usize {
    let early_among = |keys: &[u128]| keys.iter().filter(|&&key| early(key)).count();
    let Some(node) = level[first..].first_chunk::<FAN_OUT>() else {
        return first + early_among(&level[first..]);
    };
    let quarter = early_among(&[node[3], node[7], node[11]]) * 4;
    first + quarter + early_among(&node[quarter..][..4])
}
