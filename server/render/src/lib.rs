//! Makes pictures of Farlight's scenes: on the GPU, or for study on the CPU.
//!
//! A [`Renderer`] owns one device and stays on one thread. A [`Frame`] is made in short steps, so that the caller
//! can take turns among many, and [`encode`] turns its pixels into a file on any other thread.

mod cpu;
pub mod difference;
mod encode;
mod error;
mod film;
mod frame;
mod gpu;
mod ice;
mod jpeg;
mod raster;
mod renderer;
mod resident;
mod sampling;
mod shaders;
mod technique;
mod trace;
mod uniforms;
mod user;

pub use encode::{Picture, encode};
pub use error::RenderError;
pub use frame::Frame;
pub use gpu::{AdapterDescription, MemoryUse, NO_ADAPTER_ADVICE, adapters};
pub use renderer::{Renderer, Settings, Statistics};
pub use resident::gpu_bytes;
pub use user::check_shader;

type Result<T, E = RenderError> = std::result::Result<T, E>;
