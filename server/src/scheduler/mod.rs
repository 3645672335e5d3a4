//! The queue in front of the GPU. One thread owns the renderer and takes turns among all frames.

mod turns;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use axum::http::StatusCode;
use farlight_render::{AdapterDescription, Picture, RenderError, Renderer, Settings, Statistics};
use farlight_scenes::View;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot, watch};

use crate::problem::{Problem, Result};

pub struct Scheduler {
    /// Or why there is none.
    pub adapter: Result<AdapterDescription, RenderError>,
    messages: mpsc::Sender<Message>,
    places: Arc<Semaphore>,
    max_queue: u32,
    shared: Arc<Shared>,
    thread: Mutex<Option<JoinHandle<()>>>,
}

pub struct Rendered {
    pub picture: Picture,
    pub waited: Duration,
    pub worked: Duration,
}

/// Where a frame's unfinished states go. One is made only after the last has been taken.
pub type Previews = tokio::sync::mpsc::Sender<Rendered>;

enum Message {
    Render(Box<Order>),
    Tidy,
}

struct Order {
    view: View,
    previews: Option<Previews>,
    /// Closed when nobody waits for the picture any more, which cancels the work.
    result: oneshot::Sender<Result<Rendered>>,
    placed_at: Instant,
    place: OwnedSemaphorePermit,
}

#[derive(Default)]
struct Shared {
    statistics: watch::Sender<Statistics>,
    frames: AtomicU64,
    is_stopping: AtomicBool,
}

impl Scheduler {
    pub fn start(settings: Settings, max_queue: u32) -> anyhow::Result<Self> {
        let ((messages, inbox), (report, opened)) = (mpsc::channel(), mpsc::channel::<Result<_, RenderError>>());
        let shared = Arc::new(Shared::default());
        let on_thread = shared.clone();
        // Drivers compile shaders on the caller's stack.
        let thread = std::thread::Builder::new().name("render".into()).stack_size(16 << 20).spawn(move || {
            let renderer = Renderer::new(settings);
            on_thread.statistics.send_replace(renderer.statistics());
            report.send(renderer.adapter().cloned()).ok();
            turns::run(renderer, &inbox, &on_thread);
        })?;
        let places = Arc::new(Semaphore::new(max_queue as usize));
        Ok(Self { adapter: opened.recv()?, messages, places, max_queue, shared, thread: Mutex::new(Some(thread)) })
    }

    /// Dropping the future cancels the frame.
    pub async fn render(&self, view: View, previews: Option<Previews>) -> Result<Rendered> {
        let full = |_| {
            Problem::new(
                StatusCode::SERVICE_UNAVAILABLE,
                format!("{} pictures are queued already; try again shortly", self.max_queue),
            )
        };
        let place = self.places.clone().try_acquire_owned().map_err(full)?;
        let (result, receiver) = oneshot::channel();
        // If the thread is gone the order is dropped, which the receiver reports.
        self.messages
            .send(Message::Render(Box::new(Order { view, previews, result, placed_at: Instant::now(), place })))
            .ok();
        receiver.await.map_err(|_| Problem::internal("the renderer has stopped"))?
    }

    /// Frees the GPU memory of scenes that no longer exist.
    pub fn tidy(&self) {
        self.messages.send(Message::Tidy).ok();
    }

    /// Waits for the current step, since drivers may crash if the process ends under them.
    pub fn stop(&self) {
        self.shared.is_stopping.store(true, Ordering::Relaxed);
        self.tidy();
        if let Some(thread) = self.thread.lock().unwrap_or_else(PoisonError::into_inner).take() {
            thread.join().ok();
        }
    }

    pub fn is_running(&self) -> bool {
        self.thread.lock().is_ok_and(|thread| thread.as_ref().is_some_and(|thread| !thread.is_finished()))
    }

    pub fn statistics(&self) -> Statistics {
        *self.shared.statistics.borrow()
    }

    pub fn frames_rendered(&self) -> u64 {
        self.shared.frames.load(Ordering::Relaxed)
    }

    pub fn queued(&self) -> u64 {
        u64::from(self.max_queue) - self.places.available_permits() as u64
    }
}
