//! The kinds of mesh pipeline that one view needs.

use farlight_protocol::Shading;
use farlight_scenes::Slot;
use wgpu::{Face, FrontFace};

use crate::gpu::{Depth, Recipe};
use crate::resident::batches::{Batch, vertex_buffers};
use crate::resident::flags;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Stage {
    Opaque,
    Glass,
    Blended,
}

/// What tells one mesh pipeline of a view from another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variant {
    pub stage: Stage,
    pub features: u32,
    pub texture_slots: u32,
    pub has_extras: bool,
    pub primitive: wgpu::PrimitiveState,
}

impl Variant {
    /// Two for a blended mesh that shows both sides: its back faces are drawn first.
    pub fn all_for(batch: &Batch, shading: Shading) -> impl Iterator<Item = Self> {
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

    /// For the picture in which ambient occlusion is worked out.
    pub fn as_occluder(self, batch: &Batch) -> Self {
        let texture_slots = self.texture_slots & 1 << Slot::BaseColor as u32;
        Self {
            stage: Stage::Opaque,
            features: self.features & (flags::IS_MASKED | flags::IS_BLENDED),
            has_extras: self.has_extras && (batch.is_painted || texture_slots != 0),
            texture_slots,
            ..self
        }
    }

    pub fn is_cut_out(self) -> bool {
        self.stage == Stage::Opaque && self.features & flags::IS_MASKED != 0
    }

    pub fn recipe(self, base: &Recipe, fragment: &'static str) -> Recipe {
        let own = [
            ("FEATURES", self.features as i32),
            ("TEXTURE_SLOTS", self.texture_slots as i32),
            ("USES_EXTRAS", self.has_extras.into()),
            ("HANDEDNESS", if self.primitive.front_face == FrontFace::Cw { -1 } else { 1 }),
        ];
        let blends = self.stage != Stage::Opaque && self.features & flags::IS_BLENDED != 0;
        let cuts_out_samples = base.samples > 1 && self.is_cut_out();
        Recipe {
            vertex: if self.has_extras { "full_vertex" } else { "plain_vertex" },
            fragment: Some(if cuts_out_samples { "multisampled_cutout_fragment" } else { fragment }),
            constants: base.constants.iter().copied().chain(own).collect(),
            buffers: vertex_buffers(true, self.has_extras),
            blend: blends.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            depth: Some(if self.stage == Stage::Blended { Depth::Test } else { Depth::Write }),
            primitive: self.primitive,
            has_alpha_to_coverage: cuts_out_samples,
            ..base.clone()
        }
    }
}
