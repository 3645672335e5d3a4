//! One user's share of the GPU, and the choice of whose turn it is.
//!
//! Each user has a clock that runs while the GPU works for them, and the one whose clock is furthest behind goes next.
//! How many requests or connections they have makes no difference.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use farlight_render::Frame;

use crate::lock;

/// Long renders and floods run a clock this much faster, which puts interactive frames ahead without starving them.
pub const BULK_WEIGHT: u32 = 3;
/// How far behind the others an idle user's clock may fall, and how far ahead it may stay.
const MOST_CREDIT: Duration = Duration::from_millis(250);
const MOST_DEBT: Duration = Duration::from_secs(2);
/// Someone whose frame was finished this lately is likely to ask for the next one.
const LIKELY_RETURN: Duration = Duration::from_secs(1);
const LONGEST_HOLD: Duration = Duration::from_millis(30);
const SHORTEST_STEP: Duration = Duration::from_millis(2);

#[derive(Default)]
pub struct Share {
    /// For all of the user's frames under way, with their scenes.
    pub memory_quota: Option<u64>,
    ledger: Mutex<Ledger>,
}

#[derive(Clone, Copy, Default)]
pub struct Ledger {
    pub clock: Duration,
    /// The same among the user's own frames: where a new one starts.
    pub own_clock: Duration,
    pub latest_step: Duration,
    pub used: Duration,
    pub frames: u64,
    pub queued: u32,
}

/// The latest short frame. Bulk work makes way for the next of its kind.
pub struct Courtesy {
    pub share: Arc<Share>,
    pub took: Duration,
    pub finished_at: Instant,
}

impl Share {
    pub fn new(memory_quota: Option<u64>) -> Arc<Self> {
        Arc::new(Self { memory_quota, ..Self::default() })
    }

    pub fn ledger(&self) -> Ledger {
        *lock(&self.ledger)
    }

    pub fn update(&self, change: impl FnOnce(&mut Ledger)) {
        change(&mut lock(&self.ledger));
    }

    pub fn charge(&self, time: Duration, weight: u32) {
        self.update(|ledger| {
            (ledger.clock, ledger.used, ledger.latest_step) = (ledger.clock + time * weight, ledger.used + time, time);
            ledger.own_clock += time / ledger.queued.max(1);
        });
    }

    /// For a user who has had nothing in the queue. `now` is the clock of whoever was served last.
    pub fn rejoin(&self, now: Duration) {
        self.update(|ledger| ledger.clock = ledger.clock.clamp(now.saturating_sub(MOST_CREDIT), now + MOST_DEBT));
    }
}

impl Courtesy {
    pub fn is_owed(&self) -> bool {
        self.finished_at.elapsed() < LIKELY_RETURN
    }

    /// Short enough that waiting for one adds little to that user's frame.
    pub fn step_time(&self) -> Duration {
        (self.took / 4).clamp(SHORTEST_STEP, Frame::STEP_TIME)
    }

    /// How long to leave the GPU idle for that user's next frame, when `other`'s steps cannot be made short enough.
    pub fn hold(&self, other: &Share) -> Option<Duration> {
        let (own, other) = (self.share.ledger(), other.ledger());
        let is_worthwhile = own.clock < other.clock && other.latest_step > (self.took / 2).max(2 * SHORTEST_STEP);
        LONGEST_HOLD.checked_sub(self.finished_at.elapsed()).filter(|_| is_worthwhile)
    }
}
