//! One device, with its memory budget and its pipelines.

mod adapter;
mod bindings;
mod memory;
mod passes;
mod pipelines;
mod profile;
mod resources;
mod shader;
pub mod structs;

use std::cell::Cell;
use std::sync::{Arc, OnceLock};

pub use adapter::{AdapterDescription, NO_ADAPTER_ADVICE, adapters};
pub use bindings::{Binding, Layout, Resource};
pub use memory::{Key, Memory, MemoryUse};
pub use passes::begin_pass;
pub use pipelines::{Constants, Depth, Recipe};
pub use profile::DriverProfile;
pub use resources::{Target, TextureSpec};
pub(crate) use shader::shader;
pub use shader::{Shader, WHOLE_TARGET};

use crate::{RenderError, Result};

/// Uploads wait in staging memory until a submission, and running out of that loses the device.
const MOST_STAGED_BYTES: usize = 64 << 20;

#[derive(Clone, Debug)]
pub struct Settings {
    /// Part of an adapter's name, or its number in [`crate::adapters`]. By default the best one.
    pub adapter: Option<String>,
    /// Bytes of GPU memory that scenes, shadow maps and targets may take together.
    pub memory_budget: u64,
    /// This process may crash or be killed without harm, so it may compile and run users' shaders.
    pub is_sandboxed: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { adapter: None, memory_budget: 4 << 30, is_sandboxed: false }
    }
}

pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub adapter: AdapterDescription,
    pub profile: DriverProfile,
    pub memory: Memory,
    pub shadow_passes: Cell<u64>,
    pub is_sandboxed: bool,
    pipelines: pipelines::Cache,
    staged_bytes: Cell<usize>,
    /// The first thing that went wrong. After it the device is not trusted.
    fault: Arc<OnceLock<String>>,
}

impl Gpu {
    pub fn open(settings: &Settings) -> Result<Self> {
        let (adapter, description) = adapter::choose(settings.adapter.as_deref())?;
        // The default limits, so that what works here works on Vulkan, Metal and DX12.
        let descriptor = wgpu::DeviceDescriptor { label: Some("farlight"), ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| RenderError::NoAdapter(format!("{} cannot be used: {error}", description.name)))?;
        let fault = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (fault.clone(), fault.clone());
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| drop(on_error.set(error.to_string()))));
        device.set_device_lost_callback(move |reason, message| {
            drop(on_loss.set(format!("device lost ({reason:?}) {message}")))
        });
        let memory = Memory::new(settings.memory_budget);
        Ok(Self {
            device,
            queue,
            profile: if description.is_software { DriverProfile::SOFTWARE } else { DriverProfile::HARDWARE },
            adapter: description,
            memory,
            shadow_passes: Cell::new(0),
            is_sandboxed: settings.is_sandboxed,
            pipelines: Default::default(),
            staged_bytes: Cell::new(0),
            fault,
        })
    }

    pub fn submit(&self, label: &str, record: impl FnOnce(&mut wgpu::CommandEncoder)) {
        let mut encoder = self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some(label) });
        record(&mut encoder);
        self.queue.submit([encoder.finish()]);
        self.staged_bytes.set(0);
    }

    /// Waits for all submitted work, and reports any fault so far.
    pub fn wait(&self) -> Result<()> {
        // wgpu panics when it finds the device lost while polling.
        let poll = std::panic::AssertUnwindSafe(|| self.device.poll(wgpu::PollType::wait_indefinitely()));
        match std::panic::catch_unwind(poll) {
            Ok(Ok(_)) => self.fault.get().map_or(Ok(()), |fault| Err(RenderError::Device(fault.clone()))),
            Ok(Err(error)) => Err(self.fail(error)),
            Err(_) => Err(self.fail("the driver stopped answering")),
        }
    }

    /// Marks the device as unusable.
    pub fn fail(&self, reason: impl ToString) -> RenderError {
        RenderError::Device(self.fault.get_or_init(|| reason.to_string()).clone())
    }

    fn count_staged(&self, bytes: usize) {
        self.staged_bytes.set(self.staged_bytes.get() + bytes);
        if self.staged_bytes.get() > MOST_STAGED_BYTES {
            self.submit("uploads", |_| {});
            // A fault stays recorded, and is reported at the end of the step.
            self.wait().ok();
        }
    }
}
