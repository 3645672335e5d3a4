//! What is asked of the scheduler, and by whom.

use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use farlight_render::{Frame, Picture};
use farlight_scenes::View;

use super::share::Share;
use crate::lock;
use crate::problem::{Problem, Result};

pub struct Order {
    pub view: View,
    /// By default all.
    pub rows: Option<Range<u32>>,
    pub urgency: Urgency,
    pub previews: Option<Previews>,
    pub progress: Option<Progress>,
    /// By default each frame goes to the least busy card.
    pub home: Option<Arc<Home>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Urgency {
    /// Somebody is dragging a view.
    Interactive,
    Normal,
    /// A job's.
    Background,
}

#[derive(Clone)]
pub struct Rendered {
    pub picture: Picture,
    pub waited: Duration,
    pub worked: Duration,
}

/// Where a frame's unfinished states go. One is made only after the last has been taken.
pub type Previews = tokio::sync::mpsc::Sender<Rendered>;
/// Is told the share of the work that is done.
pub type Progress = Box<dyn Fn(f32) + Send + Sync>;

/// Keeps a stream's frames on one card: that card's number, and a token by which it counts its streams.
#[derive(Default)]
pub struct Home(pub(super) Mutex<Option<(usize, Arc<()>)>>);

/// One picture, and all who wait for it.
pub struct Demand {
    pub view: View,
    pub rows: Range<u32>,
    pub home: Option<Arc<Home>>,
    waiters: Mutex<Vec<Arc<Waiter>>>,
}

pub struct Waiter {
    pub share: Arc<Share>,
    pub urgency: Urgency,
    /// What counts against their quota: the scene's bytes, and the picture's.
    pub bytes: [u64; 2],
    previews: Option<Previews>,
    progress: Option<Progress>,
}

/// Somebody waits for a demand for as long as this is held.
pub struct Waiting(Arc<Demand>, Arc<Waiter>);

impl Order {
    pub fn new(view: View, urgency: Urgency) -> Self {
        Self { view, rows: None, urgency, previews: None, progress: None, home: None }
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

    /// What is wanted, as yet by nobody, and who wants it.
    pub fn split(self, share: Arc<Share>) -> Result<(Arc<Demand>, Waiter)> {
        let bytes = self.bytes_within(&share)?;
        let Self { view, rows, urgency, previews, progress, home } = self;
        let rows = rows.unwrap_or(0..view.request.size()[1]);
        let demand = Demand { view, rows, home, waiters: Mutex::default() };
        Ok((Arc::new(demand), Waiter { share, urgency, bytes, previews, progress }))
    }
}

impl Demand {
    pub fn join(self: &Arc<Self>, waiter: Waiter) -> Waiting {
        let waiter = Arc::new(waiter);
        lock(&self.waiters).push(waiter.clone());
        Waiting(self.clone(), waiter)
    }

    /// Each revision of a scene, and each pose, is a model of its own.
    pub fn has_same_picture(&self, other: &Self) -> bool {
        let (a, b) = (&self.view, &other.view);
        // A moving view's frame depends on those before it, and a blurred one on how its camera goes on.
        let is_moving = |view: &View| view.sequence.as_ref().is_some_and(|sequence| sequence.traced_size.is_some());
        let stands_alone = |view: &View| !is_moving(view) && view.shutter.is_none();
        Arc::ptr_eq(&a.model, &b.model)
            && stands_alone(a)
            && stands_alone(b)
            && (&self.rows, a.tolerance, &a.request) == (&other.rows, b.tolerance, &b.request)
            && a.panorama.as_ref().map(Arc::as_ptr) == b.panorama.as_ref().map(Arc::as_ptr)
            && a.channels.iter().map(Arc::as_ptr).eq(b.channels.iter().map(Arc::as_ptr))
    }

    pub(super) fn waiters(&self) -> Vec<Arc<Waiter>> {
        lock(&self.waiters).clone()
    }

    pub(super) fn previews(&self) -> Vec<Previews> {
        let waiters = lock(&self.waiters);
        waiters.iter().filter_map(|waiter| waiter.previews.clone()).filter(|previews| previews.capacity() > 0).collect()
    }

    pub(super) fn report_progress(&self, done: f32) {
        lock(&self.waiters).iter().filter_map(|waiter| waiter.progress.as_ref()).for_each(|report| report(done));
    }
}

impl Drop for Waiting {
    fn drop(&mut self) {
        lock(&self.0.waiters).retain(|waiter| !Arc::ptr_eq(waiter, &self.1));
    }
}
