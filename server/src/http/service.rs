//! What the server says about itself.

use std::sync::atomic::Ordering;

use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use farlight_protocol::{Technique, TechniqueEntry};
use serde::Serialize;
use utoipa::ToSchema;

use super::AppState;
use crate::options::Limits;
use crate::problem::{Problem, Result};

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
    Json(Technique::catalogue(app.scheduler.adapter.is_ok()))
}

/// Get the server's version, adapter and limits
#[utoipa::path(get, path = "/info", tag = "Service", responses((status = 200, description = "The server", body = Info)))]
pub async fn get_info(State(app): AppState) -> Json<Info> {
    let found = app.scheduler.adapter.clone();
    let advice = found.as_ref().err().map(ToString::to_string);
    let adapter = found.ok().map(|found| Adapter {
        name: found.name,
        backend: found.backend,
        driver: found.driver,
        software: found.is_software,
    });
    Json(Info { version: env!("CARGO_PKG_VERSION"), adapter, advice, limits: app.limits })
}

/// Check that the server is up
#[utoipa::path(get, path = "/healthz", tag = "Service", responses((status = 200, description = "It is", body = String)))]
pub async fn get_health(State(app): AppState) -> Result<&'static str> {
    if app.scheduler.is_running() {
        Ok("ok\n")
    } else {
        Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, "the renderer has stopped; restart the server"))
    }
}

/// Get metrics in Prometheus's text format
#[utoipa::path(get, path = "/metrics", tag = "Service", responses((status = 200, description = "The metrics", body = String)))]
pub async fn get_metrics(State(app): AppState) -> impl IntoResponse {
    let statistics = app.scheduler.statistics();
    let metrics = [
        ("frames_total", "Frames finished.", app.scheduler.frames_rendered()),
        ("queued_frames", "Frames waiting or under way.", app.scheduler.queued()),
        ("open_streams", "Connected viewers.", app.open_streams.load(Ordering::Relaxed)),
        ("gpu_memory_bytes", "GPU memory in use.", statistics.memory.bytes),
        ("gpu_budget_bytes", "The budget for GPU memory.", statistics.memory.budget),
        ("gpu_allocations_total", "GPU resources made.", statistics.memory.allocations),
        ("gpu_evictions_total", "GPU resources freed.", statistics.memory.evictions),
        ("shadow_passes_total", "Layers of shadow maps drawn.", statistics.shadow_passes),
        ("devices_lost_total", "Times that the GPU device was rebuilt.", statistics.devices_lost),
    ];
    let lines = metrics.map(|(name, help, value)| {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        format!("# HELP farlight_{name} {help}\n# TYPE farlight_{name} {kind}\nfarlight_{name} {value}\n")
    });
    ([(header::CONTENT_TYPE, "text/plain; version=0.0.4")], lines.concat())
}
