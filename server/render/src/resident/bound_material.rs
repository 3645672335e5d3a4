//! A material's bind groups: one to shade with, and one to cut holes in its shadow.

use std::sync::Arc;

use bytemuck::Zeroable;
use farlight_scenes::{self as scenes, AlphaMode, Slot};
use glam::Vec3;
use wgpu::BufferUsages;

use super::material::{self, Material, TexturePlacement, flags};
use crate::Result;
use crate::gpu::Binding::{Sampler, Samplers, Texture, Textures, Uniform, VertexStorage};
use crate::gpu::structs::gpu_struct;
use crate::gpu::{Gpu, Key, Layout, Resource, Target};

/// With the frame's own textures this stays within the 16 that a shader may have. Further ones need a binding
/// array, and without that go untextured.
const MOST_TEXTURES: usize = 8;
/// From here on a blended surface blocks all light. `material.wgsl` has the same number.
const SOLID_ALPHA: f32 = 0.95;
const SLOTS: u32 = Slot::COUNT as u32;

#[rustfmt::skip]
pub static LAYOUT: Layout = Layout {
    label: "material",
    bindings: &[
        Uniform,
        Texture, Sampler, Texture, Sampler, Texture, Sampler, Texture, Sampler,
        Texture, Sampler, Texture, Sampler, Texture, Sampler, Texture, Sampler,
    ],
};
pub static ARRAY_LAYOUT: Layout =
    Layout { label: "material with arrays", bindings: &[VertexStorage, Textures(SLOTS), Samplers(SLOTS)] };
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
    /// In [`LAYOUT`], with its first textures.
    pub group: wgpu::BindGroup,
    /// In [`ARRAY_LAYOUT`], if it needs that.
    pub array_group: Option<wgpu::BindGroup>,
    pub shadow: Shadow,
    /// Its shadow lets some of the light through.
    pub tints: bool,
    _in_use: Vec<Arc<Target>>,
}

/// What it draws into a map of depths. That cannot hold half a shadow, which [`BoundMaterial::tints`] is for.
pub enum Shadow {
    None,
    Solid,
    Cutout(wgpu::BindGroup),
}

pub fn needs_array(texture_slots: u32) -> bool {
    texture_slots.count_ones() as usize > MOST_TEXTURES
}

/// What lets less through casts a full shadow, and so can shade itself.
fn is_clear(material: &scenes::Material) -> bool {
    material.transmission > 0.5 && (material.metallic < 0.5 || material.textures.contains_key(&Slot::MetallicRoughness))
}

pub fn tints(material: &scenes::Material) -> bool {
    is_clear(material) || material.alpha_mode == AlphaMode::Blend
}

impl BoundMaterial {
    pub fn casts_shadows(&self) -> bool {
        self.tints || !matches!(self.shadow, Shadow::None)
    }

    pub fn get(gpu: &Gpu, source: &scenes::Material) -> Result<Arc<Self>> {
        gpu.memory.shared(&Key::of("a material", &source.identity, ()), size_of::<MaterialBlock>() as u64, || {
            let mut block = MaterialBlock { material: source.into(), ..MaterialBlock::zeroed() };
            let (mut slots, mut images, mut samplers) = (Vec::new(), Vec::new(), Vec::new());
            let most_textures = if gpu.has_texture_arrays() { Slot::COUNT } else { MOST_TEXTURES };
            for (slot, texture, pixels) in source.usable_textures().take(most_textures) {
                block.placements[slot as usize] = texture.into();
                slots.push(slot);
                images.push(material::resident_image(gpu, &texture.image, pixels, slot)?);
                samplers.push(gpu.material_sampler(texture.sampling));
            }
            // One more than is bound, so that the last is always plain white.
            images.resize(Slot::COUNT + 1, gpu.placeholder(|plain| plain)?);
            samplers.resize(Slot::COUNT + 1, gpu.sampler(Default::default()));
            let uniform = gpu.buffer("material", BufferUsages::UNIFORM | BufferUsages::STORAGE, &[block])?;
            let pair = |at: usize| [&images[at].view as &dyn Resource, &samplers[at]];
            let resources: Vec<&dyn Resource> =
                std::iter::once(&uniform as &dyn Resource).chain((0..MOST_TEXTURES).flat_map(pair)).collect();

            let material = block.material;
            let (is_blended, is_glass) = (material.flags & flags::IS_BLENDED != 0, is_clear(source));
            let has_holes = is_blended || material.flags & flags::IS_MASKED != 0;
            let least_alpha = if is_blended { SOLID_ALPHA } else { material.alpha_cutoff };
            let shadow =
                if is_glass || (has_holes && source.base_color.w < least_alpha) {
                    Shadow::None
                } else if has_holes {
                    let TexturePlacement { to_u, uv_set, to_v, .. } = block.placements[Slot::BaseColor as usize];
                    let cutout = Cutout { to_u, uv_set, to_v, threshold: least_alpha / source.base_color.w };
                    let [image, sampler] = pair(if slots.contains(&Slot::BaseColor) { 0 } else { Slot::COUNT });
                    Shadow::Cutout(gpu.bind(
                        &CUTOUT_LAYOUT,
                        &[&gpu.buffer("cutout", BufferUsages::UNIFORM, &[cutout])?, image, sampler],
                    ))
                } else {
                    Shadow::Solid
                };
            let (group, texture_slots) = (gpu.bind(&LAYOUT, &resources), material::texture_slots(slots.into_iter()));
            let array_group = needs_array(texture_slots).then(|| {
                let views = Vec::from_iter(images[..Slot::COUNT].iter().map(|image| &image.view));
                gpu.bind(&ARRAY_LAYOUT, &[&uniform, &views, &Vec::from_iter(&samplers[..Slot::COUNT])])
            });
            Ok(Self {
                flags: material.flags,
                texture_slots,
                group,
                array_group,
                shadow,
                tints: tints(source),
                _in_use: images,
            })
        })
    }
}
