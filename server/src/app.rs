//! What all requests share, and the path of a frame: validation, scheduler, encoder.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::{Duration, Instant};

use farlight_protocol::stream::{Counters, Timings};
use farlight_protocol::{Format, Invalid, RenderRequest, Software, Technique};
use farlight_render::Frame;
use farlight_scenes::{Scene, View};
use tokio::sync::Semaphore;

use crate::library::Library;
use crate::options::Limits;
use crate::problem::{Problem, Result};
use crate::scheduler::{Rendered, Scheduler};

/// Each import may take gigabytes for a moment.
const IMPORTS_AT_ONCE: usize = 4;

pub struct App {
    pub library: Library,
    pub scheduler: Scheduler,
    pub limits: Limits,
    pub open_streams: AtomicU64,
    imports: Arc<Semaphore>,
}

pub struct Encoded {
    pub bytes: Vec<u8>,
    pub timings: Timings,
    pub counters: Counters,
}

impl App {
    pub fn new(library: Library, scheduler: Scheduler, limits: Limits) -> Self {
        Self {
            library,
            scheduler,
            limits,
            open_streams: AtomicU64::new(0),
            imports: Arc::new(Semaphore::new(IMPORTS_AT_ONCE)),
        }
    }

    /// Runs work that blocks, off the threads that serve sockets. It runs to its end even if the client leaves.
    pub async fn blocking<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let app = self.clone();
        tokio::task::spawn_blocking(move || work(&app)).await.map_err(Problem::internal)?
    }

    /// Like [`Self::blocking`], for work that reads users' files.
    pub async fn importing<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let turn = self.imports.clone().acquire_owned().await.map_err(Problem::internal)?;
        self.blocking(move |app| (work(app), turn).0).await
    }

    pub fn check_limits(&self, request: &RenderRequest) -> Result<(), Invalid> {
        let Limits { max_side, max_samples, .. } = self.limits;
        let [width, height] = request.size();
        let measures = [
            ("width", width, max_side),
            ("height", height, max_side),
            ("samples", request.sample_count(), max_samples),
        ];
        match measures.into_iter().find(|(_, asked, most)| asked > most) {
            Some((field, asked, most)) => {
                Err(Invalid::new(field, format!("must be at most {most} on this server, not {asked}")))
            }
            None => Ok(()),
        }
    }

    /// Fills in what the request leaves open. It blocks.
    pub fn resolve(&self, scene: &Scene, request: &RenderRequest) -> Result<View> {
        let fallback = self.scheduler.adapter.is_err().then(|| Technique::Software(Software::default()));
        self.library
            .view(scene, &RenderRequest { technique: request.technique.clone().or(fallback), ..request.clone() })
    }

    /// A view that is ready for the scheduler. It blocks.
    pub fn prepare(&self, scene: &Scene, request: &RenderRequest) -> Result<View> {
        self.resolve(scene, request).inspect(Frame::prepare)
    }
}

pub async fn encode(rendered: Rendered, format: Format, quality: u8) -> Result<Encoded> {
    let work = move || {
        let (started, counters) = (Instant::now(), rendered.picture.counters);
        let bytes = farlight_render::encode(rendered.picture, format, quality)?;
        let milliseconds = |time: Duration| (time.as_secs_f32() * 1e4).round() / 10.0;
        let [queue_ms, render_ms, encode_ms] = [rendered.waited, rendered.worked, started.elapsed()].map(milliseconds);
        Ok(Encoded { bytes, timings: Timings { queue_ms, render_ms, encode_ms }, counters })
    };
    tokio::task::spawn_blocking(work).await.map_err(Problem::internal)?
}
