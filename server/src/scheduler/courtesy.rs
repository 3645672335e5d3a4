//! Long work makes way for the next frame of somebody who has just had a short one.

use std::sync::Arc;
use std::time::{Duration, Instant};

use farlight_render::Frame;

use super::clocks::{Clock, Clocks};
use super::share::Share;

/// Someone whose frame was finished this lately is likely to ask for the next one.
const LIKELY_RETURN: Duration = Duration::from_secs(1);
const LONGEST_HOLD: Duration = Duration::from_millis(30);
const SHORTEST_STEP: Duration = Duration::from_millis(2);

/// The latest short frame.
pub struct Courtesy {
    pub share: Arc<Share>,
    pub took: Duration,
    pub finished_at: Instant,
}

impl Courtesy {
    pub fn is_owed(&self, now: Instant) -> bool {
        now - self.finished_at < LIKELY_RETURN
    }

    /// Short enough that waiting for one adds little to that user's frame.
    pub fn step_time(&self) -> Duration {
        (self.took / 4).clamp(SHORTEST_STEP, Frame::STEP_TIME)
    }

    /// Whether the `other` user's steps cannot be made short enough.
    pub fn is_hindered_by(&self, other: Clock) -> bool {
        other.latest_step > (self.took / 2).max(2 * SHORTEST_STEP)
    }

    /// Until when the device is kept free of such steps, for that user's next frame.
    pub fn hold(&self, clocks: &Clocks, other: Clock, now: Instant) -> Option<Instant> {
        let is_worthwhile = self.is_hindered_by(other) && clocks.of(&self.share).time < other.time;
        Some(self.finished_at + LONGEST_HOLD).filter(|end| is_worthwhile && now < *end)
    }
}
