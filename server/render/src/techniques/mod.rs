//! The techniques, a folder each. `registry.rs` says which one a view gets.

pub mod ice;
pub mod raster;
pub mod raycast;
pub mod shader;
pub mod software;
pub mod trace;
