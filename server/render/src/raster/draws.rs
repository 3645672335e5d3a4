//! What one view draws: which batches, in which order, at what detail and with which pipelines.

use std::collections::HashMap;
use std::rc::Rc;

use farlight_protocol::Shading;
use farlight_scenes::View;
use glam::{Mat4, Vec2};
use wgpu::{Face, FrontFace};

use super::batches::{Batch, Batches, may_be_seen, vertex_buffers};
use crate::gpu::{Depth, Gpu, Recipe};
use crate::resident::{ResidentMesh, flags};
use crate::technique::Band;
use crate::{Result, uniforms};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Stage {
    Opaque,
    Glass,
    Blended,
}

pub struct Draws {
    batches: Rc<Batches>,
    list: Vec<Draw>,
    /// How far the simplified meshes among them stray from the full ones, which cast the shadows.
    pub surface_tolerance: f32,
}

struct Draw {
    batch: usize,
    stage: Stage,
    depth: f32,
    pipeline: wgpu::RenderPipeline,
    simplified: Option<(Rc<wgpu::Buffer>, u32)>,
}

/// What tells one mesh pipeline of a view from another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Variant {
    stage: Stage,
    features: u32,
    texture_slots: u32,
    has_extras: bool,
    primitive: wgpu::PrimitiveState,
}

impl Draws {
    /// `base` holds what all the view's pipelines have in common.
    pub fn choose(gpu: &Gpu, view: &View, band: Band, batches: Rc<Batches>, base: &Recipe) -> Result<Self> {
        let (eye, shading) = (&view.eye, view.request.shading);
        let clip_from_world = uniforms::clip_from_offset(view, band, Vec2::splat(0.5), Vec2::ZERO)
            * Mat4::from_translation(-eye.position);
        let (mut list, mut pipelines, mut surface_tolerance) = (Vec::new(), HashMap::new(), 0f32);
        for (number, batch) in batches.all.iter().enumerate().filter(|_| shading != Shading::LightDepth) {
            // Samples look from all over the lens, and so see past the picture's edge.
            if eye.aperture == 0.0 && !may_be_seen(batch.bounds, clip_from_world) {
                continue;
            }
            let mesh = &view.model.instances[batch.example].mesh;
            let pixel = eye.height_at(batch.bounds.distance_to(eye.position)) / view.request.size()[1] as f32;
            let level = mesh.levels().iter().rposition(|level| level.error * batch.scale < view.tolerance * pixel);
            let mut simplified = None;
            if let Some(level) = level {
                surface_tolerance = surface_tolerance.max(2.0 * mesh.levels()[level].error * batch.scale);
                simplified = Some((ResidentMesh::level(gpu, mesh, level)?, mesh.levels()[level].indices.len() as u32));
            }
            for variant in Variant::all_for(batch, shading) {
                let pipeline = pipelines.entry(variant).or_insert_with(|| gpu.pipeline(&variant.recipe(base))).clone();
                let depth = eye.depth_of(batch.bounds.center());
                list.push(Draw {
                    batch: number,
                    stage: variant.stage,
                    depth,
                    pipeline,
                    simplified: simplified.clone(),
                });
            }
        }
        // Blending needs the farthest first. Opaque meshes keep the model's order, so that of two faces in one
        // plane the same one wins from every side.
        let order = |draw: &Draw| if draw.stage == Stage::Opaque { 0.0 } else { -draw.depth };
        list.sort_by(|a, b| a.stage.cmp(&b.stage).then(order(a).total_cmp(&order(b))));
        Ok(Self { batches, list, surface_tolerance })
    }

    pub fn has(&self, stage: Stage) -> bool {
        self.list.iter().any(|draw| draw.stage == stage)
    }

    pub fn blank_material(&self) -> &wgpu::BindGroup {
        &self.batches.blank_material.group
    }

    pub fn record(&self, pass: &mut wgpu::RenderPass<'_>, stage: Stage) {
        for draw in self.list.iter().filter(|draw| draw.stage == stage) {
            let batch = &self.batches.all[draw.batch];
            pass.set_pipeline(&draw.pipeline);
            pass.set_bind_group(1, &batch.material.group, &[]);
            self.batches.draw(pass, batch, draw.simplified.as_ref().map(|(indices, count)| (&**indices, *count)));
        }
    }
}

impl Variant {
    /// Two for a blended mesh that shows both sides: its back faces are drawn first.
    fn all_for(batch: &Batch, shading: Shading) -> impl Iterator<Item = Self> {
        let material = &batch.material;
        let has = |flag| material.flags & flag != 0;
        let stage = match shading {
            Shading::Pbr if has(flags::HAS_TRANSMISSION) => Stage::Glass,
            _ if has(flags::IS_BLENDED) && !shading.is_data() => Stage::Blended,
            _ => Stage::Opaque,
        };
        let culls: &[Option<Face>] = match (has(flags::IS_DOUBLE_SIDED), stage) {
            (false, _) => &[Some(Face::Back)],
            (true, Stage::Blended) => &[Some(Face::Front), Some(Face::Back)],
            (true, _) => &[None],
        };
        let variant = Self {
            stage,
            // These two change nothing in the shader, and would double the pipelines.
            features: material.flags & !(flags::IS_DOUBLE_SIDED | flags::IS_EMISSIVE),
            texture_slots: material.texture_slots,
            has_extras: batch.mesh.extras.is_some()
                && (batch.is_painted
                    || material.texture_slots != 0
                    || has(flags::HAS_ANISOTROPY)
                    || shading == Shading::Uv),
            primitive: batch.primitive(None),
        };
        culls.iter().map(move |cull| Self {
            primitive: wgpu::PrimitiveState { cull_mode: *cull, ..variant.primitive },
            ..variant
        })
    }

    fn recipe(self, base: &Recipe) -> Recipe {
        let own = [
            ("FEATURES", self.features as i32),
            ("TEXTURE_SLOTS", self.texture_slots as i32),
            ("HANDEDNESS", if self.primitive.front_face == FrontFace::Cw { -1 } else { 1 }),
        ];
        let blends = self.stage != Stage::Opaque && self.features & flags::IS_BLENDED != 0;
        Recipe {
            vertex: if self.has_extras { "full_vertex" } else { "plain_vertex" },
            fragment: Some(if self.has_extras { "full_fragment" } else { "plain_fragment" }),
            constants: base.constants.iter().copied().chain(own).collect(),
            buffers: vertex_buffers(true, self.has_extras),
            blend: blends.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            depth: Some(if self.stage == Stage::Blended { Depth::Test } else { Depth::Write }),
            primitive: self.primitive,
            ..base.clone()
        }
    }
}
