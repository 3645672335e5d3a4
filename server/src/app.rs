//! What all requests share.

use std::sync::Arc;
use std::time::Duration;

use farlight_protocol::RenderRequest;
use farlight_render::Frame;
use farlight_scenes::{Scene, View};
use tokio::sync::Semaphore;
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
        let own_turn = caller.account.import_turns.clone().acquire_owned().await.map_err(Problem::internal)?;
        let (turn, caller) = (self.imports.clone().acquire_owned().await.map_err(Problem::internal)?, caller.clone());
        self.blocking(move |app| (work(app, &caller), own_turn, turn).0).await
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
