use anyhow::{Context, Result};
use tokio_util::sync::CancellationToken;

use super::{Failure, announce, announce_adapter, stop_signal};
use crate::engine::Engine;
use crate::jobs::queue::Queue;
use crate::jobs::worker::Worker;
use crate::options::WorkerOptions;
use crate::store::Blobs;

pub fn worker(options: WorkerOptions) -> Result<()> {
    let runtime = tokio::runtime::Runtime::new()?;
    let queue = runtime
        .block_on(Queue::connect(&options.nats))?
        .ok_or_else(|| Failure::Usage("a worker needs --nats URL".into()))?;
    let folder = options.data.folder()?.join("cache");
    let cache = Blobs::open(folder.clone()).with_context(|| format!("cannot keep files in {}", folder.display()))?;
    let worker = Worker::new(Engine::start(&options.engine, 4)?, queue, cache, options.cache_size);
    if let (Err(error), false) = (worker.engine.cards.first(), options.without_adapter) {
        worker.engine.stop();
        anyhow::bail!(
            "{error}. It would fail frames that other workers can render; --without-adapter starts it all the same"
        );
    }
    announce_adapter(&worker.engine);
    let outcome = runtime.block_on(async {
        let (stopping, stop) = (CancellationToken::new(), stop_signal()?);
        announce("Waiting for frames");
        tokio::join!(worker.run(&stopping), async {
            stop.await;
            stopping.cancel();
        });
        Ok(())
    });
    worker.engine.stop();
    outcome
}
