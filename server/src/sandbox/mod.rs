//! Users' shaders are compiled and run in a few child processes, which can crash or be killed without harm to others.

mod child;
mod process;
mod wire;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use farlight_protocol::{Diagnostic, Shader, ShaderMode, Uniform};
use farlight_render::{Picture, RenderError};
use farlight_scenes::View;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;

pub use self::child::run_child;
use self::process::{PATIENCE, Process};
use self::wire::{Answer, Instruction};
use crate::accounts::Account;
use crate::lock;
use crate::options::EngineOptions;
use crate::problem::{Problem, Result};
use crate::scheduler::{Order, Rendered, Share, Urgency};

/// After this much drawing, a picture that is far from done in time is refused without waiting for the limit.
const TRIAL_TIME: Duration = Duration::from_secs(1);
const SOURCES_REMEMBERED: usize = 16;

pub struct Sandbox {
    pub processes_started: AtomicU64,
    options: EngineOptions,
    program: PathBuf,
    turns: Arc<Semaphore>,
    /// One fewer, for pictures in full, so that these leave a process for whoever is typing or dragging.
    slow_turns: Arc<Semaphore>,
    idle: Mutex<Vec<Process>>,
}

/// The right to one process, which goes back among the idle ones with it.
struct Loan {
    sandbox: Arc<Sandbox>,
    process: Option<Process>,
    _turns: Vec<OwnedSemaphorePermit>,
}

impl Sandbox {
    pub fn new(options: EngineOptions) -> std::io::Result<Self> {
        // On Linux this is still the running program after an upgrade has replaced its file.
        let program = Some(PathBuf::from("/proc/self/exe"))
            .filter(|path| path.exists())
            .map_or_else(std::env::current_exe, Ok)?;
        let turns = Arc::new(Semaphore::new(options.shader_processes as usize));
        let slow_turns = Arc::new(Semaphore::new(options.shader_processes.max(2) as usize - 1));
        Ok(Self { processes_started: AtomicU64::new(0), options, program, turns, slow_turns, idle: Mutex::default() })
    }

    pub async fn check(self: &Arc<Self>, shader: Shader, account: &Account) -> Result<Vec<Uniform>> {
        let (mut loan, limit) = (self.borrow(&shader, account, Urgency::Interactive).await?, self.options.shader_stall);
        let work = async move { loan.process().await?.ask(&Instruction::Check(shader), &[], limit).await };
        match tokio::spawn(work).await.map_err(Problem::internal)?? {
            (Answer::Checked(uniforms), _) => Ok(uniforms),
            _ => Err(Problem::internal("a shader process gave the wrong answer")),
        }
    }

    /// If the future is dropped, a task of its own finishes the current step, so that the process can be used again.
    pub async fn render(self: &Arc<Self>, order: Order, account: &Account) -> Result<Rendered> {
        order.bytes_within(&account.share)?;
        let (placed_at, share, has_left) = (Instant::now(), account.share.clone(), CancellationToken::new());
        let shader = order.view.technique().shader().ok_or_else(|| Problem::internal("this is no shader"))?;
        let (mut loan, _on_leaving) =
            (self.borrow(shader, account, order.urgency).await?, has_left.clone().drop_guard());
        let work = async move {
            begin(loan.process().await?, &order.view).await?;
            let started = Instant::now();
            let picture = Picture::of(&order.view, loan.draw(&order, &share, &has_left).await?);
            Ok(Rendered { picture, waited: started - placed_at, worked: started.elapsed() })
        };
        tokio::spawn(work).await.map_err(Problem::internal)?
    }

    /// Prefers a process that has compiled this source already.
    async fn borrow(self: &Arc<Self>, shader: &Shader, account: &Account, urgency: Urgency) -> Result<Loan> {
        let (mut turns, slow) = (Vec::new(), (urgency != Urgency::Interactive).then_some(&self.slow_turns));
        for queue in [&account.shader_turns].into_iter().chain(slow).chain([&self.turns]) {
            turns.push(queue.clone().acquire_owned().await.map_err(Problem::internal)?);
        }
        let (mut idle, mut hasher) = (lock(&self.idle), DefaultHasher::new());
        shader.source.hash(&mut hasher);
        idle.retain_mut(Process::is_alive);
        let source = hasher.finish();
        let index = idle.iter().rposition(|process| process.sources.contains(&source)).or(idle.len().checked_sub(1));
        let mut process = index.map(|index| idle.remove(index));
        if let Some(Process { sources, .. }) = &mut process {
            sources.retain(|known| *known != source);
            sources.truncate(SOURCES_REMEMBERED - 1);
            sources.insert(0, source);
        }
        Ok(Loan { sandbox: self.clone(), process, _turns: turns })
    }
}

async fn begin(process: &mut Process, view: &View) -> Result<()> {
    let (mut model, mut channels) = (None, Vec::new());
    if view.technique().shader().is_some_and(|shader| shader.mode == ShaderMode::Surface) {
        let packed = view.model.clone();
        model = Some(process.provide(&view.model.identity, Instruction::KeepModel, move || packed.pack()).await?);
    }
    for image in &view.channels {
        let packed = image.clone();
        channels.push(process.provide(&image.identity, Instruction::KeepImage, move || packed.pack()).await?);
    }
    process.tidy(&[model.as_slice(), &channels].concat()).await?;
    process
        .ask(&Instruction::Begin { request: Box::new(view.request.clone()), model, channels }, &[], PATIENCE)
        .await
        .map(drop)
}

impl Loan {
    async fn process(&mut self) -> Result<&mut Process> {
        let process = match self.process.take() {
            Some(process) => process,
            None => {
                self.sandbox.processes_started.fetch_add(1, Ordering::Relaxed);
                Process::start(&self.sandbox.program, &self.sandbox.options).await?
            }
        };
        Ok(self.process.insert(process))
    }

    async fn draw(&mut self, order: &Order, share: &Share, has_left: &CancellationToken) -> Result<Vec<u8>> {
        let EngineOptions { shader_stall, shader_time, .. } = self.sandbox.options;
        // The first step compiles too, so the pace is taken from the later ones.
        let mut after_first = None;
        while !has_left.is_cancelled() {
            let started = Instant::now();
            let answer = self.process().await?.ask(&Instruction::Step, &[], shader_stall).await;
            share.charge(started.elapsed(), 1);
            let done = match answer? {
                (Answer::Progress(done), _) => done,
                (_, pixels) => return Ok(pixels),
            };
            order.progress.iter().for_each(|report| report(done));
            let (since, done_then) = *after_first.get_or_insert((Instant::now(), done));
            let (spent, expected) = (since.elapsed(), since.elapsed().as_secs_f32() / (done - done_then).max(1e-9));
            if spent > shader_time || (spent > TRIAL_TIME && expected > 2.0 * shader_time.as_secs_f32()) {
                let fault = format!(
                    "the shader would take about {expected:.0} s for this picture, and the limit is {shader_time:?}"
                );
                return Err(RenderError::from(Diagnostic::unplaced(format!(
                    "{fault}; ask for fewer pixels or samples"
                )))
                .into());
            }
        }
        Err(Problem::conflict("the picture is no longer wanted"))
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        lock(&self.sandbox.idle).extend(self.process.take());
    }
}
