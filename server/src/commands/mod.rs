mod backup;
mod doctor;
mod render;
mod serve;
mod user;
mod worker;

use std::fmt;
use std::process::ExitCode;

use anyhow::Result;
use clap::CommandFactory;

pub use self::backup::{backup, check, restore};
pub use self::doctor::doctor;
pub use self::render::render;
pub use self::serve::serve;
pub use self::user::user;
pub use self::worker::worker;
use crate::engine::Engine;
use crate::problem::Problem;

/// An error with an exit code of its own. All others have 1, and clap gives 2 for wrong usage.
#[derive(Debug)]
pub enum Failure {
    Usage(String),
    /// A model or a request is at fault.
    Refused(String),
    /// The server cannot be reached, or does not accept the token.
    Unreachable(String),
}

impl Failure {
    pub fn exit_code(error: &anyhow::Error) -> ExitCode {
        ExitCode::from(match error.downcast_ref() {
            None => 1,
            Some(Self::Usage(_)) => 2,
            Some(Self::Refused(_)) => 3,
            Some(Self::Unreachable(_)) => 4,
        })
    }

    fn of_status(status: u16, detail: String) -> anyhow::Error {
        match status {
            401 | 403 => Self::Unreachable(detail).into(),
            400..500 => Self::Refused(detail).into(),
            _ => anyhow::Error::msg(detail),
        }
    }

    fn of(problem: impl Into<Problem>) -> anyhow::Error {
        let Problem { status, detail, .. } = problem.into();
        Self::of_status(status, detail)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Usage(text) | Self::Refused(text) | Self::Unreachable(text)) = self;
        formatter.write_str(text)
    }
}

impl std::error::Error for Failure {}

pub fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut crate::options::Command::command(), "farlight", &mut script);
    Ok(std::io::Write::write_all(&mut std::io::stdout(), &script)?)
}

/// Whoever started the program may have stopped reading, which is no reason to end it.
fn announce(line: impl fmt::Display) {
    use std::io::Write;
    writeln!(std::io::stdout(), "{line}").ok();
}

fn announce_adapter(engine: &Engine) {
    if let Err(advice) = engine.cards.first() {
        announce(format!("Note: {advice}."));
    }
    for card in engine.cards.all() {
        announce(format!("Rendering on {} with the {} profile", card.adapter, card.profile.name));
        if card.adapter.is_software {
            announce("This is a software adapter: the CPU does the rendering, so frames are slower than on a GPU.");
        }
    }
}

/// Listens from now on for Ctrl-C, and for the signal with which systemd and Docker stop a service.
fn stop_signal() -> Result<impl Future<Output = ()>> {
    #[cfg(unix)]
    {
        use tokio::signal::unix::{SignalKind, signal};
        let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
        Ok(async move {
            tokio::select! {
                _ = terminate.recv() => {}
                _ = interrupt.recv() => {}
            }
        })
    }
    #[cfg(not(unix))]
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
