//! The running sum of whole samples.

use std::sync::Arc;

use wgpu::TextureFormat::Rgba32Float;

use crate::Result;
use crate::band::Band;
use crate::gpu::{Area, Binding, Fill, Gpu, Layout, Pass, Passes, Recipe, Shader, Target, TextureSpec, shader};

pub static ACCUMULATE: Shader = shader!("accumulate": "common/whole_target", "film/accumulate");
static LAYOUT: Layout = Layout { label: "accumulate", bindings: &[Binding::Texels, Binding::Texels] };

/// The sum of some samples in linear light, multiplied by their alpha.
pub struct Exposure {
    /// What has yet to be done before `sums` holds them.
    pub passes: Passes,
    pub sums: Arc<Target>,
    pub samples: u32,
}

pub struct Accumulator {
    /// Where each sample is drawn.
    sample: Arc<Target>,
    /// They take turns holding the sum. A single sample needs none.
    sums: Vec<Arc<Target>>,
}

impl Accumulator {
    pub fn new(gpu: &Gpu, band: Band, sample: Arc<Target>, samples: u32) -> Result<Self> {
        let sum = |index| {
            gpu.pipeline(&recipe(index));
            gpu.scratch_target(TextureSpec::new(band.size(), Rgba32Float))
        };
        Ok(Self { sample, sums: (0..2).filter(|_| samples > 1).map(sum).collect::<Result<_>>()? })
    }

    /// Goes on from the sum that another has.
    pub fn take_over(&mut self, earlier: Self) {
        self.sums = earlier.sums;
    }

    /// The pass that adds a part of sample `index` to those before it.
    pub fn add(&self, gpu: &Gpu, index: u32, area: Area) -> Option<Pass> {
        let (next, earlier) = (self.sums.get(index as usize % 2)?, &self.sums[1 - index as usize % 2]);
        let bindings = gpu.bind(&LAYOUT, &[&self.sample.view, &earlier.view]);
        Some(Fill { area, ..Fill::new(&recipe(index), Some(bindings), next, 4) }.pass(gpu))
    }

    /// Once so many samples have been added whole.
    pub fn exposure(&self, samples: u32) -> Exposure {
        let (sums, samples) = self.sums.get((samples as usize + 1) % 2).map_or((&self.sample, 1), |sum| (sum, samples));
        Exposure { passes: Passes::default(), sums: sums.clone(), samples }
    }
}

fn recipe(index: u32) -> Recipe {
    let recipe = Recipe::whole_target(&ACCUMULATE, "accumulate", &[&LAYOUT], Rgba32Float);
    Recipe { constants: vec![("IS_FIRST", (index == 0).into())], ..recipe }
}
