//! The frames that a viewer has been sent and has not yet acknowledged.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use farlight_protocol::Invalid;
use farlight_protocol::stream::FRAMES_IN_FLIGHT;

#[derive(Default)]
pub struct Window {
    sent: u64,
    in_flight: VecDeque<InFlight>,
}

struct InFlight {
    frame: u64,
    sent_at: Instant,
    is_quick: bool,
}

/// How one frame fared on its way to the screen.
#[derive(Clone, Copy)]
pub struct Delivery {
    /// From sending it to hearing that it was shown.
    pub took: Duration,
    pub is_quick: bool,
}

impl Window {
    pub fn room(&self) -> usize {
        FRAMES_IN_FLIGHT.saturating_sub(self.in_flight.len())
    }

    /// Gives the number of a frame that is about to be sent.
    pub fn record(&mut self, is_quick: bool) -> u64 {
        self.sent += 1;
        self.in_flight.push_back(InFlight { frame: self.sent, sent_at: Instant::now(), is_quick });
        self.sent
    }

    /// Acknowledges this frame and all before it. None if it was acknowledged already.
    pub fn acknowledge(&mut self, frame: u64) -> Result<Option<Delivery>, Invalid> {
        if frame > self.sent {
            return Err(Invalid::new("frame", format!("frame {frame} has not been sent; the last was {}", self.sent)));
        }
        let shown = self.in_flight.partition_point(|sent| sent.frame <= frame);
        let newest = self.in_flight.drain(..shown).next_back();
        Ok(newest.map(|sent| Delivery { took: sent.sent_at.elapsed(), is_quick: sent.is_quick }))
    }
}
