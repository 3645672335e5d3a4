//! Starts this program again, with bounded memory, for work that may go badly wrong.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

pub fn own_program() -> std::io::Result<PathBuf> {
    // On Linux this is still the running program after an upgrade has replaced its file.
    Some(PathBuf::from("/proc/self/exe")).filter(|path| path.exists()).map_or_else(std::env::current_exe, Ok)
}

/// GPU drivers reserve vast address ranges, so it is the data that is limited and not the address space.
pub fn confine(memory: u64) {
    #[cfg(unix)]
    for (resource, most) in [(rustix::process::Resource::Data, memory), (rustix::process::Resource::Core, 0)] {
        // It fails only where a stricter limit is in force.
        rustix::process::setrlimit(resource, rustix::process::Rlimit { current: Some(most), maximum: Some(most) }).ok();
    }
}

pub fn try_imports_apart() -> Result<()> {
    let program = own_program()?;
    farlight_scenes::hold_trials_with(move || {
        let mut command = Command::new(&program);
        command.arg("import-process");
        command
    });
    Ok(())
}

pub fn run_trial() -> Result<()> {
    Ok(farlight_scenes::serve_trial(confine)?)
}
