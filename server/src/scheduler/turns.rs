//! The render thread's loop: fair queuing by measured time.
//!
//! The frame that has had the least of the GPU goes next, and a new one starts level with it. A short frame thus waits
//! for one step of a long one and no more, while long frames still get their share.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use farlight_render::{Frame, Picture, RenderError, Renderer};
use tokio::sync::{OwnedSemaphorePermit, oneshot};

use super::{Message, Order, Previews, Rendered, Shared};
use crate::problem::{Problem, Result};

/// Previews come less and less often, as each differs less from the one before.
const FIRST_PREVIEW: Duration = Duration::from_millis(150);
const LONGEST_BETWEEN_PREVIEWS: Duration = Duration::from_secs(2);

struct Job {
    frame: Frame,
    previews: Option<Previews>,
    result: oneshot::Sender<Result<Rendered>>,
    placed_at: Instant,
    _place: OwnedSemaphorePermit,
    /// Where it stands in the queue: the time that others had used when it came, and its own since.
    standing: Duration,
    worked: Duration,
    next_preview: Duration,
    previewed_samples: u32,
    /// It did not fit beside the frames under way, and waits for one of them to end.
    awaits_memory: bool,
}

pub(super) fn run(mut renderer: Renderer, inbox: &mpsc::Receiver<Message>, shared: &Shared) {
    let mut jobs: Vec<Job> = Vec::new();
    while !shared.is_stopping.load(Ordering::Relaxed) {
        let first = if jobs.is_empty() { inbox.recv().ok() } else { None };
        let mut needs_tidying = false;
        for message in first.into_iter().chain(inbox.try_iter()) {
            match message {
                Message::Render(order) => {
                    let level = jobs.iter().filter(|job| !job.awaits_memory).map(|job| job.standing).min();
                    jobs.push(Job::new(*order, level.unwrap_or_default()));
                }
                Message::Tidy => needs_tidying = true,
            }
        }
        needs_tidying |= jobs.extract_if(.., |job| job.result.is_closed()).count() > 0;

        let ready = jobs.iter().enumerate().filter(|(_, job)| !job.awaits_memory);
        let next = ready.min_by_key(|(_, job)| (job.standing, job.worked)).map(|(index, _)| index);
        if let Some(index) = next {
            let others_hold_memory =
                jobs.iter().enumerate().any(|(other, job)| other != index && job.frame.is_under_way());
            if let Some(outcome) = jobs[index].take_turn(&mut renderer, others_hold_memory).transpose() {
                shared.frames.fetch_add(outcome.is_ok().into(), Ordering::Relaxed);
                shared.statistics.send_replace(renderer.statistics());
                let Job { result, .. } = jobs.remove(index);
                result.send(outcome).ok();
                needs_tidying = true;
            }
        }
        if needs_tidying || next.is_none() {
            renderer.tidy();
            shared.statistics.send_replace(renderer.statistics());
            jobs.iter_mut().for_each(|job| job.awaits_memory = false);
        }
    }
}

impl Job {
    fn new(Order { view, previews, result, placed_at, place }: Order, standing: Duration) -> Self {
        Self {
            frame: Frame::new(view),
            previews,
            result,
            placed_at,
            _place: place,
            standing,
            worked: Duration::ZERO,
            next_preview: FIRST_PREVIEW,
            previewed_samples: 0,
            awaits_memory: false,
        }
    }

    /// Gives the picture if this turn finished it.
    fn take_turn(&mut self, renderer: &mut Renderer, others_hold_memory: bool) -> Result<Option<Rendered>> {
        let started = Instant::now();
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let picture = renderer.advance(&mut self.frame)?;
            if picture.is_none() {
                self.offer_preview(renderer)?;
            }
            Ok(picture)
        }));
        self.worked += started.elapsed();
        self.standing += started.elapsed();
        match outcome.map_err(|_| Problem::internal("rendering this frame panicked"))? {
            Err(RenderError::OverBudget { needed, budget, .. }) if others_hold_memory && needed <= budget => {
                self.awaits_memory = true;
                Ok(None)
            }
            outcome => Ok(outcome?.map(|picture| self.rendered(picture))),
        }
    }

    fn offer_preview(&mut self, renderer: &mut Renderer) -> Result<(), RenderError> {
        let is_due = self.worked >= self.next_preview && self.frame.samples() > self.previewed_samples;
        let Some(previews) = self.previews.as_ref().filter(|previews| is_due && previews.capacity() > 0) else {
            return Ok(());
        };
        let started = Instant::now();
        if let Some(picture) = renderer.preview(&mut self.frame)? {
            self.previewed_samples = picture.samples;
            previews.try_send(self.rendered(picture)).ok();
        }
        // Previews may take a fifth of the time at most: a denoised one is not cheap.
        self.next_preview =
            self.worked + (self.worked / 2).clamp(FIRST_PREVIEW, LONGEST_BETWEEN_PREVIEWS).max(started.elapsed() * 5);
        Ok(())
    }

    fn rendered(&self, picture: Picture) -> Rendered {
        Rendered { picture, waited: self.placed_at.elapsed().saturating_sub(self.worked), worked: self.worked }
    }
}
