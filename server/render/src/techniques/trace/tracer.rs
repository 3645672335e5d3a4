//! A compute shader that adds a few samples to a few tiles at a time.

use std::sync::Arc;
use std::time::Duration;

use farlight_protocol::Shading;
use farlight_scenes::{Model, View};
use glam::{Vec2, Vec4};
use wgpu::BufferUsages;

use super::denoise::{Progress, Sums};
use super::layout::{self, TracedScene};
use super::panorama;
use crate::band::Band;
use crate::film::Exposure;
use crate::gpu::Binding::{TexelLayers, Texels, Uniform, WordLayers, WritableStorage};
use crate::gpu::structs::{Padding, gpu_struct};
use crate::gpu::{Constants, Cost, Gpu, Layout, Shader, Step, Target, shader};
use crate::resident::{Material, TexturePlacement, flags};
use crate::technique::Work;
use crate::uniforms::{self, FrameBindings, LIGHTING, direct_lights};
use crate::{RenderError, Result, sampling};

const TILE_SIDE: u32 = 8;
const DISPATCH_ROWS: u32 = 16;
/// The smallest piece of work: one column of a dispatch.
const TILES_IN_PIECE: u32 = DISPATCH_ROWS;
const PIXELS_IN_PIECE: u32 = TILES_IN_PIECE * TILE_SIDE * TILE_SIDE;
const MOST_SAMPLES_AT_ONCE: usize = 8;
/// Nanoseconds to follow a ray through a small scene, as for a [`Cost`].
const RAY: f32 = 1.5;

pub static TRACE: Shader = Shader {
    generated: layout::material_reader,
    ..shader!("trace" after LIGHTING, with Tracing & Material & TexturePlacement:
        "trace/loops", "trace/heap", "trace/bvh", "trace/intersect", "trace/hit_point", "trace/random", "trace/scatter",
        "trace/light_sampling", "trace/connect", "trace/path", "trace/pixels",
    )
};

#[rustfmt::skip]
static LAYOUT: Layout = Layout {
    label: "trace",
    bindings: &[
        Uniform, WordLayers, TexelLayers, TexelLayers, Texels,
        WritableStorage, WritableStorage, WritableStorage, WritableStorage, WritableStorage,
    ],
};

gpu_struct! {
    Tracing {
        /// The root of the tree over all instances.
        root: u32,
        emitters: u32,
        emitter_count: u32,
        /// Of all emitters together: area times luminance.
        emitted_power: f32,
        bounces: u32,
        /// This dispatch's share of the band's tiles.
        first_tile: u32,
        end_tile: u32,
        tiles_across: u32,
        /// The samples that it adds, and where each lies within its pixel.
        first_sample: u32,
        sample_count: u32,
        padding: Padding<2>,
        pixel_offsets: [Vec4; MOST_SAMPLES_AT_ONCE],
    }
}

/// Which light is followed.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Transport {
    /// Direct light, and what mirrors and glass show.
    #[default]
    Reflections,
    /// All of it.
    Paths,
}

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub transport: Transport,
    pub bounces: u32,
    pub denoise: bool,
}

/// Another technique's shader in place of the path's. It adds one sample at a time, and has its own bind group 2.
pub struct Extension<'a> {
    pub shader: &'static Shader,
    pub entry: &'static str,
    pub layout: &'static Layout,
    pub uniform: Arc<wgpu::Buffer>,
    pub constants: Constants,
    /// About how many a sample takes.
    pub rays: u32,
    /// What its rays can hit.
    pub model: &'a Model,
}

pub struct Tracer {
    bindings: FrameBindings,
    own_group: wgpu::BindGroup,
    extension: Option<(wgpu::BindGroup, Arc<wgpu::Buffer>)>,
    pipeline: wgpu::ComputePipeline,
    tracing: Tracing,
    uniform: Arc<wgpu::Buffer>,
    sums: Sums,
    was_cut_short: Arc<wgpu::Buffer>,
    pixel_offsets: Vec<Vec2>,
    tile_count: u32,
    samples_at_once: usize,
    sample_cost: Cost,
    is_cleared: bool,
    progress: Progress,
    _in_use: (Arc<TracedScene>, Arc<Target>),
}

