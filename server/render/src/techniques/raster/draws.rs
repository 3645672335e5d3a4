//! What one view draws: which batches, in which order, at what detail and with which pipelines.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use farlight_protocol::Shading;
use farlight_scenes::View;
use glam::Mat4;

use super::shaders::{LAYOUT, RASTER, RASTER_WITH_ARRAY};
use super::variant::{Stage, Variant};
use crate::band::Band;
use crate::gpu::{Area, Call, Constants, Cost, Depth, Gpu, Recipe, Step, TEXEL};
use crate::resident::batches::{Batch, Batches, may_be_seen, reach_of};
use crate::resident::{ResidentMesh, bound_material};
use crate::{Result, uniforms};

/// Nanoseconds to shade a pixel without lights, as for a [`Cost`].
pub const PIXEL: f32 = 0.1;

pub struct Draws {
    pub batches: Arc<Batches>,
    /// Stage by stage.
    pub list: Vec<Draw>,
    /// How far the simplified meshes among them stray from the full ones, which cast the shadows.
    pub surface_tolerance: f32,
}

pub struct Draw {
    batch: usize,
    pub variant: Variant,
    depth: f32,
    reach: Area,
    /// Which of the mesh's simpler levels is drawn, with its indices.
    simplified: Option<(usize, Arc<wgpu::Buffer>)>,
}

/// What all the draws of a view have in common.
pub struct Style {
    pub recipe: Recipe,
    pub fragments: Fragments,
    /// Of lighting one pixel of one surface.
    pub pixel_cost: Cost,
}

/// The entry points for a mesh's fragments, and for those that `cpu_driver` has found.
pub struct Fragments {
    pub mesh: &'static str,
    pub fine: &'static str,
}

/// Gives the calls that draw a view's meshes. `cpu_driver` has another way than [`PlainMeshes`].
pub trait Meshes: Send {
    /// How many rows it makes calls for at once.
    fn rows_at_once(&self) -> u32 {
        u32::MAX
    }

    /// Bind group 3.
    fn group(&self) -> Option<wgpu::BindGroup> {
        None
    }

    /// They hold until it is asked again.
    fn calls(&mut self, step: &mut Step<'_>, part: &Part<'_>) -> Result<Vec<(Stage, Call)>>;
}

/// Some rows and stages of one sample.
pub struct Part<'a> {
    pub stages: &'a [Stage],
    pub rows: Range<u32>,
    pub clip_from_offset: Mat4,
}

/// One call for each draw.
pub struct PlainMeshes {
    calls: Vec<(Stage, Call)>,
    _in_use: Draws,
}

impl Fragments {
    pub const SHADED: Self = Self { mesh: "mesh_fragment", fine: "fine_fragment" };
    pub const GUIDES: Self = Self { mesh: "guide_fragment", fine: "fine_guide_fragment" };
}

impl Style {
    pub fn new(
        gpu: &Gpu,
        mut constants: Constants,
        format: wgpu::TextureFormat,
        samples: u32,
        pixel_cost: Cost,
    ) -> Self {
        constants.push(("CARRIES_UNIFORMS", gpu.profile.carries_uniforms.into()));
        let plain = Recipe::whole_target(&RASTER, "", &[&uniforms::LAYOUT, &bound_material::LAYOUT, &LAYOUT], format);
        let recipe = Recipe { constants, depth: Some(Depth::Test), samples, ..plain };
        Self { recipe, fragments: Fragments::SHADED, pixel_cost }
    }

    pub fn recipe_for(&self, variant: Variant) -> Recipe {
        let mut recipe = variant.recipe(&self.recipe, self.fragments.mesh);
        if bound_material::needs_array(variant.texture_slots) {
            (recipe.shader, recipe.layouts[1]) = (&RASTER_WITH_ARRAY, &bound_material::ARRAY_LAYOUT);
        }
        recipe
    }
}

