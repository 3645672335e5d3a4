//! One device, with its memory budget and its pipelines. Any thread may use it.

mod adapter;
mod area;
mod bindings;
mod cost;
mod drawing;
mod features;
mod memory;
mod passes;
mod pipelines;
mod profile;
mod resources;
mod settings;
mod shader;
mod step;
pub mod structs;

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::ThreadId;
use std::time::{Duration, Instant};

pub use adapter::{AdapterDescription, NO_ADAPTER_ADVICE, adapters, select_adapters};
pub use area::Area;
pub use bindings::{Binding, Layout, MOST_ARRAY_SAMPLERS, MOST_ARRAY_TEXTURES, Resource};
pub use cost::{Cost, LONGEST_STEP, Pace, USUAL_STEP};
pub use drawing::{Call, Canvas, Drawing, MeshBuffers, TILE};
pub use memory::{Key, Memory, MemoryUse};
#[cfg(test)]
pub use passes::DOWNSAMPLE;
pub use passes::{Fill, Pass, Passes, TEXEL, mipmaps};
pub use pipelines::{ComputeRecipe, Constants, Depth, Recipe, pipelines_built_here};
pub use profile::DriverProfile;
pub use resources::{Target, TextureSpec, texel_bytes};
pub use settings::{CardSettings, Settings};
pub(crate) use shader::shader;
pub use shader::{Shader, WHOLE_TARGET, module_source};
pub use step::{Step, Submission};

use crate::{RenderError, Result};

/// Uploads wait in staging memory until a submission, and running out of that loses the device.
const MOST_STAGED_BYTES: usize = 64 << 20;

pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub adapter: AdapterDescription,
    /// Selects this adapter again, and never another.
    pub adapter_id: String,
    pub profile: DriverProfile,
    /// A first guess at its time for some work, as a multiple of the work's [`Cost`].
    pub slowness: f32,
    pub memory: Memory,
    pub counts: Counts,
    pub is_sandboxed: bool,
    /// It is only to use each pipeline, and draws next to nothing.
    pub is_rehearsing: bool,
    timeout: Duration,
    pipelines: pipelines::Cache,
    /// Of the work that belongs to no frame.
    own_pace: Pace,
    /// Held while a step is recorded, by the `recorder`.
    uploads: Mutex<step::Uploads>,
    recorder: Mutex<Option<ThreadId>>,
    receipts: Mutex<Vec<step::Receipt>>,
    latest_end: Mutex<Instant>,
    staged_bytes: AtomicUsize,
    /// Last, so that it is dropped last.
    health: Health,
}

#[derive(Default)]
pub struct Counts {
    /// Layers of shadow maps.
    pub shadow_passes: AtomicU64,
    pub steps: AtomicU64,
    /// Those of frames alone.
    pub frame_steps: AtomicU64,
    /// Nanoseconds, as estimated.
    pub longest_step: AtomicU64,
    /// Pipelines built and scenes uploaded, whose first use may take longer than later ones.
    pub novelties: AtomicU64,
}

/// The first thing that went wrong. After it the device is not trusted.
#[derive(Clone, Debug)]
pub enum Fault {
    /// A wait passed its deadline.
    Stalled(Duration),
    /// The driver had no memory for something that it cannot do without.
    OutOfMemory,
    Other(String),
}

struct Health {
    fault: Arc<OnceLock<Fault>>,
    queue: Option<wgpu::Queue>,
}

impl Gpu {
    pub fn open(settings: &CardSettings) -> Result<Self> {
        let found = adapter::choose(settings.adapter.as_deref())?;
        let profile = found.profile(settings.profile);
        let ray_queries = if settings.is_sandboxed { Some(false) } else { settings.ray_queries };
        let descriptor = features::descriptor(&found, profile, ray_queries)?;
        let (device, queue) = pollster::block_on(found.adapter.request_device(&descriptor))
            .map_err(|error| RenderError::NoAdapter(format!("{} cannot be used: {error}", found.description.name)))?;
        Ok(Self {
            health: Health::watch(&device, &queue),
            uploads: Mutex::new(step::Uploads::new(&device)),
            device,
            queue,
            profile,
            slowness: found.slowness(),
            memory: Memory::new(settings.memory_budget.unwrap_or_else(|| found.usual_budget())),
            counts: Counts::default(),
            is_sandboxed: settings.is_sandboxed,
            is_rehearsing: false,
            timeout: settings.timeout.unwrap_or(found.usual_timeout()),
            pipelines: Default::default(),
            own_pace: Pace::new(found.slowness()),
            recorder: Mutex::default(),
            receipts: Mutex::default(),
            latest_end: Mutex::new(Instant::now()),
            staged_bytes: AtomicUsize::new(0),
            adapter: found.description,
            adapter_id: found.id,
        })
    }

