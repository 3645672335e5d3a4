//! One job under way: its scene, its frames, and rendering them on this machine.

use std::sync::Arc;
use std::time::Duration;

use farlight_protocol::RenderRequest;
use farlight_scenes::View;

use super::Jobs;
use crate::accounts::Account;
use crate::blocking::blocking_with;
use crate::engine::Encoded;
use crate::library::{Bundle, Unbundled};
use crate::problem::{Problem, Result};
use crate::scheduler::{Order, Urgency};
use crate::store::Job;

/// For a frame that fails through no fault of its request.
const MOST_ATTEMPTS: u32 = 5;
const PAUSE: Duration = Duration::from_secs(1);

pub struct Run {
    pub jobs: Arc<Jobs>,
    pub job: Arc<Job>,
    pub account: Arc<Account>,
}

impl Run {
    pub async fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Jobs, &Job) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let job = self.job.clone();
        blocking_with(&self.jobs, move |jobs| work(jobs, &job)).await
    }

    pub async fn open_scene(&self) -> Result<Arc<Unbundled>> {
        let open = |jobs: &Jobs, job: &Job| {
            // The library's copy is on the GPU already.
            let current = jobs.studio.library.at_hand(&job.scene).filter(|(_, revision)| *revision == job.revision);
            Bundle::read(&jobs.store.blobs, &job.bundle)?
                .open(&jobs.store.blobs, current.map(|(scene, _)| scene))
                .map(Arc::new)
        };
        self.blocking(open).await
    }

    pub async fn request(&self, number: u32) -> Result<RenderRequest> {
        let frame = self.blocking(move |jobs, job| Ok(jobs.store.job_frame(&job.id, number)?)).await?;
        frame.map(|frame| frame.request).ok_or_else(|| Problem::not_found("the job has been deleted"))
    }

    pub async fn save(&self, number: u32, picture: Vec<u8>) -> Result<()> {
        self.blocking(move |jobs, job| Ok(jobs.store.save_job_frame(job, number, &picture)?)).await?;
        self.jobs.changed.send_replace(());
        Ok(())
    }

    pub async fn render_here(&self, frames: Vec<u32>) -> Result<()> {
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
            .blocking(move |jobs, _| {
                let engine = &jobs.studio.engine;
                engine.view(&scene.scene, &request, &mut &*scene).inspect(|view| engine.prepare(view))
            })
            .await?;
        loop {
            // A full queue is no failure.
            while self.jobs.studio.engine.is_full() {
                tokio::time::sleep(PAUSE).await;
            }
            match self.jobs.studio.engine.picture(Order::new(view.clone(), Urgency::Background), &self.account).await {
                Err(problem) if problem.status >= 500 && attempts < MOST_ATTEMPTS => attempts += 1,
                outcome => return outcome,
            }
            tokio::time::sleep(PAUSE).await;
        }
    }
}
