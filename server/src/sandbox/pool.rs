//! The shader processes: who gets one, and what their GPU memory counts as.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, Weak};

use farlight_protocol::Shader;
use farlight_render::{Card, RenderError};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::process::Process;
use crate::accounts::Account;
use crate::lock;
use crate::options::EngineOptions;
use crate::problem::{Problem, Result};
use crate::scheduler::Urgency;

const SOURCES_REMEMBERED: usize = 16;

pub struct Pool {
    pub processes_started: AtomicU64,
    options: EngineOptions,
    program: PathBuf,
    turns: Arc<Semaphore>,
    /// One fewer, for pictures in full, so that these leave a process for whoever is typing or dragging.
    slow_turns: Arc<Semaphore>,
    idle: Mutex<Vec<Idle>>,
}

struct Idle {
    process: Process,
    card: Option<Arc<Card>>,
    /// None if it has drawn nothing.
    lease: Option<Weak<Lease>>,
}

/// A process's place in its card's budget. An idle process whose lease is evicted is ended.
struct Lease(Weak<Pool>);

/// The right to one process, which goes back among the idle ones with it.
pub struct Loan {
    pool: Arc<Pool>,
    process: Option<Process>,
    card: Option<Arc<Card>>,
    lease: Option<Arc<Lease>>,
    source: u64,
    _turns: Vec<OwnedSemaphorePermit>,
}

impl Pool {
    pub fn new(options: EngineOptions) -> std::io::Result<Self> {
        let program = super::confinement::own_program()?;
        let turns = Arc::new(Semaphore::new(options.shader_processes as usize));
        let slow_turns = Arc::new(Semaphore::new(options.shader_processes.max(2) as usize - 1));
        Ok(Self { processes_started: AtomicU64::new(0), options, program, turns, slow_turns, idle: Mutex::default() })
    }

    /// Prefers a process that has compiled this source already.
    pub async fn borrow(
        self: &Arc<Self>,
        shader: &Shader,
        card: Option<Arc<Card>>,
        account: &Account,
        urgency: Urgency,
    ) -> Result<Loan> {
        let (mut turns, slow) = (Vec::new(), (urgency != Urgency::Interactive).then_some(&self.slow_turns));
        for queue in [&account.shader_turns].into_iter().chain(slow).chain([&self.turns]) {
            turns.push(queue.clone().acquire_owned().await.map_err(Problem::internal)?);
        }
        let mut hasher = DefaultHasher::new();
        shader.source.hash(&mut hasher);
        let (source, mut idle) = (hasher.finish(), lock(&self.idle));
        idle.retain_mut(|idle| idle.process.is_alive());
        let suits = |idle: &Idle| idle.card.as_ref().map(Arc::as_ptr) == card.as_ref().map(Arc::as_ptr);
        let knows = |idle: &Idle| suits(idle) && idle.process.sources.contains(&source);
        let found = idle.iter().rposition(knows).or(idle.iter().rposition(suits)).map(|index| idle.remove(index));
        // One on another card makes room for the new one.
        let excess = idle.len().saturating_sub(self.turns.available_permits());
        idle.drain(..excess);
        drop(idle);
        let lease = found.as_ref().and_then(|found| found.lease.as_ref()?.upgrade());
        Ok(Loan { pool: self.clone(), process: found.map(|found| found.process), card, lease, source, _turns: turns })
    }
}

impl Loan {
    pub fn options(&self) -> &EngineOptions {
        &self.pool.options
    }

    pub async fn process(&mut self) -> Result<&mut Process> {
        let process = match self.process.take() {
            Some(process) => process,
            None => {
                self.pool.processes_started.fetch_add(1, Ordering::Relaxed);
                Process::start(&self.pool.program, &self.pool.options, self.card.as_deref()).await?
            }
        };
        Ok(self.process.insert(process))
    }

    /// Has the process count as so much in its card's budget. If there is no room it is ended, to free what it holds.
    pub fn count_memory(&mut self, bytes: u64) -> Result<(), RenderError> {
        let Some((process, card)) = self.process.as_mut().zip(self.card.as_ref()) else { return Ok(()) };
        let lease = self.lease.get_or_insert_with(|| Arc::new(Lease(Arc::downgrade(&self.pool))));
        let counted = card.count_apart(&process.identity, bytes, lease.clone());
        if counted.is_ok() {
            process.gpu_bytes = bytes;
        } else {
            self.lease = None;
            self.process.take_if(|process| process.has_begun);
        }
        counted
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        let Some(mut process) = self.process.take().filter(Process::has_child) else { return };
        process.sources.retain(|known| *known != self.source);
        process.sources.truncate(SOURCES_REMEMBERED - 1);
        process.sources.insert(0, self.source);
        lock(&self.pool.idle).push(Idle {
            process,
            card: self.card.take(),
            lease: self.lease.as_ref().map(Arc::downgrade),
        });
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some(pool) = self.0.upgrade() {
            lock(&pool.idle).retain(|idle| idle.lease.as_ref().is_none_or(|lease| lease.strong_count() > 0));
        }
    }
}
