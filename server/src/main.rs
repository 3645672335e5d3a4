//! The `farlight` program.

mod accounts;
mod app;
mod audience;
mod blocking;
mod commands;
mod engine;
mod http;
mod jobs;
mod lab;
mod library;
mod options;
mod probe;
mod problem;
mod sandbox;
mod scheduler;
mod spreadsheet;
mod store;
mod stream;
mod studio;

use std::io::IsTerminal;
use std::process::ExitCode;
use std::sync::{Mutex, MutexGuard, PoisonError};

use tracing_subscriber::EnvFilter;

use crate::commands::Failure;
use crate::options::{Command, LogFormat};

fn main() -> ExitCode {
    silence_display_probe();
    keep_freed_memory();
    // NATS and `render --server` share one TLS library. It fails only if this was done before.
    #[allow(deprecated, reason = "the other provider takes minutes to build, and on some systems needs CMake or NASM")]
    async_nats::rustls::crypto::ring::default_provider().install_default().ok();
    let outcome = options::parse().and_then(|command| {
        start_logging(command.log_format());
        sandbox::try_imports_apart()?;
        match command {
            Command::Serve(options) => commands::serve(*options),
            Command::Render(options) => commands::render(*options),
            Command::Worker(options) => commands::worker(*options),
            Command::User(options) => commands::user(options),
            Command::Backup(options) => commands::backup(&options),
            Command::Restore(options) => commands::restore(&options),
            Command::Check(data) => commands::check(&data),
            Command::Doctor(options) => commands::doctor(&options),
            Command::Completions { shell } => commands::completions(shell),
            Command::ShaderProcess(options) => sandbox::run_child(&options),
            Command::ImportProcess => sandbox::run_trial(),
        }
    });
    outcome.map_or_else(
        |error| {
            eprintln!("farlight: {error:#}");
            Failure::exit_code(&error)
        },
        |()| ExitCode::SUCCESS,
    )
}

fn start_logging(format: LogFormat) {
    let usual = || EnvFilter::new("warn,farlight=info,wgpu_hal=error,naga=error");
    let filter = EnvFilter::try_from_env("FARLIGHT_LOG").unwrap_or_else(|_| usual());
    let log = tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr);
    match format {
        LogFormat::Text => log.with_ansi(std::io::stderr().is_terminal()).init(),
        LogFormat::Json => log.json().flatten_event(true).with_span_list(false).init(),
    }
}

/// No lock in this program guards a state that a panic could leave half-changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Every frame takes and frees blocks of megabytes. By default glibc hands each back to the system, and mapping them in
/// again costs a software driver a tenth of its time.
fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it only sets two of the allocator's thresholds, and no other thread has been started yet.
    #[allow(unsafe_code)]
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 16 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 32 << 20);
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
