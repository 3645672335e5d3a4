//! Materials' numbers as shaders read them, and their pictures as mipmapped textures.

use std::sync::Arc;

use farlight_scenes::{self as scenes, AlphaMode, Image, Pixels, Slot, Texture};
use glam::{Vec2, Vec3, Vec4};
use wgpu::TextureFormat;

use crate::Result;
use crate::gpu::structs::{Padding, gpu_struct};
use crate::gpu::{Gpu, Key, Passes, Target, TextureSpec, mipmaps};

/// The bits of [`Material::flags`], as `material.wgsl` names them.
pub mod flags {
    pub const IS_MASKED: u32 = 1;
    pub const IS_BLENDED: u32 = 2;
    pub const IS_DOUBLE_SIDED: u32 = 4;
    pub const IS_UNLIT: u32 = 8;
    pub const HAS_TRANSMISSION: u32 = 16;
    pub const HAS_CLEARCOAT: u32 = 32;
    pub const HAS_SHEEN: u32 = 64;
    pub const HAS_IRIDESCENCE: u32 = 128;
    pub const HAS_ANISOTROPY: u32 = 256;
    pub const IS_EMISSIVE: u32 = 512;
    pub const HAS_DISPERSION: u32 = 1024;
    pub const HAS_TRANSLUCENCY: u32 = 2048;
    /// With any of these, a ray may have to go on past it.
    pub const SEE_THROUGH: u32 = IS_MASKED | IS_BLENDED | HAS_TRANSMISSION;
}

gpu_struct! {
    Material {
        base_color: Vec4,
        emissive: Vec3,
        metallic: f32,
        specular_color: Vec3,
        specular: f32,
        absorption: Vec3,
        roughness: f32,
        sheen_color: Vec3,
        sheen_roughness: f32,
        normal_scale: f32,
        occlusion_strength: f32,
        alpha_cutoff: f32,
        ior: f32,
        transmission: f32,
        thickness: f32,
        clearcoat: f32,
        clearcoat_roughness: f32,
        clearcoat_normal_scale: f32,
        iridescence: f32,
        iridescence_ior: f32,
        anisotropy: f32,
        iridescence_thickness: Vec2,
        anisotropy_rotation: f32,
        flags: u32,
        translucent_color: Vec3,
        translucency: f32,
        dispersion: f32,
        padding: Padding<3>,
    }
}

gpu_struct! {
    /// How a texture lies on the mesh: the rows of a 2x3 matrix, and which of the two UV sets it takes.
    TexturePlacement {
        to_u: Vec3,
        uv_set: f32,
        to_v: Vec3,
        padding: Padding<1>,
    }
}

impl From<&scenes::Material> for Material {
    fn from(material: &scenes::Material) -> Self {
        let features = [
            (flags::IS_MASKED, matches!(material.alpha_mode, AlphaMode::Mask { .. })),
            (flags::IS_BLENDED, material.alpha_mode == AlphaMode::Blend),
            (flags::IS_DOUBLE_SIDED, material.double_sided),
            (flags::IS_UNLIT, material.unlit),
            (flags::HAS_TRANSMISSION, material.transmission > 0.0),
            (flags::HAS_CLEARCOAT, material.clearcoat > 0.0),
            (flags::HAS_SHEEN, material.sheen_color != Vec3::ZERO),
            (flags::HAS_IRIDESCENCE, material.iridescence > 0.0),
            (flags::HAS_ANISOTROPY, material.anisotropy > 0.0),
            (flags::IS_EMISSIVE, material.emissive != Vec3::ZERO),
            (
                flags::HAS_DISPERSION,
                material.dispersion > 0.0 && material.transmission > 0.0 && material.thickness > 0.0,
            ),
            (flags::HAS_TRANSLUCENCY, material.translucency > 0.0),
        ];
        Self {
            base_color: material.base_color,
            emissive: material.emissive,
            metallic: material.metallic,
            specular_color: material.specular_color,
            specular: material.specular,
            absorption: material.absorption,
            roughness: material.roughness,
            sheen_color: material.sheen_color,
            sheen_roughness: material.sheen_roughness,
            normal_scale: material.normal_scale,
            occlusion_strength: material.occlusion_strength,
            alpha_cutoff: if let AlphaMode::Mask { cutoff } = material.alpha_mode { cutoff } else { 0.5 },
            ior: material.ior,
            transmission: material.transmission,
            // How thick is up to each instance; shaders need only know whether it is.
            thickness: f32::from(material.thickness > 0.0),
            clearcoat: material.clearcoat,
            clearcoat_roughness: material.clearcoat_roughness,
            clearcoat_normal_scale: material.clearcoat_normal_scale,
            iridescence: material.iridescence,
            iridescence_ior: material.iridescence_ior,
            anisotropy: material.anisotropy,
            iridescence_thickness: material.iridescence_thickness.into(),
            anisotropy_rotation: material.anisotropy_rotation,
            flags: features.iter().filter(|(_, is_set)| *is_set).map(|(flag, _)| flag).sum(),
            translucent_color: material.translucent_color,
            translucency: material.translucency,
            dispersion: material.dispersion,
            padding: Padding::default(),
        }
    }
}

impl From<&Texture> for TexturePlacement {
    fn from(texture: &Texture) -> Self {
        let rows = glam::Mat3::from(texture.transform).transpose();
        Self { to_u: rows.x_axis, uv_set: texture.uv_set as f32, to_v: rows.y_axis, padding: Padding::default() }
    }
}

/// A bit for each of these slots.
pub fn texture_slots(slots: impl Iterator<Item = Slot>) -> u32 {
    slots.fold(0, |bits, slot| bits | 1 << slot as u32)
}

pub fn image_spec(pixels: &Pixels, slot: Slot) -> TextureSpec {
    let format = if slot.is_srgb() { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm };
    TextureSpec::new(pixels.dimensions().into(), format).mipmapped()
}

pub fn resident_image(gpu: &Gpu, image: &Image, pixels: &Pixels, slot: Slot) -> Result<Arc<Target>> {
    let spec = image_spec(pixels, slot);
    let key = Key::of("a texture", &image.identity, spec.format);
    gpu.memory.shared(&key, spec.bytes(), || upload_image(gpu, spec, pixels))
}

/// With all its mipmap levels. The caller counts its bytes.
pub fn upload_image(gpu: &Gpu, spec: TextureSpec, texels: &[u8]) -> Result<Target> {
    let target = gpu.texture("image", spec)?;
    gpu.write_texture(&target, 0, 0, texels);
    Passes::from_iter(mipmaps(gpu, &target, false)).run(gpu)?;
    Ok(target)
}
