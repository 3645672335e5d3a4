//! What one view draws: which batches, in which order, at what detail and with which pipelines.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use farlight_protocol::Shading;
use farlight_scenes::View;
use glam::{Mat4, Vec2, Vec3A};
use wgpu::{Face, FrontFace};

use super::batches::{Batch, Batches, may_be_seen, vertex_buffers};
use super::sieve::{Sides, Sieve};
use crate::gpu::{Depth, Gpu, Recipe};
use crate::resident::{ResidentMesh, flags};
use crate::technique::Band;
use crate::{Result, uniforms};

/// Smaller meshes are not worth a draw call for each instance, and larger totals would not fit one buffer.
const SIFTED_TRIANGLES: (usize, usize) = (500, 10 << 20);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Stage {
    Opaque,
    Glass,
    Blended,
}

pub struct Draws {
    batches: Rc<Batches>,
    list: Vec<Draw>,
    /// What was left of the meshes by the latest sifting.
    sifted: Option<Rc<wgpu::Buffer>>,
    /// How far the simplified meshes among them stray from the full ones, which cast the shadows.
    pub surface_tolerance: f32,
}

struct Draw {
    batch: usize,
    depth: f32,
    variant: Variant,
    pipeline: Option<wgpu::RenderPipeline>,
    /// Which of the mesh's simpler levels is drawn, with its indices.
    simplified: Option<(usize, Rc<wgpu::Buffer>)>,
    /// If it was sifted, each instance's range of the indices that were kept.
    sifted: Vec<Range<u32>>,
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
    pub fn choose(gpu: &Gpu, view: &View, band: Band, batches: Rc<Batches>) -> Result<Self> {
        let (eye, shading) = (&view.eye, view.request.shading);
        let clip_from_world = uniforms::clip_from_offset(view, band, Vec2::splat(0.5), Vec2::ZERO)
            * Mat4::from_translation(-eye.position);
        let (mut list, mut surface_tolerance) = (Vec::new(), 0f32);
        for (number, batch) in batches.all.iter().enumerate().filter(|_| shading != Shading::LightDepth) {
            // Samples look from all over the lens, and so see past the picture's edge.
            if eye.aperture == 0.0 && !may_be_seen(batch.bounds, clip_from_world) {
                continue;
            }
            let mesh = &view.model.instances[batch.members[0]].mesh;
            let pixel = eye.height_at(batch.bounds.distance_to(eye.position)) / view.request.size()[1] as f32;
            let level = mesh.levels().iter().rposition(|level| level.error * batch.scale < view.tolerance * pixel);
            let mut simplified = None;
            if let Some(level) = level {
                surface_tolerance = surface_tolerance.max(2.0 * mesh.levels()[level].error * batch.scale);
                simplified = Some((level, ResidentMesh::level(gpu, mesh, level)?));
            }
            for variant in Variant::all_for(batch, shading) {
                let depth = eye.depth_of(batch.bounds.center());
                list.push(Draw {
                    batch: number,
                    variant,
                    depth,
                    pipeline: None,
                    sifted: Vec::new(),
                    simplified: simplified.clone(),
                });
            }
        }
        // Blending needs the farthest first. Opaque meshes keep the model's order, so that of two faces in one
        // plane the same one wins from every side.
        let order = |draw: &Draw| if draw.variant.stage == Stage::Opaque { 0.0 } else { -draw.depth };
        list.sort_by(|a, b| a.variant.stage.cmp(&b.variant.stage).then(order(a).total_cmp(&order(b))));
        Ok(Self { batches, list, sifted: None, surface_tolerance })
    }

    /// `base` holds what all the view's pipelines have in common.
    pub fn build_pipelines(&mut self, gpu: &Gpu, base: &Recipe) {
        let mut built = HashMap::new();
        for Draw { variant, pipeline, .. } in &mut self.list {
            *pipeline = Some(built.entry(*variant).or_insert_with(|| gpu.pipeline(&variant.recipe(base))).clone());
        }
    }

