//! One adapter, shared by all threads. When its device fails, another is opened on the same adapter.

use std::any::Any;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use farlight_scenes::{Identity, Model, View};

use crate::gpu::{Fault, Gpu, Key, lock, pipelines_built_here};
use crate::registry::technique_of;
use crate::resident::identity_of_scene;
use crate::{AdapterDescription, CardSettings, DriverProfile, Frame, MemoryUse, RenderError, Result, rehearsal};

/// A stall is reported for this long after the device was rebuilt, so that a monitor gets to see it.
const STALL_REPORTED_FOR: Duration = Duration::from_secs(5);
/// For another thread to open a device, which a wedged driver may never let it.
const LONGEST_REBUILD: Duration = Duration::from_secs(20);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    pub memory: MemoryUse,
    /// Layers of shadow maps drawn on this device.
    pub shadow_passes: u64,
    pub devices_lost: u64,
}

/// Of the steps that have been sent to this device.
#[derive(Clone, Copy, Debug, Default)]
pub struct Steps {
    pub count: u64,
    pub longest_estimate: Duration,
}

pub struct Card {
    pub adapter: AdapterDescription,
    pub profile: DriverProfile,
    /// A first guess at its time for any work, beside a mid-range card's.
    pub slowness: f32,
    pub has_timestamps: bool,
    /// The tracers use its ray queries.
    pub has_ray_queries: bool,
    pub has_texture_arrays: bool,
    pub memory_budget: u64,
    /// They select this adapter and no other.
    pub settings: CardSettings,
    state: Mutex<State>,
    rebuilt: Condvar,
    devices_lost: AtomicU64,
}

struct State {
    /// Or why there is none.
    gpu: Result<Arc<Gpu>>,
    latest_stall: Option<(Instant, RenderError)>,
    is_being_rebuilt: bool,
}

impl Card {
    pub fn open(settings: &CardSettings) -> Result<Self> {
        let gpu = Gpu::open(settings)?;
        Ok(Self {
            adapter: gpu.adapter.clone(),
            profile: gpu.profile,
            slowness: gpu.slowness,
            has_timestamps: gpu.has_timestamps(),
            has_ray_queries: gpu.has_ray_queries(),
            has_texture_arrays: gpu.has_texture_arrays(),
            memory_budget: gpu.memory.full_budget,
            settings: CardSettings { adapter: Some(gpu.adapter_id.clone()), ..settings.clone() },
            state: Mutex::new(State { gpu: Ok(Arc::new(gpu)), latest_stall: None, is_being_rebuilt: false }),
            rebuilt: Condvar::new(),
            devices_lost: AtomicU64::new(0),
        })
    }

    /// What this card needs of [`Frame::prepare`].
    pub fn prepare(&self, view: &View) {
        technique_of(view).prepare(view, self.has_ray_queries);
    }

    /// Does what is slow about a frame's next band: uploading its scene, and compiling its pipelines. Other frames'
    /// steps go on meanwhile.
    pub fn begin(&self, frame: &mut Frame) -> Result<()> {
        let gpu = self.working_gpu();
        let steps_of_others = || gpu.as_ref().map_or(0, |gpu| gpu.counts.frame_steps.load(Ordering::Relaxed));
        let (built, steps) = (pipelines_built_here(), steps_of_others());
        frame.begin(gpu.clone())?;
        let would_hold_others_up = pipelines_built_here() > built && steps_of_others() > steps;
        if would_hold_others_up && gpu.is_ok_and(|gpu| gpu.profile.rehearses_pipelines) {
            // The frame does not depend on it.
            rehearsal::rehearse(&self.settings, frame).ok();
        }
        Ok(())
    }

    pub fn has_scene(&self, model: &Model) -> bool {
        self.gpu().is_ok_and(|gpu| gpu.memory.has_any_of(identity_of_scene(model)))
    }

    /// Counts what another process holds on this card in the budget, for as long as `owner` exists. If nobody else
    /// has `holder` when room is needed, it is dropped.
    pub fn count_apart<T: Any + Send + Sync>(&self, owner: &Identity, bytes: u64, holder: Arc<T>) -> Result<()> {
        self.gpu()?.memory.recount(&Key::of("the shader's picture", owner, ()), bytes, holder)
    }

    /// Whether it has a device.
    pub fn is_up(&self) -> bool {
        self.gpu().is_ok()
    }

