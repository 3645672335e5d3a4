//! A CPU technique's way through one band. Each step is done at once, on the caller's thread.

use std::time::{Duration, Instant};

use super::flight::{Flight, Landing, Rows};
use crate::cpu;

pub struct CpuJob {
    pub work: Box<cpu::Job>,
    /// The technique's smallest pieces of work that fit in one step.
    pieces_in_step: u32,
}

impl CpuJob {
    pub fn new(work: Box<cpu::Job>) -> Self {
        Self { work, pieces_in_step: 1 }
    }

    /// Does one step towards a picture of `samples`.
    pub fn run(&mut self, samples: u32, time: Duration) -> Flight {
        let (started, mut pieces) = (Instant::now(), 0);
        while pieces < self.pieces_in_step && self.work.samples() < samples {
            pieces += self.work.advance(self.pieces_in_step - pieces);
        }
        if pieces == self.pieces_in_step {
            // At most doubling, since the next rows may cost more than these did.
            let growth = (time.as_secs_f32() / started.elapsed().as_secs_f32()).min(2.0);
            self.pieces_in_step = ((pieces as f32 * growth) as u32).max(1);
        }
        let develop =
            || Rows { pixels: self.work.develop(), samples: self.work.samples(), counters: self.work.counters() };
        let rows = (self.work.samples() >= samples).then(develop);
        Landing { rows, ..Landing::after(started.elapsed()) }.into()
    }
}
