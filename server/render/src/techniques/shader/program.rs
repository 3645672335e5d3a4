//! A user's shader on the device. The latest few are kept, with what has been learnt about their speed.

use std::collections::{HashMap, VecDeque};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use farlight_protocol::{Diagnostic, Language, Shader, ShaderMode, Uniform};
use naga::ShaderStage;

use super::budget::MOST_ITERATIONS;
use super::weight::Weight;
use super::{compiler, faults};
use crate::Result;
use crate::gpu::{Cost, Gpu, Key, Pace, Recipe, lock};

const PROGRAMS_KEPT: usize = 16;
/// Steps are sized for the case that every pixel uses all the iterations that it may. So it may use few at first, and
/// more if they run out.
const FIRST_ITERATIONS: u32 = 256;
/// One pixel cannot be cut. If it may work out this many expressions, and has been this slow with a quarter of them,
/// it would come near a watchdog's limit.
const MOST_EXPRESSIONS: f32 = 5e8;
const SLOW_PIXEL: Duration = Duration::from_millis(200);
/// A vertex function can make every triangle large. So each is taken to cover this much of the picture, which with
/// the room that steps leave to a watchdog allows for triangles that fill it.
const MOVED_TRIANGLE: f32 = 0.02;

pub struct Program {
    pub uniforms: Vec<Uniform>,
    pub pace: Arc<Pace>,
    text: (Language, ShaderMode, String),
    modules: Vec<wgpu::ShaderModule>,
    pipelines: Mutex<HashMap<Recipe, wgpu::RenderPipeline>>,
    vertex_weight: Weight,
    pixel_weight: Weight,
    pixel_iterations: AtomicU32,
}

/// The most recently used first.
#[derive(Default)]
struct Kept(Mutex<VecDeque<Arc<Program>>>);

impl Program {
    pub fn get(gpu: &Gpu, shader: &Shader) -> Result<Arc<Self>> {
        let kept = gpu.memory.shared(&Key::scratch("shaders", ()), 0, || Ok(Kept::default()))?;
        let (mut kept, text) = (lock(&kept.0), (shader.language, shader.mode, shader.source.clone()));
        let known = kept.iter().position(|program| program.text == text).and_then(|index| kept.remove(index));
        let program = known.map_or_else(|| Self::new(gpu, shader, text).map(Arc::new), Ok)?;
        kept.truncate(PROGRAMS_KEPT - 1);
        kept.push_front(program.clone());
        Ok(program)
    }

    fn new(gpu: &Gpu, shader: &Shader, text: (Language, ShaderMode, String)) -> Result<Self> {
        let compiler::Compiled { modules, uniforms } = compiler::compile(shader)?;
        let load = |module| {
            let source = wgpu::ShaderSource::Naga(std::borrow::Cow::Owned(module));
            checked(gpu, || {
                gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("user"), source })
            })
        };
        let pixel_weight = Weight::of(&modules, ShaderStage::Fragment);
        Ok(Self {
            uniforms,
            pace: Arc::new(Pace::new(gpu.slowness)),
            text,
            vertex_weight: Weight::of(&modules, ShaderStage::Vertex),
            pixel_weight,
            modules: modules.into_iter().map(load).collect::<Result<_>>()?,
            pipelines: Mutex::default(),
            // A pixel that is discarded cannot tell that its iterations ran out.
            pixel_iterations: AtomicU32::new(if pixel_weight.discards { MOST_ITERATIONS } else { FIRST_ITERATIONS }),
        })
    }

    pub fn pipeline(&self, gpu: &Gpu, recipe: Recipe) -> Result<wgpu::RenderPipeline> {
        if let Some(known) = lock(&self.pipelines).get(&recipe) {
            return Ok(known.clone());
        }
        let own_vertex = self.modules.last().filter(|_| recipe.depth.is_some()).cloned();
        let vertex = own_vertex.unwrap_or_else(|| gpu.module(recipe.shader));
        let pipeline = checked(gpu, || gpu.pipeline_with(&recipe, [&vertex, &self.modules[0]]))?;
        Ok(lock(&self.pipelines).entry(recipe).or_insert(pipeline).clone())
    }

    pub fn pixel_iterations(&self) -> u32 {
        self.pixel_iterations.load(Ordering::Relaxed)
    }

    /// After they ran out, in a step that `took` so long.
    pub fn allow_more_iterations(&self, took: Duration) -> Result<()> {
        let (allowed, more) = (self.pixel_iterations(), (4 * self.pixel_iterations()).min(MOST_ITERATIONS));
        if more == allowed || (took > SLOW_PIXEL && self.pixel_weight.expressions(more) > MOST_EXPRESSIONS) {
            let fault = format!("its loops ran more than {allowed} times for one pixel or vertex; does one never end?");
            return Err(Diagnostic::unplaced(format!("the shader was stopped: {fault}")).into());
        }
        self.pixel_iterations.store(more, Ordering::Relaxed);
        Ok(())
    }

    pub fn pixel_cost(&self) -> Cost {
        Cost::shading(self.pixel_weight.nanoseconds(self.pixel_iterations()))
    }

    /// In a picture of so many pixels. A vertex that is out of sight cannot tell that its iterations ran out, so it
    /// may always use all.
    pub fn triangle_cost(&self, pixels: u64) -> Cost {
        let covered = if self.text.2.contains("mainVertex") { MOVED_TRIANGLE * pixels as f32 } else { 0.0 };
        Cost::geometry(self.vertex_weight.nanoseconds(MOST_ITERATIONS) + covered * self.pixel_weight.nanoseconds(1))
    }
}

/// What wgpu refuses here is the user's fault, and not the device's.
fn checked<T>(gpu: &Gpu, make: impl FnOnce() -> T) -> Result<T> {
    // DX12's and Metal's own compilers report theirs as internal.
    let scopes =
        [wgpu::ErrorFilter::Internal, wgpu::ErrorFilter::Validation].map(|kind| gpu.device.push_error_scope(kind));
    let made = make();
    let errors = Vec::from_iter(scopes.into_iter().rev().filter_map(|scope| pollster::block_on(scope.pop())));
    errors.first().map_or(Ok(made), |error| Err(faults::unsupported(error).into()))
}
