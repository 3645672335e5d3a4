//! Help for drivers that run on the CPU. It changes no picture, and a reader of the rasteriser can pass it over.

mod fine_meshes;
mod occlusion;
mod placing;
mod prepared_meshes;
pub mod shadow_patches;
mod sieve;
mod visibility;

pub use placing::is_mostly_fine;
pub use prepared_meshes::PreparedMeshes;
