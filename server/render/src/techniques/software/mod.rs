//! The classic pipeline: model, view and projection matrices, clipping, viewport, and a z-buffer.
//!
//! Triangles first settle which is nearest in each pixel, and then each pixel is shaded once.

use farlight_protocol::stream::Counters;
use farlight_protocol::{Fill, Software};
use farlight_scenes::View;
use glam::Vec2;

use crate::Result;
use crate::band::Band;
use crate::cpu::{self, Method, Pass, ZBuffer};
use crate::gpu::Gpu;
use crate::technique::{Begun, Technique};
use crate::uniforms::clip_from_offset;

/// A piece of work is this many pixels visited or shaded.
const PIECE: u64 = 8192;

impl Technique for Software {
    fn bytes(&self, _view: &View, pixels: u64) -> u64 {
        cpu::BYTES_A_PIXEL * pixels
    }

    fn begin(&self, _gpu: Result<&Gpu>, view: &View, band: Band) -> Result<Begun> {
        Ok(Begun::Cpu(cpu::Job::new(view, band, Some(Box::new(Pipeline::new(band, self.fill))))?))
    }
}

struct Pipeline {
    buffer: ZBuffer,
    /// The next row to shade, once all triangles are drawn.
    row: u32,
    pixels_visited: u64,
}

impl Pipeline {
    fn new(band: Band, fill: Fill) -> Self {
        Self { buffer: ZBuffer::new(band, fill), row: 0, pixels_visited: 0 }
    }
}

impl Method for Pipeline {
    fn advance(&mut self, Pass { shader, band, pixel_offset, sums }: Pass<'_>, most: u32) -> (u32, bool) {
        let view = &shader.view;
        if !self.buffer.has_drawn_all(view) {
            let (work, visited) =
                self.buffer.draw(view, clip_from_offset(view, band, pixel_offset, Vec2::ZERO), u64::from(most) * PIECE);
            self.pixels_visited += visited;
            return ((work / PIECE).clamp(1, most.into()) as u32, false);
        }
        let rows_in_piece = (PIECE as u32 / band.width).max(1);
        let (first, end) = (self.row, band.rows.min(self.row.saturating_add(most.saturating_mul(rows_in_piece))));
        for index in first * band.width..end * band.width {
            let pixel = Vec2::new((index % band.width) as f32, (band.top + index / band.width) as f32) + pixel_offset;
            self.buffer.depths[index as usize] = 0.0;
            sums[index as usize].add(shader.sample(pixel, self.buffer.nearest[index as usize].take()));
        }
        self.row = end % band.rows;
        if self.row == 0 {
            self.buffer.rewind();
        }
        ((end - first).div_ceil(rows_in_piece), self.row == 0)
    }

    fn counters(&self) -> Counters {
        Counters { pixels_visited: Some(self.pixels_visited), ..Counters::default() }
    }
}