/// Several samples in one invocation keep all lanes busy, but make the shortest step longer.
fn samples_at_once(view: &View, options: Options) -> usize {
    match view.request.shading {
        _ if view.lights().len() > 8 || options.bounces > 16 => 2,
        Shading::Pbr => MOST_SAMPLES_AT_ONCE / 2,
        _ => MOST_SAMPLES_AT_ONCE,
    }
}

/// Of one sample of one pixel, if its path goes on as long as paths usually can.
fn sample_cost(view: &View, options: Options, extension: Option<&Extension<'_>>) -> Cost {
    let surfaces = if view.request.shading.is_lit() { 1 + options.bounces.min(8) } else { 1 };
    let rays = extension.map_or(2 * surfaces, |extension| extension.rays) + view.lights().len() as u32;
    // A tree's depth grows with the logarithm of its triangles.
    let depth = (view.model.triangles().max(1 << 10) as f32).log2() / 10.0;
    Cost::shading(RAY * depth * rays as f32)
}

impl Tracer {
    pub fn new(gpu: &Gpu, view: &View, band: Band, options: Options, extension: Option<Extension<'_>>) -> Result<Self> {
        let (request, shading) = (&view.request, view.request.shading);
        if shading == Shading::LightDepth {
            return Err(RenderError::Unsuitable(
                "`shading`: rays need no shadow map, so `light_depth` has none to show; use `raster`".into(),
            ));
        }
        let scene = TracedScene::get(gpu, extension.as_ref().map_or(&view.model, |extension| extension.model))?;
        let bindings = FrameBindings::new(gpu, view, band)?;
        let is_path_tracer = options.transport == Transport::Paths && shading.is_lit();
        let chances = match &view.panorama {
            Some(panorama) if is_path_tracer => panorama::chances(gpu, panorama)?,
            _ => gpu.placeholder(|plain| plain)?,
        };
        let has_round_lights = direct_lights(view).any(|(_, light)| light.radius > 0.0);
        let has_noise = is_path_tracer || shading == Shading::Pbr || (shading == Shading::Lambert && has_round_lights);
        let sums = Sums::new(gpu, view, band, options.denoise && has_noise)?;

        let lobes = flags::HAS_TRANSMISSION
            | flags::HAS_CLEARCOAT
            | flags::HAS_SHEEN
            | flags::HAS_IRIDESCENCE
            | flags::HAS_ANISOTROPY;
        let features = if shading == Shading::Pbr { scene.features } else { scene.features & !lobes };
        let switches = [
            ("IS_PATH_TRACER", is_path_tracer),
            ("IS_DENOISED", sums.is_denoised()),
            ("HAS_EMITTERS", is_path_tracer && scene.emitter_count > 0),
            ("HAS_GROUND", request.ground.is_some() && shading.is_lit()),
            ("HAS_LENS", view.eye.aperture > 0.0 && request.sample_count() > 1),
            ("NEEDS_EXTRAS", scene.needs_extras || shading == Shading::Uv),
        ];
        let mut constants = bindings.constants.clone();
        constants.extend(switches.map(|(name, is_on)| (name, is_on.into())));
        constants.extend([("FEATURES", features as i32), ("TEXTURE_SLOTS", scene.texture_slots as i32)]);

        let (mut shader, mut entry, mut layouts) = (&TRACE, "trace_tile", vec![&uniforms::LAYOUT, &LAYOUT]);
        if let Some(extension) = &extension {
            (shader, entry) = (extension.shader, extension.entry);
            layouts.push(extension.layout);
            constants.extend(&extension.constants);
        }

        let (uniform, was_cut_short) = (
            gpu.scratch_uniform::<Tracing>()?,
            gpu.scratch_buffer(BufferUsages::STORAGE | BufferUsages::COPY_SRC, 16)?,
        );
        let ([colors, data], [light, noisy, albedo, surface]) = (&scene.texels, sums.buffers());
        let own_group = gpu.bind(
            &LAYOUT,
            &[
                &*uniform,
                &scene.cells.view,
                &colors.heap.view,
                &data.heap.view,
                &chances.view,
                light,
                noisy,
                albedo,
                surface,
                &*was_cut_short,
            ],
        );
        let [across, down] = band.size().map(|side| if gpu.is_rehearsing { 1 } else { side.div_ceil(TILE_SIDE) });
        let TracedScene { root, emitters, emitter_count, emitted_power, .. } = *scene;
        Ok(Self {
            bindings,
            own_group,
            pipeline: gpu.compute_pipeline(shader, entry, constants, &layouts),
            tracing: Tracing {
                root,
                emitters,
                emitter_count,
                emitted_power,
                bounces: options.bounces,
                tiles_across: across,
                ..bytemuck::Zeroable::zeroed()
            },
            uniform,
            sums,
            was_cut_short,
            pixel_offsets: sampling::pixel_offsets(request.sample_count()),
            tile_count: across * down,
            progress: Progress::default(),
            sample_cost: sample_cost(view, options, extension.as_ref()),
            is_cleared: false,
            samples_at_once: if extension.is_some() { 1 } else { samples_at_once(view, options) },
            extension: extension.map(|Extension { layout, uniform, .. }| (gpu.bind(layout, &[&*uniform]), uniform)),
            _in_use: (scene, chances),
        })
    }

