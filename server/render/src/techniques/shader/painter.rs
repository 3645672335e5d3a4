//! Draws with a user's shader, a strip of rows at a time.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use farlight_protocol::{Diagnostic, Language, Shader, ShaderMode, Uniform};
use farlight_scenes::{Image, View, Wrap};
use glam::{Vec2, Vec4};
use wgpu::{BufferUsages, TextureFormat};

use super::budget::MOST_ITERATIONS;
use super::compiler;
use super::inputs::{Inputs, describe};
use super::sliders;
use crate::band::Band;
use crate::film::{Accumulator, Exposure};
use crate::gpu::Binding::{VertexSampler, VertexTexture, WritableStorage};
use crate::gpu::{Binding, Depth, Gpu, Key, Layout, Recipe, Target, TextureSpec, WHOLE_TARGET, begin_pass};
use crate::resident::batches::{Batch, Batches, vertex_buffers};
use crate::resident::{bound_material, flags};
use crate::technique::Work;
use crate::uniforms;
use crate::{RenderError, Result, sampling};

const FORMAT: TextureFormat = TextureFormat::Rgba32Float;
/// Each strip of a surface draws all its triangles again, so those strips are larger.
const PIXELS_IN_PIECE: [u32; 2] = [1 << 13, 1 << 18];
/// What a compiled shader counts as, so that those of a long editing session make room for each other.
const PROGRAM_BYTES: u64 = 16 << 20;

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

struct Program {
    modules: Vec<wgpu::ShaderModule>,
    uniforms: Vec<Uniform>,
    pipelines: RefCell<HashMap<Recipe, wgpu::RenderPipeline>>,
}

pub struct Painter {
    view: View,
    band: Band,
    inputs: Inputs,
    uniform: Rc<wgpu::Buffer>,
    is_stopped: Rc<wgpu::Buffer>,
    group: wgpu::BindGroup,
    /// One for each batch, or one for the whole screen.
    pipelines: Vec<wgpu::RenderPipeline>,
    /// In surface mode: the meshes, and their depths.
    surface: Option<(Rc<Batches>, Rc<Target>)>,
    color: Rc<Target>,
    accumulator: Option<Accumulator>,
    pixel_offsets: Vec<Vec2>,
    samples: u32,
    next_row: u32,
    _in_use: Vec<Rc<Target>>,
}

impl Program {
    fn get(gpu: &Gpu, shader: &Shader) -> Result<Rc<Self>> {
        let key = Key::scratch("a shader", (shader.language, shader.mode, &shader.source));
        gpu.memory.shared(&key, PROGRAM_BYTES, || {
            let compiler::Compiled { modules, uniforms } = compiler::compile(shader)?;
            let load = |module| {
                let source = wgpu::ShaderSource::Naga(std::borrow::Cow::Owned(module));
                checked(gpu, || {
                    gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("user"), source })
                })
            };
            Ok(Self {
                modules: modules.into_iter().map(load).collect::<Result<_>>()?,
                uniforms,
                pipelines: RefCell::default(),
            })
        })
    }

    fn pipeline(&self, gpu: &Gpu, recipe: Recipe) -> Result<wgpu::RenderPipeline> {
        if let Some(known) = self.pipelines.borrow().get(&recipe) {
            return Ok(known.clone());
        }
        let vertex = if recipe.depth.is_some() {
            self.modules[self.modules.len() - 1].clone()
        } else {
            gpu.module(recipe.shader)
        };
        let pipeline = checked(gpu, || gpu.pipeline_with(&recipe, [&vertex, &self.modules[0]]))?;
        Ok(self.pipelines.borrow_mut().entry(recipe).or_insert(pipeline).clone())
    }
}

