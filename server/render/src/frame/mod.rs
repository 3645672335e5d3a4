//! One picture in the making. Each of its bands is begun, which can be slow, and then made in short steps.

mod cpu_job;
mod flight;
mod gpu_job;
mod moments;
mod need;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use farlight_protocol::stream::Counters;
use farlight_scenes::View;

use self::cpu_job::CpuJob;
use self::flight::Rows;
pub use self::flight::{Flight, Landing};
use self::gpu_job::GpuJob;
use self::moments::Moments;
pub use self::need::Need;
use crate::band::{Band, Margin};
use crate::gpu::{Gpu, USUAL_STEP};
use crate::registry::technique_of;
use crate::technique::Begun;
use crate::{NO_ADAPTER_ADVICE, Picture, RenderError, Result};

/// Larger pictures are made in bands of rows, which bounds their targets' memory. A 4K picture is one band.
const BAND_PIXELS: u32 = 3840 * 2160;
/// A frame that loses the device more often is taken to be the cause.
const MOST_RESTARTS: u32 = 2;

pub struct Frame {
    view: View,
    /// How long a step should take.
    pub step_time: Duration,
    /// The finished rows.
    pixels: Vec<u8>,
    /// The rows that are wanted, and the first that is not finished.
    rows: Range<u32>,
    rows_done: u32,
    counters: Counters,
    current: Option<(Band, Job)>,
    /// Counts the times that work was begun, so that steps of abandoned work are not believed.
    attempt: u32,
    device_faults: u32,
    /// The samples of a preview that is wanted.
    preview: Option<u32>,
}

enum Job {
    Gpu(Box<GpuJob>),
    Cpu(CpuJob),
}

pub enum Delivery {
    Preview(Picture),
    Finished(Picture),
}

impl Frame {
    pub const STEP_TIME: Duration = USUAL_STEP;

    /// Does the preparation that needs no GPU, for any device; [`crate::Card::prepare`] does only what one needs. It can
    /// be slow, so call it off the renderer's thread.
    pub fn prepare(view: &View) {
        technique_of(view).prepare(view, false);
    }

    /// Roughly the memory that a frame's targets and shadow maps take, without its scene.
    pub fn target_bytes(view: &View) -> u64 {
        let [width, height] = view.request.size();
        let bytes = technique_of(view).bytes(view, BAND_PIXELS.min(width * height).into());
        // One moment's are taken before the last one's are let go.
        if view.shutter.is_some() { 2 * bytes } else { bytes }
    }

    /// Whether, as a moving frame of a stream, it can be traced in few pixels and enlarged to `size`.
    pub fn can_enlarge(view: &View, [width, height]: [u32; 2]) -> bool {
        technique_of(view).carries_light() && view.request.shading.is_lit() && width * height <= BAND_PIXELS
    }

    pub fn needs_gpu(view: &View) -> bool {
        view.request.display.shows_surfaces() && view.technique().needs_adapter()
    }

    pub fn new(view: View) -> Self {
        let height = view.request.size()[1];
        Self::of_rows(view, 0..height)
    }

    /// A strip of the picture. Traced strips have exactly the pixels that the whole picture has there.
    pub fn of_rows(view: View, rows: Range<u32>) -> Self {
        Self {
            view,
            step_time: Self::STEP_TIME,
            pixels: Vec::new(),
            rows_done: rows.start,
            rows,
            counters: Counters::default(),
            current: None,
            attempt: 0,
            device_faults: 0,
            preview: None,
        }
    }

    pub fn view(&self) -> &View {
        &self.view
    }

    /// The share of the work that is done, or in flight.
    pub fn progress(&self) -> f32 {
        let rows_begun = |(band, job): &(Band, Job)| band.kept().len() as f32 * job.mean_samples();
        let begun = self.current.as_ref().map_or(0.0, rows_begun) / self.view.request.sample_count() as f32;
        ((self.rows_done - self.rows.start) as f32 + begun) / self.rows.len() as f32
    }

    /// Whether it holds GPU memory.
    pub fn is_under_way(&self) -> bool {
        matches!(self.current, Some((_, Job::Gpu(_))))
    }

    /// The samples a pixel that a preview would have.
    pub fn samples(&self) -> u32 {
        let whole = self.current.as_ref().filter(|(band, _)| band.rows == self.view.request.size()[1]);
        whole.map_or(0, |(_, job)| job.samples())
    }

    pub fn need(&self) -> Need {
        match &self.current {
            None => Need::Beginning,
            Some((_, Job::Gpu(job))) => job.need(self.wanted_samples()),
            Some(_) => Need::Step,
        }
    }

    /// The next steps will make a picture of the samples so far. Says whether there is a whole one to make.
    pub fn ask_for_preview(&mut self) -> bool {
        self.preview = self.preview.or(Some(self.samples()).filter(|samples| *samples > 0));
        self.preview.is_some()
    }

    /// A copy that ends with a preview of its second sample, by when it has used all its pipelines.
    pub(crate) fn for_rehearsal(&self) -> Self {
        let preview = Some(self.view.request.sample_count().min(2));
        Self { preview, ..Self::of_rows(self.view.clone(), self.rows_done..self.rows.end) }
    }

    /// Begins the next band of one that needs no GPU.
    pub fn begin_on_cpu(&mut self) -> Result<()> {
        self.begin(Err(RenderError::NoAdapter(NO_ADAPTER_ADVICE.into())))
    }

