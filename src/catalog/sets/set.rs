//! One version of a set, compiled.

use std::sync::Arc;

use super::delta::Delta;
use super::footprint::Footprint;
use super::list::COMPILE_COST;
use super::{PatternList, SetOptions, Summary};
use crate::pool::{Busy, Pool};
use crate::store::{Blob, Format, Manifest};
use crate::stream::{Fingerprint, Patchable};
use crate::{BuildError, PatternSet, Stream, StreamError, StreamOptions};

/// Compiled patterns with their options. Clones share them.
#[derive(Clone)]
pub(crate) struct Set {
    /// 0 for a set that is not stored.
    pub version: u64,
    pub options: SetOptions,
    pub patterns: PatternSet,
    /// For a secret version: the fingerprint that its tokens carry in place of a hash of the
    /// patterns.
    pub(super) alias: Option<Fingerprint>,
    /// The set that patches build on: this set itself if there is no `delta`. `None` for a set that
    /// is too small to patch.
    pub(super) base: Option<Arc<Patchable>>,
    pub(super) delta: Option<Arc<Delta>>,
    /// The stored list of the base or of the whole set, once this is a version.
    pub(super) list_blob: Option<Blob>,
    /// Its reservation in the memory budget. `None` outside a server.
    pub(super) footprint: Option<Arc<Footprint>>,
}

impl Set {
    pub(crate) fn summary(&self) -> Summary {
        let (count, memory_bytes) = (self.patterns.len(), self.patterns.memory_bytes());
        Summary { count, memory_bytes, options: self.options }
    }

    /// The size of the job of compiling `list`, for [`Pool::run_linear`].
    pub(super) fn cost(list: &PatternList) -> usize {
        // A short regex can compile to many states.
        if list.has_regexes() {
            usize::MAX
        } else {
            list.encoded().len().saturating_mul(COMPILE_COST)
        }
    }

    pub(crate) fn compile(list: &PatternList, options: SetOptions) -> Result<Set, BuildError> {
        let patterns = options.matching.build(list.entries())?;
        let (alias, base, delta, list_blob, footprint) = Default::default();
        Ok(Set { version: 0, options, patterns, alias, base, delta, list_blob, footprint })
    }

    /// Starts a stream, or resumes the one that gave `token`.
    pub(crate) fn stream(
        &self,
        options: StreamOptions,
        token: Option<&[u8]>,
    ) -> Result<Stream, StreamError> {
        Stream::open(&self.patterns, options, self.alias, token)
    }

    /// The fingerprints that the tokens of its streams may have. A patched set computes them once,
    /// on the `pool`.
    pub(crate) async fn fingerprints(&self, pool: &Pool) -> Result<[Fingerprint; 2], Busy> {
        let (patterns, cost) = (self.patterns.clone(), self.patterns.fingerprint_cost());
        let own = pool.run_linear(cost, move || patterns.fingerprint()).await?;
        Ok([self.alias.unwrap_or(own), own])
    }

    /// The oldest stored format that can hold it.
    pub(super) fn format(&self) -> Format {
        match self.options.fits_format_1() {
            _ if self.delta.is_some() => Delta::FORMAT,
            true if !self.patterns.has_pattern_options() => Format::V1,
            _ => Format::V2,
        }
    }

    /// This set as the version that `manifest` stores.
    pub(super) fn as_version(&self, manifest: &Manifest) -> Set {
        let alias = self.options.secret.then(|| secret_fingerprint(manifest));
        let list_blob = manifest.blobs.first().cloned();
        Set { version: manifest.number, alias, list_blob, ..self.clone() }
    }
}

/// The fingerprint of a secret version. It comes from the manifest's random string, and not from
/// the patterns.
pub(super) fn secret_fingerprint(manifest: &Manifest) -> Fingerprint {
    Fingerprint::of_name(manifest.nonce())
}
