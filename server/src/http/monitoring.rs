//! Health, readiness and metrics.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use axum::Extension;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use prometheus_client::metrics::counter::{ConstCounter, Counter};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::registry::Registry;
use tokio::sync::Mutex;

use super::AppState;
use super::access::Monitor;
use super::logging::Answers;
use crate::app::App;
use crate::engine::Engine;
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
///
/// It fails while a card is lost, and for five seconds after one has not answered in time.
#[utoipa::path(get, path = "/healthz", tag = "Service", responses((status = 200, description = "It is", body = String)))]
pub async fn get_health(State(app): AppState) -> Result<&'static str> {
    app.engine.cards.health().map(|()| "ok\n").map_err(Problem::unavailable)
}

/// Check that the GPU answers
///
/// Renders a small frame whose right answer is known, on each card.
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
    let (engine, share) = (&app.engine, &app.accounts.local.share);
    engine.cards.first()?;
    engine.cards.health().map_err(Problem::unavailable)?;
    for card in 0..engine.cards.all().len() {
        let order = Order::new(probe::view().clone(), Urgency::Interactive);
        // It goes past the engine's limit on the queue: a busy server is still ready.
        let (demand, waiter) = Order { home: Some(engine.scheduler.home_at(card)), ..order }.split(share.clone())?;
        let _waiting = demand.join(waiter);
        probe::check(&engine.scheduler.render(demand).await?.picture).map_err(Problem::unavailable)?;
    }
    Ok(())
}

/// Get metrics for Prometheus
///
/// For teachers, and for the token that `farlight user metrics-token` prints.
#[utoipa::path(get, path = "/metrics", tag = "Service", responses((status = 200, description = "In OpenMetrics format", body = String, content_type = "application/openmetrics-text")))]
pub async fn get_metrics(
    State(app): AppState,
    _: Monitor,
    Extension(answers): Extension<Answers>,
) -> Result<impl IntoResponse> {
    let (engine, mut registry, mut text) = (&app.engine, Registry::with_prefix("farlight"), String::new());
    let statistics = engine.cards.statistics();
    let counters = [
        ("frames", "Frames finished", engine.frames.load(Ordering::Relaxed)),
        ("gpu_allocations", "GPU resources made", statistics.memory.allocations),
        ("gpu_evictions", "GPU resources freed", statistics.memory.evictions),
        ("shadow_passes", "Layers of shadow maps drawn", statistics.shadow_passes),
        ("devices_lost", "Times that the GPU device was rebuilt", statistics.devices_lost),
        ("shader_processes", "Processes started for users' shaders", engine.sandbox.processes_started()),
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
    register_devices(&mut registry, engine);
    registry.register("frame_wait_seconds", "How long frames waited for others", engine.waiting_times.clone());
    registry.register("frame_render_seconds", "How long frames took to render", engine.rendering_times.clone());
    registry.register("http_responses", "Answers by status", answers);
    prometheus_client::encoding::text::encode(&mut text, &registry).map_err(Problem::internal)?;
    Ok(([(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], text))
}

fn register_devices(registry: &mut Registry, engine: &Engine) {
    type ByDevice<Metric> = Family<[(&'static str, usize); 1], Metric>;
    let [frames, steps] = [(); 2].map(|()| ByDevice::<Counter>::default());
    let [is_up, memory] = [(); 2].map(|()| ByDevice::<Gauge>::default());
    let (busy, longest) =
        (ByDevice::<Counter<f64, AtomicU64>>::default(), ByDevice::<Gauge<f64, AtomicU64>>::default());
    for (number, (card, service)) in engine.cards.all().iter().zip(engine.scheduler.services()).enumerate() {
        let device = [("device", number)];
        frames.get_or_create(&device).inc_by(service.frames);
        busy.get_or_create(&device).inc_by(service.busy.as_secs_f64());
        steps.get_or_create(&device).inc_by(card.steps().count);
        longest.get_or_create(&device).set(card.steps().longest_estimate.as_secs_f64());
        is_up.get_or_create(&device).set(card.health().is_ok().into());
        memory.get_or_create(&device).set(card.statistics().memory.bytes as i64);
    }
    registry.register("device_frames", "Frames finished on a card", frames);
    registry.register("device_busy_seconds", "The measured time of a card's steps", busy);
    registry.register("device_steps", "Steps sent to a card's current device", steps);
    registry.register("device_longest_step_seconds", "The longest of those, as estimated beforehand", longest);
    registry.register("device_up", "Whether a card works", is_up);
    registry.register("device_memory_bytes", "Memory in use on a card", memory);
}
