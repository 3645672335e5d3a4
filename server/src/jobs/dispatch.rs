//! The server's side of a job that workers render: it keeps a few pieces in the queue, and collects their results.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use farlight_protocol::{RenderRequest, Technique};
use farlight_render::Picture;
use futures_util::StreamExt;
use tokio::time::timeout;

use super::queue::{Piece, Queue, marker_of};
use super::run::Run;
use crate::library::{Bundle, Unbundled};
use crate::problem::{Problem, Result};

/// Between looks at everything that is out, which make up for lost announcements and for whatever NATS has lost.
const REVIEW: Duration = Duration::from_secs(3);
/// A path-traced frame is cut into strips of about this many samples.
const SAMPLES_IN_STRIP: u64 = 1 << 22;
/// The denoiser needs 18 more rows on either side of each strip.
const FEWEST_ROWS: u32 = 64;
/// Enough in the queue that a worker who has finished finds the next.
const SPARE_PIECES: usize = 2;

struct Dispatcher<'a> {
    run: &'a Run,
    queue: &'a Queue,
    waiting: VecDeque<u32>,
    /// The pieces of each frame that is with the workers.
    out: Vec<Vec<Piece>>,
    most_strips: u32,
    own_technique: Option<Technique>,
    hashes: Vec<String>,
    /// Needed only to join strips.
    scene: Option<Arc<Unbundled>>,
}

enum Trouble {
    /// NATS may be back in a moment.
    Queue(anyhow::Error),
    Job(Problem),
}

pub async fn dispatch(run: &Run, queue: &Queue, frames: Vec<u32>) -> Result<()> {
    let bundle = run.blocking(|jobs, job| Ok(Bundle::read(&jobs.store.blobs, &job.bundle)?)).await?;
    let mut dispatcher = Dispatcher {
        run,
        queue,
        // Many frames keep all workers busy as they are.
        most_strips: (run.jobs.window as u32 / run.job.total).max(1),
        waiting: frames.into(),
        out: Vec::new(),
        hashes: bundle.hashes().into_iter().chain([run.job.bundle.clone()]).collect(),
        own_technique: bundle.document.technique,
        scene: None,
    };
    let (mut announcements, mut reviewed_at, mut announced) =
        (queue.announcements(&run.job.id).await?, None::<Instant>, None);
    loop {
        let is_due = reviewed_at.is_none_or(|time| time.elapsed() >= REVIEW);
        match dispatcher.step(is_due, announced).await {
            Ok(()) if is_due => reviewed_at = Some(Instant::now()),
            Ok(()) => {}
            Err(Trouble::Queue(error)) => tracing::warn!(job = run.job.id, "waiting for NATS: {error:#}"),
            Err(Trouble::Job(problem)) => return Err(problem),
        }
        if dispatcher.out.is_empty() && dispatcher.waiting.is_empty() {
            return Ok(());
        }
        let message = timeout(REVIEW, announcements.next()).await.ok().flatten();
        announced = message.and_then(|message| str::from_utf8(&message.payload).ok()?.parse().ok());
    }
}

