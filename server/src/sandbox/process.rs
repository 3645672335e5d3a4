//! The server's side of one shader process.

use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use farlight_protocol::Diagnostic;
use farlight_render::{Card, RenderError};
use farlight_scenes::{Identity, Watch};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::process::{Child, Command};

use super::wire::{self, Answer, Instruction};
use crate::blocking::blocking;
use crate::options::EngineOptions;
use crate::problem::{Problem, Result};

/// For what does not depend on a user's code.
const PATIENCE: Duration = Duration::from_secs(60);
const MOST_EXTENSIONS: u32 = 5;
/// Models and images that a process keeps for later frames.
const MOST_KEPT: usize = 64;
const MOST_KEPT_BYTES: usize = 256 << 20;

pub struct Process {
    /// None once it has died or been killed.
    child: Option<Child>,
    /// Keys and sizes, the most recently used last.
    kept: Vec<(usize, usize, Watch)>,
    /// Hashes of the sources that it has lately compiled.
    pub sources: Vec<u64>,
    pub identity: Identity,
    /// What it counts as in its card's budget.
    pub gpu_bytes: u64,
    /// It has taken memory on the card.
    pub has_begun: bool,
}

impl Process {
    pub async fn start(program: &Path, options: &EngineOptions, card: Option<&Card>) -> Result<Self> {
        let mut command = Command::new(program);
        command.args(["shader-process", "--", &options.shader_memory.to_string()]);
        command
            .arg(card.map_or("auto", |card| card.profile.name))
            .args(card.and_then(|card| card.settings.adapter.as_ref()));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).kill_on_drop(true);
        #[cfg(unix)]
        command.arg0("farlight").process_group(0);
        let failed = |reason: String| Problem::internal(format!("no shader process could be started: {reason}"));
        let child = command.spawn().map_err(|error| failed(error.to_string()))?;
        let mut process = Self {
            child: Some(child),
            kept: Vec::new(),
            sources: Vec::new(),
            identity: Identity::default(),
            gpu_bytes: 0,
            has_begun: false,
        };
        process
            .ask(&Instruction::Start, &[], PATIENCE)
            .await
            .map_err(|_| failed("is --shader-memory too small?".into()))?;
        Ok(process)
    }

    pub fn has_child(&self) -> bool {
        self.child.is_some()
    }

    pub fn is_alive(&mut self) -> bool {
        self.child.as_mut().is_some_and(|child| matches!(child.try_wait(), Ok(None)))
    }

    /// The process is killed unless it answers in time.
    pub async fn ask(
        &mut self,
        instruction: &Instruction,
        payload: &[u8],
        limit: Duration,
    ) -> Result<(Answer, Vec<u8>)> {
        self.has_begun |= matches!(instruction, Instruction::Begin { .. });
        let id = self.child.as_ref().and_then(Child::id);
        let outcome = tokio::select! {
            answer = self.exchange(instruction, payload) => Ok(answer),
            () = stall(id, limit) => Err(()),
        };
        let fault = match outcome {
            Ok(Some((Answer::Faulty(faults), _))) => return Err(RenderError::Shader(faults).into()),
            Ok(Some((Answer::Refused(reason), _))) => return Err(Problem::unprocessable(reason)),
            Ok(Some(answer)) => return Ok(answer),
            Ok(None) => "crashed the compiler or the driver, or used up its memory; is an expression or a macro very deep or large?".into(),
            Err(()) => format!("was stopped after {limit:?} of compiling or drawing without progress; make it simpler, or its loops shorter"),
        };
        if let Some(mut child) = self.child.take() {
            child.start_kill().ok();
            tokio::spawn(async move { child.wait().await });
        }
        Err(RenderError::from(Diagnostic::unplaced(format!("the shader {fault}"))).into())
    }

    async fn exchange(&mut self, instruction: &Instruction, payload: &[u8]) -> Option<(Answer, Vec<u8>)> {
        let child = self.child.as_mut()?;
        let (input, output, mut prefix) = (child.stdin.as_mut()?, child.stdout.as_mut()?, [0; wire::PREFIX_BYTES]);
        input.write_all(&wire::head(instruction, payload)).await.ok()?;
        input.write_all(payload).await.ok()?;
        output.read_exact(&mut prefix).await.ok()?;
        let [mut json, mut bytes] = wire::buffers(prefix)?;
        output.read_exact(&mut json).await.ok()?;
        output.read_exact(&mut bytes).await.ok()?;
        Some((serde_json::from_slice(&json).ok()?, bytes))
    }

    /// Sends a model or an image unless the process has it, and gives the key that it has there.
    pub async fn provide(
        &mut self,
        identity: &Identity,
        keep: fn(usize) -> Instruction,
        pack: impl FnOnce() -> Vec<u8> + Send + 'static,
    ) -> Result<usize> {
        let key = identity.key();
        if let Some(index) = self.kept.iter().position(|(known, ..)| *known == key) {
            self.kept[index..].rotate_left(1);
            return Ok(key);
        }
        let packed = blocking(|| Ok(pack())).await?;
        self.ask(&keep(key), &packed, PATIENCE).await?;
        self.kept.push((key, packed.len(), identity.watch()));
        Ok(key)
    }

    /// Has the process drop what no longer exists, and the oldest of the rest. `in_use` are spared.
    pub async fn tidy(&mut self, in_use: &[usize]) -> Result<()> {
        let (mut count, mut bytes) = (self.kept.len(), self.kept.iter().map(|(_, bytes, _)| bytes).sum::<usize>());
        let is_unwanted = |(key, size, watch): &mut (usize, usize, Watch)| {
            let goes = !in_use.contains(key) && (watch.is_gone() || count > MOST_KEPT || bytes > MOST_KEPT_BYTES);
            if goes {
                (count, bytes) = (count - 1, bytes - *size);
            }
            goes
        };
        for (key, ..) in self.kept.extract_if(.., is_unwanted).collect::<Vec<_>>() {
            self.ask(&Instruction::Forget(key), &[], PATIENCE).await?;
        }
        Ok(())
    }
}

/// Ends once the process has had `limit`. A shader is not blamed for a machine so busy that it hardly got to run.
async fn stall(id: Option<u32>, limit: Duration) {
    let start = id.and_then(processor_time);
    for _ in 0..MOST_EXTENSIONS {
        tokio::time::sleep(limit).await;
        let used = id.and_then(processor_time).zip(start).map(|(now, start)| now.saturating_sub(start));
        // With none at all, it is waiting for a GPU that does not answer.
        if used.is_none_or(|used| used.is_zero() || used > limit / 2) {
            return;
        }
    }
}

/// Only Linux tells it so, in hundredths of a second.
fn processor_time(id: u32) -> Option<Duration> {
    let status = std::fs::read_to_string(format!("/proc/{id}/stat")).ok()?;
    let times = status.rsplit_once(')')?.1.split_whitespace().skip(11).take(2);
    Some(Duration::from_millis(10 * times.filter_map(|ticks| ticks.parse::<u64>().ok()).sum::<u64>()))
}
