//! One frame in the queue.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use farlight_render::{Frame, Picture, RenderError, Renderer};
use tokio::sync::oneshot;

use super::share::BULK_WEIGHT;
use super::{Order, Placed, Previews, Rendered, Share, Urgency};
use crate::problem::{Problem, Result};

/// Previews come less and less often, as each differs less from the one before.
const FIRST_PREVIEW: Duration = Duration::from_millis(150);
const LONGEST_BETWEEN_PREVIEWS: Duration = Duration::from_secs(2);
/// A preview cannot be made in steps, so larger ones are left out while others are waiting.
const MOST_PIXELS_IN_POLITE_PREVIEW: u32 = 1 << 20;
/// A frame that has taken this long counts as a long render.
const LONG: Duration = Duration::from_millis(500);
/// For GPU memory that another user's frame holds.
const LONGEST_WAIT: Duration = Duration::from_secs(10);

pub struct Task {
    pub frame: Frame,
    pub share: Arc<Share>,
    /// Closed when nobody waits for the picture any more, which cancels the work.
    pub result: oneshot::Sender<Result<Rendered>>,
    /// Where it stands among its user's frames.
    pub standing: Duration,
    pub worked: Duration,
    /// What counts against its user's quota: the scene's, and its own.
    pub bytes: [u64; 2],
    /// It did not fit beside the frames under way, and waits for one of them to end.
    pub awaits_memory: bool,
    urgency: Urgency,
    previews: Option<Previews>,
    progress: Option<super::Progress>,
    placed_at: Instant,
    next_preview: Duration,
    previewed_samples: u32,
}

impl Task {
    pub fn new(Placed { order, share, bytes, result, placed_at }: Placed) -> Self {
        let Order { view, rows, urgency, previews, progress } = order;
        let rows = rows.unwrap_or(0..view.request.size()[1]);
        Self {
            frame: Frame::of_rows(view, rows),
            standing: share.ledger().own_clock,
            share,
            result,
            worked: Duration::ZERO,
            bytes,
            awaits_memory: false,
            urgency,
            previews,
            progress,
            placed_at,
            next_preview: FIRST_PREVIEW,
            previewed_samples: 0,
        }
    }

    pub fn is_long(&self) -> bool {
        self.urgency == Urgency::Background || (self.urgency == Urgency::Normal && self.worked > LONG)
    }

    /// Long, or one of a flood.
    pub fn is_bulk(&self) -> bool {
        self.is_long() || (self.urgency == Urgency::Normal && self.share.ledger().queued > 2)
    }

    /// A job's frame waits as long as it takes.
    pub fn is_tired_of_waiting(&self) -> bool {
        self.awaits_memory && !self.is_long() && self.placed_at.elapsed() > LONGEST_WAIT
    }

    /// Gives the picture if this turn finished it.
    pub fn take_turn(
        &mut self,
        renderer: &mut Renderer,
        others_hold_memory: bool,
        others_wait: bool,
    ) -> Result<Option<Rendered>> {
        let started = Instant::now();
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let picture = renderer.advance(&mut self.frame)?;
            if picture.is_none() {
                self.offer_preview(renderer, others_wait)?;
            }
            Ok(picture)
        }));
        let (took, weight) = (started.elapsed(), |is_heavy| if is_heavy { BULK_WEIGHT } else { 1 });
        self.worked += took;
        self.standing += took * weight(self.is_long());
        self.share.charge(took, weight(self.is_bulk()));
        self.progress.iter().for_each(|report| report(self.frame.progress()));
        match outcome.map_err(|_| Problem::internal("rendering this frame panicked"))? {
            Err(RenderError::OverBudget { needed, budget, .. }) if others_hold_memory && needed <= budget => {
                self.awaits_memory = true;
                Ok(None)
            }
            outcome => Ok(outcome?.map(|picture| self.rendered(picture))),
        }
    }

    fn offer_preview(&mut self, renderer: &mut Renderer, others_wait: bool) -> Result<(), RenderError> {
        let [width, height] = self.frame.view().request.size();
        let is_polite = !others_wait || width * height <= MOST_PIXELS_IN_POLITE_PREVIEW;
        let is_due = is_polite && self.worked >= self.next_preview && self.frame.samples() > self.previewed_samples;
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
