//! The queue in front of the GPU. One thread owns the renderer and takes turns among all users' frames.

mod share;
mod task;
mod turns;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use farlight_render::{AdapterDescription, Frame, Picture, RenderError, Renderer, Settings, Statistics};
use farlight_scenes::View;
use tokio::sync::{oneshot, watch};

pub use self::share::Share;
use crate::lock;
use crate::problem::{Problem, Result};

pub struct Scheduler {
    /// Or why there is none.
    pub adapter: Result<AdapterDescription, RenderError>,
    messages: mpsc::Sender<Message>,
    shared: Arc<Shared>,
    thread: Mutex<Option<JoinHandle<()>>>,
}

pub struct Order {
    pub view: View,
    /// By default all.
    pub rows: Option<Range<u32>>,
    pub urgency: Urgency,
    pub previews: Option<Previews>,
    pub progress: Option<Progress>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Urgency {
    /// Somebody is dragging a view.
    Interactive,
    Normal,
    /// A job's.
    Background,
}

pub struct Rendered {
    pub picture: Picture,
    pub waited: Duration,
    pub worked: Duration,
}

/// Where a frame's unfinished states go. One is made only after the last has been taken.
pub type Previews = tokio::sync::mpsc::Sender<Rendered>;
/// Is told the share of the work that is done.
pub type Progress = Box<dyn Fn(f32) + Send + Sync>;

enum Message {
    Render(Box<Placed>),
    Tidy,
}

struct Placed {
    order: Order,
    share: Arc<Share>,
    bytes: [u64; 2],
    result: oneshot::Sender<Result<Rendered>>,
    placed_at: Instant,
}

#[derive(Default)]
struct Shared {
    statistics: watch::Sender<Statistics>,
    is_stopping: AtomicBool,
}

impl Order {
    pub fn new(view: View, urgency: Urgency) -> Self {
        Self { view, rows: None, urgency, previews: None, progress: None }
    }

    /// What its scene and its targets count as against a quota. It is refused if they could never fit.
    pub fn bytes_within(&self, share: &Share) -> Result<[u64; 2]> {
        let Some(quota) = share.memory_quota else { return Ok([0; 2]) };
        let bytes = [farlight_render::gpu_bytes(&self.view.model), Frame::target_bytes(&self.view)];
        if bytes[0] + bytes[1] > quota {
            let [scene, picture, quota] = [bytes[0], bytes[1], quota].map(|bytes| bytes.div_ceil(1 << 20));
            return Err(Problem::unprocessable(format!(
                "the scene needs {scene} MiB of GPU memory and the picture {picture} MiB, and your quota is {quota} MiB; \
                 ask for a smaller picture or smaller shadow maps, or simplify the scene"
            )));
        }
        Ok(bytes)
    }
}

impl Scheduler {
    pub fn start(settings: Settings) -> anyhow::Result<Self> {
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
        Ok(Self { adapter: opened.recv()?, messages, shared, thread: Mutex::new(Some(thread)) })
    }

    /// Dropping the future cancels the frame.
    pub async fn render(&self, order: Order, share: Arc<Share>) -> Result<Rendered> {
        let ((result, receiver), bytes) = (oneshot::channel(), order.bytes_within(&share)?);
        // If the thread is gone the order is dropped, which the receiver reports.
        self.messages
            .send(Message::Render(Box::new(Placed { order, share, bytes, result, placed_at: Instant::now() })))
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
        if let Some(thread) = lock(&self.thread).take() {
            thread.join().ok();
        }
    }

    pub fn is_running(&self) -> bool {
        self.thread.lock().is_ok_and(|thread| thread.as_ref().is_some_and(|thread| !thread.is_finished()))
    }

    pub fn statistics(&self) -> Statistics {
        *self.shared.statistics.borrow()
    }
}
