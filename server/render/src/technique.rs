//! What a technique has to do.

use farlight_protocol::stream::Counters;
use farlight_scenes::{Model, View};

use crate::band::Band;
use crate::film::Exposure;
use crate::gpu::Gpu;
use crate::{Result, cpu, film};

/// It is implemented for the struct of a technique's parameters.
pub trait Technique {
    /// The work that needs no device and serves every later frame too, such as building the trees that rays need.
    fn prepare(&self, _view: &View) {}

    /// Rows beyond a band's own, for the passes that look at neighbouring pixels.
    fn margin(&self) -> u32 {
        0
    }

    /// Roughly the memory that a band of so many pixels takes while it is being made, without the scene.
    fn bytes(&self, view: &View, pixels: u64) -> u64;

    /// `gpu` is the error to give if one is needed and there is none.
    fn begin(&self, gpu: Result<&Gpu>, view: &View, band: Band) -> Result<Job>;
}

/// The preparation of the techniques that cast rays.
pub fn build_trees(model: &Model) {
    model.instances.iter().for_each(|instance| _ = instance.mesh.bvh());
    model.bvh();
}

/// A GPU technique at work on one band.
pub trait Work {
    /// Submits at least one and at most `most` of its smallest pieces of work, and says how many.
    fn advance(&mut self, gpu: &Gpu, most: u32) -> Result<u32>;

    /// The samples that every pixel has.
    fn samples(&self) -> u32;

    /// The share of the pixels that have one more.
    fn partial_sample(&self) -> f32 {
        0.0
    }

    /// Whether work remains once every sample is in.
    fn needs_finishing(&self) -> bool {
        false
    }

    fn exposure(&mut self, gpu: &Gpu) -> Result<Exposure>;
}

pub enum Job {
    Gpu(Box<dyn Work>),
    Cpu(Box<cpu::Job>),
}

impl Job {
    pub fn advance(&mut self, gpu: Result<&Gpu>, most: u32) -> Result<u32> {
        match self {
            Self::Gpu(work) => work.advance(gpu?, most),
            Self::Cpu(job) => Ok(job.advance(most)),
        }
    }

    /// Waits for what was submitted.
    pub fn wait(&self, gpu: Result<&Gpu>) -> Result<()> {
        if matches!(self, Self::Gpu(_)) { gpu?.wait() } else { Ok(()) }
    }

    pub fn samples(&self) -> u32 {
        match self {
            Self::Gpu(work) => work.samples(),
            Self::Cpu(job) => job.samples(),
        }
    }

    /// Samples a pixel on average.
    pub fn mean_samples(&self) -> f32 {
        self.samples() as f32 + if let Self::Gpu(work) = self { work.partial_sample() } else { 0.0 }
    }

    pub fn is_done(&self, wanted_samples: u32) -> bool {
        self.samples() >= wanted_samples && !matches!(self, Self::Gpu(work) if work.needs_finishing())
    }

    /// Appends the band's rows as they are now to `pixels`, and gives the work that went into them.
    pub fn develop(&mut self, gpu: Result<&Gpu>, view: &View, band: Band, pixels: &mut Vec<u8>) -> Result<Counters> {
        match self {
            Self::Gpu(work) => gpu
                .and_then(|gpu| film::develop(gpu, view, band, &work.exposure(gpu)?, pixels))
                .map(|()| Counters::default()),
            Self::Cpu(job) => {
                job.develop(pixels);
                Ok(job.counters())
            }
        }
    }
}
