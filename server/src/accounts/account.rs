//! What one user has under way, and the quotas on it. None of it is stored.

use std::sync::{Arc, Mutex};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;

use crate::lock;
use crate::options::Quotas;
use crate::problem::{Problem, Result};
use crate::scheduler::Share;

pub const JOBS_AT_ONCE: u32 = 2;

pub struct Account {
    pub quotas: Option<Quotas>,
    pub share: Arc<Share>,
    /// These are waited for, and keep one user from taking all of something that the server has few of.
    pub shader_turns: Arc<Semaphore>,
    pub upload_turns: Arc<Semaphore>,
    pub import_turns: Arc<Semaphore>,
    pub result_turns: Arc<Semaphore>,
    pub job_turns: Arc<Semaphore>,
    requests: Arc<Semaphore>,
    streams: Arc<Semaphore>,
    cancellation: Mutex<CancellationToken>,
}

impl Account {
    pub fn new(quotas: Option<Quotas>) -> Arc<Self> {
        let room =
            |count: Option<u32>| Arc::new(Semaphore::new(count.map_or(Semaphore::MAX_PERMITS, |count| count as usize)));
        Arc::new(Self {
            quotas,
            share: Share::new(quotas.map(|quotas| quotas.gpu_memory_bytes)),
            shader_turns: room(quotas.and(Some(1))),
            upload_turns: room(quotas.and(Some(2))),
            import_turns: room(quotas.and(Some(1))),
            result_turns: room(quotas.and(Some(1))),
            job_turns: room(Some(JOBS_AT_ONCE)),
            requests: room(quotas.map(|quotas| quotas.queue)),
            streams: room(quotas.map(|quotas| quotas.streams)),
            cancellation: Mutex::default(),
        })
    }

    pub fn admit_request(&self) -> Result<OwnedSemaphorePermit> {
        let most = self.quotas.map_or(0, |quotas| quotas.queue);
        let full = |_| {
            Problem::too_many(format!("you have {most} requests under way, which is your quota; wait for some to end"))
        };
        self.requests.clone().try_acquire_owned().map_err(full)
    }

    pub fn admit_stream(&self) -> Result<OwnedSemaphorePermit> {
        let most = self.quotas.map_or(0, |quotas| quotas.streams);
        let full = |_| {
            Problem::too_many(format!(
                "you have {most} streams open, which is your quota; close a tab, or let a download end"
            ))
        };
        self.streams.clone().try_acquire_owned().map_err(full)
    }

    /// Ends the frames that are under way now. Later ones are not affected.
    pub fn cancel_frames(&self) {
        std::mem::take(&mut *lock(&self.cancellation)).cancel();
    }

    pub async fn unless_cancelled<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let cancellation = lock(&self.cancellation).clone();
        cancellation
            .run_until_cancelled(work)
            .await
            .unwrap_or_else(|| Err(Problem::conflict("a teacher cancelled this render")))
    }
}
