//! The passes that turn a tracer's sums into a picture.

use std::sync::Arc;

use farlight_scenes::View;
use glam::{UVec2, Vec2, Vec4};
use wgpu::TextureFormat::Rgba32Float;

use super::history::History;
use super::sums::{Extent, Sums};
use crate::Result;
use crate::band::Band;
use crate::film::Exposure;
use crate::gpu::Binding::{Storage, Texels, Uniform};
use crate::gpu::structs::{Padding, gpu_struct};
use crate::gpu::{Area, Fill, Gpu, Layout, Passes, Recipe, Resource, Shader, Target, TextureSpec, shader};

const SMOOTHING_PASSES: u32 = 4;
/// How many rows away a pixel can still affect another.
pub const REACH: u32 = (1 << SMOOTHING_PASSES) - 1;

pub static DENOISE: Shader = shader!("denoise", with Denoising: "common/math", "common/whole_target", "trace/denoise");
static LAYOUT: Layout =
    Layout { label: "denoise", bindings: &[Uniform, Storage, Storage, Storage, Storage, Storage, Texels, Texels] };

/// The first pass is bold, and mainly takes out sparks. Later ones reach farther, and are more careful.
const STRENGTHS: [Strength; SMOOTHING_PASSES as usize] = [
    Strength { kernel: 0.75, normals: 3.0, own_variances: 200.0, other_variances: 50.0 },
    Strength { kernel: 0.6, normals: 20.0, own_variances: 50.0, other_variances: 12.0 },
    Strength { kernel: 0.6, normals: 50.0, own_variances: 45.0, other_variances: 12.0 },
    Strength { kernel: 0.4, normals: 14.0, own_variances: 14.0, other_variances: 4.0 },
];

gpu_struct! {
    Strength {
        /// The weight of a neighbour beside the pixel. That of a diagonal one is its square.
        kernel: f32,
        /// How much a difference in normals counts.
        normals: f32,
        /// How many of the pixel's own variances, and of the neighbour's, two values may differ by, squared.
        own_variances: f32,
        other_variances: f32,
    }
}

gpu_struct! {
    Denoising {
        strength: Strength,
        size: UVec2,
        /// The height of a pixel: at a depth of 1 (x), and at any depth (y).
        pixel_size: Vec2,
        /// Pixels between the filter's taps.
        spacing: i32,
        padding: Padding<3>,
    }
}

/// Its memory is taken at the start, so that a frame cannot run out when its work is all but done.
pub struct Denoiser {
    picture: Arc<Target>,
    filter: Option<Filter>,
    rounds: u32,
    reach: Area,
    unused: Arc<Target>,
    uniform: Arc<wgpu::Buffer>,
    denoising: Denoising,
}

/// The smoothing passes draw into `smoothed` and into the picture's target in turn.
struct Filter {
    surfaces: Arc<Target>,
    raw: Arc<Target>,
    smoothed: Arc<Target>,
}

impl Denoiser {
    pub fn new(gpu: &Gpu, view: &View, band: Band, reach: Area, sums: &Sums) -> Result<Self> {
        let target = || gpu.scratch_target(TextureSpec::new(band.size(), Rgba32Float));
        let filter = || -> Result<Filter> { Ok(Filter { surfaces: target()?, raw: target()?, smoothed: target()? }) };
        let pixel = view.eye.height_at(1.0) * view.aspect() / band.width as f32;
        let pixel_size = if view.eye.is_orthographic { Vec2::new(0.0, pixel) } else { Vec2::new(pixel, 0.0) };
        Ok(Self {
            picture: target()?,
            filter: (sums.extent == Extent::Noise).then(filter).transpose()?,
            // An enlarged frame's pixels are larger, so fewer reach as far.
            rounds: SMOOTHING_PASSES - u32::from(band.width < view.request.size()[0]),
            reach,
            unused: gpu.placeholder(|plain| plain)?,
            uniform: gpu.scratch_uniform::<Denoising>()?,
            denoising: Denoising {
                size: band.size().into(),
                pixel_size,
                strength: STRENGTHS[0],
                spacing: 1,
                padding: Padding::default(),
            },
        })
    }

    /// The mean of each pixel's samples. With a `history`, what is smoothed is that of many frames.
    pub fn expose(&self, gpu: &Gpu, sums: &Sums, history: Option<&History>) -> Exposure {
        let pass = |entry: &'static str, round: u32, [illumination, companion]: [&Target; 2], into: &Target| {
            let mut resources: Vec<&dyn Resource> = vec![&*self.uniform];
            resources.extend(sums.per_pixel().map(|buffer| buffer as &dyn Resource));
            resources.extend([&illumination.view as &dyn Resource, &companion.view]);
            let recipe = Recipe::whole_target(&DENOISE, entry, &[&LAYOUT], Rgba32Float);
            let recipe = Recipe { constants: vec![("IS_DENOISED", self.filter.is_some().into())], ..recipe };
            let fill = Fill::new(
                &recipe,
                Some(gpu.bind(&LAYOUT, &resources)),
                into,
                if self.filter.is_some() { 18 } else { 2 },
            );
            fill.within(self.reach, Vec4::ZERO)
                .with_uniform(
                    &self.uniform,
                    &Denoising { strength: STRENGTHS[round as usize], spacing: 1 << round, ..self.denoising },
                )
                .pass(gpu)
        };
        let (mut passes, nothing) = (Passes::default(), [&*self.unused; 2]);
        let mut finished = nothing;
        if let Some(Filter { surfaces, raw, smoothed }) = &self.filter {
            passes
                .extend([pass("gather_surfaces", 0, nothing, surfaces), pass("gather_illumination", 0, nothing, raw)]);
            let raw = history.map_or(&**raw, |history| history.carry_illumination(gpu, sums, raw, &mut passes));
            let mut from = raw;
            for round in 0..self.rounds {
                let into = if (self.rounds - round) % 2 == 1 { smoothed } else { &self.picture };
                passes.extend([pass("smooth_illumination", round, [from, surfaces], into)]);
                from = into;
            }
            finished = [smoothed, raw];
        }
        passes.extend([pass("compose", 0, finished, &self.picture)]);
        Exposure { passes, sums: self.picture.clone(), samples: 1 }
    }
}
