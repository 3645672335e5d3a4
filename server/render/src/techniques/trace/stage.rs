//! All that a tracer's shader is built from and bound to, for one view of one pose.

use std::sync::Arc;

use farlight_protocol::Shading;
use farlight_scenes::{Model, View};
use glam::{UVec2, Vec4};

use super::panorama::Choices;
use super::scene::{self, TracedScene};
use super::sums::Sums;
use crate::Result;
use crate::band::Band;
use crate::gpu::Binding::{Texture, Uniform, WordLayers, Words, WritableStorage};
use crate::gpu::structs::{Padding, gpu_struct};
use crate::gpu::{ComputeRecipe, Constants, Cost, Gpu, Layout, Resource, Shader, Step, shader};
use crate::resident::{Material, TexturePlacement, flags};
use crate::uniforms::{self, FrameBindings, LIGHTING, direct_lights, has_occlusion, suns};

pub const MOST_SAMPLES_AT_ONCE: usize = 8;
/// Nanoseconds to follow a ray through a small scene, as for a [`Cost`].
const RAY: f32 = 1.5;

/// It is joined with one version each of `intersect` and `picture_texel`, which the scene chooses.
pub static TRACE: Shader = Shader {
    generated: scene::material_reader,
    ..shader!("trace" after LIGHTING, with Tracing & Material & TexturePlacement:
        "trace/loops", "trace/heap", "trace/intersect", "trace/hit_point", "trace/random", "trace/scatter",
        "trace/light_sampling", "trace/connect", "trace/shelter", "trace/path", "trace/sums", "trace/pixels", "trace/choosing",
    )
};

#[rustfmt::skip]
static LAYOUT: Layout = Layout {
    label: "trace",
    bindings: &[
        Uniform, Uniform, WordLayers, WordLayers, Words, Texture,
        WritableStorage, WritableStorage, WritableStorage, WritableStorage, WritableStorage, WritableStorage,
    ],
};

gpu_struct! {
    Tracing {
        /// Of the tree over all instances, or of the acceleration structure's entries.
        root: u32,
        emitters: u32,
        emitter_count: u32,
        /// Of all emitters together: area times luminance.
        emitted_power: f32,
        /// This dispatch's share of the band's pixels, counted tile by tile or along the list.
        pixels: UVec2,
        is_listed: u32,
        tiles_across: u32,
        bounces: u32,
        /// The samples that it adds, and where each lies within its pixel.
        first_sample: u32,
        sample_count: u32,
        /// Of the square of pixels that an invocation takes.
        square_side: u32,
        first_tile: UVec2,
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
    pub extension: Option<Extend>,
}

pub type Extend = for<'a> fn(&Gpu, &'a View) -> Result<Extension<'a>>;

/// Another technique's shader in place of the path's. It adds one sample at a time.
pub struct Extension<'a> {
    pub shader: &'static Shader,
    pub entry: &'static str,
    /// Binding 1 of group 1.
    pub uniform: Arc<wgpu::Buffer>,
    pub constants: Constants,
    /// About how many a sample takes.
    pub rays: u32,
    /// What its rays can hit.
    pub model: &'a Model,
}

pub struct Stage {
    pub bindings: FrameBindings,
    /// With all that is the same for every dispatch.
    pub tracing: Tracing,
    pub recipe: ComputeRecipe,
    /// Of one sample of one pixel.
    pub sample_cost: Cost,
    groups: Vec<wgpu::BindGroup>,
    uniform: Arc<wgpu::Buffer>,
    _in_use: (Arc<TracedScene>, Arc<Choices>, Option<Arc<wgpu::Buffer>>),
}

impl Options {
    fn follows_paths(&self, view: &View) -> bool {
        self.transport == Transport::Paths && view.request.shading.is_lit()
    }

    /// Whether the denoiser is wanted, and has anything to do.
    pub fn is_denoised(&self, view: &View) -> bool {
        let has_noise = match view.request.shading {
            Shading::Lambert => {
                direct_lights(view).any(|(_, light)| light.radius > 0.0)
                    || has_occlusion(view)
                    || !suns(view).is_empty()
            }
            shading => shading == Shading::Pbr,
        };
        let is_any_lit = || view.model.instances.iter().any(|instance| !instance.material.unlit);
        self.denoise && is_any_lit() && (has_noise || self.follows_paths(view))
    }
}

