//! What the specification says beyond its routes.

use utoipa::OpenApi;
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityScheme};
use utoipa::openapi::{self, Content, Ref, ResponseBuilder};

use super::extract::Name;
use super::problem::{self, Problem};
use super::stream::messages::StreamMessage;
use super::wire::Unit;

#[derive(OpenApi)]
#[openapi(
    info(
        title = "fyke",
        description = "A streaming matcher. Text is bytes, and offsets are zero-based and \
            half-open. Request bodies may be compressed with gzip or zstd. An unknown option or \
            field in a request is an error; clients ignore fields of a reply that they do not know."
    ),
    security((), ("key" = [])),
    components(schemas(Problem, Name, Unit, StreamMessage))
)]
struct Base;

/// The specification before any route is added.
pub(super) fn base() -> openapi::OpenApi {
    let mut base = Base::openapi();
    base.info.contact = None;
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    base.components.get_or_insert_default().add_security_scheme("key", bearer);
    base
}

/// Says of every operation that it may fail with a problem, and renders the result.
pub(super) fn finish(mut specification: openapi::OpenApi) -> String {
    let problem = Content::new(Some(Ref::from_schema_name("Problem")));
    let failure = ResponseBuilder::new()
        .description("The request failed")
        .content(problem::MEDIA_TYPE, problem)
        .build();
    for path in specification.paths.paths.values_mut() {
        let methods =
            [&mut path.get, &mut path.put, &mut path.post, &mut path.patch, &mut path.delete];
        for operation in methods.into_iter().flatten() {
            operation.responses.responses.insert("default".into(), failure.clone().into());
        }
    }
    specification.to_yaml().expect("a specification is plain data")
}
