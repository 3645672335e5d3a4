//! Health, readiness and metrics.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use axum::Extension;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use prometheus_client::metrics::counter::ConstCounter;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::registry::Registry;
use tokio::sync::Mutex;

use super::AppState;
use super::access::Teacher;
use super::logging::Answers;
use crate::app::App;
use crate::probe;
use crate::problem::{Problem, Result};
use crate::scheduler::{Order, Urgency};

const PROBE_TIME: Duration = Duration::from_secs(20);
/// Anybody may ask, so an answer is given again for this long.
const PROBE_VALIDITY: Duration = Duration::from_secs(1);

type Probed = (Instant, Result<()>);

#[derive(Clone, Default)]
pub struct LatestProbe(Arc<Mutex<Option<Probed>>>);

/// Check that the server is up
#[utoipa::path(get, path = "/healthz", tag = "Service", responses((status = 200, description = "It is", body = String)))]
pub async fn get_health(State(app): AppState) -> Result<&'static str> {
    if app.engine.scheduler.is_running() {
        Ok("ok\n")
    } else {
        Err(Problem::unavailable("the renderer has stopped; restart the server"))
    }
}

/// Check that the GPU answers
///
/// Renders a small frame whose right answer is known.
#[utoipa::path(get, path = "/readyz", tag = "Service", responses((status = 200, description = "It does", body = String)))]
pub async fn get_readiness(
    State(app): AppState,
    Extension(LatestProbe(latest)): Extension<LatestProbe>,
) -> Result<&'static str> {
    let mut latest = latest.lock().await;
    let outcome = match latest.clone().filter(|(time, _)| time.elapsed() < PROBE_VALIDITY) {
        Some((_, outcome)) => outcome,
        None => {
            let outcome = tokio::time::timeout(PROBE_TIME, render_probe(&app)).await;
            let outcome =
                outcome.unwrap_or_else(|_| Err(Problem::unavailable(format!("no test frame came in {PROBE_TIME:?}"))));
            latest.insert((Instant::now(), outcome)).1.clone()
        }
    };
    outcome.map(|()| "ready\n").map_err(|problem| Problem::unavailable(problem.detail))
}

async fn render_probe(app: &App) -> Result<()> {
    let order = Order::new(probe::view().clone(), Urgency::Interactive);
    let rendered = app.engine.scheduler.render(order, app.accounts.local.share.clone()).await?;
    probe::check(&rendered.picture).map_err(Problem::unavailable)
}

/// Get metrics for Prometheus
#[utoipa::path(get, path = "/metrics", tag = "Service", responses((status = 200, description = "In OpenMetrics format", body = String, content_type = "application/openmetrics-text")))]
pub async fn get_metrics(
    State(app): AppState,
    _: Teacher,
    Extension(answers): Extension<Answers>,
) -> Result<impl IntoResponse> {
    let (engine, mut registry, mut text) = (&app.engine, Registry::with_prefix("farlight"), String::new());
    let statistics = engine.scheduler.statistics();
    let counters = [
        ("frames", "Frames finished", engine.frames.load(Ordering::Relaxed)),
        ("gpu_allocations", "GPU resources made", statistics.memory.allocations),
        ("gpu_evictions", "GPU resources freed", statistics.memory.evictions),
        ("shadow_passes", "Layers of shadow maps drawn", statistics.shadow_passes),
        ("devices_lost", "Times that the GPU device was rebuilt", statistics.devices_lost),
        (
            "shader_processes",
            "Processes started for users' shaders",
            engine.sandbox.processes_started.load(Ordering::Relaxed),
        ),
    ];
    let gauges = [
        ("queued_frames", "Frames waiting or under way", engine.queued()),
        ("open_streams", "Connected viewers", app.audience.connected().len() as u64),
        ("unfinished_jobs", "Jobs queued or running", app.jobs.unfinished() as u64),
        ("gpu_memory_bytes", "GPU memory in use", statistics.memory.bytes),
        ("gpu_budget_bytes", "The budget for GPU memory", statistics.memory.budget),
    ];
    counters.into_iter().for_each(|(name, help, value)| registry.register(name, help, ConstCounter::new(value)));
    gauges.into_iter().for_each(|(name, help, value)| registry.register(name, help, ConstGauge::new(value as i64)));
    registry.register("frame_wait_seconds", "How long frames waited for others", engine.waiting_times.clone());
    registry.register("frame_render_seconds", "How long frames took to render", engine.rendering_times.clone());
    registry.register("http_responses", "Answers by status", answers);
    prometheus_client::encoding::text::encode(&mut text, &registry).map_err(Problem::internal)?;
    Ok(([(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], text))
}
