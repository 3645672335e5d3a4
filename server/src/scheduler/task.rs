//! One frame in a device's queue.

use std::sync::Arc;
use std::time::{Duration, Instant};

use farlight_render::{Need, Picture};
use tokio::sync::oneshot;

use super::device::{Status, Work};
use super::order::{Demand, Rendered, Urgency, Waiter};
use crate::problem::Result;

/// Long renders and floods run a clock this much faster, which puts interactive frames ahead without starving them.
const BULK_WEIGHT: u32 = 3;
/// Previews come less and less often, as each differs less from the one before.
const FIRST_PREVIEW: Duration = Duration::from_millis(150);
const LONGEST_BETWEEN_PREVIEWS: Duration = Duration::from_secs(2);
/// A frame that has taken this long counts as a long render.
const LONG: Duration = Duration::from_millis(500);
/// For GPU memory that another user's frame holds.
const LONGEST_WAIT: Duration = Duration::from_secs(10);

/// A frame for a queue to take.
pub struct Entry {
    pub demand: Arc<Demand>,
    pub work: Arc<dyn Work>,
    /// Another process does its steps. They take no lane, so that one which hangs holds up nobody.
    pub is_apart: bool,
    pub result: oneshot::Sender<Result<Rendered>>,
}

pub struct Task {
    pub id: u64,
    pub entry: Entry,
    /// Of all who wait for it, the one whose turn comes first.
    pub payer: Arc<Waiter>,
    /// Where it stands among its user's frames.
    pub standing: Duration,
    pub status: Status,
    pub room: Room,
    /// It has once failed to fit with no other frame under way. One that had just ended may still have held memory.
    pub has_failed_alone: bool,
    /// Its steps' time, and the time that beginning it took.
    pub worked: Duration,
    pub beginning: Duration,
    pub latest_step: Option<Duration>,
    placed_at: Instant,
    /// These count in `worked`.
    next_preview: Duration,
    preview_asked_at: Option<Duration>,
    previewed_samples: u32,
}

/// How a frame has fared with the device's memory.
#[derive(Clone, Copy, PartialEq)]
pub enum Room {
    Untried,
    /// It did not fit beside the frames under way, and waits for one of them to end.
    Awaited,
    /// It may try again, but not while another such does.
    Hoped,
}

impl Task {
    pub fn new(id: u64, entry: Entry, payer: Arc<Waiter>, standing: Duration, now: Instant) -> Self {
        Self {
            id,
            entry,
            payer,
            standing,
            status: Status { need: Need::Beginning, is_under_way: false, progress: 0.0, samples: 0 },
            room: Room::Untried,
            has_failed_alone: false,
            worked: Duration::ZERO,
            beginning: Duration::ZERO,
            latest_step: None,
            placed_at: now,
            next_preview: FIRST_PREVIEW,
            preview_asked_at: None,
            // A viewer has had a quick frame of one sample already.
            previewed_samples: 1,
        }
    }

    pub fn is_long(&self) -> bool {
        self.payer.urgency == Urgency::Background || (self.payer.urgency == Urgency::Normal && self.worked > LONG)
    }

    /// Long, or one of a flood.
    pub fn is_bulk(&self) -> bool {
        self.is_long() || (self.payer.urgency == Urgency::Normal && self.payer.share.ledger().queued > 2)
    }

    pub fn weight(&self) -> u32 {
        if self.is_bulk() { BULK_WEIGHT } else { 1 }
    }

    pub fn has_same_user(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.payer.share, &other.payer.share)
    }

    /// A job's frame waits as long as it takes.
    pub fn is_tired_of_waiting(&self, now: Instant) -> bool {
        self.room == Room::Awaited && !self.is_long() && now - self.placed_at > LONGEST_WAIT
    }

    pub fn count_step(&mut self, took: Duration) {
        (self.worked, self.latest_step) = (self.worked + took, Some(took));
        self.standing += took * if self.is_long() { BULK_WEIGHT } else { 1 };
    }

    pub fn wants_preview(&mut self) -> bool {
        let is_due = self.worked >= self.next_preview && self.status.samples > self.previewed_samples;
        let is_wanted = is_due && !self.entry.demand.previews().is_empty();
        self.preview_asked_at = self.preview_asked_at.or(is_wanted.then_some(self.worked));
        is_wanted
    }

    pub fn show(&mut self, preview: Picture, now: Instant) {
        // Previews may take a fifth of the time at most: a denoised one is not cheap.
        let took = self.preview_asked_at.take().map_or(Duration::ZERO, |since| self.worked - since);
        self.next_preview =
            self.worked + (self.worked / 2).clamp(FIRST_PREVIEW, LONGEST_BETWEEN_PREVIEWS).max(took * 5);
        self.previewed_samples = preview.samples;
        let takers = self.entry.demand.previews();
        let copies = std::iter::repeat_n(self.rendered(preview, now), takers.len());
        takers.iter().zip(copies).for_each(|(taker, copy)| drop(taker.try_send(copy)));
    }

    pub fn rendered(&self, picture: Picture, now: Instant) -> Rendered {
        let worked = self.beginning + self.worked;
        Rendered { picture, waited: (now - self.placed_at).saturating_sub(worked), worked }
    }
}
