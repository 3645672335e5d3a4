//! What naga and wgpu object to, in words for the shader's author.

use std::error::Error;

use farlight_protocol::Diagnostic;
use naga::valid::{Capabilities, ValidationError, ValidationFlags, Validator};

pub fn validate(module: &naga::Module) -> Result<(), Box<naga::WithSpan<ValidationError>>> {
    Validator::new(ValidationFlags::all(), Capabilities::default()).validate(module).map(drop)
}

pub fn unsupported(error: &dyn Error) -> Diagnostic {
    Diagnostic::unplaced(format!("the shader uses something that Farlight cannot run: {}", root_cause(error)))
}

pub fn root_cause(error: &dyn Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}