    /// Uploads, compiles and takes memory for the next band, or for the next moment of this one. `gpu` is the error to
    /// give if one is needed and there is none.
    pub(crate) fn begin(&mut self, gpu: Result<Arc<Gpu>>) -> Result<()> {
        if let Some((_, Job::Gpu(job))) = &mut self.current {
            return job.begin_moment(&self.view).or_else(|fault| self.abandon(fault));
        }
        let (band, view) = (self.next_band(), &self.view);
        let moment = Moments::of(view).view_at(view, 0);
        let novelties = gpu.as_ref().map_or(0, |gpu| gpu.counts.novelties.load(Ordering::Relaxed));
        let begun =
            technique_of(view).begin(gpu.as_deref().map_err(RenderError::clone), moment.as_ref().unwrap_or(view), band);
        let job = begun.and_then(|begun| match begun {
            Begun::Gpu(work) => {
                Ok(Job::Gpu(Box::new(GpuJob::new(gpu.clone()?, view, band, work, novelties, self.device_faults)?)))
            }
            Begun::Cpu(work) => Ok(Job::Cpu(CpuJob::new(work))),
        });
        self.attempt += 1;
        match job {
            Ok(job) => self.current = Some((band, job)),
            Err(fault) if gpu.is_ok() => self.abandon(fault)?,
            Err(fault) => return Err(fault),
        }
        Ok(())
    }

    /// Records a step and sends it to the GPU, without waiting. A CPU technique does its step here.
    pub fn submit(&mut self) -> Flight {
        let samples = self.wanted_samples();
        let mut flight = match &mut self.current {
            Some((_, Job::Gpu(job))) => {
                job.submit(samples, self.step_time).unwrap_or_else(|fault| Landing::failed(fault).into())
            }
            Some((_, Job::Cpu(job))) => job.run(samples, self.step_time),
            None => Landing::after(Duration::ZERO).into(),
        };
        flight.attempt = self.attempt;
        flight
    }

    /// Takes in what came of one of its steps. They may come in any order.
    pub fn absorb(&mut self, landing: Landing) -> Result<Option<Delivery>> {
        let Some((band, job)) = self.current.as_mut().filter(|_| landing.attempt == self.attempt) else {
            return Ok(None);
        };
        let band = *band;
        match (landing, job) {
            (Landing { fault: Some(fault), .. }, _) => self.abandon(fault).map(|()| None),
            (Landing { raised_alarm: true, took, .. }, Job::Gpu(job)) => {
                (self.attempt, self.preview) = (self.attempt + 1, None);
                job.heed_alarm(took).or_else(|fault| self.abandon(fault)).map(|()| None)
            }
            (Landing { tally: Some(tally), .. }, Job::Gpu(job)) => {
                job.take_tally(tally);
                Ok(None)
            }
            (Landing { rows: Some(rows), .. }, job) if rows.samples < self.view.request.sample_count() => {
                if let Job::Gpu(job) = job {
                    job.resume();
                }
                self.preview = None;
                Ok(Some(Delivery::Preview(self.picture(rows))))
            }
            (Landing { rows, .. }, _) => Ok(rows.and_then(|rows| self.add_band(band, rows)).map(Delivery::Finished)),
        }
    }

    /// Of the next picture.
    fn wanted_samples(&self) -> u32 {
        self.preview.unwrap_or(self.view.request.sample_count())
    }

    /// Drops the band's work. If the device was at fault, the band will be begun again on a new one.
    fn abandon(&mut self, fault: RenderError) -> Result<()> {
        (self.current, self.preview) = (None, None);
        self.device_faults += u32::from(matches!(fault, RenderError::Device(_)));
        if matches!(fault, RenderError::Device(_)) && self.device_faults <= MOST_RESTARTS { Ok(()) } else { Err(fault) }
    }

    /// Gives the picture after the last.
    fn add_band(&mut self, band: Band, mut rows: Rows) -> Option<Picture> {
        (self.current, self.preview, self.rows_done) = (None, None, band.top + band.kept().end);
        self.counters = self.counters.plus(rows.counters);
        if self.pixels.is_empty() {
            self.pixels = rows.pixels;
        } else {
            self.pixels.append(&mut rows.pixels);
        }
        let pixels = (self.rows_done == self.rows.end).then(|| std::mem::take(&mut self.pixels))?;
        Some(self.picture(Rows { pixels, samples: rows.samples, counters: self.counters }))
    }

    fn next_band(&self) -> Band {
        let [width, height] = self.view.request.size();
        let (fitting, margin) = (BAND_PIXELS / width, technique_of(&self.view).margin());
        let end = self.rows.end.min(if height <= fitting { height } else { self.rows_done + fitting - 2 * margin });
        let top = self.rows_done.saturating_sub(margin);
        let bottom = height.min(end + margin);
        Band { width, top, rows: bottom - top, margin: Margin { above: self.rows_done - top, below: bottom - end } }
    }

    fn picture(&self, Rows { pixels, samples, counters }: Rows) -> Picture {
        Picture { samples, counters, height: self.rows.len() as u32, ..Picture::of(&self.view, pixels) }
    }
}

impl Job {
    fn samples(&self) -> u32 {
        match self {
            Self::Gpu(job) => job.work().samples(),
            Self::Cpu(job) => job.work.samples(),
        }
    }

    fn mean_samples(&self) -> f32 {
        self.samples() as f32 + if let Self::Gpu(job) = self { job.work().partial_sample() } else { 0.0 }
    }
}
