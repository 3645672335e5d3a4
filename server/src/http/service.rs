//! What the server says about itself.

use axum::Json;
use axum::extract::State;
use farlight_protocol::{Technique, TechniqueEntry};
use farlight_render::Card;
use serde::Serialize;
use utoipa::ToSchema;

use super::AppState;
use crate::options::Limits;

#[derive(Serialize, ToSchema)]
pub struct Info {
    version: &'static str,
    /// The first of `adapters`. Absent if there is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    adapter: Option<Adapter>,
    /// All that are in use, in the order of the `device` label of the metrics.
    adapters: Vec<Adapter>,
    /// The first adapter's: `hardware` or `software`.
    driver_profile: &'static str,
    /// Whether the tracers use the first adapter's ray queries.
    ray_queries: bool,
    /// Without an adapter: how to get one.
    #[serde(skip_serializing_if = "Option::is_none")]
    advice: Option<String>,
    limits: Limits,
}

#[derive(Clone, Serialize, ToSchema)]
struct Adapter {
    name: String,
    backend: String,
    driver: String,
    /// The CPU does the rendering.
    software: bool,
    /// `hardware` or `software`.
    driver_profile: &'static str,
    /// The tracers use its ray queries.
    ray_queries: bool,
    /// The tracers use its samplers, and `raster` takes any number of a material's textures.
    texture_arrays: bool,
    memory_budget_bytes: u64,
    /// Why it renders nothing, or has just had to be rebuilt. Absent while all is well.
    #[serde(skip_serializing_if = "Option::is_none")]
    fault: Option<String>,
}

impl Adapter {
    fn of(card: &Card) -> Self {
        let found = card.adapter.clone();
        Self {
            name: found.name,
            backend: found.backend,
            driver: found.driver,
            software: found.is_software,
            driver_profile: card.profile.name,
            ray_queries: card.has_ray_queries,
            texture_arrays: card.has_texture_arrays,
            memory_budget_bytes: card.memory_budget,
            fault: card.health().err().map(|fault| fault.to_string()),
        }
    }
}

/// List techniques, with the schemas of their parameters
#[utoipa::path(get, path = "/techniques", tag = "Service", responses((status = 200, description = "The catalogue", body = Vec<TechniqueEntry>)))]
pub async fn list_techniques(State(app): AppState) -> Json<Vec<TechniqueEntry>> {
    Json(Technique::catalogue(app.engine.cards.first().is_ok()))
}

/// Get the server's version, adapter and limits
#[utoipa::path(get, path = "/info", tag = "Service", responses((status = 200, description = "The server", body = Info)))]
pub async fn get_info(State(app): AppState) -> Json<Info> {
    let cards = &app.engine.cards;
    let adapters = Vec::from_iter(cards.all().iter().map(|card| Adapter::of(card)));
    Json(Info {
        version: env!("CARGO_PKG_VERSION"),
        adapter: adapters.first().cloned(),
        adapters,
        driver_profile: cards.profile().name,
        ray_queries: cards.first().is_ok_and(|card| card.has_ray_queries),
        advice: cards.first().err().map(|error| error.to_string()),
        limits: app.limits,
    })
}
