//! What every operation is written with.

pub(super) use axum::response::Response;
pub(super) use serde::{Deserialize, Serialize};
pub(super) use utoipa::ToSchema;

pub(super) use super::{PairRequest, TextRequest};
pub(super) use crate::protocol::problem::{Code, Problem};
pub(super) use crate::server::routes::batch::{self, Batch, BytesPerSymbol, Input, Share};

use crate::server::limits::Limits;

/// Declares the handler that parses a request and gives it to the file's `run`, and describes both
/// the request and the reply in the specification.
macro_rules! operation {
    ($(#[$summary:meta])* $name:ident at $path:tt: $request:ident => $reply:ident) => {
        $(#[$summary])*
        #[utoipa::path(
            post, path = $path, tag = "analyze", request_body = $request,
            responses((status = OK, description = "The answer", body = $reply)),
        )]
        pub(super) async fn $name(
            app: axum::extract::State<std::sync::Arc<$crate::server::App>>,
            _: $crate::server::extract::NoQuery,
            request: $crate::server::extract::Parsed<$request>,
        ) -> Result<Response, Problem> {
            run(Batch::new(app.0, request.1), request.0).await
        }
    };
}
pub(super) use operation;

/// A limit on work that the length of the input does not bound by itself.
pub(super) struct WorkLimit {
    /// The measure of the work, as an error names it.
    pub what: &'static str,
    /// The limit, as a multiple of that on batch input.
    pub times: usize,
}

impl WorkLimit {
    /// One step covers 64 cells of the table.
    pub(super) const EDIT_TABLE: WorkLimit =
        WorkLimit { what: "the product of the two lengths", times: 1024 };

    pub(super) fn check(&self, limits: &Limits, work: usize) -> Result<(), Problem> {
        let limit = Share::LINEAR.limit(limits).saturating_mul(self.times);
        if work > limit {
            return Err(Problem::too_large(self.what, limit, Share::FLAG));
        }
        Ok(())
    }
}
