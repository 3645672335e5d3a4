//! Pipelines, and the other long-lived objects that take no memory to speak of. Each is made once, when first needed.

use std::cell::Cell;
use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock};

use farlight_scenes::{Sampling, Wrap};
use wgpu::{AddressMode, FilterMode};

use super::{Binding, Gpu, Layout, Shader, lock, module_source};

/// Values for a shader's `override` declarations.
pub type Constants = Vec<(&'static str, i32)>;

/// Everything that a render pipeline is built from.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Recipe {
    pub shader: &'static Shader,
    pub vertex: &'static str,
    pub fragment: Option<&'static str>,
    pub constants: Constants,
    pub layouts: Vec<&'static Layout>,
    pub buffers: Vec<Option<wgpu::VertexBufferLayout<'static>>>,
    pub target: Option<wgpu::TextureFormat>,
    pub blend: Option<wgpu::BlendState>,
    pub depth: Option<Depth>,
    pub primitive: wgpu::PrimitiveState,
    /// In each pixel of the targets.
    pub samples: u32,
    pub has_alpha_to_coverage: bool,
}

/// Everything that a compute pipeline is built from.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct ComputeRecipe {
    /// They are joined into one module.
    pub shaders: Vec<&'static Shader>,
    pub entry: &'static str,
    pub constants: Constants,
    pub layouts: Vec<&'static Layout>,
}

/// Depth is reversed throughout: 1 is nearest, and 0 is infinitely far.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Depth {
    Write,
    Test,
    /// Writes without testing.
    Replace,
    /// Passes only behind what has been drawn, and does not write.
    Behind,
}

#[derive(Default)]
pub(super) struct Cache {
    modules: Cached<Vec<&'static Shader>, wgpu::ShaderModule>,
    layouts: Cached<&'static Layout, wgpu::BindGroupLayout>,
    render: Cached<Recipe, wgpu::RenderPipeline>,
    compute: Cached<ComputeRecipe, wgpu::ComputePipeline>,
    samplers: Cached<(Sampling, u16), wgpu::Sampler>,
    unfiltered_sampler: OnceLock<wgpu::Sampler>,
}

type Cached<Key, Value> = Mutex<HashMap<Key, Arc<OnceLock<Value>>>>;

thread_local! {
    static BUILT_HERE: Cell<u64> = const { Cell::new(0) };
}

/// How many pipelines this thread has built.
pub fn pipelines_built_here() -> u64 {
    BUILT_HERE.get()
}

/// While one value is being made, only those who want that one wait.
fn cached<Key: Clone + Eq + Hash, Value: Clone>(
    map: &Cached<Key, Value>,
    key: &Key,
    make: impl FnOnce() -> Value,
) -> Value {
    let known = lock(map).get(key).cloned();
    let slot = known.unwrap_or_else(|| lock(map).entry(key.clone()).or_default().clone());
    slot.get_or_init(make).clone()
}

impl Recipe {
    pub const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

    /// A pass that runs `fragment` for every pixel of its target.
    pub fn whole_target(
        shader: &'static Shader,
        fragment: &'static str,
        layouts: &[&'static Layout],
        target: wgpu::TextureFormat,
    ) -> Self {
        Self {
            shader,
            vertex: "whole_target",
            fragment: Some(fragment),
            constants: Vec::new(),
            layouts: layouts.to_vec(),
            buffers: Vec::new(),
            target: Some(target),
            blend: None,
            depth: None,
            primitive: wgpu::PrimitiveState::default(),
            samples: 1,
            has_alpha_to_coverage: false,
        }
    }
}

impl Gpu {
    pub fn pipeline(&self, recipe: &Recipe) -> wgpu::RenderPipeline {
        cached(&self.pipelines.render, recipe, || self.pipeline_with(recipe, [&self.module(recipe.shader); 2]))
    }

    /// A new pipeline whose stages come from these modules instead of the recipe's.
    pub fn pipeline_with(&self, recipe: &Recipe, [vertex, fragment]: [&wgpu::ShaderModule; 2]) -> wgpu::RenderPipeline {
        self.count_compilation();
        let constants = widen(&recipe.constants);
        let options = wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
        let target = recipe.target.map(|format| {
            Some(wgpu::ColorTargetState { format, blend: recipe.blend, write_mask: wgpu::ColorWrites::ALL })
        });
        self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(recipe.shader.label),
            layout: Some(&self.pipeline_layout(&recipe.layouts)),
            vertex: wgpu::VertexState {
                module: vertex,
                entry_point: Some(recipe.vertex),
                compilation_options: options.clone(),
                buffers: &recipe.buffers,
            },
            fragment: recipe.fragment.map(|entry| wgpu::FragmentState {
                module: fragment,
                entry_point: Some(entry),
                compilation_options: options,
                targets: target.as_slice(),
            }),
            primitive: recipe.primitive,
            depth_stencil: recipe.depth.map(|depth| wgpu::DepthStencilState {
                format: Recipe::DEPTH_FORMAT,
                depth_write_enabled: Some(matches!(depth, Depth::Write | Depth::Replace)),
                depth_compare: Some(match depth {
                    Depth::Replace => wgpu::CompareFunction::Always,
                    Depth::Behind => wgpu::CompareFunction::Less,
                    _ => wgpu::CompareFunction::GreaterEqual,
                }),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState {
                count: recipe.samples,
                alpha_to_coverage_enabled: recipe.has_alpha_to_coverage,
                ..Default::default()
            },
            multiview_mask: None,
            cache: None,
        })
    }

