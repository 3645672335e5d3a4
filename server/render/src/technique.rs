//! What a technique has to do, and the one place where each is registered.

use std::rc::Rc;

use farlight_protocol::Technique;
use farlight_scenes::View;

use crate::gpu::{Gpu, Target};
use crate::{Result, raster};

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
    Ok(match &view.request.technique {
        Technique::Raster(options) => Box::new(raster::Rasterizer::new(gpu, view, band, options)?),
    })
}

pub fn prepare(_view: &View) {}

/// Rows that a band needs beyond its own, because the technique looks at neighbouring pixels.
pub fn margin(_view: &View) -> u32 {
    64
}

impl Band {
    pub fn size(&self) -> [u32; 2] {
        [self.width, self.rows]
    }
}