impl Dispatcher<'_> {
    async fn step(&mut self, reviews_all: bool, announced: Option<u32>) -> Result<(), Trouble> {
        if reviews_all {
            self.provide_scene().await?;
        }
        for pieces in self.out.clone().iter().filter(|pieces| reviews_all || Some(pieces[0].frame) == announced) {
            self.attend_to(pieces).await?;
        }
        while let Some(&frame) = self.waiting.front()
            && self.may_send_more().await?
        {
            let pieces = self.cut(frame, self.run.request(frame).await?);
            self.waiting.pop_front();
            self.out.push(pieces.clone());
            // Its result may be there already, from before the server was restarted.
            self.attend_to(&pieces).await?;
        }
        Ok(())
    }

    /// The queue is first come, first served. So it is kept short, and only a user who has less than their share of
    /// the pieces may lengthen it.
    async fn may_send_more(&self) -> anyhow::Result<bool> {
        let (jobs, out) = (&self.run.jobs, self.out.iter().map(Vec::len).sum::<usize>());
        if out == 0 || out >= jobs.window {
            return Ok(out == 0);
        }
        let (waiting, under_way) = self.queue.load().await?;
        Ok(waiting < SPARE_PIECES || (out + 1) * jobs.sharers_with(self.run.job.owner_id()) <= waiting + under_way)
    }

    async fn provide_scene(&self) -> anyhow::Result<()> {
        let (scenes, marker) = (&self.queue.scenes, marker_of(&self.run.job.id));
        if scenes.has(&marker).await.unwrap_or(false) && scenes.has(&self.run.job.bundle).await? && !self.out.is_empty()
        {
            return Ok(());
        }
        self.queue.repair().await?;
        for hash in &self.hashes {
            if !scenes.has(hash).await? {
                scenes.put(hash, tokio::fs::File::open(self.run.jobs.store.blobs.path(hash)?).await?).await?;
            }
        }
        scenes.put(&marker, self.run.job.id.as_bytes()).await
    }

    /// Collects a frame if all its pieces are done, and else sees to it that the others are in the queue.
    async fn attend_to(&mut self, pieces: &[Piece]) -> Result<(), Trouble> {
        let (results, frame, mut is_done) = (&self.queue.results, pieces[0].frame, true);
        let failed = |reason: &str| Err(Problem::unprocessable(format!("frame {frame}: {reason}")).into());
        for piece in pieces {
            if results.has(&piece.name()).await? {
                continue;
            }
            if results.has(&piece.failure_name()).await? {
                return failed(&String::from_utf8_lossy(&results.get(&piece.failure_name()).await?));
            }
            if !self.queue.offer(piece).await? {
                return failed("its request is larger than NATS's max_payload");
            }
            is_done = false;
        }
        if is_done {
            let mut bytes = Vec::new();
            for piece in pieces {
                bytes.append(&mut results.get(&piece.name()).await?);
            }
            let picture = if pieces.len() > 1 { self.join(pieces[0].request.clone(), bytes).await? } else { bytes };
            self.run.save(frame, picture).await?;
            self.out.retain(|other| other[0].frame != frame);
            for piece in pieces {
                results.remove(&piece.name()).await;
            }
        }
        Ok(())
    }

    fn cut(&self, frame: u32, request: RenderRequest) -> Vec<Piece> {
        let technique = request.technique.clone().or(self.own_technique.clone());
        let is_divisible = matches!(technique, Some(Technique::Pathtrace(_))) && !request.has_overlay();
        let ([width, height], samples) =
            (request.size(), RenderRequest { technique, ..request.clone() }.sample_count());
        let worthwhile = u64::from(width) * u64::from(height) * u64::from(samples) / SAMPLES_IN_STRIP;
        let strips = if is_divisible {
            worthwhile.min(self.most_strips.min(height / FEWEST_ROWS).into()).max(1) as u32
        } else {
            1
        };
        let rows = |strip: u32| -> Option<Range<u32>> {
            (strips > 1).then(|| height * strip / strips..height * (strip + 1) / strips)
        };
        let job = &self.run.job;
        (0..strips)
            .map(|strip| Piece {
                job: job.id.clone(),
                frame,
                rows: rows(strip),
                bundle: job.bundle.clone(),
                request: request.clone(),
            })
            .collect()
    }

    async fn join(&mut self, request: RenderRequest, pixels: Vec<u8>) -> Result<Vec<u8>> {
        let scene = match self.scene.clone() {
            Some(scene) => scene,
            None => self.scene.insert(self.run.open_scene().await?).clone(),
        };
        let encode = move || {
            let view = farlight_scenes::View::new(&scene.scene, &request, &mut &*scene)?;
            Ok(farlight_render::encode(Picture::of(&view, pixels), request.format, request.quality)?)
        };
        crate::blocking::blocking(encode).await
    }
}

impl From<anyhow::Error> for Trouble {
    fn from(error: anyhow::Error) -> Self {
        Self::Queue(error)
    }
}

impl From<Problem> for Trouble {
    fn from(problem: Problem) -> Self {
        Self::Job(problem)
    }
}
