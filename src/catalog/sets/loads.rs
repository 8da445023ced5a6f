//! Loading a version of a set once, for all the requests that want it.
//!
//! A load runs in a task of its own, so it goes on when a client gives up.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, Shared};

use super::{Error, Set};
use crate::catalog::{catch_panic, lock};

/// Which version a load is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Wanted {
    Newest,
    Replaced(u64),
}

/// The outcome of a load, for any number of waiters.
pub(super) type Load = Shared<BoxFuture<'static, Result<Arc<Set>, Error>>>;

/// The loads of one set that are under way.
#[derive(Default)]
pub(super) struct Loads(Arc<Mutex<HashMap<Wanted, Load>>>);

impl Loads {
    pub(super) fn running(&self, wanted: Wanted) -> Option<Load> {
        lock(&self.0).get(&wanted).cloned()
    }

    /// The load of `wanted` that is under way. If there is none, `load` is started.
    pub(super) fn share(
        &self,
        wanted: Wanted,
        load: impl Future<Output = Result<Arc<Set>, Error>> + Send + 'static,
    ) -> Load {
        let start = || {
            let all = Arc::clone(&self.0);
            let task = tokio::spawn(async move {
                let outcome = catch_panic(load).await;
                lock(&all).remove(&wanted);
                outcome
            });
            task.map(|ended| ended.ok().flatten().unwrap_or(Err(Error::Panicked))).boxed().shared()
        };
        lock(&self.0).entry(wanted).or_insert_with(start).clone()
    }
}