impl Draws {
    pub fn choose(gpu: &Gpu, view: &View, band: Band, batches: Arc<Batches>) -> Result<Self> {
        let (eye, shading) = (&view.eye, view.request.shading);
        let clip_from_world = uniforms::clip_from_world(view, band);
        let (mut list, mut surface_tolerance) = (Vec::<Draw>::new(), 0f32);
        for (number, batch) in batches.all.iter().enumerate().filter(|_| shading != Shading::LightDepth) {
            // Samples look from all over the lens, and so see past the picture's edge.
            let reach = match eye.aperture > 0.0 {
                true => Area::ALL,
                false if may_be_seen(batch.bounds, clip_from_world) => {
                    reach_of(batch.bounds, clip_from_world, band.size())
                }
                false => continue,
            };
            let mesh = &view.model.instances[batch.members[0]].mesh;
            let pixel = eye.height_at(batch.bounds.distance_to(eye.position)) / view.request.size()[1] as f32;
            let mut simplified = None;
            if let Some(level) =
                mesh.levels().iter().rposition(|level| level.error * batch.scale < view.tolerance * pixel)
            {
                surface_tolerance = surface_tolerance.max(2.0 * mesh.levels()[level].error * batch.scale);
                simplified = Some((level, ResidentMesh::level(gpu, mesh, level)?));
            }
            let depth = eye.depth_of(batch.bounds.center());
            let draw = |variant| Draw { batch: number, variant, depth, reach, simplified: simplified.clone() };
            list.extend(Variant::all_for(batch, shading).map(draw));
        }
        // Blending needs the farthest first. Opaque meshes keep the model's order, so that of two faces in one
        // plane the same one wins from every side.
        let order = |draw: &Draw| if draw.variant.stage == Stage::Opaque { 0.0 } else { -draw.depth };
        list.sort_by(|a, b| a.variant.stage.cmp(&b.variant.stage).then(order(a).total_cmp(&order(b))));
        Ok(Self { batches, list, surface_tolerance })
    }

    /// Only what hides the sky, and of that only the base colour.
    pub fn into_occluders(mut self) -> Self {
        self.list.retain(|draw| draw.variant.stage != Stage::Glass);
        for draw in &mut self.list {
            draw.variant = draw.variant.as_occluder(&self.batches.all[draw.batch]);
        }
        self
    }

    pub fn has(&self, stage: Stage) -> bool {
        self.list.iter().any(|draw| draw.variant.stage == stage)
    }

    /// Nothing is drawn outside this.
    pub fn reach(&self) -> Area {
        self.list.iter().map(|draw| draw.reach).fold(Area::NONE, Area::union)
    }

    pub fn batch(&self, draw: &Draw) -> &Batch {
        &self.batches.all[draw.batch]
    }

    pub fn call(&self, draw: &Draw, pipeline: wgpu::RenderPipeline, style: &Style) -> Call {
        let batch = self.batch(draw);
        let textures = Cost::shading(TEXEL * draw.variant.texture_slots.count_ones() as f32);
        let indices = draw.simplified.as_ref().map(|(_, indices)| &**indices);
        let call = batch.call(pipeline, style.pixel_cost + textures, indices);
        let array_group =
            batch.material.array_group.clone().filter(|_| bound_material::needs_array(draw.variant.texture_slots));
        Call { reach: draw.reach, material: array_group.or(call.material), ..call }
    }
}

impl Draw {
    pub fn level(&self) -> Option<usize> {
        self.simplified.as_ref().map(|(level, _)| *level)
    }
}

impl PlainMeshes {
    pub fn new(gpu: &Gpu, draws: Draws, style: &Style) -> Self {
        let mut built = HashMap::new();
        let call = |draw: &Draw| {
            let pipeline = built.entry(draw.variant).or_insert_with(|| gpu.pipeline(&style.recipe_for(draw.variant)));
            (draw.variant.stage, draws.call(draw, pipeline.clone(), style))
        };
        Self { calls: draws.list.iter().map(call).collect(), _in_use: draws }
    }
}

impl Meshes for PlainMeshes {
    fn calls(&mut self, _step: &mut Step<'_>, part: &Part<'_>) -> Result<Vec<(Stage, Call)>> {
        Ok(self.calls.iter().filter(|(stage, _)| part.stages.contains(stage)).cloned().collect())
    }
}
