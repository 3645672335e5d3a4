//! The order of a tracer's work. Each round doubles the samples; between rounds, pixels that are clean drop out.

use std::ops::Range;

/// The smallest piece of work: 16 tiles of 8 by 8 pixels, or as many pixels of a list.
pub const PIXELS_IN_PIECE: u32 = 1024;

/// Pixels are chosen at most this often, and each choice looks one row further.
pub const MOST_CHOICES: u32 = 3;

pub struct Rounds {
    total: u32,
    /// Every pixel has so many, or has dropped out.
    samples: u32,
    /// How many the pixels of this round will have at its end.
    round_end: u32,
    drops_pixels: bool,
    /// Of the whole band, rounded up to tiles.
    all_pixels: u32,
    /// After the first choice: how many pixels are listed for this round.
    listed: Option<u32>,
    phase: Phase,
    /// The first piece that the pass under way has not reached.
    next_piece: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    Tracing,
    Choosing,
    /// For the number of pixels that were chosen.
    Waiting,
}

impl Rounds {
    pub fn new(total: u32, all_pixels: u32, drops_pixels: bool) -> Self {
        // A pixel may drop out only after a fair share, or a thin wire could slip between its samples.
        // With very few samples most of the error is at edges, and two are enough to find those.
        let fewest = if total <= 4 { 2 } else { 4 };
        let first = total.div_ceil(1 << MOST_CHOICES).next_power_of_two().max(fewest).min(total);
        Self {
            total,
            samples: 0,
            round_end: first,
            drops_pixels,
            all_pixels,
            listed: None,
            phase: Phase::Tracing,
            next_piece: 0,
        }
    }

    pub fn started_again(&self, all_pixels: u32) -> Self {
        Self::new(self.total, all_pixels, self.drops_pixels)
    }

    pub fn phase(&self) -> Phase {
        self.phase
    }

    pub fn samples(&self) -> u32 {
        self.samples
    }

    /// The round's samples that are still to be traced.
    pub fn samples_left(&self) -> Range<u32> {
        self.samples..self.round_end
    }

    /// Whether the pass goes over the list, and not over all tiles.
    pub fn is_listed(&self) -> bool {
        self.listed.is_some() && self.phase == Phase::Tracing
    }

    /// The pixels that the pass has yet to reach.
    pub fn pixels_left(&self) -> Range<u32> {
        self.next_piece * PIXELS_IN_PIECE..self.listed.filter(|_| self.is_listed()).unwrap_or(self.all_pixels)
    }

    /// So many more pieces have been recorded, with so many samples if it is tracing.
    pub fn pass(&mut self, pieces: u32, samples: u32) {
        self.next_piece += pieces;
        if !self.pixels_left().is_empty() {
            return;
        }
        self.next_piece = 0;
        if self.phase == Phase::Choosing {
            self.phase = Phase::Waiting;
            return;
        }
        self.samples += samples;
        if self.samples == self.round_end && self.samples < self.total {
            self.round_end = self.total.min(2 * self.samples);
            self.phase = if self.drops_pixels { Phase::Choosing } else { Phase::Tracing };
        }
    }

    pub fn go_on_with(&mut self, chosen_pixels: u32) {
        (self.listed, self.phase) = (Some(chosen_pixels), Phase::Tracing);
        if chosen_pixels == 0 {
            self.samples = self.total;
        }
    }
}
