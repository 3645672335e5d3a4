//! What a technique has to do.

use std::sync::Arc;
use std::time::Duration;

use farlight_scenes::{Model, View};

use crate::band::Band;
use crate::film::Exposure;
use crate::gpu::{Gpu, Pace, Step, Target};
use crate::{Result, cpu};

/// It is implemented for the struct of a technique's parameters.
pub trait Technique {
    /// The work that needs no device and serves every later frame too, such as building the trees that rays need
    /// where there are no ray queries.
    fn prepare(&self, _view: &View, _has_ray_queries: bool) {}

    /// Rows beyond a band's own, for the passes that look at neighbouring pixels.
    fn margin(&self) -> u32 {
        0
    }

    /// Whether it heeds [`View::sequence`].
    fn carries_light(&self) -> bool {
        false
    }

    /// Roughly the memory that a band of so many pixels takes while it is being made, without the scene.
    fn bytes(&self, view: &View, pixels: u64) -> u64;

    /// Takes all memory and builds all pipelines, so that no step has to. `gpu` is the error to give if one is needed
    /// and there is none.
    fn begin(&self, gpu: Result<&Gpu>, view: &View, band: Band) -> Result<Begun>;
}

/// The preparation of the techniques that cast rays.
pub fn build_trees(model: &Model) {
    model.instances.iter().for_each(|instance| _ = instance.mesh.bvh());
    model.bvh();
}

pub enum Begun {
    Gpu(Box<dyn Work>),
    Cpu(Box<cpu::Job>),
}

/// A GPU technique at work on one band. It only records, so all that it tells of may still be in flight.
pub trait Work: Send {
    /// Records some more of the first so many `samples`, and takes its cost from the step's allowance. It is called
    /// until that is full.
    fn advance(&mut self, step: &mut Step<'_>, samples: u32) -> Result<()>;

    /// Takes its further samples from another moment of the shutter's time. Like [`Technique::begin`], it can be slow.
    fn go_on_with(&mut self, _gpu: &Gpu, _moment: &View) -> Result<()> {
        Ok(())
    }

    /// It cannot advance before it has been told the tally beside its alarm.
    fn awaits_tally(&self) -> bool {
        false
    }

    fn take_tally(&mut self, _tally: u32) {}

    /// The samples that every pixel has, or has no need of.
    fn samples(&self) -> u32;

    /// The share of the pixels that have one more.
    fn partial_sample(&self) -> f32 {
        0.0
    }

    /// The samples so far.
    fn expose(&self, gpu: &Gpu) -> Exposure;

    /// The passes of its latest exposure have all been recorded.
    fn exposed(&self) {}

    /// Its target, if it draws the file's own pixels and leaves nothing to develop.
    fn finished_picture(&self) -> Option<Arc<Target>> {
        None
    }

    /// How many times too low its costs may be for an awkward scene. The first steps of a new one allow for that.
    fn uncertainty(&self) -> f32 {
        1.0
    }

    /// In place of the one that is remembered for its scene and technique.
    fn own_pace(&self) -> Option<Arc<Pace>> {
        None
    }

    /// A word that its shader sets if it has had to cut its work short, and after that its tally.
    fn alarm(&self) -> Option<&wgpu::Buffer> {
        None
    }

    /// After an alarm in a step that took so long: forgets all samples and takes more care, or says why that would
    /// not help.
    fn start_again(&mut self, _took: Duration) -> Result<()> {
        Ok(())
    }
}
