//! A material's bind groups: one to shade with, and one to cut holes in its shadow.

use std::sync::Arc;

use bytemuck::Zeroable;
use farlight_scenes::{self as scenes, Slot};
use glam::Vec3;
use wgpu::BufferUsages;

use super::material::{self, Material, TexturePlacement, flags};
use crate::Result;
use crate::gpu::Binding::{Sampler, Texture, Uniform};
use crate::gpu::structs::gpu_struct;
use crate::gpu::{Gpu, Key, Layout, Resource, Target};

/// With the frame's own textures this stays within the 16 that a shader may have. Further slots go untextured.
const MOST_TEXTURES: usize = 8;

#[rustfmt::skip]
pub static LAYOUT: Layout = Layout {
    label: "material",
    bindings: &[
        Uniform,
        Texture, Sampler, Texture, Sampler, Texture, Sampler, Texture, Sampler,
        Texture, Sampler, Texture, Sampler, Texture, Sampler, Texture, Sampler,
    ],
};
pub static CUTOUT_LAYOUT: Layout = Layout { label: "cutout", bindings: &[Uniform, Texture, Sampler] };

gpu_struct! {
    MaterialBlock {
        material: Material,
        placements: [TexturePlacement; Slot::COUNT],
    }
}

gpu_struct! {
    /// Only materials with holes in them need this.
    Cutout {
        to_u: Vec3,
        uv_set: f32,
        to_v: Vec3,
        /// The least alpha, of texture times vertex colour, that blocks light.
        threshold: f32,
    }
}

pub struct BoundMaterial {
    pub flags: u32,
    pub texture_slots: u32,
    pub group: wgpu::BindGroup,
    pub shadow: Shadow,
    _in_use: Vec<Arc<Target>>,
}

/// A shadow map cannot hold half a shadow, so what lets most light through casts none.
pub enum Shadow {
    None,
    Solid,
    Cutout(wgpu::BindGroup),
}

impl BoundMaterial {
    pub fn get(gpu: &Gpu, source: &scenes::Material) -> Result<Arc<Self>> {
        gpu.memory.shared(&Key::of("a material", &source.identity, ()), size_of::<MaterialBlock>() as u64, || {
            let mut block = MaterialBlock { material: source.into(), ..MaterialBlock::zeroed() };
            let (mut slots, mut images, mut samplers) = (Vec::new(), Vec::new(), Vec::new());
            for (slot, texture, pixels) in source.usable_textures().take(MOST_TEXTURES) {
                block.placements[slot as usize] = texture.into();
                slots.push(slot);
                images.push(material::resident_image(gpu, &texture.image, pixels, slot)?);
                samplers.push(gpu.material_sampler(texture.sampling));
            }
            // One more than is bound, so that the last is always plain white.
            images.resize(MOST_TEXTURES + 1, gpu.placeholder(|plain| plain)?);
            samplers.resize(MOST_TEXTURES + 1, gpu.sampler(Default::default()));
            let uniform = gpu.buffer("material", BufferUsages::UNIFORM, &[block])?;
            let pair = |at: usize| [&images[at].view as &dyn Resource, &samplers[at]];
            let resources: Vec<&dyn Resource> =
                std::iter::once(&uniform as &dyn Resource).chain((0..MOST_TEXTURES).flat_map(pair)).collect();

            let material = block.material;
            let has_holes = material.flags & (flags::IS_MASKED | flags::IS_BLENDED) != 0;
            let is_clear =
                material.transmission > 0.5 && (material.metallic < 0.5 || slots.contains(&Slot::MetallicRoughness));
            let shadow =
                if is_clear || (has_holes && source.base_color.w < material.alpha_cutoff) {
                    Shadow::None
                } else if has_holes {
                    let TexturePlacement { to_u, uv_set, to_v, .. } = block.placements[Slot::BaseColor as usize];
                    let cutout = Cutout { to_u, uv_set, to_v, threshold: material.alpha_cutoff / source.base_color.w };
                    let [image, sampler] = pair(if slots.contains(&Slot::BaseColor) { 0 } else { MOST_TEXTURES });
                    Shadow::Cutout(gpu.bind(
                        &CUTOUT_LAYOUT,
                        &[&gpu.buffer("cutout", BufferUsages::UNIFORM, &[cutout])?, image, sampler],
                    ))
                } else {
                    Shadow::Solid
                };
            let (group, texture_slots) = (gpu.bind(&LAYOUT, &resources), material::texture_slots(slots.into_iter()));
            Ok(Self { flags: material.flags, texture_slots, group, shadow, _in_use: images })
        })
    }
}
