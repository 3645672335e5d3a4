//! A fault in a C library, an overflowing stack or an absurd allocation ends a whole process. So a file for the FBX or
//! the USD library is first read in a process of its own, and only one that does no harm there is read here.

use std::io::{Read, Write};
use std::process::{Command, Stdio};
use std::sync::{OnceLock, mpsc};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_bytes::Bytes;

use super::{ImportError, Limits, Result};
use crate::Files;

/// The child has the smaller stack, so that what it survives is safe.
pub(super) const CHILDS_STACK_BYTES: usize = 8 << 20;
const OWN_STACK_BYTES: usize = 64 << 20;
const LEAST_PATIENCE: Duration = Duration::from_secs(20);
const BYTES_A_SECOND: usize = 1 << 20;

type Launcher = Box<dyn Fn() -> Command + Send + Sync>;

static LAUNCHER: OnceLock<Launcher> = OnceLock::new();

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum Trial {
    Fbx,
    Usd,
}

/// The reason for a refusal, and whether that is the file's size.
pub(super) type Verdict = Option<(String, bool)>;

/// Names the command that calls [`crate::serve_trial`]. Without one there are no trials.
pub fn hold_trials_with(launcher: impl Fn() -> Command + Send + Sync + 'static) {
    LAUNCHER.get_or_init(|| Box::new(launcher));
}

/// For the reading that follows a trial.
pub(super) fn on_large_stack<T: Send>(read: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    on_stack(OWN_STACK_BYTES, read)
}

pub(super) fn on_stack<T: Send>(bytes: usize, read: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(bytes).spawn_scoped(scope, read).map_err(not_started)?;
        thread.join().unwrap_or_else(|_| Err(harmful()))
    })
}

fn harmful() -> ImportError {
    ImportError::broken("the file is damaged: its reader failed, or ran out of memory")
}

fn not_started(error: std::io::Error) -> ImportError {
    ImportError::too_large(format!("no reader could be started for the file ({error}); try again"))
}

impl Trial {
    /// Passes if the file at `path` can be read among `files`.
    pub(super) fn hold(self, path: &str, files: &Files, limits: &Limits) -> Result<()> {
        let Some(launcher) = LAUNCHER.get() else { return Ok(()) };
        let given = Vec::from_iter(files.iter().map(|(path, bytes)| (path, Bytes::new(bytes))));
        let bytes: usize = files.iter().map(|(_, bytes)| bytes.len()).sum();
        let patience = LEAST_PATIENCE + Duration::from_secs((bytes / BYTES_A_SECOND) as u64);
        let order = rmp_serde::to_vec(&(self, path, limits, patience, given)).expect("it is plain data");
        let mut child = launcher()
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .map_err(not_started)?;
        let ((mut input, mut output), (sender, answers)) =
            (child.stdin.take().zip(child.stdout.take()).expect("both are piped"), mpsc::channel());
        std::thread::spawn(move || {
            let mut answer = Vec::new();
            input.write_all(&order).and_then(|()| output.read_to_end(&mut answer)).ok();
            sender.send(answer).ok();
        });
        let answer = answers.recv_timeout(patience);
        // It fails only if the child has ended by itself.
        child.kill().and_then(|()| child.wait()).ok();
        let slow = |_| {
            ImportError::too_large(format!("reading the file takes more than {} s; simplify it", patience.as_secs()))
        };
        match rmp_serde::from_slice::<Verdict>(&answer.map_err(slow)?).map_err(|_| harmful())? {
            None => Ok(()),
            Some((reason, true)) => Err(ImportError::too_large(reason)),
            Some((reason, false)) => Err(ImportError::broken(reason)),
        }
    }
}
