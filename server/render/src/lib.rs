//! Makes pictures of Farlight's scenes: on the GPU, or for study on the CPU.
//!
//! A [`Renderer`] owns one device and stays on one thread. A [`Frame`] is made in short steps, so that the caller
//! can take turns among many, and [`encode`] turns its pixels into a file on any other thread.

mod band;
mod cpu;
pub mod difference;
mod encode;
mod error;
mod film;
mod frame;
mod gpu;
mod jpeg;
mod overlay;
mod registry;
mod renderer;
mod resident;
mod sampling;
mod technique;
mod techniques;
mod uniforms;

pub use encode::{Picture, encode};
pub use error::RenderError;
use error::Result;
pub use frame::Frame;
pub use gpu::{AdapterDescription, DriverProfile, MemoryUse, NO_ADAPTER_ADVICE, Settings, adapters};
pub use renderer::{Renderer, Statistics};
pub use resident::gpu_bytes;
pub use techniques::shader::check_shader;
