//! What all requests share.

use std::sync::Arc;
use std::time::Duration;

use farlight_protocol::RenderRequest;
use farlight_render::Frame;
use farlight_scenes::{Scene, View};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::accounts::{Accounts, Caller};
use crate::engine::{self, Engine};
use crate::jobs::Jobs;
use crate::lab::References;
use crate::library::Library;
use crate::options::{Limits, ServeOptions};
use crate::problem::{Problem, Result};
use crate::store::Store;
use crate::stream::Audience;

/// Each import may take gigabytes for a moment.
const IMPORTS_AT_ONCE: usize = 4;
/// Each keeps a core busy, and may do so for minutes.
const RESULTS_AT_ONCE: usize = 2;
/// Uploads are held in memory until they are imported.
const UPLOAD_MIB_AT_ONCE: u32 = 2048;

pub struct App {
    pub store: Arc<Store>,
    pub library: Library,
    pub engine: Engine,
    pub accounts: Accounts,
    pub audience: Audience,
    pub jobs: Jobs,
    pub references: References,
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
    pub fn new(options: &ServeOptions, mut store: Store, jobs: Jobs, needs_accounts: bool) -> anyhow::Result<Self> {
        store.quota = needs_accounts.then_some(options.quotas.storage_bytes);
        let (store, limits) = (Arc::new(store), options.limits);
        Ok(Self {
            library: Library::new(
                store.clone(),
                limits.for_import(),
                options.scene_memory,
                options.engine.gpu.gpu_memory,
            )?,
            engine: Engine::start(&options.engine, limits.max_queue)?,
            accounts: Accounts::new(store.clone(), needs_accounts, options.quotas),
            store,
            audience: Audience::default(),
            jobs,
            references: References::default(),
            limits,
            public_url: options.public_url.clone(),
            idle_timeout: options.idle_timeout,
            stopping: CancellationToken::new(),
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
        let app = self.clone();
        engine::blocking(move || work(&app)).await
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

    /// Fills in what the request leaves open. It blocks.
    pub fn resolve(&self, scene: &Scene, request: &RenderRequest) -> Result<View> {
        self.library.with_assets(|assets| self.engine.view(scene, request, assets))
    }

    /// A view that is ready for the engine. It blocks.
    pub fn prepare(&self, scene: &Scene, request: &RenderRequest, caller: &Caller) -> Result<View> {
        self.limits.check(request)?;
        caller.check_technique(request, &scene.document)?;
        self.resolve(scene, request).inspect(Frame::prepare)
    }
}
