//! A GPU technique's way through one band: its samples, developing them, and reading the result back.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use farlight_scenes::View;

use super::flight::{Flight, InFlight};
use super::moments::Moments;
use super::need::Need;
use crate::Result;
use crate::band::Band;
use crate::film::{Film, ReadBack};
use crate::gpu::{Gpu, Key, Pace, Passes, Step};
use crate::resident::identity_of_scene;
use crate::technique::Work;

pub struct GpuJob {
    work: Box<dyn Work>,
    film: Film,
    moments: Moments,
    /// The one that `work` shows.
    moment: u32,
    stage: Stage,
    pace: Arc<Pace>,
    /// Some drivers finish a pipeline or an upload at its first use, so such a step's time teaches nothing.
    is_untried: bool,
    has_novelties: bool,
    pub gpu: Arc<Gpu>,
}

enum Stage {
    Sampling,
    Developing(Passes),
    /// Nothing can be recorded until the pixels are here.
    ReadingBack,
}

impl GpuJob {
    /// `novelties` is the device's count from before `work` was made. `faults` is how often the frame has lost a
    /// device, which its own steps may have caused.
    pub fn new(
        gpu: Arc<Gpu>,
        view: &View,
        band: Band,
        work: Box<dyn Work>,
        novelties: u64,
        faults: u32,
    ) -> Result<Self> {
        let film = Film::new(&gpu, view, band, work.finished_picture())?;
        let key = Key::of("a pace", identity_of_scene(&view.model), (view.technique().name(), view.request.shading));
        let guess = gpu.slowness * work.uncertainty() * 32f32.powi(faults as i32);
        let remembered = || gpu.memory.shared(&key, 0, || Ok(Pace::new(guess)));
        let pace = work.own_pace().map_or_else(remembered, Ok)?;
        let has_novelties = gpu.counts.novelties.load(Ordering::Relaxed) != novelties;
        if has_novelties {
            gpu.settle()?;
        }
        let moments = Moments::of(view);
        Ok(Self {
            work,
            film,
            moments,
            moment: 0,
            stage: Stage::Sampling,
            pace,
            is_untried: has_novelties,
            has_novelties,
            gpu,
        })
    }

    pub fn work(&self) -> &dyn Work {
        &*self.work
    }

    pub fn take_tally(&mut self, tally: u32) {
        self.work.take_tally(tally);
    }

    /// For a picture of `samples`.
    pub fn need(&self, samples: u32) -> Need {
        let has_passed_moment = self.moments.number_of(self.work.samples()) != self.moment;
        match self.stage {
            Stage::ReadingBack => Need::Landing,
            Stage::Sampling if self.work.awaits_tally() => Need::Landing,
            Stage::Sampling if has_passed_moment && self.work.samples() < samples => Need::Beginning,
            _ => Need::Step,
        }
    }

    /// Poses and uploads the moment of `view` that the next samples belong to.
    pub fn begin_moment(&mut self, view: &View) -> Result<()> {
        self.moment = self.moments.number_of(self.work.samples());
        if let Some(moment) = self.moments.view_at(view, self.moment) {
            self.work.go_on_with(&self.gpu, &moment)?;
        }
        // Or all moments' poses and shadow maps would pile up.
        self.gpu.memory.tidy();
        self.gpu.settle()
    }

    /// Records one step towards a picture of `samples`, and sends it off.
    pub fn submit(&mut self, samples: u32, time: Duration) -> Result<Flight> {
        let gpu = self.gpu.clone();
        let mut step = gpu.step(&self.pace, time);
        let awaited_tally = self.work.awaits_tally();
        let recorded = self.record(&mut step, samples);
        let brings_tally = self.work.awaits_tally() && !awaited_tally;
        self.work.alarm().into_iter().for_each(|alarm| step.watch(alarm));
        // Even after an error, since other frames may rely on the shadow maps in it.
        let submission = step.submit(recorded.as_ref().ok().and_then(Option::as_ref).map(ReadBack::buffer));
        gpu.count_step(&submission);
        gpu.counts.frame_steps.fetch_add(1, Ordering::Relaxed);
        let pace = (!std::mem::take(&mut self.is_untried)).then(|| self.pace.clone());
        Ok(InFlight { submission, read_back: recorded?, samples: self.work.samples(), brings_tally, pace, gpu }.into())
    }

    fn record(&mut self, step: &mut Step<'_>, samples: u32) -> Result<Option<ReadBack>> {
        if matches!(self.stage, Stage::Sampling) {
            let end = samples.min(self.moments.end_of(self.moment));
            while self.work.samples() < end && self.need(samples) == Need::Step && !step.allowance.is_full() {
                self.work.advance(step, end)?;
            }
            if self.work.samples() < samples {
                return Ok(None);
            }
            step.allowance.stretch();
            self.stage = Stage::Developing(self.film.develop(step.gpu, self.work.expose(step.gpu)));
        }
        let Stage::Developing(passes) = &mut self.stage else { return Ok(None) };
        self.is_untried |= self.has_novelties;
        if !passes.record(step) {
            return Ok(None);
        }
        self.stage = Stage::ReadingBack;
        self.work.exposed();
        Ok(Some(self.film.read_back(step)))
    }

    /// After a preview has been read back.
    pub fn resume(&mut self) {
        (self.stage, self.has_novelties) = (Stage::Sampling, false);
    }

    /// What has been drawn is wrong. It starts again more carefully, or says why it cannot.
    pub fn heed_alarm(&mut self, took: Duration) -> Result<()> {
        self.work.start_again(took)?;
        self.stage = Stage::Sampling;
        self.film.renew(&self.gpu)
    }
}
