//! The roles that keys have, and which streams each may open on a secret set.

use super::problem::{Code, Problem};
use crate::catalog::sets::SetOptions;

/// What a request's key lets it do. Handlers under `/v1` find it among the extensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Writer,
    Reader,
}

/// Refuses a stream that would reveal the patterns of a secret set. One that `shows` its matches
/// would. So would any stream of a read key, since the text that is held back reveals them symbol
/// by symbol.
pub(crate) fn check_use(role: Role, shows: bool, set: &SetOptions) -> Result<(), Problem> {
    match (set.secret, role, shows) {
        (true, Role::Reader, _) => {
            Err(Code::Forbidden.because("the read key cannot use a secret set: use the API key"))
        }
        (true, _, true) => Err(Code::InvalidOption
            .because("`show` would give the patterns of a secret set away: leave it out")),
        _ => Ok(()),
    }
}
