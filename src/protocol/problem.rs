//! Errors as clients see them: RFC 9457 problems, with codes from one table.

use std::fmt::{self, Display};

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::input::InputError;
use crate::memory::Shortage;
use crate::pool::Busy;
use crate::records::RecordError;
use crate::{BuildError, StreamError, store, suffix, words};

pub(crate) const MEDIA_TYPE: &str = "application/problem+json";

/// A detail may quote the request, and is cut to about this length if it quotes too much.
const MAX_DETAIL_BYTES: usize = 1 << 10;

macro_rules! codes {
    ($($code:ident = $status:ident, $title:literal;)*) => {
        /// The kind of a problem. A code keeps its meaning for good, and new ones may be added.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
        #[serde(rename_all = "snake_case")]
        pub(crate) enum Code {
            $($code,)*
        }

        impl Code {
            fn describe(self) -> (StatusCode, &'static str) {
                match self {
                    $(Code::$code => (StatusCode::$status, $title),)*
                }
            }
        }
    };
}

codes! {
    InvalidRequest = BAD_REQUEST, "Malformed request";
    InvalidName = BAD_REQUEST, "Invalid name";
    InvalidOption = BAD_REQUEST, "Unknown or invalid option";
    InvalidJson = BAD_REQUEST, "Malformed JSON";
    InvalidEncoding = BAD_REQUEST, "Undecodable body";
    InvalidToken = BAD_REQUEST, "Damaged resume token";
    InvalidFrame = BAD_REQUEST, "Malformed WebSocket frame";
    InvalidInput = UNPROCESSABLE_ENTITY, "Invalid input";
    InvalidPattern = UNPROCESSABLE_ENTITY, "Invalid pattern set";
    Unauthorized = UNAUTHORIZED, "Key missing or unknown";
    Forbidden = FORBIDDEN, "Not allowed";
    RouteNotFound = NOT_FOUND, "No such route";
    SetNotFound = NOT_FOUND, "No such pattern set";
    IndexNotFound = NOT_FOUND, "No such index";
    DocumentNotFound = NOT_FOUND, "No such document";
    MethodNotAllowed = METHOD_NOT_ALLOWED, "Method not allowed";
    Stalled = REQUEST_TIMEOUT, "Client stalled";
    TokenMismatch = CONFLICT, "Resume token for another stream";
    Conflict = CONFLICT, "Concurrent change";
    FormatDisabled = CONFLICT, "Stored format disabled";
    Deleted = GONE, "Pattern set deleted";
    PreconditionFailed = PRECONDITION_FAILED, "Precondition failed";
    TooLarge = PAYLOAD_TOO_LARGE, "Too large";
    UnsupportedEncoding = UNSUPPORTED_MEDIA_TYPE, "Unsupported content encoding";
    UpgradeRequired = UPGRADE_REQUIRED, "WebSocket required";
    TooManyStreams = TOO_MANY_REQUESTS, "Too many streams";
    Internal = INTERNAL_SERVER_ERROR, "Internal error";
    StoredDamaged = INTERNAL_SERVER_ERROR, "Damaged stored object";
    StoredNewer = INTERNAL_SERVER_ERROR, "Stored object of a newer format";
    Busy = SERVICE_UNAVAILABLE, "Server busy";
    ShuttingDown = SERVICE_UNAVAILABLE, "Server shutting down";
    StorageUnavailable = SERVICE_UNAVAILABLE, "Storage unavailable";
    StorageFull = INSUFFICIENT_STORAGE, "Storage full";
}

/// Why a request failed.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct Problem {
    /// The HTTP status.
    status: u16,
    /// A short name for the kind of problem.
    title: &'static str,
    pub code: Code,
    /// The cause and the remedy.
    pub detail: String,
}

impl Code {
    /// A problem of this kind. `detail` names the cause and the remedy.
    pub(crate) fn because(self, detail: impl Display) -> Problem {
        let (status, title) = self.describe();
        let mut detail = detail.to_string();
        if detail.len() > MAX_DETAIL_BYTES {
            let head = detail.floor_char_boundary(MAX_DETAIL_BYTES / 2);
            let tail = detail.floor_char_boundary(detail.len() - MAX_DETAIL_BYTES / 2);
            detail.replace_range(head..tail, "…");
        }
        Problem { status: status.as_u16(), title, code: self, detail }
    }
}

impl Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

