//! Draws with a user's shader, a strip of rows at a time.

use std::sync::Arc;
use std::time::Duration;

use farlight_protocol::{Language, Shader, ShaderMode};
use farlight_scenes::{Image, View, Wrap};
use glam::{Vec2, Vec4};
use wgpu::{BufferUsages, TextureFormat};

use super::budget::MOST_ITERATIONS;
use super::inputs::{Inputs, describe};
use super::program::Program;
use super::sliders;
use crate::band::Band;
use crate::film::{Accumulator, Exposure};
use crate::gpu::Binding::{VertexSampler, VertexTexture, WritableStorage};
use crate::gpu::{
    Area, Binding, Call, Canvas, Depth, Drawing, Gpu, Key, Layout, Pace, Pass, Passes, Recipe, Step, Target,
    TextureSpec, WHOLE_TARGET,
};
use crate::resident::batches::{Batch, Batches, vertex_buffers};
use crate::resident::{bound_material, flags, upload_image};
use crate::technique::Work;
use crate::{RenderError, Result, sampling, uniforms};

const FORMAT: TextureFormat = TextureFormat::Rgba32Float;

static LAYOUT: Layout = Layout {
    label: "user inputs",
    bindings: &[
        Binding::Uniform,
        WritableStorage,
        VertexSampler,
        VertexTexture,
        VertexTexture,
        VertexTexture,
        VertexTexture,
    ],
};

pub struct Painter {
    view: View,
    band: Band,
    program: Arc<Program>,
    inputs: Inputs,
    uniform: Arc<wgpu::Buffer>,
    is_stopped: Arc<wgpu::Buffer>,
    group: wgpu::BindGroup,
    /// One for each batch, or one for the whole screen.
    pipelines: Vec<wgpu::RenderPipeline>,
    /// In surface mode: the meshes, and their depths.
    surface: Option<(Arc<Batches>, Arc<Target>)>,
    color: Arc<Target>,
    accumulator: Accumulator,
    pixel_offsets: Vec<Vec2>,
    samples: u32,
    /// What is left of the next sample.
    passes: Passes,
    _in_use: Vec<Arc<Target>>,
}

impl Painter {
    pub fn new(gpu: &Gpu, view: &View, band: Band, shader: &Shader) -> Result<Self> {
        if !gpu.is_sandboxed {
            return Err(RenderError::Unsuitable("users' shaders run only in a process of their own".into()));
        }
        let program = Program::get(gpu, shader)?;
        let [vertex, fragment] =
            if shader.language == Language::Glsl { ["main"; 2] } else { ["farlight_vertex", "farlight_fragment"] };
        let screen = Recipe::whole_target(&WHOLE_TARGET, fragment, &[&LAYOUT], FORMAT);
        let (mut recipes, mut surface) = (vec![screen.clone()], None);
        if shader.mode == ShaderMode::Surface {
            let batches = Batches::get(gpu, &view.model)?;
            let recipe = |batch: &Batch| Recipe {
                vertex,
                layouts: vec![&LAYOUT, &bound_material::LAYOUT],
                buffers: vertex_buffers(true, true),
                depth: Some(Depth::Write),
                primitive: batch
                    .primitive((batch.material.flags & flags::IS_DOUBLE_SIDED == 0).then_some(wgpu::Face::Back)),
                ..screen.clone()
            };
            recipes = batches.all.iter().map(recipe).collect();
            surface = Some((batches, gpu.scratch_target(TextureSpec::new(band.size(), Recipe::DEPTH_FORMAT))?));
        }
        let channels = view.channels.iter().map(|image| channel(gpu, image)).collect::<Result<Vec<_>>>()?;
        let uniform = gpu.scratch_uniform::<Inputs>()?;
        let is_stopped = gpu.scratch_buffer(BufferUsages::STORAGE | BufferUsages::COPY_SRC, 16)?;
        let [a, b, c, d] = std::array::from_fn(|index| &channels[index].view);
        let (samples, color) =
            (view.request.sample_count(), gpu.scratch_target(TextureSpec::new(band.size(), FORMAT))?);
        Ok(Self {
            view: view.clone(),
            band,
            inputs: describe(view, band, shader, sliders::values(&program.uniforms, shader)?),
            group: gpu.bind(&LAYOUT, &[&*uniform, &*is_stopped, &gpu.sampler([Wrap::Repeat; 2]), a, b, c, d]),
            uniform,
            is_stopped,
            pipelines: recipes.into_iter().map(|recipe| program.pipeline(gpu, recipe)).collect::<Result<_>>()?,
            surface,
            program,
            accumulator: Accumulator::new(gpu, band, color.clone(), samples)?,
            color,
            pixel_offsets: sampling::pixel_offsets(samples),
            samples: 0,
            passes: Passes::default(),
            _in_use: channels,
        })
    }

