//! One picture in the making: its bands, its samples, and how much work goes into each step.

use std::time::{Duration, Instant};

use farlight_protocol::stream::Counters;
use farlight_scenes::View;

use crate::gpu::Gpu;
use crate::technique::{self, Band, Job};
use crate::{Picture, Result, film};

/// Larger pictures are made in bands of rows, which bounds their targets' memory. A 4K picture is one band.
const BAND_PIXELS: u32 = 3840 * 2160;
/// Rows beyond a band's own, for the passes that look at neighbouring pixels: the denoiser, and the rasteriser's glass.
const MARGIN: u32 = 64;
/// Short enough not to hold up other viewers; long enough that waiting for the GPU is a small part of it.
const STEP_TIME: Duration = Duration::from_millis(25);

pub struct Frame {
    view: View,
    generation: u64,
    pub(crate) device_faults: u32,
    /// The finished rows.
    pixels: Vec<u8>,
    rows_done: u32,
    counters: Counters,
    current: Option<(Band, Job)>,
    /// The technique's smallest pieces of work that fit in one step.
    pieces_in_step: u32,
}

impl Frame {
    /// Does the preparation that needs no GPU. It can be slow, so call it off the renderer's thread.
    pub fn prepare(view: &View) {
        technique::prepare(view);
    }

    pub fn new(view: View) -> Self {
        Self {
            view,
            generation: 0,
            device_faults: 0,
            pixels: Vec::new(),
            rows_done: 0,
            counters: Counters::default(),
            current: None,
            pieces_in_step: 1,
        }
    }

    /// Whether it holds GPU memory.
    pub fn is_under_way(&self) -> bool {
        matches!(self.current, Some((_, Job::Gpu(_))))
    }

    /// The samples a pixel that a preview would have.
    pub fn samples(&self) -> u32 {
        self.current
            .as_ref()
            .filter(|(band, _)| band.rows == self.view.request.size()[1])
            .map_or(0, |(_, work)| work.samples())
    }

    pub(crate) fn move_to(&mut self, generation: u64) {
        if std::mem::replace(&mut self.generation, generation) != generation && self.is_under_way() {
            self.current = None;
        }
    }

    pub(crate) fn advance(&mut self, gpu: Result<&Gpu>) -> Result<Option<Picture>> {
        let (band, mut work) = match self.current.take() {
            Some(current) => current,
            None => {
                let band = self.next_band();
                (band, technique::begin(gpu.clone(), &self.view, band)?)
            }
        };
        let (started, wanted) = (Instant::now(), self.view.request.sample_count());
        let mut pieces = 0;
        while pieces < self.pieces_in_step && work.samples() < wanted {
            pieces += work.advance(gpu.clone(), self.pieces_in_step - pieces)?;
        }
        if work.samples() < wanted {
            work.wait(gpu)?;
            // At most doubling, since the next rows may cost more than these did.
            let growth = (STEP_TIME.as_secs_f32() / started.elapsed().as_secs_f32()).min(2.0);
            self.pieces_in_step = ((pieces as f32 * growth) as u32).max(1);
            self.current = Some((band, work));
            return Ok(None);
        }
        self.counters = self.counters.plus(work.develop(gpu, &self.view, band, &mut self.pixels)?);
        self.rows_done = band.top + band.kept.1;
        let is_done = self.rows_done == self.view.request.size()[1];
        let pixels = is_done.then(|| std::mem::take(&mut self.pixels));
        Ok(pixels.map(|pixels| self.picture(pixels, wanted, self.counters)))
    }

    pub(crate) fn preview(&mut self, gpu: Result<&Gpu>) -> Result<Option<Picture>> {
        let samples = self.samples();
        let Some((band, work)) = self.current.as_mut().filter(|_| samples > 0) else { return Ok(None) };
        let mut pixels = Vec::new();
        let counters = work.develop(gpu, &self.view, *band, &mut pixels)?;
        Ok(Some(self.picture(pixels, samples, counters)))
    }

    fn next_band(&self) -> Band {
        let [width, height] = self.view.request.size();
        let fitting = BAND_PIXELS / width;
        let end = if height <= fitting { height } else { height.min(self.rows_done + fitting - 2 * MARGIN) };
        let top = self.rows_done.saturating_sub(MARGIN);
        Band { width, top, rows: height.min(end + MARGIN) - top, kept: (self.rows_done - top, end - top) }
    }

    fn picture(&self, pixels: Vec<u8>, samples: u32, counters: Counters) -> Picture {
        let overlay = self.view.workpiece.is_some().then(|| Box::new(self.view.clone()));
        let [width, height] = self.view.request.size();
        Picture { width, height, samples, has_alpha: film::has_alpha(&self.view), pixels, counters, overlay }
    }
}
