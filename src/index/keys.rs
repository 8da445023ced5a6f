//! A sample of a segment's sorted prefixes, which speeds up the binary search.
//!
//! A prefix's *key* is its last 16 bytes as a number, and every 32nd prefix has its key stored.
//! Each step of a plain binary search misses the cache twice: for the prefix's end, and then for
//! its text. A search among the keys reads neither, and usually leaves only five such steps to
//! take.

use std::ops::Range;

use bytes::Bytes;

use super::array::{Array, Malformed};
use super::texts::Texts;
use crate::cache::prefetch;

pub(super) const KEY_BYTES: usize = size_of::<u128>();
const RANKS_PER_KEY: usize = 32;
const FAN_OUT: usize = 16;
const KEYS_PER_CACHE_LINE: usize = 4;

pub(super) struct PrefixKeys {
    keys: Array<u128>,
    /// Every 16th of the keys, every 16th of those, and so on: a search tree with no pointers.
    levels: Vec<Vec<u128>>,
    ranks: usize,
}

/// The state of one search on its way down the levels.
#[derive(Clone, Copy)]
pub(super) struct Descent {
    key: u128,
    /// How many levels are left above the keys themselves.
    height: usize,
    /// The first of the 16 keys among which the search goes on, in the next level.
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

impl PrefixKeys {
    pub(super) fn build(texts: &Texts, ends: &[u32], has_zero: bool) -> PrefixKeys {
        let key_at = |&end: &u32| {
            let end = end as usize;
            let last = &texts.bytes[end.saturating_sub(KEY_BYTES)..end];
            let depth = match has_zero {
                true => texts.depth(end).min(last.len()),
                false => last.iter().rev().take_while(|&&byte| byte != 0).count(),
            };
            key(&last[last.len() - depth..], 0)
        };
        let keys: Vec<u128> = ends.iter().step_by(RANKS_PER_KEY).map(key_at).collect();
        PrefixKeys::new(keys.into(), ends.len())
    }

    pub(super) fn open(array: Bytes, ranks: usize) -> Result<PrefixKeys, Malformed> {
        let keys = Array::<u128>::open(array)?;
        let fits = keys.len() == ranks.div_ceil(RANKS_PER_KEY) && keys.is_sorted();
        Malformed::unless(fits, "its keys do not fit its prefixes")?;
        Ok(PrefixKeys::new(keys, ranks))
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

    /// A range of ranks such that all prefixes before it have a lesser key, and all after it a
    /// greater one. The descent must have reached the lowest level.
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

    fn new(keys: Array<u128>, ranks: usize) -> PrefixKeys {
        let thin = |level: &[u128]| {
            (level.len() > FAN_OUT).then(|| level.iter().step_by(FAN_OUT).copied().collect())
        };
        let levels = std::iter::successors(thin(&keys), |level: &Vec<u128>| thin(level)).collect();
        PrefixKeys { keys, levels, ranks }
    }

    #[inline]
    fn level(&self, height: usize) -> &[u128] {
        height.checked_sub(1).map_or(&self.keys, |above| &self.levels[above])
    }
}

/// Of the node that starts at `first`, the child in which the keys stop being `early`. It is given
/// as the index of its first key in the level below.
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