/// What wgpu refuses here is the user's fault, and not the device's.
fn checked<T>(gpu: &Gpu, make: impl FnOnce() -> T) -> Result<T> {
    let scope = gpu.device.push_error_scope(wgpu::ErrorFilter::Validation);
    let made = make();
    pollster::block_on(scope.pop()).map_or(Ok(made), |error| Err(super::faults::unsupported(&error).into()))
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
        gpu.write(&is_stopped, &[0u32]);
        let [a, b, c, d] = std::array::from_fn(|index| &channels[index].view);
        let samples = view.request.sample_count();
        Ok(Self {
            view: view.clone(),
            band,
            inputs: describe(view, band, shader, sliders::values(&program.uniforms, shader)?),
            group: gpu.bind(&LAYOUT, &[&*uniform, &*is_stopped, &gpu.sampler([Wrap::Repeat; 2]), a, b, c, d]),
            uniform,
            is_stopped,
            pipelines: recipes.into_iter().map(|recipe| program.pipeline(gpu, recipe)).collect::<Result<_>>()?,
            surface,
            color: gpu.scratch_target(TextureSpec::new(band.size(), FORMAT))?,
            accumulator: (samples > 1).then(|| Accumulator::new(gpu, band)).transpose()?,
            pixel_offsets: sampling::pixel_offsets(samples),
            samples: 0,
            next_row: 0,
            _in_use: channels,
        })
    }

    fn record(&self, encoder: &mut wgpu::CommandEncoder, top: u32, rows: u32) {
        let depth = self.surface.as_ref().map(|(_, depth)| &depth.view);
        let mut pass =
            begin_pass(encoder, "user shader", Some(&self.color.view), depth, (top == 0).then_some(Vec4::ZERO));
        pass.set_scissor_rect(0, top, self.band.width, rows);
        pass.set_bind_group(0, &self.group, &[]);
        for (index, pipeline) in self.pipelines.iter().enumerate() {
            pass.set_pipeline(pipeline);
            match &self.surface {
                Some((batches, _)) => {
                    pass.set_bind_group(1, &batches.all[index].material.group, &[]);
                    batches.draw(&mut pass, &batches.all[index], None);
                }
                None => pass.draw(0..3, 0..1),
            }
        }
    }
}

impl Work for Painter {
    fn advance(&mut self, gpu: &Gpu, most: u32) -> Result<u32> {
        let piece_rows = PIXELS_IN_PIECE[usize::from(self.surface.is_some())].div_ceil(self.band.width);
        let (top, offset) = (self.next_row, self.pixel_offsets[self.samples as usize]);
        let rows = (self.band.rows - top).min(most.saturating_mul(piece_rows));
        self.inputs.origin = Vec2::new(offset.x, self.inputs.resolution.y - self.band.top as f32 - offset.y);
        self.inputs.clip_from_offset = uniforms::clip_from_offset(&self.view, self.band, offset, Vec2::ZERO);
        gpu.write(&self.uniform, &[self.inputs]);
        gpu.submit("user shader", |encoder| {
            self.record(encoder, top, rows);
            self.accumulator.iter_mut().for_each(|sums| sums.add(gpu, encoder, &self.color, top..top + rows));
        });
        if gpu.read_buffer(&self.is_stopped)?[0] != 0 {
            let fault =
                format!("its loops ran more than {MOST_ITERATIONS} times for one pixel or vertex; does one never end?");
            return Err(Diagnostic::unplaced(format!("the shader was stopped: {fault}")).into());
        }
        self.next_row = (top + rows) % self.band.rows;
        self.samples += u32::from(self.next_row == 0);
        Ok(rows.div_ceil(piece_rows))
    }

    fn samples(&self) -> u32 {
        self.samples
    }

    fn partial_sample(&self) -> f32 {
        self.next_row as f32 / self.band.rows as f32
    }

    fn exposure(&mut self, _gpu: &Gpu) -> Result<Exposure> {
        Ok(Accumulator::or_single(self.accumulator.as_ref(), &self.color))
    }
}

/// As on Shadertoy, a picture's bottom row comes first, and its values are not decoded from sRGB.
fn channel(gpu: &Gpu, image: &Image) -> Result<Rc<Target>> {
    let pixels = image.pixels().map_err(|reason| RenderError::Unsuitable(reason.into()))?;
    let spec = TextureSpec::new(pixels.dimensions().into(), TextureFormat::Rgba8Unorm).mipmapped();
    gpu.memory.shared(&Key::of("a channel", &image.identity, ()), spec.bytes(), || {
        let target = gpu.texture("channel", spec);
        gpu.write_texture(&target, 0, 0, &image::imageops::flip_vertical(pixels));
        gpu.submit("mipmaps", |encoder| gpu.make_mipmaps(encoder, &target, false));
        Ok(target)
    })
}
