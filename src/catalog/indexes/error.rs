//! Why a request to an index fails.

use crate::index::Document;
use crate::memory::Shortage;
use crate::pool::Busy;
use crate::store;
use crate::stream::View;

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("there is no index `{0}`: an index is created by a `PUT`, or by its first document")]
    NotFound(String),
    #[error("the index `{name}` is at version {newest}, not {wanted}")]
    Behind { name: String, wanted: u64, newest: u64 },
    #[error("the write's condition does not hold")]
    ConditionFailed,
    #[error(
        "the index exists with `ignore_case` {} and `fold` [{}], which are fixed for its life: give the same, or delete it first",
        .0.ignores_case(), .0.folds()
    )]
    OtherView(View),
    #[error("the document {id:?} may fold to over {most} bytes: split it", id = .0, most = Document::MAX_BYTES)]
    FoldsTooLarge(String),
    #[error("{}", Busy)]
    Busy,
    #[error(transparent)]
    Memory(#[from] Shortage),
    #[error(transparent)]
    Store(#[from] store::Error),
}

/// Runs `work` to its end even if the caller leaves, so that memory and store stay in step.
pub(super) async fn detach<T: Send + 'static>(
    work: impl Future<Output = Result<T, store::Error>> + Send + 'static,
) -> Result<T, Error> {
    Ok(tokio::spawn(work).await.map_err(store::Error::from)??)
}
