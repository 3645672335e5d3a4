//! The `raytrace` and `pathtrace` techniques, which are one shader with two ways of choosing the next ray.

mod denoise;
mod history;
mod panorama;
mod reach;
mod reprojection;
mod rounds;
#[cfg(test)]
mod sampler_tests;
mod scene;
mod stage;
mod sums;
mod tracer;

use farlight_protocol::{Pathtrace, Raytrace};
use farlight_scenes::View;

pub use self::stage::{Extension, Options, TRACE, Transport};
pub use self::tracer::Tracer;
#[cfg(test)]
pub use self::{
    denoise::DENOISE,
    history::HISTORY,
    scene::{RAY_QUERIES, TEXEL_HEAPS, TEXTURE_ARRAY, TREES},
};
use crate::Result;
use crate::band::Band;
use crate::gpu::Gpu;
use crate::technique::{Begun, Technique, build_trees};

impl From<Raytrace> for Options {
    fn from(Raytrace { bounces, denoise }: Raytrace) -> Self {
        Self { transport: Transport::Reflections, bounces, denoise, extension: None }
    }
}

impl From<Pathtrace> for Options {
    fn from(Pathtrace { bounces, denoise }: Pathtrace) -> Self {
        Self { transport: Transport::Paths, bounces, denoise, extension: None }
    }
}

/// The parameters of either technique.
trait Traced: Copy + Into<Options> {}

impl Traced for Raytrace {}
impl Traced for Pathtrace {}

impl<Parameters: Traced> Technique for Parameters {
    fn prepare(&self, view: &View, has_ray_queries: bool) {
        if !has_ray_queries {
            build_trees(&view.model);
        }
    }

    fn margin(&self) -> u32 {
        denoise::REACH + rounds::MOST_CHOICES
    }

    fn carries_light(&self) -> bool {
        true
    }

    fn bytes(&self, view: &View, pixels: u64) -> u64 {
        Tracer::bytes(view, (*self).into(), pixels)
    }

    fn begin(&self, gpu: Result<&Gpu>, view: &View, band: Band) -> Result<Begun> {
        Ok(Begun::Gpu(Box::new(Tracer::new(gpu?, view, band, (*self).into())?)))
    }
}
