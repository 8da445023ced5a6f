//! Probes for orchestrators and load balancers, and metrics.

use std::sync::Arc;

use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Routes;
use crate::protocol::problem::Problem;
use crate::server::extract::Json;
use crate::server::{App, observe};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(health)).routes(routes!(readiness)).routes(routes!(metrics))
}

#[derive(Serialize, ToSchema)]
struct Health {
    /// Always `ok`.
    status: &'static str,
    /// The server's version.
    version: &'static str,
}

/// Check that the server runs
#[utoipa::path(get, path = "/healthz", security(()), tag = "health", responses((status = OK, description = "It runs", body = Health)))]
async fn health() -> Json<Health> {
    Json(Health { status: "ok", version: env!("CARGO_PKG_VERSION") })
}

/// Check that the server takes new work
#[utoipa::path(get, path = "/readyz", security(()), tag = "health", responses((status = OK, description = "It is ready", body = Health)))]
async fn readiness(State(app): State<Arc<App>>) -> Result<Json<Health>, Problem> {
    if app.draining.is_cancelled() {
        return Err(Problem::shutting_down());
    }
    Ok(health().await)
}

/// Read the metrics
#[utoipa::path(get, path = "/metrics", tag = "health", responses((status = OK, description = "Prometheus text", body = String)))]
async fn metrics(State(app): State<Arc<App>>) -> impl IntoResponse {
    let content_type = [(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")];
    (content_type, observe::render_metrics(&app))
}
