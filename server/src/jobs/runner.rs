//! Takes one job from its first missing frame to its last.

use std::sync::Arc;
use std::time::Duration;

use farlight_protocol::{JobState, RenderRequest};
use farlight_render::Frame;
use farlight_scenes::View;

use super::dispatch;
use crate::accounts::Account;
use crate::app::App;
use crate::engine::Encoded;
use crate::library::{Bundle, Unbundled};
use crate::problem::{Problem, Result};
use crate::scheduler::{Order, Urgency};
use crate::store::Job;

/// For a frame that fails through no fault of its request.
const MOST_ATTEMPTS: u32 = 5;
const PAUSE: Duration = Duration::from_secs(1);

pub struct Run {
    pub app: Arc<App>,
    pub job: Arc<Job>,
    pub account: Arc<Account>,
}

pub async fn run(app: &Arc<App>, job: Job) -> Result<()> {
    let (job, owner) = (Arc::new(job.clone()), job.owner_id().map(str::to_owned));
    let account = app.blocking(move |app| app.accounts.of_owner(owner.as_deref())).await?;
    let _turn = account.job_turns.clone().acquire_owned().await.map_err(Problem::internal)?;
    let run = Run { app: app.clone(), job, account };
    let begin = |app: &App, job: &Job| {
        app.store.set_job_state(&job.id, JobState::Running, None, Duration::ZERO)?;
        Ok(app.store.missing_frames(&job.id)?)
    };
    let missing = run.blocking(begin).await?;
    app.jobs.changed.send_replace(());
    match &app.jobs.queue {
        Some(queue) => dispatch::dispatch(&run, queue, missing).await,
        None => run.render_here(missing).await,
    }
}

impl Run {
    pub async fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce(&App, &Job) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let job = self.job.clone();
        self.app.blocking(move |app| work(app, &job)).await
    }

    pub async fn open_scene(&self) -> Result<Arc<Unbundled>> {
        let open = |app: &App, job: &Job| {
            // The library's copy is on the GPU already.
            let current = app.library.at_hand(&job.scene).filter(|(_, revision)| *revision == job.revision);
            Bundle::read(&app.store.blobs, &job.bundle)?
                .open(&app.store.blobs, current.map(|(scene, _)| scene))
                .map(Arc::new)
        };
        self.blocking(open).await
    }

    pub async fn request(&self, number: u32) -> Result<RenderRequest> {
        let frame = self.blocking(move |app, job| Ok(app.store.job_frame(&job.id, number)?)).await?;
        frame.map(|frame| frame.request).ok_or_else(|| Problem::not_found("the job has been deleted"))
    }

    pub async fn save(&self, number: u32, picture: Vec<u8>) -> Result<()> {
        self.blocking(move |app, job| Ok(app.store.save_job_frame(job, number, &picture)?)).await?;
        self.app.jobs.changed.send_replace(());
        Ok(())
    }

    async fn render_here(&self, frames: Vec<u32>) -> Result<()> {
        let scene = self.open_scene().await?;
        for number in frames {
            let outcome = async { self.save(number, self.render(&scene, number).await?.bytes).await };
            outcome.await.map_err(|problem| problem.within(format!("frame {number}")))?;
        }
        Ok(())
    }

    async fn render(&self, scene: &Arc<Unbundled>, number: u32) -> Result<Encoded> {
        let (scene, request, mut attempts) = (scene.clone(), self.request(number).await?, 1);
        let view: View = self
            .blocking(move |app, _| app.engine.view(&scene.scene, &request, &mut &*scene).inspect(Frame::prepare))
            .await?;
        loop {
            // A full queue is no failure.
            while self.app.engine.is_full() {
                tokio::time::sleep(PAUSE).await;
            }
            match self.app.engine.picture(Order::new(view.clone(), Urgency::Background), &self.account).await {
                Err(problem) if problem.status >= 500 && attempts < MOST_ATTEMPTS => attempts += 1,
                outcome => return outcome,
            }
            tokio::time::sleep(PAUSE).await;
        }
    }
}
