//! A worker: takes one piece at a time from the queue, renders it, and stores the result.

use std::sync::Arc;
use std::time::Duration;

use anyhow::anyhow;
use async_nats::jetstream::{AckKind, Message};
use farlight_scenes::View;
use futures_util::StreamExt;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

use super::queue::{LEASE, Piece, Queue, marker_of};
use crate::accounts::Account;
use crate::blocking::blocking;
use crate::engine::Engine;
use crate::library::{Bundle, Recent, Unbundled};
use crate::problem::{Problem, Result};
use crate::scheduler::{Order, Urgency};
use crate::store::Blobs;

const MOST_DELIVERIES: i64 = 5;
const PAUSE: Duration = Duration::from_secs(1);
const SCENE_MEMORY: u64 = 2 << 30;

pub struct Worker {
    pub engine: Arc<Engine>,
    queue: Queue,
    cache: Arc<Blobs>,
    cache_bytes: u64,
    /// By the hash of their bundle.
    scenes: Recent<Unbundled>,
    account: Arc<Account>,
}

impl Worker {
    pub fn new(engine: Arc<Engine>, queue: Queue, cache: Blobs, cache_bytes: u64) -> Self {
        Self {
            engine,
            queue,
            cache: Arc::new(cache),
            cache_bytes,
            scenes: Recent::new(SCENE_MEMORY),
            account: Account::new(None),
        }
    }

    pub async fn run(&self, stopping: &CancellationToken) {
        while !stopping.is_cancelled() {
            if let Err(error) = self.take_pieces(stopping).await {
                tracing::warn!("waiting for NATS: {error:#}");
                sleep(PAUSE).await;
                self.queue.repair().await.ok();
            }
        }
    }

    async fn take_pieces(&self, stopping: &CancellationToken) -> anyhow::Result<()> {
        let consumer = self.queue.consumer().await?;
        while !stopping.is_cancelled() {
            let mut batch = consumer.batch().max_messages(1).expires(2 * PAUSE).messages().await?;
            // A request that was made before NATS restarted is never answered.
            match timeout(4 * PAUSE, batch.next()).await? {
                Some(message) => self.handle(&message.map_err(|error| anyhow!(error))?, stopping).await?,
                None => drop(consumer.get_info().await?),
            }
        }
        Ok(())
    }

    async fn handle(&self, message: &Message, stopping: &CancellationToken) -> anyhow::Result<()> {
        let answer = async |kind| message.double_ack_with(kind).await.map_err(|error| anyhow!(error));
        let Ok(piece) = serde_json::from_slice::<Piece>(&message.payload) else {
            tracing::error!("a piece cannot be read; is the server a newer Farlight than this worker?");
            return answer(AckKind::Nak(Some(LEASE))).await;
        };
        let delivery = message.info().map_or(1, |info| info.delivered);
        let kind = tokio::select! {
            biased;
            () = stopping.cancelled() => AckKind::Nak(None),
            () = self.hold_lease(message, &piece) => AckKind::Ack,
            kind = self.settle(&piece, delivery) => kind?,
        };
        answer(kind).await?;
        self.queue.announce(&piece).await;
        Ok(())
    }

    /// Ends only when the job is no longer wanted.
    async fn hold_lease(&self, message: &Message, piece: &Piece) {
        while self.queue.scenes.has(&marker_of(&piece.job)).await.unwrap_or(true) {
            sleep(LEASE / 5).await;
            message.ack_with(AckKind::Progress).await.ok();
        }
    }

    /// Stores the piece's result, or why there will be none, unless another try is worthwhile.
    async fn settle(&self, piece: &Piece, delivery: i64) -> anyhow::Result<AckKind> {
        let (name, results) = (piece.name(), &self.queue.results);
        if results.has(&name).await? {
            return Ok(AckKind::Ack);
        }
        tracing::info!(piece = name, delivery, "rendering");
        let outcome = match delivery {
            ..=MOST_DELIVERIES => self.render(piece).await,
            _ => {
                Err(Problem::unprocessable(format!("{MOST_DELIVERIES} workers stopped or crashed while rendering it")))
            }
        };
        match outcome {
            Ok(bytes) => results.put(&name, bytes.as_slice()).await?,
            Err(problem) if problem.status >= 500 && delivery < MOST_DELIVERIES => {
                return Ok(AckKind::Nak(Some(PAUSE)));
            }
            Err(problem) => results.put(&piece.failure_name(), problem.detail.as_bytes()).await?,
        }
        Ok(AckKind::Ack)
    }

    async fn render(&self, piece: &Piece) -> Result<Vec<u8>> {
        let (scene, request) = (self.scene(&piece.bundle).await?, piece.request.clone());
        let engine = self.engine.clone();
        let prepare = move || Ok(View::new(&scene.scene, &request, &mut &*scene).inspect(|view| engine.prepare(view))?);
        let view = blocking(prepare).await?;
        // Another worker may have what this one lacks.
        if let (Err(error), true) = (self.engine.cards.first(), view.technique().needs_adapter()) {
            return Err(Problem::unavailable(error));
        }
        let order = Order { rows: piece.rows.clone(), ..Order::new(view, Urgency::Background) };
        match piece.rows {
            Some(_) => Ok(self.engine.render(order, &self.account).await?.picture.pixels),
            None => Ok(self.engine.picture(order, &self.account).await?.bytes),
        }
    }

    async fn scene(&self, hash: &str) -> Result<Arc<Unbundled>> {
        if let Some(scene) = self.scenes.get(hash) {
            return Ok(scene);
        }
        self.fetch(hash).await?;
        let (bundle, cache, budget) = (Bundle::read(&self.cache, hash)?, self.cache.clone(), self.cache_bytes);
        let needed = bundle.hashes();
        for file in &needed {
            self.fetch(file).await?;
        }
        let opened = blocking(move || {
            cache.shrink_to(budget, &needed).map_err(Problem::from).and_then(|()| bundle.open(&cache, None))
        })
        .await?;
        Ok(self.scenes.insert(hash, opened.scene.bytes() as u64, opened))
    }

    async fn fetch(&self, hash: &str) -> Result<()> {
        if self.cache.path(hash)?.exists() {
            return Ok(());
        }
        tracing::info!(file = hash, "fetching");
        let (contents, cache) = (self.queue.scenes.get(hash).await?, self.cache.clone());
        match blocking(move || Ok(cache.write(&contents)?)).await? {
            written if written == hash => Ok(()),
            _ => Err(Problem::unavailable(format!("the file {hash} arrived damaged"))),
        }
    }
}