    /// Narrows the larger meshes of some stages to the triangles that `sieve` lets through.
    pub fn sift(
        &mut self,
        gpu: &Gpu,
        view: &View,
        stages: &[Stage],
        clip_from_offset: Mat4,
        mut sieve: Sieve,
    ) -> Result<()> {
        for draw in self.list.iter_mut().filter(|draw| stages.contains(&draw.variant.stage)) {
            let (members, primitive) = (&self.batches.all[draw.batch].members, draw.variant.primitive);
            let mesh = &view.model.instances[members[0]].mesh;
            let indices = draw.simplified.as_ref().map_or(&mesh.indices, |(level, _)| &mesh.levels()[*level].indices);
            // The first of a blended mesh's two draws shows only its back faces.
            let is_counterclockwise =
                (primitive.front_face == FrontFace::Ccw) != (primitive.cull_mode == Some(Face::Front));
            let sides = Sides {
                front: if is_counterclockwise { -1.0 } else { 1.0 },
                shows_backs: primitive.cull_mode.is_none(),
                is_solid: draw.variant.features & (flags::IS_MASKED | flags::IS_BLENDED | flags::HAS_TRANSMISSION) == 0,
            };
            let triangles = indices.len() / 3;
            let is_worthwhile =
                triangles >= SIFTED_TRIANGLES.0 && sieve.kept.len() + triangles * members.len() <= SIFTED_TRIANGLES.1;
            let sift_one = |member: &usize| {
                let mut offset_from_local = view.model.instances[*member].world_from_local;
                offset_from_local.translation -= Vec3A::from(view.eye.position);
                sieve.sift(clip_from_offset * Mat4::from(offset_from_local), &mesh.positions, indices, sides)
            };
            draw.sifted = members.iter().filter(|_| is_worthwhile).map(sift_one).collect();
        }
        let bytes = size_of_val(sieve.kept.as_slice()) as u64;
        if self.sifted.as_ref().is_none_or(|buffer| buffer.size() < bytes) {
            self.sifted = Some(gpu.scratch_buffer(wgpu::BufferUsages::INDEX, bytes.next_power_of_two().max(1 << 16))?);
        }
        self.sifted.iter().filter(|_| bytes > 0).for_each(|buffer| gpu.write(buffer, &sieve.kept));
        Ok(())
    }

    pub fn has(&self, stage: Stage) -> bool {
        self.list.iter().any(|draw| draw.variant.stage == stage)
    }

    pub fn blank_material(&self) -> &wgpu::BindGroup {
        &self.batches.blank_material.group
    }

    pub fn record(&self, pass: &mut wgpu::RenderPass<'_>, stage: Stage) {
        for draw in self.list.iter().filter(|draw| draw.variant.stage == stage) {
            let batch = &self.batches.all[draw.batch];
            draw.pipeline.iter().for_each(|pipeline| pass.set_pipeline(pipeline));
            pass.set_bind_group(1, &batch.material.group, &[]);
            match self.sifted.as_ref().filter(|_| !draw.sifted.is_empty()) {
                Some(indices) => self.batches.draw_each(pass, batch, indices, &draw.sifted),
                None => self.batches.draw(pass, batch, draw.simplified.as_ref().map(|(_, indices)| &**indices)),
            }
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
            // This one changes nothing in the shader, and would double the pipelines.
            features: material.flags & !flags::IS_DOUBLE_SIDED,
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
            ("USES_EXTRAS", self.has_extras.into()),
            ("HANDEDNESS", if self.primitive.front_face == FrontFace::Cw { -1 } else { 1 }),
        ];
        let blends = self.stage != Stage::Opaque && self.features & flags::IS_BLENDED != 0;
        Recipe {
            vertex: if self.has_extras { "full_vertex" } else { "plain_vertex" },
            fragment: Some("mesh_fragment"),
            constants: base.constants.iter().copied().chain(own).collect(),
            buffers: vertex_buffers(true, self.has_extras),
            blend: blends.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            depth: Some(if self.stage == Stage::Blended { Depth::Test } else { Depth::Write }),
            primitive: self.primitive,
            ..base.clone()
        }
    }
}
