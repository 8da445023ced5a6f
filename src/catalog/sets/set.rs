//! One version of a set, compiled.

use std::collections::HashSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::footprint::Footprint;
use super::{Error, ListBuilder, PatternList, SetLimits, SetOptions};
use crate::store::{Format, Manifest};
use crate::stream::Fingerprint;
use crate::{BuildError, Pattern, PatternSet, Stream, StreamError, StreamOptions};

/// Compiling a byte of a pattern takes about as long as reading this many bytes.
const COMPILE_COST: usize = 16;

/// Compiled patterns with their options. Clones share them.
#[derive(Clone)]
pub(crate) struct Set {
    /// 0 for a set that is not stored.
    pub version: u64,
    pub options: SetOptions,
    pub patterns: PatternSet,
    /// What the tokens of its streams know it by.
    fingerprint: Fingerprint,
    /// Nothing outside a server.
    pub(super) footprint: Option<Arc<Footprint>>,
}

/// What can be said of a set without compiling it. This is the body of its manifest.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Summary {
    pub count: usize,
    pub memory_bytes: usize,
    pub options: SetOptions,
}

/// A change to a set's patterns.
#[derive(Clone)]
pub(crate) struct Patch {
    pub add: PatternList,
    pub remove: PatternList,
}

impl Set {
    pub(crate) fn summary(&self) -> Summary {
        let (count, memory_bytes) = (self.patterns.len(), self.patterns.memory_bytes());
        Summary { count, memory_bytes, options: self.options }
    }

    /// The size of the job of compiling `list`, for [`Pool::run_linear`](crate::pool::Pool::run_linear).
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
        Ok(Set {
            version: 0,
            options,
            fingerprint: patterns.fingerprint(),
            patterns,
            footprint: None,
        })
    }

    /// Starts a stream, or resumes the one that gave `token`.
    pub(crate) fn stream(
        &self,
        options: StreamOptions,
        token: Option<&[u8]>,
    ) -> Result<Stream, StreamError> {
        Stream::open(&self.patterns, options, self.fingerprint, token)
    }

    /// The fingerprints that the tokens of its streams may have.
    pub(super) fn fingerprints(&self) -> [Fingerprint; 2] {
        [self.fingerprint, self.patterns.fingerprint()]
    }

    /// The oldest stored format that can hold it.
    pub(super) fn format(&self) -> Format {
        let is_plain = self.options.fits_format_1() && !self.patterns.has_pattern_options();
        if is_plain { Format::V1 } else { Format::V2 }
    }

    /// This set as the version that `manifest` stores.
    pub(super) fn as_version(&self, manifest: &Manifest) -> Set {
        let is_secret = self.options.secret;
        let fingerprint = if is_secret { secret_fingerprint(manifest) } else { self.fingerprint };
        Set { version: manifest.number, fingerprint, ..self.clone() }
    }

    /// Its patterns without any copy of those to remove, and then those to add.
    pub(super) fn patched(&self, patch: &Patch, limits: SetLimits) -> Result<PatternList, Error> {
        fn identity<'a>(pattern: Pattern<'a>) -> (bool, &'a [u8]) {
            (pattern.regex.is_some(), pattern.text)
        }

        let removed: HashSet<_> = patch.remove.entries().map(identity).collect();
        let own = (0..).map_while(|index| self.patterns.get(index));
        let mut list = ListBuilder::new(limits);
        for pattern in
            own.filter(|&own| !removed.contains(&identity(own))).chain(patch.add.entries())
        {
            list.push(pattern).map_err(|refusal| Error::Refused(list.count(), refusal))?;
        }
        Ok(list.finish())
    }
}

/// What tokens know a secret version by. It comes from a random string, and not from the patterns.
pub(super) fn secret_fingerprint(manifest: &Manifest) -> Fingerprint {
    Fingerprint::of_name(manifest.nonce())
}
