//! What a technique has to do, and the one place where each is registered.

use std::rc::Rc;

use farlight_protocol::Technique;
use farlight_scenes::View;

use crate::gpu::{Gpu, Target};
use crate::{Result, raster, trace};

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

/// A technique at work on one band.
pub trait Work {
    /// Submits at least one and at most `most` of its smallest pieces of work, and says how many.
    fn advance(&mut self, gpu: &Gpu, most: u32) -> Result<u32>;

    /// The samples that every pixel has.
    fn samples(&self) -> u32;

    fn exposure(&mut self, gpu: &Gpu) -> Result<Exposure>;
}

pub fn begin(gpu: &Gpu, view: &View, band: Band) -> Result<Box<dyn Work>> {
    let tracer = |is_path_tracer, bounces, denoise| {
        trace::Tracer::new(gpu, view, band, trace::Options { is_path_tracer, bounces, denoise })
    };
    Ok(match &view.request.technique {
        Technique::Raster(options) => Box::new(raster::Rasterizer::new(gpu, view, band, options)?),
        Technique::Raytrace(options) => Box::new(tracer(false, options.bounces, options.denoise)?),
        Technique::Pathtrace(options) => Box::new(tracer(true, options.bounces, options.denoise)?),
    })
}

/// The work that needs no GPU.
pub fn prepare(view: &View) {
    match view.request.technique {
        Technique::Raster(_) => {}
        Technique::Raytrace(_) | Technique::Pathtrace(_) => trace::prepare(view),
    }
}

impl Band {
    pub fn size(&self) -> [u32; 2] {
        [self.width, self.rows]
    }
}
