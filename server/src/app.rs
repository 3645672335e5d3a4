//! All the services together. Only routes, streams and commands know it; the services are handed what they use.

use std::sync::Arc;
use std::time::Duration;

use farlight_render::Settings;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::accounts::{Accounts, Caller};
use crate::audience::Audience;
use crate::blocking::blocking_with;
use crate::engine::Engine;
use crate::jobs::queue::Queue;
use crate::jobs::{self, Jobs};
use crate::lab::Lab;
use crate::library::Library;
use crate::options::{Limits, ServeOptions};
use crate::problem::{Problem, Result};
use crate::store::Store;
use crate::studio::Studio;

/// Each import may take gigabytes for a moment.
const IMPORTS_AT_ONCE: usize = 4;
/// Each keeps a core busy, and may do so for minutes.
const RESULTS_AT_ONCE: usize = 2;
/// Uploads are held in memory until they are imported.
const UPLOAD_MIB_AT_ONCE: u32 = 2048;

pub struct App {
    pub store: Arc<Store>,
    pub library: Arc<Library>,
    pub engine: Arc<Engine>,
    pub studio: Arc<Studio>,
    pub accounts: Arc<Accounts>,
    pub audience: Audience,
    pub jobs: Arc<Jobs>,
    pub lab: Arc<Lab>,
    pub limits: Limits,
    pub public_url: Option<String>,
    pub idle_timeout: Duration,
    /// Cancelled when the server begins to shut down. It then waits for the `connections`.
    pub stopping: CancellationToken,
    pub connections: TaskTracker,
    imports: Arc<Semaphore>,
    results: Arc<Semaphore>,
    upload_mib: Arc<Semaphore>,
}

impl App {
    pub fn new(
        options: &ServeOptions,
        mut store: Store,
        queue: Option<Queue>,
        needs_accounts: bool,
    ) -> anyhow::Result<Self> {
        store.quota = needs_accounts.then_some(options.quotas.storage_bytes);
        let (store, limits, stopping) = (Arc::new(store), options.limits, CancellationToken::new());
        let engine = Engine::start(&options.engine, limits.max_queue)?;
        let library = Arc::new(Library::new(
            store.clone(),
            limits.for_import(),
            options.scene_memory,
            engine.cards.memory_budget().or(options.engine.gpu.gpu_memory).unwrap_or(Settings::default().memory_budget),
        )?);
        let accounts = Arc::new(Accounts::new(store.clone(), needs_accounts, options.quotas));
        let studio = Arc::new(Studio { library: library.clone(), engine: engine.clone(), limits });
        let services = jobs::Services { store: store.clone(), accounts: accounts.clone(), studio: studio.clone() };
        Ok(Self {
            jobs: Arc::new(Jobs::new(services, queue, options, stopping.clone())),
            lab: Arc::new(Lab::new(studio.clone())),
            store,
            library,
            engine,
            studio,
            accounts,
            audience: Audience::default(),
            limits,
            public_url: options.public_url.clone(),
            idle_timeout: options.idle_timeout,
            stopping,
            connections: TaskTracker::new(),
            imports: Arc::new(Semaphore::new(IMPORTS_AT_ONCE)),
            results: Arc::new(Semaphore::new(RESULTS_AT_ONCE)),
            upload_mib: Arc::new(Semaphore::new(UPLOAD_MIB_AT_ONCE as usize)),
        })
    }

    /// Runs work that blocks, off the threads that serve sockets. It runs to its end even if the client leaves.
    pub async fn blocking<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        blocking_with(self, work).await
    }

    /// Like [`Self::blocking`], for work that reads users' files.
    pub async fn importing<T: Send + 'static>(
        self: &Arc<Self>,
        caller: &Caller,
        work: impl FnOnce(&Self, &Caller) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.in_turn([&caller.account.import_turns, &self.imports], caller, work).await
    }

    /// The same for joining a job's frames, which takes too long to hold imports up for.
    pub async fn assembling<T: Send + 'static>(
        self: &Arc<Self>,
        caller: &Caller,
        work: impl FnOnce(&Self, &Caller) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.in_turn([&caller.account.result_turns, &self.results], caller, work).await
    }

    async fn in_turn<T: Send + 'static>(
        self: &Arc<Self>,
        [own, everybodys]: [&Arc<Semaphore>; 2],
        caller: &Caller,
        work: impl FnOnce(&Self, &Caller) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let own_turn = own.clone().acquire_owned().await.map_err(Problem::internal)?;
        let (turn, caller) = (everybodys.clone().acquire_owned().await.map_err(Problem::internal)?, caller.clone());
        self.blocking(move |app| (work(app, &caller), own_turn, turn).0).await
    }

    pub fn admit_upload(&self, bytes: u64) -> Result<OwnedSemaphorePermit> {
        let mib = (bytes.min(self.limits.max_upload_bytes) >> 20).min(UPLOAD_MIB_AT_ONCE.into());
        let full = |_| Problem::unavailable("the server is busy with other uploads; try again shortly");
        self.upload_mib.clone().try_acquire_many_owned(mib as u32).map_err(full)
    }
}