    /// The passes of the next sample.
    fn plan(&self, gpu: &Gpu) -> Passes {
        let (offset, area) = (self.pixel_offsets[self.samples as usize], Area::of_size(self.band.size()));
        let inputs = Inputs {
            origin: Vec2::new(offset.x, self.inputs.resolution.y - self.band.top as f32 - offset.y),
            clip_from_offset: uniforms::clip_from_offset(&self.view, self.band, offset, Vec2::ZERO),
            iterations_withheld: MOST_ITERATIONS - self.program.pixel_iterations(),
            ..self.inputs
        };
        let canvas = Canvas {
            color: Some(self.color.view.clone()),
            depth: self.surface.as_ref().map(|(_, depth)| depth.view.clone()),
            resolved: None,
            clear: Some(Vec4::ZERO),
            groups: vec![self.group.clone()],
            uniform: Some(((*self.uniform).clone(), bytemuck::bytes_of(&inputs).to_vec())),
        };
        let drawing = Pass::Draw(Drawing::new(canvas, area, self.calls()));
        [drawing].into_iter().chain(self.accumulator.add(gpu, self.samples, area)).collect()
    }

    fn calls(&self) -> Vec<Call> {
        let pixel_cost = self.program.pixel_cost();
        let Some((batches, _)) = &self.surface else {
            return vec![Call::whole_target(self.pipelines[0].clone(), pixel_cost)];
        };
        // A vertex function can move a mesh anywhere. Of n batches, about √n are taken to lie behind each other.
        let share = (batches.all.len() as f32).sqrt().recip();
        let call = |(batch, pipeline): (&Batch, &wgpu::RenderPipeline)| {
            let call = batch.call(pipeline.clone(), pixel_cost * share, None);
            Call {
                triangle_cost: call.triangle_cost
                    + self.program.triangle_cost(Area::of_size(self.band.size()).pixels()),
                ..call
            }
        };
        batches.all.iter().zip(&self.pipelines).map(call).collect()
    }
}

impl Work for Painter {
    fn advance(&mut self, step: &mut Step<'_>, _samples: u32) -> Result<()> {
        if self.passes.is_empty() && self.samples == 0 {
            step.write(&self.is_stopped, &[0u32]);
        }
        if self.passes.is_empty() {
            self.passes = self.plan(step.gpu);
        }
        self.samples += u32::from(self.passes.record(step));
        Ok(())
    }

    fn samples(&self) -> u32 {
        self.samples
    }

    fn partial_sample(&self) -> f32 {
        self.passes.progress()
    }

    fn expose(&self, _gpu: &Gpu) -> Exposure {
        self.accumulator.exposure(self.samples)
    }

    fn own_pace(&self) -> Option<Arc<Pace>> {
        Some(self.program.pace.clone())
    }

    fn alarm(&self) -> Option<&wgpu::Buffer> {
        Some(&self.is_stopped)
    }

    fn start_again(&mut self, took: Duration) -> Result<()> {
        (self.samples, self.passes) = (0, Passes::default());
        self.program.allow_more_iterations(took)
    }
}

/// As on Shadertoy, a picture's bottom row comes first, and its values are not decoded from sRGB.
fn channel(gpu: &Gpu, image: &Image) -> Result<Arc<Target>> {
    let pixels = image.pixels().map_err(|reason| RenderError::Unsuitable(reason.into()))?;
    let spec = TextureSpec::new(pixels.dimensions().into(), TextureFormat::Rgba8Unorm).mipmapped();
    let key = Key::of("a channel", &image.identity, ());
    gpu.memory.shared(&key, spec.bytes(), || upload_image(gpu, spec, &image::imageops::flip_vertical(pixels)))
}
