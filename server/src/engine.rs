//! Turns views into pictures: on the render thread, or for users' shaders in a process of their own.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use farlight_protocol::stream::{Counters, Timings};
use farlight_protocol::{Format, RenderRequest, Shader, Software, Technique, Uniform};
use farlight_scenes::{Assets, Scene, View};
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use tokio::sync::{Semaphore, SemaphorePermit};

use crate::accounts::Account;
use crate::blocking::blocking;
use crate::options::EngineOptions;
use crate::problem::{Problem, Result};
use crate::sandbox::Sandbox;
use crate::scheduler::{Order, Rendered, Scheduler};

pub struct Engine {
    pub scheduler: Scheduler,
    pub sandbox: Arc<Sandbox>,
    pub frames: AtomicU64,
    pub waiting_times: Histogram,
    pub rendering_times: Histogram,
    places: Semaphore,
    max_queue: u32,
}

pub struct Encoded {
    pub bytes: Vec<u8>,
    pub timings: Timings,
    pub counters: Counters,
}

/// Counts a frame as queued for as long as it is held.
struct Place<'a> {
    account: &'a Account,
    _permit: SemaphorePermit<'a>,
}

impl Engine {
    pub fn start(options: &EngineOptions, max_queue: u32) -> anyhow::Result<Self> {
        let settings = options.gpu.settings();
        let scheduler = Scheduler::start(settings.clone())?;
        // An adapter that was asked for by name is not to be done without.
        if let (Err(error), Some(_)) = (&scheduler.adapter, settings.adapter) {
            scheduler.stop();
            anyhow::bail!("{error}");
        }
        let seconds = || Histogram::new(exponential_buckets(0.001, 4.0, 9));
        Ok(Self {
            scheduler,
            sandbox: Arc::new(Sandbox::new(options.clone())?),
            frames: AtomicU64::new(0),
            waiting_times: seconds(),
            rendering_times: seconds(),
            places: Semaphore::new(max_queue as usize),
            max_queue,
        })
    }

    /// Fills in what the request leaves open. It blocks.
    pub fn view(&self, scene: &Scene, request: &RenderRequest, assets: &mut dyn Assets) -> Result<View> {
        let suits_cpu = scene.document.technique.as_ref().is_some_and(|own| !own.needs_adapter());
        let fallback =
            (self.scheduler.adapter.is_err() && !suits_cpu).then(|| Technique::Software(Software::default()));
        let request = RenderRequest { technique: request.technique.clone().or(fallback), ..request.clone() };
        Ok(View::new(scene, &request, assets)?)
    }

    /// Dropping the future cancels the frame.
    pub async fn render(&self, order: Order, account: &Arc<Account>) -> Result<Rendered> {
        let (_place, request) = (self.place(account)?, &order.view.request);
        let runs_shader = order.view.technique().shader().is_some() && request.display.shows_surfaces();
        let work = async {
            if runs_shader {
                self.scheduler.adapter.clone()?;
                self.sandbox.render(order, account).await
            } else {
                self.scheduler.render(order, account.share.clone()).await
            }
        };
        let rendered = account.unless_cancelled(work).await?;
        self.frames.fetch_add(1, Ordering::Relaxed);
        account.share.update(|ledger| ledger.frames += 1);
        self.waiting_times.observe(rendered.waited.as_secs_f64());
        self.rendering_times.observe(rendered.worked.as_secs_f64());
        Ok(rendered)
    }

    /// Renders and encodes as the view's request says.
    pub async fn picture(&self, order: Order, account: &Arc<Account>) -> Result<Encoded> {
        let (format, quality) = (order.view.request.format, order.view.request.quality);
        encode(self.render(order, account).await?, format, quality).await
    }

    pub async fn check_shader(&self, shader: Shader, account: &Arc<Account>) -> Result<Vec<Uniform>> {
        let _place = self.place(account)?;
        self.sandbox.check(shader, account).await
    }

    pub fn is_full(&self) -> bool {
        self.places.available_permits() == 0
    }

    pub fn queued(&self) -> u64 {
        u64::from(self.max_queue) - self.places.available_permits() as u64
    }

    fn place<'a>(&'a self, account: &'a Account) -> Result<Place<'a>> {
        let full =
            |_| Problem::unavailable(format!("{} pictures are queued already; try again shortly", self.max_queue));
        let _permit = self.places.try_acquire().map_err(full)?;
        account.share.update(|ledger| ledger.queued += 1);
        Ok(Place { account, _permit })
    }
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        self.account.share.update(|ledger| ledger.queued -= 1);
    }
}

pub fn milliseconds(time: Duration) -> f32 {
    (time.as_secs_f32() * 1e5).round() / 100.0
}

pub async fn encode(rendered: Rendered, format: Format, quality: u8) -> Result<Encoded> {
    let work = move || {
        let (started, counters) = (Instant::now(), rendered.picture.counters);
        let bytes = farlight_render::encode(rendered.picture, format, quality)?;
        let [queue_ms, render_ms, encode_ms] = [rendered.waited, rendered.worked, started.elapsed()].map(milliseconds);
        Ok(Encoded { bytes, timings: Timings { queue_ms, render_ms, encode_ms }, counters })
    };
    blocking(work).await
}