impl Stage {
    pub fn new(gpu: &Gpu, view: &View, band: Band, options: Options, sums: &Sums) -> Result<Self> {
        let extension = options.extension.map(|extend| extend(gpu, view)).transpose()?;
        let scene = TracedScene::get(gpu, extension.as_ref().map_or(&view.model, |extension| extension.model))?;
        let bindings = FrameBindings::new(gpu, view, band)?;
        let choices = Choices::get(gpu, view.panorama.as_deref().filter(|_| options.follows_paths(view)))?;
        let (uniform, own_uniform) =
            (gpu.scratch_uniform::<Tracing>()?, extension.as_ref().map(|own| own.uniform.clone()));
        let mut resources: Vec<&dyn Resource> = vec![
            &*uniform,
            &**own_uniform.as_ref().unwrap_or(&uniform),
            &scene.cells.view,
            &scene.meshes.cells.view,
            &choices.picks.view,
            &choices.counts.view,
        ];
        resources.extend(sums.per_pixel().map(|buffer| buffer as &dyn Resource));
        resources.push(&*sums.list);
        let groups = [(&uniforms::LAYOUT, bindings.group.clone()), (&LAYOUT, gpu.bind(&LAYOUT, &resources))];
        let (layouts, groups) = groups.into_iter().chain(scene.groups()).unzip();

        let (shader, entry) = extension.as_ref().map_or((&TRACE, "trace_tile"), |own| (own.shader, own.entry));
        let mut constants = [bindings.constants.clone(), sums.constants(), constants(view, options, &scene)].concat();
        constants.extend(extension.iter().flat_map(|extension| &extension.constants));
        let TracedScene { root, emitters, emitter_count, emitted_power, .. } = *scene;
        let blank: Tracing = bytemuck::Zeroable::zeroed();
        Ok(Self {
            bindings,
            tracing: Tracing { root, emitters, emitter_count, emitted_power, bounces: options.bounces, ..blank },
            recipe: ComputeRecipe {
                shaders: [shader].into_iter().chain(scene.shaders()).collect(),
                entry,
                constants,
                layouts,
            },
            sample_cost: sample_cost(view, options, extension.as_ref()),
            groups,
            uniform,
            _in_use: (scene, choices, own_uniform),
        })
    }

    /// Must come before its first dispatch.
    pub fn set_up(&self, step: &mut Step<'_>) {
        let (buffer, contents) = self.bindings.uniform();
        step.write(&buffer, &contents);
    }

    pub fn dispatch(
        &self,
        step: &mut Step<'_>,
        pipeline: &wgpu::ComputePipeline,
        tracing: Tracing,
        [columns, rows]: [u32; 2],
    ) {
        step.write(&self.uniform, &[tracing]);
        let mut pass = step.encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(pipeline);
        (0..).zip(&self.groups).for_each(|(number, group)| pass.set_bind_group(number, group, &[]));
        pass.dispatch_workgroups(columns, rows, 1);
    }
}

fn constants(view: &View, options: Options, scene: &TracedScene) -> Constants {
    let (request, shading) = (&view.request, view.request.shading);
    let lobes = flags::HAS_TRANSMISSION
        | flags::HAS_CLEARCOAT
        | flags::HAS_SHEEN
        | flags::HAS_IRIDESCENCE
        | flags::HAS_ANISOTROPY
        | flags::HAS_DISPERSION
        | flags::HAS_TRANSLUCENCY;
    let features = if shading == Shading::Pbr { scene.features } else { scene.features & !lobes };
    vec![
        ("IS_PATH_TRACER", options.follows_paths(view).into()),
        ("HAS_EMITTERS", (options.follows_paths(view) && scene.emitter_count > 0).into()),
        ("HAS_GROUND", (request.ground.is_some() && shading.is_lit()).into()),
        ("HAS_ONE_SAMPLE", (request.sample_count() == 1).into()),
        ("HAS_LENS", (view.eye.aperture > 0.0 && request.sample_count() > 1).into()),
        ("NEEDS_EXTRAS", (scene.needs_extras || shading == Shading::Uv).into()),
        ("FEATURES", features as i32),
        ("TEXTURE_SLOTS", scene.texture_slots as i32),
    ]
}

/// If its path goes on as long as paths usually can.
fn sample_cost(view: &View, options: Options, extension: Option<&Extension<'_>>) -> Cost {
    let surfaces = if view.request.shading.is_lit() { 1 + options.bounces.min(8) } else { 1 };
    let rays = extension
        .map_or(if has_occlusion(view) && !options.follows_paths(view) { 4 } else { 2 } * surfaces, |extension| {
            extension.rays
        })
        + view.lights().len() as u32;
    // A tree's depth grows with the logarithm of its triangles.
    let depth = (view.model.triangles().max(1 << 10) as f32).log2() / 10.0;
    Cost::shading(RAY * depth * rays as f32)
}
