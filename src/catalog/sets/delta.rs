//! Patches, and the *delta* that holds all of them since a large set was last compiled whole.
//!
//! That set is the *base*. The versions after it share its tables in memory and its list in the
//! store, and each has a delta of its own. Once a delta would outgrow a hundredth of the base, the
//! set is compiled and stored whole again.
//!
//! A stored delta has the number of removed patterns, the index of each in the base (32 bits each,
//! little-endian and ascending), and then the added patterns as a [list](super::list).

use std::collections::HashSet;

use bytes::{Buf, BufMut, Bytes};

use super::footprint::Sizes;
use super::list::COMPILE_COST;
use super::{Error, PatternList, SetLimits, SetOptions};
use crate::Pattern;
use crate::store::Format;

/// A change to a set's patterns.
#[derive(Clone)]
pub(crate) struct Patch {
    pub add: PatternList,
    pub remove: PatternList,
}

/// How a version differs from its base.
#[derive(Default)]
pub(super) struct Delta {
    /// Indices in the base, ascending.
    pub(super) removed: Vec<u32>,
    pub(super) added: PatternList,
}

impl Patch {
    pub(super) fn bytes(&self) -> usize {
        self.add.encoded().len() + self.remove.encoded().len()
    }

    /// `patterns` without any copy of those to remove, and then those to add.
    pub(super) fn apply<'a>(
        &'a self,
        patterns: impl Iterator<Item = Pattern<'a>>,
        limits: SetLimits,
    ) -> Result<PatternList, Error> {
        let removed: HashSet<_> = self.remove.entries().map(identity).collect();
        let kept = patterns.filter(|&pattern| !removed.contains(&identity(pattern)));
        PatternList::of(kept.chain(self.add.entries()), limits)
    }
}

/// The key by which a patch finds a pattern to remove: whether it is a regex, and its text.
pub(super) fn identity(pattern: Pattern<'_>) -> (bool, &[u8]) {
    (pattern.regex.is_some(), pattern.text)
}

impl Delta {
    /// The stored format of a delta, and of a manifest that names one.
    pub(super) const FORMAT: Format = Format::V3;

    /// Its size in the store.
    pub(super) fn bytes(&self) -> usize {
        size_of::<u32>() * (1 + self.removed.len()) + self.added.encoded().len()
    }

    /// The size of the job of applying it, for [`Pool::run_linear`](crate::pool::Pool::run_linear).
    pub(super) fn cost(&self) -> usize {
        self.bytes() * COMPILE_COST
    }

    /// The peak memory of applying the delta, including the result.
    pub(super) fn compiling_peak(&self, options: &SetOptions) -> usize {
        Sizes::of(&self.added, &options.matching).compiling_peak(options) + 8 * self.bytes()
    }

    pub(super) fn encode(&self) -> Bytes {
        let mut encoded = Vec::with_capacity(self.bytes());
        encoded.put_u32_le(self.removed.len() as u32);
        self.removed.iter().for_each(|&index| encoded.put_u32_le(index));
        encoded.put_slice(self.added.encoded());
        encoded.into()
    }

    /// The delta that was stored as `encoded`, unless that is malformed. It keeps a copy.
    pub(super) fn decode(mut encoded: &[u8]) -> Option<Delta> {
        let count = encoded.try_get_u32_le().ok()?;
        let removed = (0..count).map(|_| encoded.try_get_u32_le().ok());
        let removed: Vec<u32> = removed.collect::<Option<_>>()?;
        let added = PatternList::decode(Bytes::copy_from_slice(encoded))?;
        removed.is_sorted_by(|one, next| one < next).then_some(Delta { removed, added })
    }

    /// Whether it can belong to a base of `count` patterns.
    pub(super) fn fits(&self, count: usize) -> bool {
        self.removed.last().is_none_or(|&last| (last as usize) < count)
    }

    /// The patterns of its version, given those of its `base`.
    pub(super) fn entries<'a>(
        &'a self,
        base: impl Iterator<Item = Pattern<'a>>,
    ) -> impl Iterator<Item = Pattern<'a>> {
        let mut removed = self.removed.iter().peekable();
        let kept = (0..).zip(base).filter(move |(index, _)| removed.next_if_eq(&index).is_none());
        kept.map(|(_, pattern)| pattern).chain(self.added.entries())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stored_form_is_fixed_and_only_whole_deltas_decode() {
        let added = PatternList::of([Pattern::new("ab")].into_iter(), SetLimits::NONE).unwrap();
        let stored = Delta { removed: vec![1, 258], added }.encode();
        assert_eq!(&stored[..], b"\x02\0\0\0\x01\0\0\0\x02\x01\0\0\x02\0\0\0\0\0\0\0ab");
        let whole = (0..=stored.len()).filter(|&end| Delta::decode(&stored[..end]).is_some());
        assert_eq!(whole.collect::<Vec<_>>(), [12, 22]);
        assert!(Delta::decode(b"\x02\0\0\0\x01\0\0\0\x01\0\0\0").is_none());
    }
}
