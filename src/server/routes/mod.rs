//! The routes. Each handler's attribute both mounts it and describes it in `openapi.yaml`.

mod analyze;
mod batch;
mod build;
mod generate;
mod health;
mod indexes;
pub(super) mod patterns;
pub(super) mod streams;

use std::sync::Arc;

use axum::http::{Method, Uri};
use axum::response::IntoResponse;
use axum::{Router, middleware};
use tower_http::catch_panic::CatchPanicLayer;
use utoipa_axum::router::OpenApiRouter;

use super::{App, access, console, http10, observe, openapi};
use crate::protocol::problem::{Code, Problem};

/// Some routes, with their part of the specification.
type Routes = OpenApiRouter<Arc<App>>;

pub(super) fn router(app: Arc<App>) -> Router {
    let (router, specification) = Routes::with_openapi(openapi::base())
        .merge(patterns::routes())
        .merge(streams::routes())
        .merge(indexes::routes())
        .merge(build::routes())
        .merge(analyze::routes())
        .merge(generate::routes())
        .merge(health::routes())
        .split_for_parts();
    let mut router = router
        .merge(openapi::routes(specification))
        .merge(console::routes())
        .fallback(unknown_route)
        .method_not_allowed_fallback(wrong_method)
        .layer(middleware::from_fn_with_state(app.clone(), http10::give_length))
        .layer(CatchPanicLayer::custom(|_| Problem::internal().into_response()))
        .layer(middleware::from_fn_with_state(app.clone(), access::guard));
    // A browser asks what CORS allows without a key, so this comes before the guard.
    if let Some(cors) = app.access.cors() {
        router = router.layer(cors);
    }
    router.layer(middleware::from_fn_with_state(app.clone(), observe::record)).with_state(app)
}

async fn unknown_route(uri: Uri) -> Problem {
    let path = uri.path();
    Code::RouteNotFound.because(format_args!("there is no route {path}: /openapi.yaml lists them"))
}

async fn wrong_method(method: Method, uri: Uri) -> Problem {
    Code::MethodNotAllowed.because(format_args!(
        "{} does not take {method}: use a method from the Allow header",
        uri.path()
    ))
}
