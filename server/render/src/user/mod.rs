//! The `shader` technique: users' own code. A compiler can crash on it, so all of this belongs in a process of its own.

mod budget;
mod glsl;
mod painter;
mod sliders;
mod source;
mod wgsl;

use std::error::Error;

use farlight_protocol::{Diagnostic, Language, Shader, Uniform};
use naga::valid::{Capabilities, ValidationError, ValidationFlags, Validator};

pub use self::painter::Painter;
use self::source::Source;
use crate::Result;

struct Compiled {
    /// The fragment stage is in the first, and any vertex stage in the last.
    modules: Vec<naga::Module>,
    uniforms: Vec<Uniform>,
}

/// Compiles a shader without running it, and gives the uniforms that it declares.
pub fn check_shader(shader: &Shader) -> Result<Vec<Uniform>> {
    compile(shader).map(|compiled| compiled.uniforms)
}

fn compile(shader: &Shader) -> Result<Compiled> {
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

fn validate(module: &naga::Module) -> Result<(), Box<naga::WithSpan<ValidationError>>> {
    Validator::new(ValidationFlags::all(), Capabilities::default()).validate(module).map(drop)
}

fn unsupported(error: &dyn Error) -> Diagnostic {
    Diagnostic::unplaced(format!("the shader uses something that Farlight cannot run: {}", root_cause(error)))
}

fn root_cause(error: &dyn Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}
