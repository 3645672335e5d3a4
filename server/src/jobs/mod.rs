//! Batches of frames that are rendered in the background, here or by workers. All their state is in the store.

mod dispatch;
mod lifecycle;
mod plan;
pub mod queue;
pub mod results;
mod run;
mod sheet;
pub mod worker;

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::sync::watch;
use tokio_util::sync::CancellationToken;

use self::queue::Queue;
use crate::accounts::{Accounts, Caller, JOBS_AT_ONCE};
use crate::lock;
use crate::options::ServeOptions;
use crate::problem::{Problem, Result};
use crate::store::Store;
use crate::studio::Studio;

/// Unfinished ones, of all users together.
const MOST_JOBS: usize = 1000;

pub struct Services {
    pub store: Arc<Store>,
    pub accounts: Arc<Accounts>,
    pub studio: Arc<Studio>,
}

pub struct Jobs {
    /// Signals any job's progress.
    pub changed: watch::Sender<()>,
    store: Arc<Store>,
    accounts: Arc<Accounts>,
    studio: Arc<Studio>,
    stopping: CancellationToken,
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
    pub fn new(services: Services, queue: Option<Queue>, options: &ServeOptions, stopping: CancellationToken) -> Self {
        let Services { store, accounts, studio } = services;
        Self {
            changed: watch::Sender::default(),
            store,
            accounts,
            studio,
            stopping,
            queue,
            window: options.job_window as usize,
            lifetime: options.job_lifetime,
            active: Mutex::default(),
            admitting: Default::default(),
        }
    }

    /// The ids of one user's unfinished jobs.
    pub fn unfinished_of(&self, user: Option<&str>) -> Vec<String> {
        lock(&self.active).iter().filter(|(_, (owner, _))| owner.as_deref() == user).map(|(id, _)| id.clone()).collect()
    }

    /// How many each user has, by their ids.
    pub fn unfinished_of_all(&self) -> HashMap<String, usize> {
        let mut counts = HashMap::new();
        lock(&self.active)
            .values()
            .filter_map(|(owner, _)| owner.clone())
            .for_each(|owner| *counts.entry(owner).or_default() += 1);
        counts
    }

    pub fn unfinished(&self) -> usize {
        lock(&self.active).len()
    }

    /// Into how many parts the workers are divided for one of this user's jobs: evenly by user, and then by job.
    fn sharers_with(&self, user: Option<&str>) -> usize {
        let users = lock(&self.active).values().map(|(owner, _)| owner.clone()).collect::<HashSet<_>>().len();
        users * self.unfinished_of(user).len().min(JOBS_AT_ONCE as usize)
    }

    pub fn check_room(&self, caller: &Caller) -> Result<()> {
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
