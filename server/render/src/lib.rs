//! Makes pictures of Farlight's scenes: on the GPU, or for study on the CPU.
//!
//! A [`Frame`] is made in short steps, so that the caller can take turns among many. A [`Card`] lets several threads
//! keep one device busy with them, and a [`Renderer`] does one step after another. [`encode`] turns the pixels into a
//! file.

mod band;
mod card;
mod cpu;
pub mod difference;
mod encode;
mod error;
mod film;
mod frame;
mod gpu;
mod jpeg;
mod overlay;
#[cfg(test)]
mod portability;
mod registry;
mod rehearsal;
mod renderer;
mod resident;
mod sampling;
mod technique;
mod techniques;
mod uniforms;

pub use card::{Card, Statistics, Steps};
pub use encode::{Picture, encode};
pub use error::RenderError;
use error::Result;
pub use frame::{Delivery, Flight, Frame, Landing, Need};
pub use gpu::{
    AdapterDescription, CardSettings, DriverProfile, MemoryUse, NO_ADAPTER_ADVICE, Settings, adapters, select_adapters,
};
pub use renderer::Renderer;
pub use resident::gpu_bytes;
pub use techniques::shader::check_shader;
