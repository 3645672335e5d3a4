use crate::frame::Frame;
use crate::gpu::Gpu;
use crate::{AdapterDescription, DriverProfile, MemoryUse, Picture, RenderError, Result, Settings};

/// A frame that loses the device this often is taken to be the cause.
const MOST_RESTARTS: u32 = 2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    pub memory: MemoryUse,
    /// Layers of shadow maps drawn on this device.
    pub shadow_passes: u64,
    pub devices_lost: u64,
}

pub struct Renderer {
    settings: Settings,
    /// Without one, only the CPU techniques work, and the others give this error.
    gpu: Result<Gpu>,
    /// Counts devices, so that a frame can tell that its work was lost with an earlier one.
    generation: u64,
}

impl Renderer {
    pub fn new(settings: Settings) -> Self {
        Self { gpu: Gpu::open(&settings), settings, generation: 0 }
    }

    /// Or why there is none.
    pub fn adapter(&self) -> Result<&AdapterDescription> {
        self.gpu().map(|gpu| &gpu.adapter)
    }

    pub fn profile(&self) -> DriverProfile {
        self.gpu().map_or(DriverProfile::SOFTWARE, |gpu| gpu.profile)
    }

    pub fn statistics(&self) -> Statistics {
        let (memory, shadow_passes) =
            self.gpu().map(|gpu| (gpu.memory.usage(), gpu.shadow_passes.get())).unwrap_or_default();
        Statistics { memory, shadow_passes, devices_lost: self.generation }
    }

    /// Does a short piece of a frame's work. Gives the picture after the last piece.
    pub fn advance(&mut self, frame: &mut Frame) -> Result<Option<Picture>> {
        self.with_device(frame, Frame::advance)
    }

    /// The picture with the samples so far, if there is a whole one yet.
    pub fn preview(&mut self, frame: &mut Frame) -> Result<Option<Picture>> {
        self.with_device(frame, Frame::preview)
    }

    /// Makes a whole frame without pausing.
    pub fn render(&mut self, mut frame: Frame) -> Result<Picture> {
        loop {
            if let Some(picture) = self.advance(&mut frame)? {
                return Ok(picture);
            }
        }
    }

    /// Frees what belonged to scenes that no longer exist, and targets that have long been idle.
    pub fn tidy(&mut self) {
        if let Ok(gpu) = &self.gpu {
            gpu.memory.tidy();
            // wgpu releases what was dropped only when it is polled. A fault shows at the next frame.
            gpu.wait().ok();
        }
    }

    /// Destroys the device as a driver reset would, to try out the recovery from one.
    pub fn lose_device(&self) {
        self.gpu.iter().for_each(|gpu| gpu.device.destroy());
    }

    fn gpu(&self) -> Result<&Gpu> {
        self.gpu.as_ref().map_err(RenderError::clone)
    }

    /// A lost device is replaced, and the frame starts again on the new one.
    fn with_device(
        &mut self,
        frame: &mut Frame,
        work: fn(&mut Frame, Result<&Gpu>) -> Result<Option<Picture>>,
    ) -> Result<Option<Picture>> {
        let is_lost = self.gpu.as_ref().is_ok_and(|gpu| gpu.wait().is_err());
        // A driver that is being reset may need several tries.
        if is_lost || (self.generation > 0 && self.gpu.is_err()) {
            self.generation += u64::from(is_lost);
            self.gpu = Gpu::open(&self.settings);
        }
        frame.move_to(self.generation);
        match work(frame, self.gpu()) {
            Err(RenderError::Device(reason)) if frame.device_faults < MOST_RESTARTS => {
                tracing::warn!(reason, "the GPU device failed and will be rebuilt");
                frame.device_faults += 1;
                Ok(None)
            }
            outcome => outcome,
        }
    }
}
