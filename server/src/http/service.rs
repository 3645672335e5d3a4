//! What the server says about itself.

use axum::Json;
use axum::extract::State;
use farlight_protocol::{Technique, TechniqueEntry};
use serde::Serialize;
use utoipa::ToSchema;

use super::AppState;
use crate::options::Limits;

#[derive(Serialize, ToSchema)]
pub struct Info {
    version: &'static str,
    /// Absent if there is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    adapter: Option<Adapter>,
    /// Without an adapter: how to get one.
    #[serde(skip_serializing_if = "Option::is_none")]
    advice: Option<String>,
    limits: Limits,
}

#[derive(Serialize, ToSchema)]
struct Adapter {
    name: String,
    backend: String,
    driver: String,
    /// The CPU does the rendering.
    software: bool,
}

/// List techniques, with the schemas of their parameters
#[utoipa::path(get, path = "/techniques", tag = "Service", responses((status = 200, description = "The catalogue", body = Vec<TechniqueEntry>)))]
pub async fn list_techniques(State(app): AppState) -> Json<Vec<TechniqueEntry>> {
    Json(Technique::catalogue(app.engine.scheduler.adapter.is_ok()))
}

/// Get the server's version, adapter and limits
#[utoipa::path(get, path = "/info", tag = "Service", responses((status = 200, description = "The server", body = Info)))]
pub async fn get_info(State(app): AppState) -> Json<Info> {
    let found = app.engine.scheduler.adapter.clone();
    let advice = found.as_ref().err().map(ToString::to_string);
    let adapter = found.ok().map(|found| Adapter {
        name: found.name,
        backend: found.backend,
        driver: found.driver,
        software: found.is_software,
    });
    Json(Info { version: env!("CARGO_PKG_VERSION"), adapter, advice, limits: app.limits })
}
