//! The tracers' running sums, and the passes that turn them into a picture.

use std::rc::Rc;

use farlight_scenes::View;
use glam::Vec2;
use wgpu::{BufferUsages, TextureFormat::Rgba32Float};

use crate::gpu::Binding::{Storage, Texels, Uniform};
use crate::gpu::{Gpu, Layout, Recipe, Target, TextureSpec};
use crate::technique::Band;
use crate::uniforms::gpu_struct;
use crate::{Result, shaders};

const PASSES: u32 = 4;

static LAYOUT: Layout =
    Layout { label: "denoise", bindings: &[Uniform, Storage, Storage, Storage, Storage, Texels, Texels] };

gpu_struct! {
    DENOISE, Denoising {
        size: [u32; 2],
        samples: u32,
        ahead_tiles: u32,
        samples_ahead: u32,
        spacing: i32,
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
    buffers: [Rc<wgpu::Buffer>; 4],
    /// Two that take turns holding the picture; then the guides, if it is denoised.
    targets: Vec<Rc<Target>>,
    unused: Rc<Target>,
    uniform: Rc<wgpu::Buffer>,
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
        Ok(Self {
            buffers,
            targets: targets.collect::<Result<_>>()?,
            unused: gpu.placeholder(|plain| plain)?,
            uniform: gpu.scratch_uniform::<Denoising>()?,
            size: band.size(),
            pixel_size: if view.eye.is_orthographic { Vec2::new(0.0, pixel) } else { Vec2::new(pixel, 0.0) },
        })
    }

    pub fn clear(&self, gpu: &Gpu) {
        gpu.submit("clear sums", |encoder| {
            self.buffers.iter().for_each(|buffer| encoder.clear_buffer(buffer, 0, None))
        });
    }

    pub fn is_denoised(&self) -> bool {
        self.targets.len() > 1
    }

    pub fn buffers(&self) -> [&wgpu::Buffer; 4] {
        self.buffers.each_ref().map(|buffer| &**buffer)
    }

    /// The mean of each pixel's samples.
    pub fn develop(&self, gpu: &Gpu, Progress { samples, ahead_tiles, samples_ahead }: Progress) -> Rc<Target> {
        let run = |entry, spacing, [illumination, guides]: [&Target; 2], into: &Target| {
            let Self { size, pixel_size, .. } = *self;
            gpu.write(&self.uniform, &[Denoising { size, samples, ahead_tiles, samples_ahead, spacing, pixel_size }]);
            let [light, noisy, albedo, surface] = self.buffers();
            let bindings =
                gpu.bind(&LAYOUT, &[&*self.uniform, light, noisy, albedo, surface, &illumination.view, &guides.view]);
            let recipe = Recipe::whole_target(&shaders::DENOISE, entry, &[&LAYOUT], Rgba32Float);
            let recipe = Recipe { constants: vec![("IS_DENOISED", self.is_denoised().into())], ..recipe };
            gpu.submit("denoise", |encoder| gpu.fill(encoder, &recipe, Some(&bindings), &into.view));
        };
        let nothing = [&*self.unused; 2];
        let [first, second, guides] = self.targets.as_slice() else {
            run("compose", 0, nothing, &self.targets[0]);
            return self.targets[0].clone();
        };
        let (mut latest, mut spare) = (first, second);
        run("gather_guides", 0, nothing, guides);
        run("gather_illumination", 0, nothing, latest);
        for pass in 0..PASSES {
            run("smooth_illumination", 1 << pass, [latest, guides], spare);
            (latest, spare) = (spare, latest);
        }
        run("compose", 0, [latest, guides], spare);
        spare.clone()
    }
}
