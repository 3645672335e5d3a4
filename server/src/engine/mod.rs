//! Turns views into pictures: on a card, on the CPU, or for users' shaders in a process of their own.

mod cards;
mod local_device;
mod under_way;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use farlight_protocol::stream::{Counters, Timings};
use farlight_protocol::{Format, RenderRequest, Shader, Software, Technique, Uniform};
use farlight_render::Frame;
use farlight_scenes::{Assets, Scene, View};
use futures_util::FutureExt;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use tokio::sync::{Semaphore, SemaphorePermit};

use self::cards::Cards;
use self::local_device::LocalDevice;
use self::under_way::UnderWay;
use crate::accounts::Account;
use crate::blocking::blocking;
use crate::options::EngineOptions;
use crate::problem::{Problem, Result};
use crate::sandbox::Sandbox;
use crate::scheduler::{Demand, Device, Order, Rendered, Scheduler, Urgency};

pub struct Engine {
    pub cards: Cards,
    pub scheduler: Scheduler,
    pub sandbox: Sandbox,
    /// Equal ones that were rendered together count once.
    pub frames: AtomicU64,
    pub waiting_times: Histogram,
    pub rendering_times: Histogram,
    devices: Vec<Arc<LocalDevice>>,
    under_way: UnderWay,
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
    pub fn start(options: &EngineOptions, max_queue: u32) -> anyhow::Result<Arc<Self>> {
        let cards = Cards::open(&options.gpu.settings())?;
        let devices = [None].into_iter().chain(cards.all().iter().cloned().map(Some));
        let devices = devices.map(|card| LocalDevice::new(card).map(Arc::new)).collect::<std::io::Result<Vec<_>>>()?;
        let of_cards = devices[1..].iter().map(|device| device.clone() as Arc<dyn Device>).collect();
        let seconds = || Histogram::new(exponential_buckets(0.001, 4.0, 9));
        Ok(Arc::new(Self {
            cards,
            scheduler: Scheduler::start(of_cards, devices[0].clone())?,
            sandbox: Sandbox::new(options.clone())?,
            devices,
            under_way: UnderWay::default(),
            frames: AtomicU64::new(0),
            waiting_times: seconds(),
            rendering_times: seconds(),
            places: Semaphore::new(max_queue as usize),
            max_queue,
        }))
    }

    /// Waits for the steps that are under way, before the process ends. It blocks.
    pub fn stop(&self) {
        // Or the last thread to let go of a card would close its driver while the process exits, which crashes.
        std::mem::forget(self.cards.all().to_vec());
        self.scheduler.stop();
        self.devices.iter().for_each(|device| device.stop());
    }

    /// Fills in what the request leaves open. It blocks.
    pub fn view(&self, scene: &Scene, request: &RenderRequest, assets: &mut dyn Assets) -> Result<View> {
        let suits_cpu = scene.document.technique.as_ref().is_some_and(|own| !own.needs_adapter());
        let fallback = (self.cards.first().is_err() && !suits_cpu).then(|| Technique::Software(Software::default()));
        let request = RenderRequest { technique: request.technique.clone().or(fallback), ..request.clone() };
        Ok(View::new(scene, &request, assets)?)
    }

    /// Does the slow work that a view's frames share, as far as these cards need it. It blocks.
    pub fn prepare(&self, view: &View) {
        match Frame::needs_gpu(view) {
            true => self.cards.all().iter().for_each(|card| card.prepare(view)),
            false => Frame::prepare(view),
        }
    }

    /// Dropping the future cancels the frame.
    pub async fn render(self: &Arc<Self>, order: Order, account: &Arc<Account>) -> Result<Rendered> {
        let (_place, urgency) = (self.place(account)?, order.urgency);
        let make = |demand| self.clone().make(demand, account.clone(), urgency).boxed();
        // Others must not wait with this user for their earlier shader to end.
        let may_be_joined = order.view.technique().shader().is_none() || account.shader_turns.available_permits() > 0;
        let joined = self.under_way.join(order, account.share.clone(), may_be_joined, make);
        let rendered = account.unless_cancelled(joined).await?;
        account.share.update(|ledger| ledger.frames += 1);
        self.waiting_times.observe(rendered.waited.as_secs_f64());
        self.rendering_times.observe(rendered.worked.as_secs_f64());
        Ok(rendered)
    }

    async fn make(self: Arc<Self>, demand: Arc<Demand>, account: Arc<Account>, urgency: Urgency) -> Result<Rendered> {
        let needs_card = Frame::needs_gpu(&demand.view);
        if needs_card {
            self.cards.first()?;
        }
        let rendered = if needs_card && demand.view.technique().shader().is_some() {
            let number = self.scheduler.choose_card(&demand).unwrap_or_default();
            let work = self.sandbox.open(&demand.view, self.cards.all()[number].clone(), &account, urgency).await?;
            self.scheduler.render_apart(number, demand, work).await?
        } else {
            self.scheduler.render(demand).await?
        };
        self.frames.fetch_add(1, Ordering::Relaxed);
        Ok(rendered)
    }

    /// Renders and encodes as the view's request says.
    pub async fn picture(self: &Arc<Self>, order: Order, account: &Arc<Account>) -> Result<Encoded> {
        let (format, quality) = (order.view.request.format, order.view.request.quality);
        encode(self.render(order, account).await?, format, quality).await
    }

    pub async fn check_shader(&self, shader: Shader, account: &Arc<Account>) -> Result<Vec<Uniform>> {
        let _place = self.place(account)?;
        self.sandbox.check(shader, self.cards.all().first().cloned(), account).await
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
