//! Moving a stream on to each new version of its set.

use std::mem;
use std::sync::Arc;

use super::problem::{Code, Problem};
use super::role::{Role, check_use};
use super::sets::about;
use super::{Object, Update};
use crate::catalog::sets::{self, Set, Versions};

/// The versions of the set that a stream follows.
#[derive(Clone)]
pub(crate) struct Following {
    versions: Versions,
    role: Role,
    /// Whether the stream gives the text of its matches.
    shows: bool,
    /// The version that the stream uses, and whether the client has yet to be told of it.
    version: u64,
    has_moved: bool,
}

impl Following {
    pub(crate) fn new(versions: Versions, current: &Set, role: Role, shows: bool) -> Following {
        Following { versions, role, shows, version: current.version, has_moved: false }
    }

    /// If a newer version of the set is being loaded: the future that the stream must wait for.
    pub(super) fn update(&self) -> Option<Update> {
        let (loading, name) =
            (self.versions.loading_after(self.version)?, self.versions.name().to_owned());
        Some(Box::pin(async move { loading.await.map_err(|error| ended(&name, error)) }))
    }

    /// The version to move to, if there is a newer one.
    pub(super) fn next(&mut self) -> Result<Option<Arc<Set>>, Problem> {
        let next = self.versions.unseen().map_err(|error| ended(self.versions.name(), error))?;
        if let Some(set) = &next {
            check_use(self.role, self.shows, &set.options)?;
            (self.version, self.has_moved) = (set.version, true);
        }
        Ok(next)
    }

    /// Adds `version` to the first message after a move.
    pub(super) fn announce(&mut self, message: &mut Object<'_>) {
        if mem::take(&mut self.has_moved) {
            message.field("version", self.version);
        }
    }
}

/// Resolves when a stream that is `following` a set cannot go on.
pub(super) async fn interruption(following: Option<Following>) -> Problem {
    let Some(Following { mut versions, role, shows, .. }) = following else {
        return std::future::pending().await;
    };
    loop {
        let next = versions.next().await.map_err(|error| ended(versions.name(), error));
        if let Err(problem) = next.and_then(|set| check_use(role, shows, &set.options)) {
            return problem;
        }
    }
}

/// Why a stream that follows the set `name` cannot go on.
fn ended(name: &str, error: sets::Error) -> Problem {
    match error {
        sets::Error::NotFound => Code::Deleted.because(
            "the set that this stream follows was deleted: create it and start a new stream",
        ),
        error => about(name)(error),
    }
}
