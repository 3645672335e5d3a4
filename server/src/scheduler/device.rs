//! All that the scheduler knows of a device: an adapter here, the CPU, or a simulated card in tests.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use farlight_render::{Delivery, Need, RenderError};
use farlight_scenes::View;

use crate::problem::Problem;

/// No method blocks.
pub trait Device: Send + Sync {
    /// How many steps it takes at once.
    fn lanes(&self) -> usize;

    /// A guess at its time for a frame, beside other devices'.
    fn slowness(&self) -> f32;

    fn is_up(&self) -> bool;

    fn has_scene(&self, view: &View) -> bool;

    fn open(&self, view: View, rows: Range<u32>) -> Arc<dyn Work>;

    /// Frees what is no longer needed, and mends what can be mended.
    fn tidy(&self);
}

/// One frame on one device. Dropping it cancels the frame.
pub trait Work: Send + Sync {
    /// Sets the turn going, and returns at once.
    fn start(&self, turn: Turn, reporter: Reporter);
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Turn {
    /// Upload and compile. It may take long, and holds up no other frame.
    Begin,
    Step {
        time: Duration,
        wants_preview: bool,
    },
}

#[derive(Clone, Copy)]
pub struct Status {
    pub need: Need,
    /// It keeps its targets even if it needs beginning, as between the moments of a shutter.
    pub is_under_way: bool,
    pub progress: f32,
    /// That a preview would have.
    pub samples: u32,
}

pub enum Report {
    /// The step is in flight, and the frame's next one can follow it.
    Submitted(Status),
    Ended {
        took: Duration,
        outcome: Result<(Status, Option<Delivery>), Refusal>,
    },
}

pub struct Refusal {
    pub problem: Problem,
    /// It lacks memory that other frames may hold.
    pub may_fit_later: bool,
}

/// Tells the scheduler how one turn goes. If it is dropped before the end, as by a panic, the frame fails.
pub struct Reporter {
    send: Box<dyn Fn(Report) + Send>,
    has_ended: bool,
}

impl Reporter {
    pub fn new(send: impl Fn(Report) + Send + 'static) -> Self {
        Self { send: Box::new(send), has_ended: false }
    }

    pub fn submitted(&self, status: Status) {
        (self.send)(Report::Submitted(status));
    }

    pub fn end(mut self, took: Duration, outcome: Result<(Status, Option<Delivery>), Refusal>) {
        self.has_ended = true;
        (self.send)(Report::Ended { took, outcome });
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        if !self.has_ended {
            let refusal = Problem::internal("rendering this frame panicked").into();
            (self.send)(Report::Ended { took: Duration::ZERO, outcome: Err(refusal) });
        }
    }
}

impl From<Problem> for Refusal {
    fn from(problem: Problem) -> Self {
        Self { problem, may_fit_later: false }
    }
}

impl From<RenderError> for Refusal {
    fn from(error: RenderError) -> Self {
        let may_fit_later = matches!(error, RenderError::OverBudget { needed, budget, .. } if needed <= budget);
        Self { problem: error.into(), may_fit_later }
    }
}
