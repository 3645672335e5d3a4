use std::fmt::Display;

/// Why an upload cannot be used, beginning with the file and the line or JSON path.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct ImportError {
    pub fault: Fault,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Broken,
    TooLarge,
    Unsupported,
}

impl ImportError {
    pub fn broken(message: impl Display) -> Self {
        Self { fault: Fault::Broken, message: message.to_string() }
    }

    pub fn too_large(message: impl Display) -> Self {
        Self { fault: Fault::TooLarge, message: message.to_string() }
    }

    pub fn unsupported(message: impl Display) -> Self {
        Self { fault: Fault::Unsupported, message: message.to_string() }
    }

    /// Puts the place in front of the message.
    pub fn at(self, place: impl Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    pub(crate) fn at_line(self, line: usize) -> Self {
        self.at(format_args!("line {line}"))
    }
}
