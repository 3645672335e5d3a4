//! Batches of frames that are rendered in the background, here or by workers. All their state is in the store.

mod dispatch;
mod plan;
pub mod queue;
pub mod results;
mod runner;
mod sheet;
pub mod worker;

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use farlight_protocol::text::excerpt;
use farlight_protocol::{JobRequest, JobState};
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;

use self::queue::Queue;
use crate::accounts::{Caller, JOBS_AT_ONCE};
use crate::app::App;
use crate::lock;
use crate::problem::{Problem, Result};
use crate::store::{Job, hash_of, new_id};

/// Unfinished ones, of all users together.
const MOST_JOBS: usize = 1000;

pub struct Jobs {
    /// Signals any job's progress.
    pub changed: watch::Sender<()>,
    /// Without one, frames are rendered here.
    queue: Option<Queue>,
    window: usize,
    lifetime: Duration,
    /// The unfinished ones, with their owners.
    active: Mutex<HashMap<String, (Option<String>, CancellationToken)>>,
    /// Held from counting a user's jobs until the new one is among them.
    admitting: tokio::sync::Mutex<()>,
}

impl Jobs {
    pub fn new(queue: Option<Queue>, window: usize, lifetime: Duration) -> Self {
        Self {
            changed: watch::Sender::default(),
            queue,
            window,
            lifetime,
            active: Mutex::default(),
            admitting: Default::default(),
        }
    }

    /// The ids of one user's unfinished jobs.
    pub fn unfinished_of(&self, user: Option<&str>) -> Vec<String> {
        lock(&self.active).iter().filter(|(_, (owner, _))| owner.as_deref() == user).map(|(id, _)| id.clone()).collect()
    }

    pub fn unfinished(&self) -> usize {
        lock(&self.active).len()
    }

    /// Into how many parts the workers are divided for one of this user's jobs: evenly by user, and then by job.
    fn sharers_with(&self, user: Option<&str>) -> usize {
        let users = lock(&self.active).values().map(|(owner, _)| owner.clone()).collect::<HashSet<_>>().len();
        users * self.unfinished_of(user).len().min(JOBS_AT_ONCE as usize)
    }

    fn check_room(&self, caller: &Caller) -> Result<()> {
        match caller.account.quotas.map(|quotas| quotas.jobs as usize) {
            Some(most) if self.unfinished_of(caller.id()).len() >= most => Err(Problem::too_many(format!(
                "you have {most} unfinished jobs, which is your quota; wait for one, or cancel it"
            ))),
            _ if self.unfinished() >= MOST_JOBS => {
                Err(Problem::unavailable(format!("{MOST_JOBS} jobs are waiting already; try again later")))
            }
            _ => Ok(()),
        }
    }
}

/// The job is on disk once this returns. It goes ahead even if the caller has left by then.
pub async fn submit(app: Arc<App>, request: JobRequest, caller: Caller) -> Result<Job> {
    app.jobs.check_room(&caller)?;
    let (id, name) = (request.scene.clone(), request.name.clone());
    let prepare = move |app: &App, caller: &Caller| {
        app.library.readable(&id, caller)?;
        let plan = plan::plan(app, &*app.library.scene(&id)?, request, caller)?;
        let bundled = app.library.bundle(&id, plan.frames.iter().map(|frame| &frame.request))?;
        Ok((plan, bundled))
    };
    let (plan, (scene, bundle)) = app.importing(&caller, prepare).await?;
    let json = serde_json::to_vec(&bundle).map_err(Problem::internal)?;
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
        bundle: hash_of(&json),
    };
    let admit = async move {
        let _admitting = app.jobs.admitting.lock().await;
        app.jobs.check_room(&caller)?;
        let save = move |app: &App| {
            app.store.save_job(&job, &plan.frames, &json, &bundle.hashes())?;
            find(app, &job.id, &caller)
        };
        app.blocking(save).await.inspect(|job| start(&app, job.clone()))
    };
    tokio::spawn(admit).await.map_err(Problem::internal)?
}

/// It blocks.
pub fn find(app: &App, id: &str, caller: &Caller) -> Result<Job> {
    let found = app.store.job(id)?.filter(|job| caller.manages(job.owner_id()));
    found.ok_or_else(|| Problem::not_found(format!("you have no job `{}`; it may have expired", excerpt(id))))
}

/// The frames that are finished stay. It blocks.
pub fn cancel(app: &App, id: &str) -> Result<()> {
    finish(app, id, JobState::Cancelled, None)
}

/// Takes up the jobs that the last run left unfinished, and from then on deletes those that expire.
pub async fn supervise(app: Arc<App>) -> Result<()> {
    let stored = app.blocking(|app| Ok(app.store.jobs()?)).await?;
    stored.into_iter().rev().filter(|job| !job.state.is_finished()).for_each(|job| start(&app, job));
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(app.jobs.lifetime.clamp(Duration::from_secs(1), Duration::from_secs(300))).await;
            // Files are also left over when a backup kept them from being collected. A failure is logged.
            app.blocking(|app| Ok(app.store.delete_expired_jobs().and_then(|()| app.store.collect_files())?))
                .await
                .ok();
        }
    });
    Ok(())
}

fn start(app: &Arc<App>, job: Job) {
    let (app, cancellation) = (app.clone(), CancellationToken::new());
    lock(&app.jobs.active).insert(job.id.clone(), (job.owner_id().map(Into::into), cancellation.clone()));
    tokio::spawn(async move {
        let id = job.id.clone();
        let Some(outcome) =
            app.stopping.run_until_cancelled(cancellation.run_until_cancelled(runner::run(&app, job))).await
        else {
            return;
        };
        if let Some(outcome) = outcome {
            let (id, error) = (id.clone(), outcome.err().map(|problem| problem.detail));
            let state = if error.is_some() { JobState::Failed } else { JobState::Done };
            // If even this cannot be written, the job is taken up again at the next start.
            app.blocking(move |app| finish(app, &id, state, error.as_deref())).await.ok();
        }
        if let Some(queue) = &app.jobs.queue {
            queue.withdraw(&id).await;
        }
    });
}

fn finish(app: &App, id: &str, state: JobState, error: Option<&str>) -> Result<()> {
    lock(&app.jobs.active).remove(id).into_iter().for_each(|(_, cancellation)| cancellation.cancel());
    app.store.set_job_state(id, state, error, app.jobs.lifetime)?;
    app.jobs.changed.send_replace(());
    Ok(())
}
