//! Lists of passes that are recorded over as many steps as they need, and the passes that shade every pixel.

use std::collections::VecDeque;
use std::sync::Arc;

use farlight_scenes::Wrap;
use glam::Vec4;

use super::cost::USUAL_STEP;
use super::{Area, Binding, Call, Canvas, Cost, Drawing, Gpu, Layout, Recipe, Shader, Step, Target, shader};
use crate::Result;

pub static DOWNSAMPLE: Shader = shader!("downsample": "common/whole_target", "film/downsample");
static LAYOUT: Layout = Layout { label: "downsample", bindings: &[Binding::Texture, Binding::Sampler] };

/// Nanoseconds for a shader to read a texel, or for one to be copied.
pub const TEXEL: f32 = 0.03;

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "nearly all are drawings")]
pub enum Pass {
    Draw(Drawing),
    /// Something that cannot be cut, and its cost.
    Whole(Cost, Arc<dyn Fn(&mut wgpu::CommandEncoder) + Send + Sync>),
    /// The first level.
    Copy {
        from: wgpu::Texture,
        to: wgpu::Texture,
    },
}

#[derive(Clone, Default)]
pub struct Passes {
    left: VecDeque<Pass>,
    done: usize,
}

/// A fragment shader that is run for every pixel of a target.
pub struct Fill<'a> {
    pub recipe: &'a Recipe,
    pub bindings: Option<wgpu::BindGroup>,
    pub target: wgpu::TextureView,
    pub area: Area,
    /// How many it reads for a pixel, or as much other work.
    pub texels: u32,
    /// These two are as in [`Canvas`].
    pub uniform: Option<(wgpu::Buffer, Vec<u8>)>,
    pub clear: Option<Vec4>,
}

impl Passes {
    pub fn is_empty(&self) -> bool {
        self.left.is_empty()
    }

    /// The share of the first pass that is done, while any is left.
    pub fn progress(&self) -> f32 {
        match self.left.front() {
            Some(_) if self.done > 0 => 1.0,
            Some(Pass::Draw(drawing)) => drawing.progress(),
            _ => 0.0,
        }
    }

    /// Records what the step has room for. Says whether that was all.
    pub fn record(&mut self, step: &mut Step<'_>) -> bool {
        while let Some(pass) = self.left.front_mut().filter(|_| !step.allowance.is_full()) {
            let is_done = match pass {
                Pass::Draw(drawing) => drawing.record(step),
                Pass::Whole(cost, record) => {
                    let has_room = step.allowance.take(*cost, 1, 1) == 1;
                    if has_room {
                        record(&mut step.encoder);
                    }
                    has_room
                }
                Pass::Copy { from, to } => {
                    step.encoder.copy_texture_to_texture(from.as_image_copy(), to.as_image_copy(), from.size());
                    step.allowance.spend(Cost::filtering(TEXEL * from.width() as f32 * from.height() as f32));
                    true
                }
            };
            if is_done {
                self.left.pop_front();
                self.done += 1;
            }
        }
        self.left.is_empty()
    }

    /// For what is made once, before any frame needs it. Frames' steps come in between, and the last step is not
    /// waited for.
    pub fn run(mut self, gpu: &Gpu) -> Result<()> {
        loop {
            let mut step = gpu.step(&gpu.own_pace, USUAL_STEP);
            let is_done = self.record(&mut step);
            let submission = step.submit(None);
            gpu.count_step(&submission);
            gpu.count_novelty();
            if is_done {
                return Ok(());
            }
            let cost = submission.cost;
            gpu.own_pace.learn(cost, submission.wait(gpu)?.took);
        }
    }
}

impl Extend<Pass> for Passes {
    fn extend<List: IntoIterator<Item = Pass>>(&mut self, passes: List) {
        self.left.extend(passes);
    }
}

impl FromIterator<Pass> for Passes {
    fn from_iter<List: IntoIterator<Item = Pass>>(passes: List) -> Self {
        Self { left: passes.into_iter().collect(), done: 0 }
    }
}

impl<'a> Fill<'a> {
    /// All of the first level of a target.
    pub fn new(recipe: &'a Recipe, bindings: Option<wgpu::BindGroup>, target: &Target, texels: u32) -> Self {
        Self { recipe, bindings, target: target.view.clone(), area: target.area(0), texels, uniform: None, clear: None }
    }

    /// One level of one layer instead.
    pub fn of_slice(self, target: &Target, layer: u32, level: u32) -> Self {
        Self { target: target.slice(layer, level), area: target.area(level), ..self }
    }

    /// Only this part. The rest gets a plain colour.
    pub fn within(self, area: Area, elsewhere: Vec4) -> Self {
        Self { area, clear: (area.pixels() < self.area.pixels()).then_some(elsewhere), ..self }
    }

    pub fn with_uniform(self, buffer: &wgpu::Buffer, contents: &impl bytemuck::Pod) -> Self {
        Self { uniform: Some((buffer.clone(), bytemuck::bytes_of(contents).to_vec())), ..self }
    }

    pub fn pass(self, gpu: &Gpu) -> Pass {
        let Self { recipe, bindings, target, area, texels, uniform, clear } = self;
        let canvas =
            Canvas { color: Some(target), groups: Vec::from_iter(bindings), uniform, clear, ..Canvas::default() };
        let call = Call::whole_target(gpu.pipeline(recipe), Cost::filtering(TEXEL * (texels + 1) as f32));
        Pass::Draw(Drawing::new(canvas, area, [call]))
    }
}

/// The passes that fill every level from the one above it. `is_wide` blurs more, for levels that are magnified again.
pub fn mipmaps(gpu: &Gpu, target: &Target, is_wide: bool) -> Vec<Pass> {
    let recipe = Recipe::whole_target(&DOWNSAMPLE, "downsample", &[&LAYOUT], target.texture.format());
    let recipe = Recipe { constants: vec![("IS_WIDE", is_wide.into())], ..recipe };
    let halve = |level: u32| {
        let bindings = gpu.bind(&LAYOUT, &[&target.slice(0, level - 1), &gpu.sampler([Wrap::Clamp; 2])]);
        Fill::new(&recipe, Some(bindings), target, 4).of_slice(target, 0, level).pass(gpu)
    };
    (1..target.texture.mip_level_count()).map(halve).collect()
}
