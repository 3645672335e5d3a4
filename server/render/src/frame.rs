//! One picture in the making: its bands, its samples, and how much work goes into each step.

use std::ops::Range;
use std::time::{Duration, Instant};

use farlight_protocol::stream::Counters;
use farlight_scenes::View;

use crate::band::{Band, Margin};
use crate::gpu::Gpu;
use crate::registry::technique_of;
use crate::technique::Job;
use crate::{Picture, Result};

/// Larger pictures are made in bands of rows, which bounds their targets' memory. A 4K picture is one band.
const BAND_PIXELS: u32 = 3840 * 2160;

pub struct Frame {
    view: View,
    generation: u64,
    pub(crate) device_faults: u32,
    /// The finished rows.
    pixels: Vec<u8>,
    /// The rows that are wanted, and the first that is not finished.
    rows: Range<u32>,
    rows_done: u32,
    /// How long a step should take.
    pub step_time: Duration,
    counters: Counters,
    current: Option<(Band, Job)>,
    /// The technique's smallest pieces of work that fit in one step.
    pieces_in_step: u32,
}

impl Frame {
    /// Short enough not to hold up other viewers; long enough that waiting for the GPU is a small part of it.
    pub const STEP_TIME: Duration = Duration::from_millis(25);

    /// Does the preparation that needs no GPU. It can be slow, so call it off the renderer's thread.
    pub fn prepare(view: &View) {
        technique_of(view).prepare(view);
    }

    /// Roughly the memory that a frame's targets and shadow maps take, without its scene.
    pub fn target_bytes(view: &View) -> u64 {
        let [width, height] = view.request.size();
        technique_of(view).bytes(view, BAND_PIXELS.min(width * height).into())
    }

    pub fn new(view: View) -> Self {
        let height = view.request.size()[1];
        Self::of_rows(view, 0..height)
    }

    /// A strip of the picture. Traced strips have exactly the pixels that the whole picture has there.
    pub fn of_rows(view: View, rows: Range<u32>) -> Self {
        Self {
            view,
            generation: 0,
            device_faults: 0,
            pixels: Vec::new(),
            rows_done: rows.start,
            rows,
            step_time: Self::STEP_TIME,
            counters: Counters::default(),
            current: None,
            pieces_in_step: 1,
        }
    }

    pub fn view(&self) -> &View {
        &self.view
    }

    /// The share of the work that is done.
    pub fn progress(&self) -> f32 {
        let rows_begun = |(band, work): &(Band, Job)| band.kept().len() as f32 * work.mean_samples();
        let begun = self.current.as_ref().map_or(0.0, rows_begun) / self.view.request.sample_count() as f32;
        ((self.rows_done - self.rows.start) as f32 + begun) / self.rows.len() as f32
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
                (band, technique_of(&self.view).begin(gpu.clone(), &self.view, band)?)
            }
        };
        let (started, wanted) = (Instant::now(), self.view.request.sample_count());
        let mut pieces = 0;
        while pieces < self.pieces_in_step && !work.is_done(wanted) {
            pieces += work.advance(gpu.clone(), self.pieces_in_step - pieces)?;
        }
        if !work.is_done(wanted) {
            work.wait(gpu)?;
            // At most doubling, since the next rows may cost more than these did.
            let growth = (self.step_time.as_secs_f32() / started.elapsed().as_secs_f32()).min(2.0);
            self.pieces_in_step = ((pieces as f32 * growth) as u32).max(1);
            self.current = Some((band, work));
            return Ok(None);
        }
        self.counters = self.counters.plus(work.develop(gpu, &self.view, band, &mut self.pixels)?);
        self.rows_done = band.top + band.kept().end;
        let is_done = self.rows_done == self.rows.end;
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
        let (fitting, margin) = (BAND_PIXELS / width, technique_of(&self.view).margin());
        let end = self.rows.end.min(if height <= fitting { height } else { self.rows_done + fitting - 2 * margin });
        let top = self.rows_done.saturating_sub(margin);
        let bottom = height.min(end + margin);
        Band { width, top, rows: bottom - top, margin: Margin { above: self.rows_done - top, below: bottom - end } }
    }

    fn picture(&self, pixels: Vec<u8>, samples: u32, counters: Counters) -> Picture {
        Picture { samples, counters, height: self.rows.len() as u32, ..Picture::of(&self.view, pixels) }
    }
}