    fn clear(&mut self, step: &mut Step<'_>) {
        let (buffer, contents) = self.bindings.uniform();
        step.write(&buffer, &contents);
        step.write(&self.was_cut_short, &[0u32]);
        self.sums.clear(step);
        self.is_cleared = true;
    }

    fn dispatch(&self, step: &mut Step<'_>, pipeline: &wgpu::ComputePipeline, [columns, rows]: [u32; 2]) {
        let mut pass = step.encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &self.bindings.group, &[]);
        pass.set_bind_group(1, &self.own_group, &[]);
        self.extension.iter().for_each(|(group, _)| pass.set_bind_group(2, group, &[]));
        pass.dispatch_workgroups(columns, rows, 1);
    }
}

impl Work for Tracer {
    fn advance(&mut self, step: &mut Step<'_>) -> Result<()> {
        if !self.is_cleared {
            self.clear(step);
        }
        let Progress { samples, ahead_tiles: first_tile, .. } = self.progress;
        let offsets = &self.pixel_offsets[samples as usize..];
        let sample_count = offsets.len().min(self.samples_at_once) as u32;
        let pieces = step.allowance.take(
            self.sample_cost * (PIXELS_IN_PIECE * sample_count) as f32,
            (self.tile_count - first_tile).div_ceil(TILES_IN_PIECE).into(),
            (step.gpu.profile.fewest_threads / PIXELS_IN_PIECE).into(),
        ) as u32;
        if pieces == 0 {
            return Ok(());
        }
        let end_tile = self.tile_count.min(first_tile + pieces * TILES_IN_PIECE);
        let pixel_offsets =
            std::array::from_fn(|index| offsets.get(index).map_or(Vec4::ZERO, |offset| offset.extend(0.0).extend(0.0)));
        let tracing =
            Tracing { first_tile, end_tile, first_sample: samples, sample_count, pixel_offsets, ..self.tracing };
        step.write(&self.uniform, &[tracing]);
        self.dispatch(step, &self.pipeline, [pieces, DISPATCH_ROWS]);
        self.progress = match end_tile == self.tile_count {
            true => Progress { samples: samples + sample_count, ..Progress::default() },
            false => Progress { samples, ahead_tiles: end_tile, samples_ahead: sample_count },
        };
        Ok(())
    }

    fn samples(&self) -> u32 {
        self.progress.samples
    }

    fn expose(&self, gpu: &Gpu) -> Exposure {
        self.sums.expose(gpu, self.progress)
    }

    /// A ray may pass thousands of overlapping triangles.
    fn uncertainty(&self) -> f32 {
        32.0
    }

    fn alarm(&self) -> Option<&wgpu::Buffer> {
        Some(&self.was_cut_short)
    }

    /// With shorter invocations, since the driver ended some early.
    fn start_again(&mut self, _took: Duration) -> Result<()> {
        if std::mem::replace(&mut self.samples_at_once, 1) == 1 {
            let reason = "a ray passes so many overlapping triangles that the software driver gave up on it";
            return Err(RenderError::Unsuitable(format!(
                "{reason}; use `raster`, fewer `bounces`, or a hardware adapter"
            )));
        }
        (self.progress, self.is_cleared) = (Progress::default(), false);
        Ok(())
    }
}

#[cfg(test)]
#[path = "sampler_tests.rs"]
mod sampler_tests;