    pub fn compute_pipeline(&self, recipe: &ComputeRecipe) -> wgpu::ComputePipeline {
        cached(&self.pipelines.compute, recipe, || {
            self.count_compilation();
            let constants = widen(&recipe.constants);
            self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(recipe.entry),
                layout: Some(&self.pipeline_layout(&recipe.layouts)),
                module: &self.joined_module(&recipe.shaders),
                entry_point: Some(recipe.entry),
                compilation_options: wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() },
                cache: None,
            })
        })
    }

    fn count_compilation(&self) {
        let is_recording = *lock(&self.recorder) == Some(std::thread::current().id());
        debug_assert!(!is_recording, "build pipelines when a frame is prepared: here it holds up all other frames");
        self.count_novelty();
        BUILT_HERE.set(BUILT_HERE.get() + 1);
    }

    pub fn sampler(&self, wrap: [Wrap; 2]) -> wgpu::Sampler {
        self.sampler_with(Sampling { wrap, nearest: false }, 1)
    }

    pub fn unfiltered_sampler(&self) -> wgpu::Sampler {
        self.pipelines.unfiltered_sampler.get_or_init(|| self.device.create_sampler(&Default::default())).clone()
    }

    pub fn material_sampler(&self, sampling: Sampling) -> wgpu::Sampler {
        self.sampler_with(sampling, if sampling.nearest { 1 } else { self.profile.anisotropy })
    }

    pub fn sampler_with(&self, sampling: Sampling, anisotropy_clamp: u16) -> wgpu::Sampler {
        cached(&self.pipelines.samplers, &(sampling, anisotropy_clamp), || {
            let [address_mode_u, address_mode_v] = sampling.wrap.map(|wrap| match wrap {
                Wrap::Repeat => AddressMode::Repeat,
                Wrap::Mirror => AddressMode::MirrorRepeat,
                Wrap::Clamp => AddressMode::ClampToEdge,
            });
            self.device.create_sampler(&wgpu::SamplerDescriptor {
                address_mode_u,
                address_mode_v,
                mag_filter: if sampling.nearest { FilterMode::Nearest } else { FilterMode::Linear },
                min_filter: FilterMode::Linear,
                mipmap_filter: wgpu::MipmapFilterMode::Linear,
                anisotropy_clamp,
                ..Default::default()
            })
        })
    }

    pub(super) fn layout(&self, layout: &'static Layout) -> wgpu::BindGroupLayout {
        cached(&self.pipelines.layouts, &layout, || layout.create(&self.device))
    }

    fn pipeline_layout(&self, layouts: &[&'static Layout]) -> wgpu::PipelineLayout {
        // Lavapipe in Mesa 22 writes past an array when a shader branches on a fourth uniform buffer.
        debug_assert!(
            layouts.iter().flat_map(|layout| layout.bindings).filter(|binding| **binding == Binding::Uniform).count()
                <= 3
        );
        let groups: Vec<_> = layouts.iter().map(|layout| self.layout(layout)).collect();
        let bind_group_layouts: Vec<_> = groups.iter().map(Some).collect();
        self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &bind_group_layouts,
            immediate_size: 0,
        })
    }

    pub fn module(&self, shader: &'static Shader) -> wgpu::ShaderModule {
        self.joined_module(&[shader])
    }

    fn joined_module(&self, shaders: &[&'static Shader]) -> wgpu::ShaderModule {
        cached(&self.pipelines.modules, &shaders.to_vec(), || {
            let descriptor = wgpu::ShaderModuleDescriptor {
                label: shaders.first().map(|shader| shader.label),
                source: wgpu::ShaderSource::Wgsl(module_source(shaders).into()),
            };
            // The counter that wgpu adds to every loop keeps drivers from unrolling it.
            let checks =
                wgpu::ShaderRuntimeChecks { force_loop_bounding: false, ..wgpu::ShaderRuntimeChecks::checked() };
            // SAFETY: these are the project's own shaders, in which every loop ends. Bounds checks stay on.
            #[allow(unsafe_code)]
            unsafe {
                self.device.create_shader_module_trusted(descriptor, checks)
            }
        })
    }
}

fn widen(constants: &Constants) -> Vec<(&'static str, f64)> {
    constants.iter().map(|(name, value)| (*name, f64::from(*value))).collect()
}
