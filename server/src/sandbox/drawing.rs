//! One frame of a user's shader. The scheduler gives it turns, and a process of its own does them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use farlight_protocol::{Diagnostic, ShaderMode};
use farlight_render::{Delivery, Frame, Need, Picture, RenderError};
use farlight_scenes::View;
use tokio::sync::mpsc;

use super::pool::Loan;
use super::process::Process;
use super::wire::{Answer, Instruction};
use crate::problem::{Problem, Result};
use crate::scheduler::{Refusal, Reporter, Status, Turn, Work};

/// After this much drawing, a picture that is far from done in time is refused without waiting for the limit.
const TRIAL_TIME: Duration = Duration::from_secs(1);

struct Turns(mpsc::UnboundedSender<(Turn, Reporter)>);

struct Drawing {
    loan: Loan,
    view: View,
    /// On all steps but the first, which may compile.
    spent: Option<Duration>,
    /// What had been spent and done when the pace began to be taken.
    mark: (Duration, f32),
    done: f32,
}

type Outcome = Result<(Status, Option<Delivery>), Refusal>;

/// If the work is dropped, its task finishes the current turn, so that the process can be used again.
pub fn start(loan: Loan, view: View) -> Arc<dyn Work> {
    let (sender, mut turns) = mpsc::unbounded_channel::<(Turn, Reporter)>();
    let mut drawing = Drawing { loan, view, spent: None, mark: Default::default(), done: 0.0 };
    tokio::spawn(async move {
        while let Some((turn, reporter)) = turns.recv().await {
            let (started, mut measured) = (Instant::now(), None);
            let outcome = match turn {
                Turn::Begin => drawing.begin().await,
                Turn::Step { time, .. } => drawing.step(time, &mut measured).await,
            };
            let took = measured.unwrap_or(started.elapsed());
            if matches!(outcome, Ok((_, Some(_))) | Err(Refusal { may_fit_later: false, .. })) {
                // The process is free again before anybody hears of the end.
                drop(drawing);
                return reporter.end(took, outcome);
            }
            reporter.end(took, outcome);
        }
    });
    Arc::new(Turns(sender))
}

impl Work for Turns {
    fn start(&self, turn: Turn, reporter: Reporter) {
        self.0.send((turn, reporter)).ok();
    }
}

impl Drawing {
    async fn begin(&mut self) -> Outcome {
        let (view, limit) = (&self.view, self.loan.options().shader_stall);
        let is_surface = view.technique().shader().is_some_and(|shader| shader.mode == ShaderMode::Surface);
        let scene_bytes = if is_surface { farlight_render::gpu_bytes(&view.model) } else { 0 };
        let held = self.loan.process().await?.gpu_bytes;
        self.loan.count_memory(held.max(scene_bytes + Frame::target_bytes(view)))?;
        let process = self.loan.process().await?;
        let begin = provide(process, view, is_surface).await?;
        let (Answer::Begun { gpu_bytes }, _) = process.ask(&begin, &[], limit).await? else {
            return Err(wrong_answer());
        };
        self.loan.count_memory(gpu_bytes)?;
        Ok((self.status(), None))
    }

    async fn step(&mut self, time: Duration, measured: &mut Option<Duration>) -> Outcome {
        let (started, limit) = (Instant::now(), self.loan.options().shader_stall);
        match self.loan.process().await?.ask(&Instruction::Step(time), &[], limit).await? {
            (Answer::Progress { done, took }, _) => {
                *measured = Some(took);
                self.check_pace(started.elapsed(), done)?;
                Ok((self.status(), None))
            }
            (Answer::Finished { took }, pixels) => {
                (*measured, self.done) = (Some(took), 1.0);
                Ok((self.status(), Some(Delivery::Finished(Picture::of(&self.view, pixels)))))
            }
            _ => Err(wrong_answer()),
        }
    }

    fn check_pace(&mut self, took: Duration, done: f32) -> Result<(), RenderError> {
        let (spent, limit) = (self.spent.map_or(Duration::ZERO, |spent| spent + took), self.loan.options().shader_time);
        // A shader starts again when it is allowed longer loops.
        if self.spent.replace(spent).is_none() || done < self.done || done == 0.0 {
            self.mark = (spent, done);
        }
        self.done = done;
        let tried = spent - self.mark.0;
        let expected =
            if done > self.mark.1 { tried.as_secs_f32() / (done - self.mark.1) } else { spent.as_secs_f32() };
        if spent > limit || (tried > TRIAL_TIME && expected > 2.0 * limit.as_secs_f32()) {
            let fault =
                format!("the shader would take about {expected:.0} s for this picture, and the limit is {limit:?}");
            return Err(Diagnostic::unplaced(format!("{fault}; ask for fewer pixels or samples")).into());
        }
        Ok(())
    }

    fn status(&self) -> Status {
        Status { need: Need::Step, is_under_way: true, progress: self.done, samples: 0 }
    }
}

/// Sends what the view needs, and gives the instruction that begins it.
async fn provide(process: &mut Process, view: &View, is_surface: bool) -> Result<Instruction> {
    let (mut model, mut channels) = (None, Vec::new());
    if is_surface {
        let packed = view.model.clone();
        model = Some(process.provide(&view.model.identity, Instruction::KeepModel, move || packed.pack()).await?);
    }
    for image in &view.channels {
        let packed = image.clone();
        channels.push(process.provide(&image.identity, Instruction::KeepImage, move || packed.pack()).await?);
    }
    process.tidy(&[model.as_slice(), &channels].concat()).await?;
    Ok(Instruction::Begin { request: Box::new(view.request.clone()), model, channels })
}

fn wrong_answer() -> Refusal {
    Problem::internal("a shader process gave the wrong answer").into()
}
