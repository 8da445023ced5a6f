//! The OpenAPI specification: what it says beyond its routes, and the routes that serve it.

use std::collections::BTreeMap;

use axum::Router;
use axum::http::header;
use axum::routing::get;
use bytes::Bytes;
use utoipa::OpenApi;
use utoipa::openapi::schema::{ArrayItems, Object, ObjectBuilder, OneOfBuilder};
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityScheme};
use utoipa::openapi::{self, Content, Ref, RefOr, ResponseBuilder, Schema};

use super::extract::Name;
use super::stream::messages::StreamMessage;
use crate::protocol::problem::{self, Problem};
use crate::protocol::wire::Unit;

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

/// The schemas that others may refer to, by name.
type Named = BTreeMap<String, RefOr<Schema>>;

/// The specification before any route is added.
pub(super) fn base() -> openapi::OpenApi {
    let mut base = Base::openapi();
    base.info.contact = None;
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    base.components.get_or_insert_default().add_security_scheme("key", bearer);
    base
}

/// Completes `specification`, and serves it as YAML and as JSON.
pub(super) fn routes<State: Clone + Send + Sync + 'static>(
    mut specification: openapi::OpenApi,
) -> Router<State> {
    add_problems(&mut specification);
    let schemas = &mut specification.components.get_or_insert_default().schemas;
    let named = schemas.clone();
    schemas.values_mut().for_each(|schema| merge_parts(schema, &named));

    let serve = |media_type, text: Option<String>| {
        let text = Bytes::from(text.expect("a specification is plain data"));
        get(([(header::CONTENT_TYPE, media_type)], text))
    };
    Router::new()
        .route("/openapi.yaml", serve("application/yaml", specification.to_yaml().ok()))
        .route("/openapi.json", serve("application/json", specification.to_json().ok()))
}

/// Says of every operation that it may fail with a problem.
fn add_problems(specification: &mut openapi::OpenApi) {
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
}

/// Replaces each `allOf` in `schema` by one object with the fields of all its parts.
///
/// `#[serde(flatten)]` is described as an `allOf`, which generators of clients often cannot read
/// beside a `oneOf`. A part that forbids unknown fields would also forbid those of the other parts.
fn merge_parts(schema: &mut RefOr<Schema>, named: &Named) {
    let RefOr::T(inline) = schema else { return };
    if let Schema::AllOf(all) = inline {
        let description = all.description.clone();
        *inline = match <[Object; 1]>::try_from(forms(inline, named)) {
            Ok([only]) => ObjectBuilder::from(only).description(description).build().into(),
            Err(several) => {
                let one_of = several.into_iter().fold(OneOfBuilder::new(), OneOfBuilder::item);
                one_of.description(description).build().into()
            }
        };
    }
    let merge = |inner| merge_parts(inner, named);
    match inline {
        Schema::Object(object) => object.properties.values_mut().for_each(merge),
        Schema::OneOf(one) => one.items.iter_mut().for_each(merge),
        Schema::Array(array) => match &mut array.items {
            ArrayItems::RefOrSchema(item) => merge(item),
            ArrayItems::False => {}
        },
        _ => {}
    }
}

/// The forms that an object of this `schema` may have: one for each way to choose from its `oneOf`s.
fn forms(schema: &Schema, named: &Named) -> Vec<Object> {
    let of_part = |part| forms(resolve(part, named), named);
    match schema {
        Schema::Object(object) => vec![object.clone()],
        Schema::OneOf(one) => one.items.iter().flat_map(of_part).collect(),
        Schema::AllOf(all) => all.items.iter().map(of_part).fold(vec![Object::new()], combine),
        _ => panic!("only objects can be flattened"),
    }
}

/// Each of the objects `firsts`, with the fields of each of `seconds` added.
fn combine(firsts: Vec<Object>, seconds: Vec<Object>) -> Vec<Object> {
    let join = |first: &Object, second: &Object| {
        let mut both = first.clone();
        both.properties.extend(second.properties.clone());
        both.required.extend(second.required.clone());
        both.description = both.description.or_else(|| second.description.clone());
        both
    };
    firsts.iter().flat_map(|first| seconds.iter().map(|second| join(first, second))).collect()
}

fn resolve<'a>(schema: &'a RefOr<Schema>, named: &'a Named) -> &'a Schema {
    match schema {
        RefOr::T(inline) => inline,
        RefOr::Ref(reference) => {
            let name = reference.ref_location.trim_start_matches("#/components/schemas/");
            resolve(&named[name], named)
        }
    }
}
