//! What can go wrong in a store, told apart by what the caller can do about it.

use std::error::Error as StdError;
use std::{fmt, io, iter};

use super::Format;
use super::transport::{Fault, error_code};

/// A failure of the store. Each message names the cause and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Error {
    /// The caller's manifest is no longer the newest. Nothing changed: read the head and repeat.
    #[error("another writer changed it at the same time; try again")]
    Conflict,
    #[error("the stored object {object} is damaged ({cause}); restore it from a backup")]
    Damaged { object: String, cause: String },
    /// The object is intact, but has a format, a field or a value that this fyke does not know.
    #[error("the stored object {object} was written by a newer fyke ({cause}); upgrade fyke")]
    NewerFormat { object: String, cause: String },
    /// `--store-format` forbids the format that a write needs. Nothing was stored.
    #[error(
        "this write needs stored format {needed}, and the server runs with --store-format {limit}; \
         leave out the options that need it, or raise that flag once every server reads the format"
    )]
    FormatDisabled { needed: Format, limit: Format },
    #[error("the store's disk is full ({0}); free some space and try again")]
    Full(String),
    #[error(
        "the index needs {needed} more bytes in the server's cache, which holds {used} of at most \
         {limit}; delete an index, or raise the server's --max-cache-bytes"
    )]
    CacheFull { needed: u64, used: u64, limit: u64 },
    /// The store did not answer. A commit that fails this way may still have happened: read the
    /// head to find out.
    #[error("the store cannot be used ({0}); check it and try again")]
    Unavailable(String),
}

impl Error {
    pub(super) fn damaged(object: impl fmt::Display, cause: impl fmt::Display) -> Error {
        Error::Damaged { object: object.to_string(), cause: cause.to_string() }
    }

    pub(super) fn newer(object: impl fmt::Display, cause: impl fmt::Display) -> Error {
        Error::NewerFormat { object: object.to_string(), cause: cause.to_string() }
    }

    /// The error for JSON whose checksum is right but which cannot be read. If it is well-formed,
    /// it is what its writer meant, so that writer knew a field or a value that this fyke does not.
    pub(super) fn unreadable(object: impl fmt::Display, cause: serde_json::Error) -> Error {
        if cause.is_data() { Error::newer(object, cause) } else { Error::damaged(object, cause) }
    }

    fn classify(error: &(dyn StdError + 'static)) -> Error {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        causes(error)
            .filter_map(|cause| cause.downcast_ref::<io::Error>())
            .find(|cause| matches!(cause.kind(), StorageFull | QuotaExceeded | FileTooLarge))
            .map_or_else(
                || Error::Unavailable(explain(error)),
                |cause| Error::Full(cause.to_string()),
            )
    }
}

impl From<object_store::Error> for Error {
    fn from(error: object_store::Error) -> Error {
        Error::classify(&error)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Error {
        Error::classify(&error)
    }
}

impl From<tokio::task::JoinError> for Error {
    fn from(error: tokio::task::JoinError) -> Error {
        Error::classify(&error)
    }
}

/// The cause of `error` in a few words. Clients read them, so they leave out a bucket's address
/// and the body of its reply, which may quote the request and its credentials.
pub(super) fn explain(error: &(dyn StdError + 'static)) -> String {
    let root = causes(error).last().unwrap_or(error).to_string();
    let status = || Some(root.split_once("status code: ")?.1.split_once(':')?.0);
    match causes(error).find_map(|cause| cause.downcast_ref()) {
        Some(Fault::Silent | Fault::Connection(_)) => format!("no answer from the bucket: {root}"),
        _ => match error_code(&root).or_else(status) {
            Some(answer) => format!("the bucket answered {answer}"),
            None => root,
        },
    }
}

fn causes<'a>(
    error: &'a (dyn StdError + 'static),
) -> impl Iterator<Item = &'a (dyn StdError + 'static)> {
    iter::successors(Some(error), |&error| error.source())
}
