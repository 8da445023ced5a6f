//! Probes for orchestrators and load balancers.

use std::sync::Arc;

use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Routes;
use crate::server::App;
use crate::server::extract::Json;
use crate::server::problem::Problem;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(health)).routes(routes!(readiness))
}

#[derive(Serialize, ToSchema)]
struct Health {
    /// Always `ok`.
    status: &'static str,
    /// The server's version.
    version: &'static str,
}

/// Check that the server runs
#[utoipa::path(get, path = "/healthz", tag = "health", responses((status = OK, description = "It runs", body = Health)))]
async fn health() -> Json<Health> {
    Json(Health { status: "ok", version: env!("CARGO_PKG_VERSION") })
}

/// Check that the server takes new work
#[utoipa::path(get, path = "/readyz", tag = "health", responses((status = OK, description = "It is ready", body = Health)))]
async fn readiness(State(app): State<Arc<App>>) -> Result<Json<Health>, Problem> {
    if app.shutdown.is_cancelled() {
        return Err(Problem::shutting_down());
    }
    Ok(health().await)
}
