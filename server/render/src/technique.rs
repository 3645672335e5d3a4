//! What a technique has to do, and the one place where each is registered.

use std::rc::Rc;

use farlight_protocol::Technique;
use farlight_protocol::stream::Counters;
use farlight_scenes::View;

use crate::gpu::{Gpu, Target};
use crate::{Result, cpu, film, ice, raster, trace, user};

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

/// `gpu` is the error to give if one is needed and there is none.
pub fn begin(gpu: Result<&Gpu>, view: &View, band: Band) -> Result<Job> {
    let on_cpu = |method| cpu::Job::new(view, band, method).map(|job| Job::Cpu(Box::new(job)));
    let tracer = |gpu, is_path_tracer, bounces, denoise| {
        trace::Tracer::new(gpu, view, band, trace::Options { is_path_tracer, bounces, denoise }, None)
            .map(|tracer| Job::Gpu(Box::new(tracer)))
    };
    match view.technique() {
        _ if !view.request.display.shows_surfaces() => on_cpu(None),
        Technique::Raster(options) => Ok(Job::Gpu(Box::new(raster::Rasterizer::new(gpu?, view, band, options)?))),
        Technique::Raytrace(options) => tracer(gpu?, false, options.bounces, options.denoise),
        Technique::Pathtrace(options) => tracer(gpu?, true, options.bounces, options.denoise),
        Technique::Software(options) => on_cpu(Some(Box::new(cpu::Pipeline::new(band, options.fill)))),
        Technique::Raycast(options) => on_cpu(Some(Box::new(cpu::RayCaster::new(*options)))),
        Technique::Ice(options) if view.request.shading.is_lit() => {
            Ok(Job::Gpu(Box::new(ice::begin(gpu?, view, band, *options)?)))
        }
        // The debug views show geometry, which is the same whatever it is made of.
        Technique::Ice(_) => tracer(gpu?, false, 0, false),
        Technique::Shader(shader) => Ok(Job::Gpu(Box::new(user::Painter::new(gpu?, view, band, shader)?))),
    }
}

/// The work that can be done before a frame takes its turn: building the trees that rays need.
pub fn prepare(view: &View) {
    let traced = match view.technique() {
        _ if !view.request.display.shows_surfaces() => return,
        Technique::Raster(_) | Technique::Software(_) | Technique::Shader(_) => return,
        Technique::Raycast(options) if !options.bvh => return,
        Technique::Ice(_) if view.request.shading.is_lit() => &view.model.solids().rest,
        Technique::Raytrace(_) | Technique::Pathtrace(_) | Technique::Raycast(_) | Technique::Ice(_) => &view.model,
    };
    traced.instances.iter().for_each(|instance| _ = instance.mesh.bvh());
    traced.bvh();
}

/// Rows beyond a band's own, for the passes that look at neighbouring pixels.
pub fn margin(view: &View) -> u32 {
    match view.technique() {
        // For what is seen through glass.
        Technique::Raster(_) => 64,
        Technique::Raytrace(_) | Technique::Pathtrace(_) => trace::DENOISER_REACH,
        _ => 0,
    }
}

/// Roughly the memory that a pixel takes while it is being made.
pub fn bytes_per_pixel(view: &View) -> u64 {
    match view.technique() {
        Technique::Software(_) | Technique::Raycast(_) => 24,
        Technique::Raytrace(_) | Technique::Pathtrace(_) => 120,
        Technique::Raster(_) if view.request.sample_count() == 1 => 20,
        Technique::Raster(_) | Technique::Ice(_) | Technique::Shader(_) => 52,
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

impl Band {
    pub fn size(&self) -> [u32; 2] {
        [self.width, self.rows]
    }
}
