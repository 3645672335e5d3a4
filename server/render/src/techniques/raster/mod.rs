//! The `raster` technique. The scene is drawn once with several samples in each pixel, or once for each sample.

mod backdrops;
mod cascades;
mod contact_shadow;
mod cpu_driver;
mod draws;
mod occlusion;
mod rasterizer;
mod shaders;
mod shadow_cache;
mod shadow_layout;
mod shadow_maps;
mod shadow_pass;
mod targets;
mod variant;

use farlight_protocol::Raster;
use farlight_scenes::View;

use self::rasterizer::Rasterizer;
use self::shadow_maps::chosen_map_bytes;
#[cfg(test)]
pub use self::{
    contact_shadow::CONTACT,
    occlusion::SEARCH,
    shaders::{RASTER, RASTER_WITH_ARRAY},
    shadow_pass::{SHADOW_PASS, TINT_PASS},
    targets::RESOLVE,
};
use crate::Result;
use crate::band::Band;
use crate::gpu::{DriverProfile, Gpu};
use crate::technique::{Begun, Technique};
use crate::uniforms::has_occlusion;

impl Technique for Raster {
    /// For what is seen through glass.
    fn margin(&self) -> u32 {
        64
    }

    fn bytes(&self, view: &View, pixels: u64) -> u64 {
        let occluded =
            if has_occlusion(view) { pixels.min(DriverProfile::HARDWARE.occlusion_pixels.into()) } else { 0 };
        pixels * if view.request.sample_count() == 1 { 20 } else { 52 }
            + occluded * occlusion::PIXEL_BYTES
            + chosen_map_bytes(view, self.shadows)
    }

    fn begin(&self, gpu: Result<&Gpu>, view: &View, band: Band) -> Result<Begun> {
        Ok(Begun::Gpu(Box::new(Rasterizer::new(gpu?, view, band, self)?)))
    }
}