    /// Fails while it has no working device, and for a few seconds after a stall.
    pub fn health(&self) -> Result<()> {
        let state = lock(&self.state);
        let fault = state.gpu.as_ref().map_err(RenderError::clone)?.fault().map(RenderError::from);
        let stall = state.latest_stall.clone().filter(|(time, _)| time.elapsed() < STALL_REPORTED_FOR);
        fault.or(stall.map(|(_, stall)| stall)).map_or(Ok(()), Err)
    }

    pub fn statistics(&self) -> Statistics {
        let of_device = |gpu: Arc<Gpu>| (gpu.memory.usage(), gpu.counts.shadow_passes.load(Ordering::Relaxed));
        let (memory, shadow_passes) = self.gpu().map(of_device).unwrap_or_default();
        Statistics { memory, shadow_passes, devices_lost: self.devices_lost.load(Ordering::Relaxed) }
    }

    pub fn steps(&self) -> Steps {
        let of_device = |gpu: Arc<Gpu>| Steps {
            count: gpu.counts.steps.load(Ordering::Relaxed),
            longest_estimate: Duration::from_nanos(gpu.counts.longest_step.load(Ordering::Relaxed)),
        };
        self.gpu().map(of_device).unwrap_or_default()
    }

    /// Frees what belonged to scenes that no longer exist and targets that have long been idle, and replaces a
    /// device that has failed.
    pub fn tidy(&self) {
        self.gpu().iter().for_each(|gpu| gpu.memory.tidy());
        self.working_gpu().ok();
    }

    /// Destroys the device as a driver reset would, to try out the recovery from one.
    pub fn lose_device(&self) {
        self.gpu().iter().for_each(|gpu| gpu.device.destroy());
    }

    fn gpu(&self) -> Result<Arc<Gpu>> {
        lock(&self.state).gpu.clone()
    }

    fn working_gpu(&self) -> Result<Arc<Gpu>> {
        self.gpu().iter().for_each(|gpu| drop(gpu.check()));
        let mut state = lock(&self.state);
        if state.is_being_rebuilt {
            let waited = self.rebuilt.wait_timeout_while(state, LONGEST_REBUILD, |state| state.is_being_rebuilt);
            return waited.unwrap_or_else(PoisonError::into_inner).0.gpu.clone();
        }
        let fault = match &state.gpu {
            Ok(gpu) if gpu.fault().is_none() => return Ok(gpu.clone()),
            failed => failed.as_ref().ok().and_then(|gpu| gpu.fault().cloned()),
        };
        // Until there is a new device, the fault stands in its place.
        let failed = fault.as_ref().and_then(|fault| std::mem::replace(&mut state.gpu, Err(fault.into())).ok());
        state.is_being_rebuilt = true;
        drop(state);

        let opened = self.reopen(fault.as_ref().zip(failed.map(|gpu| gpu.memory.usage().bytes)));
        let mut state = lock(&self.state);
        if let Some(fault @ Fault::Stalled(_)) = &fault {
            state.latest_stall = Some((Instant::now(), fault.into()));
        }
        (state.gpu, state.is_being_rebuilt) = (opened.clone(), false);
        self.rebuilt.notify_all();
        opened
    }

    /// `lost` is what has just happened to the device before, and the bytes that it held. Else this is a further try.
    fn reopen(&self, lost: Option<(&Fault, u64)>) -> Result<Arc<Gpu>> {
        if let Some((fault, _)) = lost {
            tracing::warn!("{} is being rebuilt: {}", self.adapter, RenderError::from(fault));
            self.devices_lost.fetch_add(1, Ordering::Relaxed);
        }
        let opened = Gpu::open(&self.settings).map(Arc::new).map_err(|_| {
            let advice = "no other adapter takes its place. Check the driver, and restart the server if this stays";
            RenderError::Device(format!("{} was lost and has not come back; {advice}", self.adapter))
        });
        match (&opened, lost) {
            (Err(error), Some(_)) => tracing::error!("{error}"),
            (Ok(_), None) => tracing::warn!("{} has come back", self.adapter),
            (Ok(gpu), Some((Fault::OutOfMemory, bytes))) => {
                gpu.memory.limit_to((bytes / 4 * 3).max(self.memory_budget / 8))
            }
            _ => {}
        }
        opened
    }
}
