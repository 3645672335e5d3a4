//! The `shader` technique: users' own code. A compiler can crash on it, so all of this belongs in a process of its own.

mod budget;
mod compiler;
mod faults;
mod glsl;
mod inputs;
mod painter;
mod program;
mod sliders;
mod source;
mod weight;
mod wgsl;

use farlight_protocol::Shader;
use farlight_scenes::View;

pub use self::compiler::check_shader;
#[cfg(test)]
pub use self::compiler::compile;
use self::painter::Painter;
use crate::Result;
use crate::band::Band;
use crate::gpu::Gpu;
use crate::technique::{Begun, Technique};

impl Technique for Shader {
    fn bytes(&self, _view: &View, pixels: u64) -> u64 {
        52 * pixels
    }

    fn begin(&self, gpu: Result<&Gpu>, view: &View, band: Band) -> Result<Begun> {
        Ok(Begun::Gpu(Box::new(Painter::new(gpu?, view, band, self)?)))
    }
}