impl Problem {
    /// `what` is over the `limit` that the server's `flag` sets.
    pub(crate) fn too_large(what: impl Display, limit: usize, flag: &str) -> Problem {
        Code::TooLarge.because(format_args!(
            "{what} is over the limit of {limit}: send less, or raise the server's {flag}"
        ))
    }

    /// The store's `newest` version of `name` is older than the request's `min_version`.
    pub(crate) fn behind(name: &str, wanted: u64, newest: u64) -> Problem {
        Code::PreconditionFailed.because(format_args!(
            "`min_version` is {wanted}, but {name:?} is at version {newest}: pass the version that a write gave"
        ))
    }

    pub(crate) fn shutting_down() -> Problem {
        Code::ShuttingDown.because("the server is shutting down: connect again")
    }

    /// A bug of ours. The log has the cause.
    pub(crate) fn internal() -> Problem {
        Code::Internal.because("the server hit a bug: please report it, with the server's log")
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let (status, _) = self.code.describe();
        let mut response = (status, axum::Json(&self)).into_response();
        let mut set = |name, value| {
            response.headers_mut().insert(name, HeaderValue::from_static(value));
        };
        set(header::CONTENT_TYPE, MEDIA_TYPE);
        match status {
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
                set(header::RETRY_AFTER, "1");
            }
            StatusCode::UNAUTHORIZED => set(header::WWW_AUTHENTICATE, "Bearer"),
            StatusCode::UPGRADE_REQUIRED => {
                set(header::UPGRADE, "websocket");
                set(header::SEC_WEBSOCKET_VERSION, "13");
            }
            _ => {}
        }
        // For the log.
        response.extensions_mut().insert(self);
        response
    }
}

impl From<Busy> for Problem {
    fn from(busy: Busy) -> Problem {
        Code::Busy.because(busy)
    }
}

impl From<Shortage> for Problem {
    fn from(shortage: Shortage) -> Problem {
        match shortage {
            Shortage::Busy => Code::Busy.because(shortage),
            Shortage::TooLarge { .. } => Code::TooLarge.because(shortage),
        }
    }
}

impl From<InputError> for Problem {
    fn from(error: InputError) -> Problem {
        match error {
            InputError::TooLarge(_) => Code::TooLarge.because(format_args!("{error}: send less")),
            _ => Code::InvalidEncoding.because(error),
        }
    }
}

impl From<store::Error> for Problem {
    fn from(error: store::Error) -> Problem {
        let code = match error {
            store::Error::Conflict => Code::Conflict,
            store::Error::Damaged { .. } => Code::StoredDamaged,
            store::Error::NewerFormat { .. } => Code::StoredNewer,
            store::Error::FormatDisabled { .. } => Code::FormatDisabled,
            store::Error::Full(_) | store::Error::CacheFull { .. } => Code::StorageFull,
            store::Error::Unavailable(_) => Code::StorageUnavailable,
        };
        code.because(error)
    }
}

impl From<BuildError> for Problem {
    fn from(error: BuildError) -> Problem {
        match error {
            BuildError::TooLarge | BuildError::TooManySymbols { .. } => {
                Code::TooLarge.because(error)
            }
            _ => Code::InvalidPattern.because(error),
        }
    }
}

impl From<StreamError> for Problem {
    fn from(error: StreamError) -> Problem {
        match error {
            StreamError::Unsupported(_) | StreamError::Undecided => {
                Code::InvalidOption.because(error)
            }
            StreamError::Damaged => Code::InvalidToken.because(error),
            StreamError::Mismatch => Code::TokenMismatch.because(error),
        }
    }
}

impl From<RecordError> for Problem {
    fn from(error: RecordError) -> Problem {
        match error {
            RecordError::Unsupported(_) => Code::InvalidOption.because(error),
            RecordError::Syntax { .. } => Code::InvalidJson.because(error),
            RecordError::TooLarge { .. } => Code::TooLarge.because(format_args!(
                "{error}: split it, or raise the server's --max-record-bytes"
            )),
            RecordError::EndedEarly => Code::InvalidInput.because(error),
        }
    }
}

impl From<suffix::TooLarge> for Problem {
    fn from(error: suffix::TooLarge) -> Problem {
        Code::TooLarge.because(error)
    }
}

impl From<words::Error> for Problem {
    fn from(error: words::Error) -> Problem {
        match error {
            words::Error::TooLarge { .. } => Code::TooLarge.because(error),
            _ => Code::InvalidInput.because(error),
        }
    }
}
