//! From a user's source to naga's modules.

use farlight_protocol::{Language, Shader, Uniform};

use super::faults::{unsupported, validate};
use super::source::Source;
use super::{budget, glsl, sliders, wgsl};
use crate::Result;

pub struct Compiled {
    /// The fragment stage is in the first, and any vertex stage in the last.
    pub modules: Vec<naga::Module>,
    pub uniforms: Vec<Uniform>,
}

/// Compiles a shader without running it, and gives the uniforms that it declares.
pub fn check_shader(shader: &Shader) -> Result<Vec<Uniform>> {
    compile(shader).map(|compiled| compiled.uniforms)
}

pub fn compile(shader: &Shader) -> Result<Compiled> {
    let mut source = Source::new(&shader.source, shader.language)?;
    let uniforms = sliders::declare(&mut source)?;
    let mut modules = match shader.language {
        Language::Glsl => glsl::compile(&mut source, shader.mode)?,
        Language::Wgsl => vec![wgsl::compile(&mut source, shader.mode, &uniforms)?],
    };
    for module in &mut modules {
        budget::bound_loops(module);
        validate(module).map_err(|error| unsupported(error.as_inner()))?;
    }
    Ok(Compiled { modules, uniforms })
}
