//! The tracers' running sums, and the passes that turn them into a picture.

use std::sync::Arc;

use farlight_scenes::View;
use glam::{UVec2, Vec2};
use wgpu::{BufferUsages, TextureFormat::Rgba32Float};

use crate::Result;
use crate::band::Band;
use crate::film::Exposure;
use crate::gpu::Binding::{Storage, Texels, Uniform};
use crate::gpu::structs::gpu_struct;
use crate::gpu::{Cost, Fill, Gpu, Layout, Pass, Recipe, Shader, Step, TEXEL, Target, TextureSpec, shader};

const SMOOTHING_PASSES: usize = 4;
/// How many rows away a pixel can still affect another.
pub const REACH: u32 = 1 << SMOOTHING_PASSES;

pub static DENOISE: Shader = shader!("denoise", with Denoising: "common/math", "common/whole_target", "trace/denoise");
static LAYOUT: Layout =
    Layout { label: "denoise", bindings: &[Uniform, Storage, Storage, Storage, Storage, Texels, Texels] };

gpu_struct! {
    Denoising {
        size: UVec2,
        /// Tiles before `ahead_tiles` have `samples_ahead` more than this.
        samples: u32,
        ahead_tiles: u32,
        samples_ahead: u32,
        /// Pixels between the filter's taps.
        spacing: i32,
        /// The height of a pixel: at a depth of 1 (x), and at any depth (y).
        pixel_size: Vec2,
    }
}

/// Every pixel has `samples`, and those of the first `ahead_tiles` have `samples_ahead` more.
#[derive(Clone, Copy, Default)]
pub struct Progress {
    pub samples: u32,
    pub ahead_tiles: u32,
    pub samples_ahead: u32,
}

/// Everything is taken at the start, so that a frame cannot run out of memory when its work is all but done.
pub struct Sums {
    buffers: [Arc<wgpu::Buffer>; 4],
    /// Two that take turns holding the picture; then the guides, if it is denoised.
    targets: Vec<Arc<Target>>,
    unused: Arc<Target>,
    uniform: Arc<wgpu::Buffer>,
    size: [u32; 2],
    pixel_size: Vec2,
}

impl Sums {
    pub fn new(gpu: &Gpu, view: &View, band: Band, is_denoised: bool) -> Result<Self> {
        let bytes = 16 * u64::from(band.width) * u64::from(band.rows);
        let buffer = |is_used: bool| {
            gpu.scratch_buffer(BufferUsages::STORAGE | BufferUsages::COPY_SRC, if is_used { bytes } else { 16 })
        };
        let buffers = [buffer(true)?, buffer(is_denoised)?, buffer(is_denoised)?, buffer(is_denoised)?];
        let targets = (0..if is_denoised { 3 } else { 1 })
            .map(|_| gpu.scratch_target(TextureSpec::new(band.size(), Rgba32Float)));
        let pixel = view.eye.height_at(1.0) / view.request.size()[1] as f32;
        let sums = Self {
            buffers,
            targets: targets.collect::<Result<_>>()?,
            unused: gpu.placeholder(|plain| plain)?,
            uniform: gpu.scratch_uniform::<Denoising>()?,
            size: band.size(),
            pixel_size: if view.eye.is_orthographic { Vec2::new(0.0, pixel) } else { Vec2::new(pixel, 0.0) },
        };
        // This builds the pipelines.
        sums.expose(gpu, Progress::default());
        Ok(sums)
    }

    pub fn clear(&self, step: &mut Step<'_>) {
        for buffer in &self.buffers {
            step.encoder.clear_buffer(buffer, 0, None);
            step.allowance.spend(Cost::filtering(TEXEL * buffer.size() as f32 / 16.0));
        }
    }

    pub fn is_denoised(&self) -> bool {
        self.targets.len() > 1
    }

    pub fn buffers(&self) -> [&wgpu::Buffer; 4] {
        self.buffers.each_ref().map(|buffer| &**buffer)
    }

    /// The mean of each pixel's samples.
    pub fn expose(&self, gpu: &Gpu, progress: Progress) -> Exposure {
        let passes = (0..self.pass_count()).map(|pass| self.pass(gpu, progress, pass)).collect();
        Exposure { passes, sums: self.targets[(self.pass_count() - 1) % 2].clone(), samples: 1 }
    }

    /// Gathering guides and illumination, smoothing, and composing; or composing alone.
    fn pass_count(&self) -> usize {
        if self.is_denoised() { SMOOTHING_PASSES + 3 } else { 1 }
    }

    fn pass(&self, gpu: &Gpu, progress: Progress, pass: usize) -> Pass {
        let (nothing, turn) = ([&self.unused; 2], |pass: usize| &self.targets[pass % 2]);
        let (entry, [illumination, guides], into) = match (pass, self.targets.get(2)) {
            (_, None) => ("compose", nothing, turn(0)),
            (0, Some(guides)) => ("gather_guides", nothing, guides),
            (1, _) => ("gather_illumination", nothing, turn(1)),
            (_, Some(guides)) if pass + 1 == self.pass_count() => ("compose", [turn(pass - 1), guides], turn(pass)),
            (_, Some(guides)) => ("smooth_illumination", [turn(pass - 1), guides], turn(pass)),
        };
        let Self { size, pixel_size, .. } = *self;
        let Progress { samples, ahead_tiles, samples_ahead } = progress;
        let spacing = 1 << pass.saturating_sub(2);
        let denoising = Denoising { size: size.into(), samples, ahead_tiles, samples_ahead, spacing, pixel_size };
        let [light, noisy, albedo, surface] = self.buffers();
        let bindings =
            gpu.bind(&LAYOUT, &[&*self.uniform, light, noisy, albedo, surface, &illumination.view, &guides.view]);
        let recipe = Recipe::whole_target(&DENOISE, entry, &[&LAYOUT], Rgba32Float);
        let recipe = Recipe { constants: vec![("IS_DENOISED", self.is_denoised().into())], ..recipe };
        let texels = if self.is_denoised() { 18 } else { 2 };
        Fill::new(&recipe, Some(bindings), into, texels).with_uniform(&self.uniform, &denoising).pass(gpu)
    }
}