    pub fn fault(&self) -> Option<&Fault> {
        self.health.fault.get()
    }

    /// Lets wgpu release what was dropped, and reports any fault so far. It does not wait.
    pub fn check(&self) -> Result<()> {
        self.poll(wgpu::PollType::Poll)
    }

    /// Sends off all uploads, and waits for them and for all other work so far.
    pub fn settle(&self) -> Result<()> {
        self.wait_for(self.submit([]))
    }

    /// Marks the device as unusable.
    pub fn fail(&self, reason: impl ToString) -> RenderError {
        self.health.fault.get_or_init(|| Fault::Other(reason.to_string())).into()
    }

    pub fn count_step(&self, submission: &Submission) {
        self.counts.steps.fetch_add(1, Ordering::Relaxed);
        self.counts.longest_step.fetch_max(submission.estimate.as_nanos() as u64, Ordering::Relaxed);
    }

    fn count_novelty(&self) {
        self.counts.novelties.fetch_add(1, Ordering::Relaxed);
    }

    fn submit(&self, commands: impl IntoIterator<Item = wgpu::CommandBuffer>) -> Option<wgpu::SubmissionIndex> {
        self.staged_bytes.store(0, Ordering::Relaxed);
        self.queue.submit(commands)
    }

    fn wait_for(&self, submission_index: Option<wgpu::SubmissionIndex>) -> Result<()> {
        self.fault().map_or(Ok(()), |fault| Err(RenderError::from(fault)))?;
        self.poll(wgpu::PollType::Wait { submission_index, timeout: Some(self.timeout) })
    }

    fn poll(&self, how: wgpu::PollType) -> Result<()> {
        // wgpu panics when it finds the device lost while polling.
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.device.poll(how))) {
            Ok(Ok(_)) => self.fault().map_or(Ok(()), |fault| Err(fault.into())),
            Ok(Err(wgpu::PollError::Timeout)) => {
                Err(self.health.fault.get_or_init(|| Fault::Stalled(self.timeout)).into())
            }
            Ok(Err(error)) => Err(self.fail(error)),
            Err(_) => Err(self.fail("the driver stopped answering")),
        }
    }

    fn count_staged(&self, bytes: usize) {
        if self.staged_bytes.fetch_add(bytes, Ordering::Relaxed) + bytes > MOST_STAGED_BYTES {
            // A fault stays recorded, and is reported by the next wait.
            self.settle().ok();
        }
    }
}

impl Health {
    fn watch(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let fault = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (fault.clone(), fault.clone());
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            on_error.get_or_init(|| match error {
                wgpu::Error::OutOfMemory { .. } => Fault::OutOfMemory,
                other => Fault::Other(other.to_string()),
            });
        }));
        device.set_device_lost_callback(move |reason, message| {
            on_loss.get_or_init(|| match message.to_lowercase().contains("memory") {
                true => Fault::OutOfMemory,
                false => Fault::Other(format!("device lost ({reason:?}) {message}")),
            });
        });
        Self { fault, queue: Some(queue.clone()) }
    }
}

impl Drop for Health {
    /// Dropping a queue waits for its work, which after a fault may never end.
    fn drop(&mut self) {
        if let (Some(_), Some(queue)) = (self.fault.get(), self.queue.take()) {
            std::thread::spawn(move || drop(queue));
        }
    }
}

impl From<&Fault> for RenderError {
    fn from(fault: &Fault) -> Self {
        Self::Device(match fault {
            Fault::Stalled(timeout) => format!("it gave no answer in {timeout:?} (--gpu-timeout)"),
            Fault::OutOfMemory => "the driver ran out of memory".into(),
            Fault::Other(reason) => reason.clone(),
        })
    }
}

/// No lock in this crate guards a state that a panic could leave half-changed.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
