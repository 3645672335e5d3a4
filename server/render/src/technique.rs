//! What a technique has to do, and the one place where each is registered.

use std::rc::Rc;

use farlight_protocol::Technique;
use farlight_protocol::stream::Counters;
use farlight_scenes::View;

use crate::gpu::{Gpu, Target};
use crate::{Result, cpu, film, raster, trace};

/// The rows of the picture that are being made.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    pub width: u32,
    pub top: u32,
    pub rows: u32,
    /// The first and one past the last of its own rows that end up in the picture. The rest is margin.
    pub kept: (u32, u32),
}

/// The sum of some samples in linear light, multiplied by their alpha.
pub struct Exposure {
    pub sums: Rc<Target>,
    pub samples: u32,
}

/// A GPU technique at work on one band.
pub trait Work {
    /// Submits at least one and at most `most` of its smallest pieces of work, and says how many.
    fn advance(&mut self, gpu: &Gpu, most: u32) -> Result<u32>;

    /// The samples that every pixel has.
    fn samples(&self) -> u32;

    fn exposure(&mut self, gpu: &Gpu) -> Result<Exposure>;
}

pub enum Job {
    Gpu(Box<dyn Work>),
    Cpu(Box<cpu::Job>),
}

/// `gpu` is the error to give if one is needed and there is none.
pub fn begin(gpu: Result<&Gpu>, view: &View, band: Band) -> Result<Job> {
    let on_cpu = |method| cpu::Job::new(view, band, method).map(|job| Job::Cpu(Box::new(job)));
    let tracer = |gpu, is_path_tracer, bounces, denoise| {
        trace::Tracer::new(gpu, view, band, trace::Options { is_path_tracer, bounces, denoise })
            .map(|tracer| Job::Gpu(Box::new(tracer)))
    };
    match view.technique() {
        _ if !view.request.display.shows_surfaces() => on_cpu(None),
        Technique::Raster(options) => Ok(Job::Gpu(Box::new(raster::Rasterizer::new(gpu?, view, band, options)?))),
        Technique::Raytrace(options) => tracer(gpu?, false, options.bounces, options.denoise),
        Technique::Pathtrace(options) => tracer(gpu?, true, options.bounces, options.denoise),
        Technique::Software(options) => on_cpu(Some(Box::new(cpu::Pipeline::new(band, options.fill)))),
        Technique::Raycast(options) => on_cpu(Some(Box::new(cpu::RayCaster::new(*options)))),
    }
}

/// The work that can be done before a frame takes its turn: building the trees that rays need.
pub fn prepare(view: &View) {
    let needs_trees = match view.technique() {
        Technique::Raster(_) | Technique::Software(_) => false,
        Technique::Raytrace(_) | Technique::Pathtrace(_) => true,
        Technique::Raycast(options) => options.bvh,
    };
    if needs_trees && view.request.display.shows_surfaces() {
        view.model.instances.iter().for_each(|instance| _ = instance.mesh.bvh());
        view.model.bvh();
    }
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

impl Band {
    pub fn size(&self) -> [u32; 2] {
        [self.width, self.rows]
    }
}
