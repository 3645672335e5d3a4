//! A step that is with the GPU. It needs nothing of its frame, so the next can be recorded while it is waited for.

use std::sync::Arc;
use std::time::Duration;

use farlight_protocol::stream::Counters;

use crate::film::ReadBack;
use crate::gpu::{Gpu, Pace, Submission};
use crate::{RenderError, Result};

#[must_use = "its buffers stay mapped until it is waited for"]
pub struct Flight {
    /// Tells its frame whether it has started again since.
    pub(super) attempt: u32,
    state: State,
}

enum State {
    Flying(Box<InFlight>),
    Landed(Landing),
}

pub(super) struct InFlight {
    pub submission: Submission,
    pub read_back: Option<ReadBack>,
    pub samples: u32,
    /// Its frame waits for its tally.
    pub brings_tally: bool,
    /// To learn from its time.
    pub pace: Option<Arc<Pace>>,
    pub gpu: Arc<Gpu>,
}

/// What came of a step. [`crate::Frame::absorb`] takes it.
pub struct Landing {
    /// The GPU's time, or a CPU technique's.
    pub took: Duration,
    pub(super) attempt: u32,
    pub(super) fault: Option<RenderError>,
    pub(super) raised_alarm: bool,
    pub(super) tally: Option<u32>,
    pub(super) rows: Option<Rows>,
}

/// A band's pixels.
pub(super) struct Rows {
    pub pixels: Vec<u8>,
    pub samples: u32,
    pub counters: Counters,
}

impl Flight {
    /// How long it is expected to take.
    pub fn estimate(&self) -> Duration {
        match &self.state {
            State::Flying(flying) => flying.submission.estimate,
            State::Landed(landing) => landing.took,
        }
    }

    pub fn wait(self) -> Landing {
        let landing = match self.state {
            State::Flying(flying) => flying.wait().unwrap_or_else(Landing::failed),
            State::Landed(landing) => landing,
        };
        Landing { attempt: self.attempt, ..landing }
    }
}

impl InFlight {
    fn wait(self) -> Result<Landing> {
        let cost = self.submission.cost;
        let outcome = self.submission.wait(&self.gpu)?;
        self.pace.iter().for_each(|pace| pace.learn(cost, outcome.took));
        let pixels = self.read_back.map(|read_back| read_back.pixels(&self.gpu)).transpose()?;
        let rows = pixels.map(|pixels| Rows { pixels, samples: self.samples, counters: Counters::default() });
        let tally = self.brings_tally.then_some(outcome.tally);
        Ok(Landing { raised_alarm: outcome.raised_alarm, tally, rows, ..Landing::after(outcome.took) })
    }
}

impl Landing {
    pub(super) fn after(took: Duration) -> Self {
        Self { took, attempt: 0, fault: None, raised_alarm: false, tally: None, rows: None }
    }

    pub(super) fn failed(fault: RenderError) -> Self {
        Self { fault: Some(fault), ..Self::after(Duration::ZERO) }
    }
}

impl From<InFlight> for Flight {
    fn from(flying: InFlight) -> Self {
        Self { attempt: 0, state: State::Flying(Box::new(flying)) }
    }
}

impl From<Landing> for Flight {
    fn from(landing: Landing) -> Self {
        Self { attempt: 0, state: State::Landed(landing) }
    }
}
