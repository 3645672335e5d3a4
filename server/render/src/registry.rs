//! The one place where each technique is registered.

use farlight_protocol::Technique as Choice;
use farlight_scenes::View;

use crate::Result;
use crate::band::Band;
use crate::cpu;
use crate::gpu::Gpu;
use crate::technique::{Begun, Technique};

pub fn technique_of(view: &View) -> &dyn Technique {
    match view.technique() {
        _ if !view.request.display.shows_surfaces() => &BackgroundAlone,
        Choice::Raster(raster) => raster,
        Choice::Raytrace(raytrace) => raytrace,
        Choice::Pathtrace(pathtrace) => pathtrace,
        Choice::Software(software) => software,
        Choice::Raycast(raycast) => raycast,
        Choice::Ice(ice) => ice,
        Choice::Shader(shader) => shader,
    }
}

/// For a display of edges alone, which are drawn over the finished picture.
struct BackgroundAlone;

impl Technique for BackgroundAlone {
    fn bytes(&self, _view: &View, pixels: u64) -> u64 {
        cpu::BYTES_A_PIXEL * pixels
    }

    fn begin(&self, _gpu: Result<&Gpu>, view: &View, band: Band) -> Result<Begun> {
        Ok(Begun::Cpu(cpu::Job::new(view, band, None)?))
    }
}
