//! The `farlight` program.

mod app;
mod commands;
mod http;
mod library;
mod options;
mod problem;
mod scheduler;
mod store;
mod stream;

use std::io::IsTerminal;
use std::process::ExitCode;

use clap::Parser;
use tracing_subscriber::EnvFilter;

use crate::options::Command;

fn main() -> ExitCode {
    silence_display_probe();
    let command = Command::parse();
    let filter =
        EnvFilter::try_from_env("FARLIGHT_LOG").unwrap_or_else(|_| EnvFilter::new("warn,farlight=info,wgpu_hal=error"));
    tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(std::io::stderr)
        .with_ansi(std::io::stderr().is_terminal())
        .init();
    let outcome = match command {
        Command::Serve(options) => commands::serve(options),
        Command::Doctor(options) => commands::doctor(&options),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("farlight: {error:#}");
            ExitCode::FAILURE
        }
    }
}

/// Mesa's device-selection layer asks Wayland for its favourite GPU, and prints errors where there is no desktop.
fn silence_display_probe() {
    if ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT"].iter().all(|name| std::env::var_os(name).is_none()) {
        // SAFETY: no other thread has been started yet.
        #[allow(unsafe_code)]
        unsafe {
            std::env::set_var("NODEVICE_SELECT", "1");
        }
    }
}
