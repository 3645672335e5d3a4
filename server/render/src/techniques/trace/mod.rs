//! The `raytrace` and `pathtrace` techniques, which are one shader with two ways of choosing the next ray.

mod denoise;
mod heap;
mod layout;
mod panorama;
mod texels;
mod tracer;

use farlight_protocol::{Pathtrace, Raytrace};
use farlight_scenes::View;

#[cfg(test)]
pub use self::denoise::DENOISE;
pub use self::tracer::{Extension, Options, TRACE, Tracer, Transport};
use crate::Result;
use crate::band::Band;
use crate::gpu::Gpu;
use crate::technique::{Begun, Technique, build_trees};

impl From<Raytrace> for Options {
    fn from(Raytrace { bounces, denoise }: Raytrace) -> Self {
        Self { transport: Transport::Reflections, bounces, denoise }
    }
}

impl From<Pathtrace> for Options {
    fn from(Pathtrace { bounces, denoise }: Pathtrace) -> Self {
        Self { transport: Transport::Paths, bounces, denoise }
    }
}

/// The parameters of either technique.
trait Traced: Copy + Into<Options> {}

impl Traced for Raytrace {}
impl Traced for Pathtrace {}

impl<Parameters: Traced> Technique for Parameters {
    fn prepare(&self, view: &View) {
        build_trees(&view.model);
    }

    fn margin(&self) -> u32 {
        denoise::REACH
    }

    fn bytes(&self, _view: &View, pixels: u64) -> u64 {
        120 * pixels
    }

    fn begin(&self, gpu: Result<&Gpu>, view: &View, band: Band) -> Result<Begun> {
        Ok(Begun::Gpu(Box::new(Tracer::new(gpu?, view, band, (*self).into(), None)?)))
    }
}
