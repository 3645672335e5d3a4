//! A job from being submitted until it expires.

use std::sync::Arc;
use std::time::Duration;

use farlight_protocol::text::excerpt;
use farlight_protocol::{JobRequest, JobState};
use tokio_util::sync::CancellationToken;

use super::run::Run;
use super::{Jobs, dispatch, plan};
use crate::accounts::Caller;
use crate::blocking::blocking_with;
use crate::lock;
use crate::problem::{Problem, Result};
use crate::store::{Job, JobFiles, JobFrame, hash_of, new_id};

/// A job that has been checked, and is not stored yet.
pub struct Planned {
    job: Job,
    frames: Vec<JobFrame>,
    files: JobFiles,
}

impl Jobs {
    /// It blocks, and may import the scene.
    pub fn plan(&self, request: JobRequest, caller: &Caller) -> Result<Planned> {
        let (library, id, name) = (&self.studio.library, request.scene.clone(), request.name.clone());
        library.readable(&id, caller)?;
        let plan = plan::plan(&self.studio, &*library.scene(&id)?, request, caller)?;
        let (scene, files) = library.bundle(&id, plan.frames.iter().map(|frame| &frame.request))?;
        let job = Job {
            id: new_id()?,
            name: name.unwrap_or_else(|| format!("{}: {}", scene.name, plan.kind)),
            owner: caller.as_owner(),
            scene: scene.id,
            revision: scene.revision,
            state: JobState::Queued,
            done: 0,
            total: plan.frames.len() as u32,
            latest_frame: None,
            error: None,
            fps: plan.fps,
            created_at: 0,
            expires_at: None,
            bundle: hash_of(&files.bundle),
        };
        Ok(Planned { job, frames: plan.frames, files })
    }

    /// The job is on disk once this returns. It goes ahead even if the caller has left by then.
    pub async fn submit(self: Arc<Self>, planned: Planned, caller: Caller) -> Result<Job> {
        let admit = async move {
            let _admitting = self.admitting.lock().await;
            self.check_room(&caller)?;
            let save = move |jobs: &Self| {
                jobs.store.save_job(&planned.job, &planned.frames, &planned.files)?;
                jobs.find(&planned.job.id, &caller)
            };
            blocking_with(&self, save).await.inspect(|job| self.clone().start(job.clone()))
        };
        tokio::spawn(admit).await.map_err(Problem::internal)?
    }

    /// It blocks.
    pub fn find(&self, id: &str, caller: &Caller) -> Result<Job> {
        let found = self.store.job(id)?.filter(|job| caller.manages(job.owner_id()));
        found.ok_or_else(|| Problem::not_found(format!("you have no job `{}`; it may have expired", excerpt(id))))
    }

    /// The frames that are finished stay. It blocks.
    pub fn cancel(&self, id: &str) -> Result<()> {
        self.finish(id, JobState::Cancelled, None)
    }

    /// Takes up the jobs that the last run left unfinished, and from then on deletes those that expire.
    pub async fn supervise(self: Arc<Self>) -> Result<()> {
        let stored = blocking_with(&self, |jobs| Ok(jobs.store.jobs()?)).await?;
        stored.into_iter().rev().filter(|job| !job.state.is_finished()).for_each(|job| self.clone().start(job));
        tokio::spawn(async move {
            loop {
                tokio::time::sleep(self.lifetime.clamp(Duration::from_secs(1), Duration::from_secs(300))).await;
                // Files are also left over when a backup kept them from being collected. A failure is logged.
                blocking_with(&self.store, |store| {
                    Ok(store.delete_expired_jobs().and_then(|()| store.collect_files())?)
                })
                .await
                .ok();
            }
        });
        Ok(())
    }

    fn start(self: Arc<Self>, job: Job) {
        let cancellation = CancellationToken::new();
        lock(&self.active).insert(job.id.clone(), (job.owner_id().map(Into::into), cancellation.clone()));
        tokio::spawn(async move {
            let id = job.id.clone();
            let Some(outcome) =
                self.stopping.run_until_cancelled(cancellation.run_until_cancelled(self.run(job))).await
            else {
                return;
            };
            if let Some(outcome) = outcome {
                let (id, error) = (id.clone(), outcome.err().map(|problem| problem.detail));
                let state = if error.is_some() { JobState::Failed } else { JobState::Done };
                // If even this cannot be written, the job is taken up again at the next start.
                blocking_with(&self, move |jobs| jobs.finish(&id, state, error.as_deref())).await.ok();
            }
            if let Some(queue) = &self.queue {
                queue.withdraw(&id).await;
            }
        });
    }

    /// Takes a job from its first missing frame to its last.
    async fn run(self: &Arc<Self>, job: Job) -> Result<()> {
        let owner = job.owner_id().map(str::to_owned);
        let account = blocking_with(&self.accounts, move |accounts| accounts.of_owner(owner.as_deref())).await?;
        let _turn = account.job_turns.clone().acquire_owned().await.map_err(Problem::internal)?;
        let run = Run { jobs: self.clone(), job: Arc::new(job), account };
        let begin = |jobs: &Self, job: &Job| {
            jobs.store.set_job_state(&job.id, JobState::Running, None, Duration::ZERO)?;
            Ok(jobs.store.missing_frames(&job.id)?)
        };
        let missing = run.blocking(begin).await?;
        self.changed.send_replace(());
        match &self.queue {
            Some(queue) => dispatch::dispatch(&run, queue, missing).await,
            None => run.render_here(missing).await,
        }
    }

    fn finish(&self, id: &str, state: JobState, error: Option<&str>) -> Result<()> {
        lock(&self.active).remove(id).into_iter().for_each(|(_, cancellation)| cancellation.cancel());
        self.store.set_job_state(id, state, error, self.lifetime)?;
        self.changed.send_replace(());
        Ok(())
    }
}
