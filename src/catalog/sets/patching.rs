//! Deciding whether a patch becomes a [delta](super::delta), and applying a delta to its base.

use std::sync::Arc;

use super::delta::{Delta, identity};
use super::{Patch, PatternList, Set, SetLimits, SetOptions};
use crate::BuildError;
use crate::stream::Patchable;

/// The fewest bytes in the list of a base. A shorter list is compiled and stored whole in
/// milliseconds, and stays readable by older servers.
const SHORTEST_BASE: usize = 64 << 10;

/// The list of a base has at least this many times the bytes of a delta.
const BASE_PER_DELTA: usize = 100;

impl Set {
    /// Compiles a set that is to be stored. If it is large, patches can build on it.
    pub(super) fn compile_base(list: &PatternList, options: SetOptions) -> Result<Set, BuildError> {
        let set = Set::compile(list, options)?;
        let is_large = list.encoded().len() >= SHORTEST_BASE;
        let base = is_large.then(|| Patchable::new(&set.patterns)).flatten();
        Ok(Set { base: base.map(Arc::new), ..set })
    }

    /// The delta of the version after `patch`, or `None` if that version must be compiled whole. A
    /// version that may exceed `limits` is compiled whole too, since that finds the pattern to name
    /// in the error.
    pub(super) fn next_delta(&self, patch: &Patch, limits: SetLimits) -> Option<Delta> {
        let (base, base_bytes) = (self.base.as_ref()?, self.list_blob.as_ref()?.bytes as usize);
        let most_bytes = base_bytes / BASE_PER_DELTA;
        if patch.add.encoded().len() > most_bytes || patch.add.has_regexes() {
            return None;
        }
        let old = self.delta.clone().unwrap_or_default();
        let mut removed = old.removed.clone();
        for unwanted in patch.remove.entries().map(identity) {
            let is_unwanted = |&&index: &&u32| base.set().get(index as usize).map(identity);
            let copies = base.indices_of(unwanted.1).iter();
            removed.extend(copies.filter(|index| is_unwanted(index) == Some(unwanted)));
            if removed.len() > most_bytes {
                return None;
            }
        }
        removed.sort_unstable();
        removed.dedup();
        let delta = Delta { removed, added: patch.apply(old.added.entries(), limits).ok()? };

        let count = base.set().len() - delta.removed.len() + delta.added.entries().count();
        let is_within_limits =
            count <= limits.patterns && base_bytes + delta.bytes() <= limits.bytes;
        // The base's list stays in the store as long as any version builds on it. A secret that is
        // removed must leave with the version that had it.
        let keeps_secret = self.options.secret && !delta.removed.is_empty();
        (delta.bytes() <= most_bytes && is_within_limits && !keeps_secret).then_some(delta)
    }

    /// Applies `delta` to this set's base. Returns `None` if the result has to be compiled whole.
    pub(super) fn with_delta(&self, delta: impl Into<Arc<Delta>>) -> Option<Set> {
        let (base, delta) = (self.base.as_ref()?, delta.into());
        let fits = delta.fits(base.set().len());
        let patterns = fits.then(|| base.patched(&delta.removed, delta.added.entries()))??;
        Some(Set { patterns, delta: Some(delta), ..self.clone() })
    }
}
