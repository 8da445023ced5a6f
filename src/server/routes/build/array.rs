//! `POST /v1/build/suffix-array`

use std::io::Write;
use std::sync::Arc;

use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::protocol::problem::Problem;
use crate::server::App;
use crate::server::extract::{NoQuery, Parsed, negotiate};
use crate::server::routes::batch::{self, Batch, BytesPerSymbol, JSON, Share};
use crate::suffix::{ArrayAlgorithm, SuffixArray};

const BINARY: &str = "application/octet-stream";

batch::request! {
    struct SuffixArrayRequest {
        #[schema(inline)]
        algorithm: Option<Algorithm>,
        /// Sort the rotations instead, equal ones by position.
        rotations: Option<bool>,
    }
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
enum Algorithm {
    Auto,
    Doubling,
    Skew,
}

#[derive(Serialize, ToSchema)]
struct SuffixArrayReply<'a> {
    /// Where each suffix starts, from the least to the greatest.
    suffix_array: &'a [u32],
    /// For each position, the place of its suffix in `suffix_array`.
    rank: &'a [u32],
    /// How many first symbols each suffix shares with the one before it. The first value is 0.
    lcp: &'a [u32],
    /// How many different non-empty substrings the text has.
    distinct_substrings: u64,
}

/// Sort the suffixes or rotations of a text
#[utoipa::path(
    post, path = "/v1/build/suffix-array", tag = "build", request_body = SuffixArrayRequest,
    responses((
        status = OK, description = "The array. In binary, `suffix_array` alone as little-endian u32",
        content((SuffixArrayReply = "application/json"), ("application/octet-stream")),
    )),
)]
pub(super) async fn build_suffix_array(
    State(app): State<Arc<App>>,
    _: NoQuery,
    headers: HeaderMap,
    Parsed(mut request, memory): Parsed<SuffixArrayRequest>,
) -> Result<Response, Problem> {
    let (algorithm, share) = match request.algorithm {
        None | Some(Algorithm::Auto) => (ArrayAlgorithm::Auto, Share::LINEAR),
        Some(Algorithm::Doubling) => (ArrayAlgorithm::Doubling, Share::N_LOG_N),
        Some(Algorithm::Skew) => (ArrayAlgorithm::Skew, Share::LINEAR),
    };
    let mut batch = Batch::new(app, memory);
    let [text] = batch.load([request.input()], share).await?;
    let build = move |_: &mut _| match request.rotations {
        Some(true) => Ok(SuffixArray::of_rotations(&text.symbols(), algorithm)?),
        _ => Ok(SuffixArray::build(&text.symbols(), algorithm)?),
    };
    let format = negotiate(&headers, &[JSON, BINARY]);
    let reply =
        batch.stream(BytesPerSymbol(64), format, build, move |array, output| match format {
            BINARY => {
                array.order().iter().try_for_each(|start| output.write_all(&start.to_le_bytes()))
            }
            _ => output.json(&SuffixArrayReply {
                suffix_array: array.order(),
                rank: array.rank(),
                lcp: array.lcp(),
                distinct_substrings: array.distinct_substrings(),
            }),
        });
    reply.await
}
