use farlight_protocol::Diagnostic;

pub type Result<T, E = RenderError> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RenderError {
    /// There is no adapter, or none by the name asked for.
    #[error("{0}")]
    NoAdapter(String),
    /// It may fit once other frames have finished.
    #[error(
        "{what} needs {} MiB of GPU memory, and {} MiB of the budget of {} MiB are free. Ask for a smaller picture \
         or shadow map, or start the server with a larger --gpu-memory",
        needed.div_ceil(1 << 20), free >> 20, budget >> 20
    )]
    OverBudget { what: &'static str, needed: u64, free: u64, budget: u64 },
    /// The request is well-formed, but this technique cannot do it.
    #[error("{0}")]
    Unsuitable(String),
    #[error("`source`: {}", .0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("; "))]
    Shader(Vec<Diagnostic>),
    #[error("the GPU failed: {0}")]
    Device(String),
    #[error("the picture could not be encoded: {0}")]
    Encoding(String),
}

impl From<Diagnostic> for RenderError {
    fn from(fault: Diagnostic) -> Self {
        Self::Shader(vec![fault])
    }
}
