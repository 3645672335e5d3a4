//! Help for drivers that run on the CPU. It changes no picture, and a reader of the rasteriser can pass it over.

mod fine_meshes;
mod occlusion;
mod placing;
mod prepared_meshes;
pub mod shadow_patches;
mod sieve;
mod visibility;

use farlight_scenes::View;
pub use placing::is_mostly_fine;
use prepared_meshes::PreparedMeshes;

use super::draws::{Draws, Meshes, PlainMeshes, Style};
use crate::Result;
use crate::band::Band;
use crate::gpu::Gpu;

/// The driver's profile chooses how they are drawn.
pub fn meshes_for(gpu: &Gpu, view: &View, band: Band, draws: Draws, style: &Style) -> Result<Box<dyn Meshes>> {
    Ok(match gpu.profile.prepares_triangles {
        true => Box::new(PreparedMeshes::new(gpu, view, band, draws, style)?),
        false => Box::new(PlainMeshes::new(gpu, draws, style)),
    })
}
