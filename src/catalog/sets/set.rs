//! One version of a set, compiled.

use std::collections::HashSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::footprint::Footprint;
use super::{Error, ListBuilder, PatternList, SetLimits};
use crate::{BuildError, Engine, PatternSet};

/// Compiling a byte of a pattern takes about as long as reading this many bytes.
const COMPILE_COST: usize = 16;

/// Compiled patterns with their ids and options. Clones share them.
#[derive(Clone)]
pub(crate) struct Set {
    /// 0 for a set that is not stored.
    pub version: u64,
    pub options: SetOptions,
    pub patterns: PatternSet,
    /// All ids, joined, and where each ends. Patterns after the last one with an id are left out.
    ids: Arc<str>,
    id_ends: Arc<[usize]>,
    /// Nothing outside a server.
    pub(super) footprint: Option<Arc<Footprint>>,
}

/// The options of a set, as they are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SetOptions {
    #[serde(with = "engine_name")]
    pub engine: Engine,
    pub ignore_case: bool,
    pub whole_words: bool,
    pub normalize: bool,
    pub wildcard: Option<char>,
    pub max_edits: Option<u32>,
    pub secret: bool,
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
        let ids = self.ids.len() + size_of_val(&self.id_ends[..]);
        let memory_bytes = self.patterns.memory_bytes() + ids;
        Summary { count: self.patterns.len(), memory_bytes, options: self.options }
    }

    pub(crate) fn id(&self, index: usize) -> Option<&str> {
        let end = *self.id_ends.get(index)?;
        let start = index.checked_sub(1).map_or(0, |before| self.id_ends[before]);
        (start < end).then(|| &self.ids[start..end])
    }

    /// The size of the job of compiling `list`, for [`Pool::run_linear`](crate::pool::Pool::run_linear).
    pub(super) fn cost(list: &PatternList) -> usize {
        list.encoded().len().saturating_mul(COMPILE_COST)
    }

    pub(crate) fn compile(list: &PatternList, options: SetOptions) -> Result<Set, BuildError> {
        let patterns = PatternSet::builder()
            .engine(options.engine)
            .ignore_case(options.ignore_case)
            .whole_words(options.whole_words)
            .normalize(options.normalize)
            .wildcard(options.wildcard)
            .max_edits(options.max_edits)
            .build(list.entries().map(|(pattern, _)| pattern))?;
        let (mut ids, mut id_ends) = (String::new(), Vec::new());
        for (index, (_, id)) in list.entries().enumerate().filter(|(_, (_, id))| !id.is_empty()) {
            id_ends.resize(index, ids.len());
            ids.push_str(id);
            id_ends.push(ids.len());
        }
        Ok(Set {
            version: 0,
            options,
            patterns,
            ids: ids.into(),
            id_ends: id_ends.into(),
            footprint: None,
        })
    }

    pub(super) fn as_version(&self, version: u64) -> Set {
        Set { version, ..self.clone() }
    }

    /// Its patterns without any copy of those to remove, and then those to add.
    pub(super) fn patched(&self, patch: &Patch, limits: SetLimits) -> Result<PatternList, Error> {
        let removed: HashSet<&[u8]> = patch.remove.entries().map(|(pattern, _)| pattern).collect();
        let own = (0..)
            .map_while(|index| Some((self.patterns.pattern(index)?, self.id(index).unwrap_or(""))));
        let mut list = ListBuilder::new(limits);
        for (pattern, id) in
            own.filter(|(pattern, _)| !removed.contains(pattern)).chain(patch.add.entries())
        {
            list.push(pattern, id).map_err(|refusal| Error::Refused(list.count(), refusal))?;
        }
        Ok(list.finish())
    }
}

mod engine_name {
    use serde::{Deserialize, Deserializer, Serializer, de};

    use crate::Engine;

    pub(super) fn serialize<S: Serializer>(
        engine: &Engine,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(engine.name())
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Engine, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}
