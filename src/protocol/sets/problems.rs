//! What goes wrong with a set, in words for the client.

use crate::catalog::sets::{Error, Refusal};
use crate::pool::Busy;
use crate::protocol::problem::{Code, Problem};

/// Explains the failures of a request about the set `name`.
pub(crate) fn about(name: &str) -> impl Fn(Error) -> Problem {
    move |error| {
        match error {
        Error::NotFound => Code::SetNotFound.because(format_args!(
            "there is no set {name:?}: create it with PUT /v1/patterns/{name}"
        )),
        Error::NoSuchVersion => Code::TokenMismatch.because(format_args!(
            "the resume token is for a version of {name:?} that is not kept, or for another set: \
             start a new stream"
        )),
        Error::ConditionFailed(Some(version)) => Code::PreconditionFailed.because(format_args!(
            "{name:?} is at version {version}, which If-Match or If-None-Match rules out: \
             read it again"
        )),
        Error::ConditionFailed(None) => Code::PreconditionFailed.because(format_args!(
            "there is no set {name:?} for If-Match to match: leave the header out to create it"
        )),
        Error::Behind { least, newest } => Problem::behind(name, least, newest),
        Error::Refused(index, why) => refused("patterns", index, why),
        Error::TooCostly { .. } => Code::TooLarge.because(format_args!(
            "{error}: lower `max_edits`, shorten the patterns, or raise the server's --max-edit-cost"
        )),
        Error::Build(error) => error.into(),
        Error::Busy => Busy.into(),
        Error::Memory(shortage) => shortage.into(),
        Error::Panicked => Problem::internal(),
        Error::Store(error) => error.into(),
    }
    }
}

/// Explains why pattern `index` of the list `field` was refused.
pub(crate) fn refused(field: &str, index: usize, why: Refusal) -> Problem {
    let pattern = format!("in `{field}`, pattern {index}");
    match why {
        Refusal::Empty => {
            Code::InvalidPattern.because(format_args!("{pattern} is empty: remove it"))
        }
        Refusal::LongId(limit) => Code::TooLarge
            .because(format_args!("{pattern} has an id of over {limit} bytes: shorten it")),
        Refusal::LongMask(limit) => Code::TooLarge
            .because(format_args!("{pattern} has a mask of over {limit} bytes: shorten it")),
        Refusal::LongPattern(limit) => Problem::too_large(
            format_args!("{pattern}: its size in bytes"),
            limit,
            "--max-pattern-bytes",
        ),
        Refusal::TooMany(limit) => {
            Problem::too_large("the number of patterns", limit, "--max-set-patterns")
        }
        Refusal::TooManyRegexes(limit) => Code::TooLarge.because(format_args!(
            "a set holds at most {limit} regexes: split it, or give plain words as literals"
        )),
        Refusal::TooManyBytes(limit) => {
            Problem::too_large("the set's size in bytes", limit, "--max-set-bytes")
        }
    }
}
