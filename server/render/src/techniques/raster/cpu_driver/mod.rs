//! Help for drivers that run on the CPU.

pub mod fine_meshes;
pub mod shadow_patches;
pub mod sieve;
pub mod visibility;
