//! Users' shaders are compiled and run in a few child processes, which can crash or be killed without harm to others.

mod child;
mod confinement;
mod drawing;
mod pool;
mod process;
mod wire;

use std::sync::Arc;
use std::sync::atomic::Ordering;

use farlight_protocol::{Shader, Uniform};
use farlight_render::Card;
use farlight_scenes::View;

pub use self::child::run_child;
pub use self::confinement::{run_trial, try_imports_apart};
use self::pool::Pool;
use self::wire::{Answer, Instruction};
use crate::accounts::Account;
use crate::options::EngineOptions;
use crate::problem::{Problem, Result};
use crate::scheduler::{Urgency, Work};

pub struct Sandbox(Arc<Pool>);

impl Sandbox {
    pub fn new(options: EngineOptions) -> std::io::Result<Self> {
        Pool::new(options).map(|pool| Self(Arc::new(pool)))
    }

    pub fn processes_started(&self) -> u64 {
        self.0.processes_started.load(Ordering::Relaxed)
    }

    /// It needs no card, but the process may go on to draw on `card`.
    pub async fn check(&self, shader: Shader, card: Option<Arc<Card>>, account: &Account) -> Result<Vec<Uniform>> {
        let mut loan = self.0.borrow(&shader, card, account, Urgency::Interactive).await?;
        let limit = loan.options().shader_stall;
        let work = async move { loan.process().await?.ask(&Instruction::Check(shader), &[], limit).await };
        match tokio::spawn(work).await.map_err(Problem::internal)?? {
            (Answer::Checked(uniforms), _) => Ok(uniforms),
            _ => Err(Problem::internal("a shader process gave the wrong answer")),
        }
    }

    /// Waits for a process, and gives the frame's work for the scheduler.
    pub async fn open(
        &self,
        view: &View,
        card: Arc<Card>,
        account: &Account,
        urgency: Urgency,
    ) -> Result<Arc<dyn Work>> {
        let shader = view.technique().shader().ok_or_else(|| Problem::internal("this is no shader"))?;
        Ok(drawing::start(self.0.borrow(shader, Some(card), account, urgency).await?, view.clone()))
    }
}
